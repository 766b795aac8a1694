package perm_test

import (
	"context"
	"fmt"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// The motions of a square, acting on the coordinates x and y.
func Example() {
	const x, y = problems.Var(0), problems.Var(1)
	turn := perm.Permutation{x: perm.Lit(y, false), y: perm.Lit(x, true)}
	flip := perm.Permutation{x: perm.Lit(x, true), y: perm.Lit(y, false)}
	g, err := perm.New(context.Background(), 2, turn, flip)
	if err != nil {
		panic(err)
	}
	fmt.Println(g.Order(), g.Orbits(), g.Contains(turn.Then(turn)))

	stabiliser, err := g.Fixing(context.Background(), perm.Lit(x, false))
	if err != nil {
		panic(err)
	}
	name := func(v problems.Var) string { return "xy"[v : v+1] }
	fmt.Println(turn.Sparse().Cycles(name), stabiliser.SparseGenerators()[0].Cycles(name))
	// Output:
	// 8 [[0 1]] true
	// (x y -x -y) (y -y)
}
