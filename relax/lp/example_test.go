package lp_test

import (
	"context"
	"fmt"
	"math"

	"github.com/kepler-minlp/kepler/relax/lp"
)

// Maximise x + y subject to x + 2y <= 4, with both between 0 and 3.
func Example() {
	var p lp.Program
	p.AddEntry(p.AddColumn(-1, 0, 3), 1)
	p.AddEntry(p.AddColumn(-1, 0, 3), 2)
	p.EndRow(math.Inf(-1), 4)

	solver := lp.NewCLP()
	defer solver.Close()
	s := solver.Solve(context.Background(), &p, lp.Basis{}, 100)
	fmt.Printf("%v %.2f %.2f\n", s.Status == lp.Optimal, s.X, s.Duals)
	// Output: true [3.00 0.50] [-0.50]
}
