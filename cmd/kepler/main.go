// Kepler finds and proves global optima of nonconvex mixed-integer nonlinear programs.
//
// Run "kepler help" for its commands.
package main

import (
	"os"

	"github.com/kepler-minlp/kepler/cmd/internal/cli"
)

func main() {
	os.Exit(cli.Main(os.Args[1:]))
}
