package nauty

// #include <nauty.h>
import "C"

// Version is the version of nauty that the program was built with.
const Version = C.NAUTYVERSION
