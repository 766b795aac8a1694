// Kepler-verify is "kepler verify" as a program of its own. It holds the readers of models and the checker,
// and no part of the solver, so it builds with CGO_ENABLED=0.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/kepler-minlp/kepler/cmd/internal/generators"
	"github.com/kepler-minlp/kepler/cmd/internal/verdict"
	"github.com/kepler-minlp/kepler/problems/format"
)

const usage = "usage: kepler-verify MODEL PROOF [--json]"

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

// run returns 0 for a proof that holds, 1 for one that does not, and 2 for a wrong call or unreadable input.
func run(args []string, stdout, stderr io.Writer) int {
	fail := func(status int, err error) int {
		fmt.Fprintf(stderr, "kepler-verify: %s\n", strings.Trim(fmt.Sprintf("%q", err), `"`))
		return status
	}
	paths := slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return arg == "--json" })
	if slices.Contains(args, "--help") || slices.Contains(args, "-h") {
		fmt.Fprintln(stdout, usage)
		return 0
	}
	if len(paths) != 2 {
		fmt.Fprintln(stderr, usage)
		return 2
	}
	m, err := generators.Load(format.Reader{}, paths[0])
	if err != nil {
		return fail(2, err)
	}
	file, err := os.Open(paths[1])
	if err != nil {
		return fail(2, err)
	}
	defer file.Close()
	if err := verdict.Check(context.Background(), stdout, m, file, 0, len(paths) < len(args)); err != nil {
		return fail(1, err)
	}
	return 0
}
