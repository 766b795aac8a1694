package symmetry

import "github.com/kepler-minlp/kepler/symmetry/internal/nauty"

// NautyVersion returns the version of nauty that the program was built with.
func NautyVersion() string { return nauty.Version }
