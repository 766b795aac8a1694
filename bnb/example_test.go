package bnb_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

// threeShares splits 10 into three whole numbers, with the least sum of squares.
func threeShares() *problems.Model {
	m := &problems.Model{}
	a, b, c := m.Integer("a", 0, 10), m.Integer("b", 0, 10), m.Integer("c", 0, 10)
	m.Equal("total", problems.Sum(a, b, c), problems.Const(10))
	m.Minimize(problems.Sum(a.Square(), b.Square(), c.Square()))
	return m
}

// A tree assembled by hand, without the defaults of package solver.
func ExampleSearch() {
	ctx, m := context.Background(), threeShares()
	detection, err := symmetry.Detect(ctx, m, symmetry.Options{})
	if err != nil {
		log.Fatal(err)
	}
	strategy := bnb.Strategy{
		Tighteners: []bnb.Plugin[bnb.Tightener]{bnb.Propagation()},
		Branchers:  []bnb.Plugin[bnb.Brancher]{bnb.Widest()},
	}
	r, err := bnb.Search(ctx, bnb.Problem{Model: m, Group: detection.Group}, strategy, bnb.Options{AbsGap: 1e-6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Closed, r.Objective)
	// Output: true 34
}

// peel splits the least value off the first variable that is not fixed.
type peel struct{}

func (peel) Branch(n *bnb.Node) (bnb.Split, bool) {
	for v, r := range n.Box() {
		if r.Lo < r.Hi {
			return bnb.Split{Var: problems.Var(v), At: r.Lo}, true
		}
	}
	return bnb.Split{}, false
}

func ExampleBrancher() {
	rule := bnb.Plugin[bnb.Brancher]{Name: "peel", New: func(*problems.Model) bnb.Brancher { return peel{} }}
	strategy := bnb.Strategy{Branchers: []bnb.Plugin[bnb.Brancher]{rule}}
	r, err := bnb.Search(context.Background(), bnb.Problem{Model: threeShares()}, strategy, bnb.Options{AbsGap: 1e-6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Closed, r.Objective)
	// Output: true 34
}

// guess offers one point at the root.
type guess []float64

func (g guess) Search(n *bnb.Node) {
	if n.Depth() == 0 {
		n.Submit(g)
	}
}

func ExampleHeuristic() {
	heuristic := func(name string, x ...float64) bnb.Plugin[bnb.Heuristic] {
		return bnb.Plugin[bnb.Heuristic]{Name: name, New: func(*problems.Model) bnb.Heuristic { return guess(x) }}
	}
	strategy := bnb.Strategy{
		Heuristics: []bnb.Plugin[bnb.Heuristic]{heuristic("infeasible", 3, 3, 3), heuristic("even", 3, 3, 4)},
		Branchers:  []bnb.Plugin[bnb.Brancher]{bnb.Widest()},
	}
	options := bnb.Options{AbsGap: 1e-6, OnIncumbent: func(p bnb.Progress, source string) { fmt.Println(source, p.Objective) }}
	if _, err := bnb.Search(context.Background(), bnb.Problem{Model: threeShares()}, strategy, options); err != nil {
		log.Fatal(err)
	}
	// Output: even 34
}
