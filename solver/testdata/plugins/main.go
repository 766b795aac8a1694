// This program plugs one part of each kind into Kepler, from a module of its own. None of
// the parts is symmetric, although the model is.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/lp"
	"github.com/kepler-minlp/kepler/solver"
)

// ring asks for seven whole numbers that add up to 17, with the least sum of squares and of
// products of neighbours.
func ring() *problems.Model {
	m := &problems.Model{}
	x := make([]problems.Var, 7)
	for i := range x {
		x[i] = m.Integer(fmt.Sprint("x", i), 0, 9)
	}
	var cost problems.Expr
	for i, v := range x {
		cost = cost.Plus(v.Square()).Plus(v.Times(x[(i+1)%len(x)]).Scale(3))
	}
	m.Equal("total", problems.Sum(x...), problems.Const(17))
	m.Minimize(cost)
	return m
}

// calls counts how often each part was called. The solves below use one thread.
var calls = map[string]int{}

// firstFree branches on the first variable that is not fixed, at its LP value.
type firstFree struct{}

func (firstFree) Branch(n *bnb.Node) (bnb.Split, bool) {
	calls["brancher"]++
	for v, r := range n.Box() {
		if r.Lo < r.Hi && n.Point() != nil {
			if len(n.Orbit(problems.Var(v))) > 1 {
				calls["orbit"]++
			}
			return bnb.Split{Var: problems.Var(v), At: min(max(n.Point()[v], r.Lo), r.Hi-1)}, true
		}
	}
	return bnb.Split{}, false
}

// largest bounds any one variable: no term of the cost is negative, so no square exceeds the cutoff.
func largest(n *bnb.Node) float64 { return math.Floor(math.Sqrt(max(n.Cutoff(), 0)) + 1e-9) }

// capFirst applies that bound to the first variable alone.
type capFirst struct{}

func (capFirst) Tighten(n *bnb.Node) relax.Outcome {
	calls["tightener"]++
	first := &n.Box()[0]
	switch limit := largest(n); {
	case limit < first.Lo:
		return relax.Infeasible
	case limit < first.Hi:
		first.Hi = limit
		return relax.Tightened
	}
	return relax.Unchanged
}

// capSecond applies it to the second variable, as a cut.
type capSecond struct{}

func (capSecond) Separate(n *bnb.Node) []relax.Cut {
	calls["separator"]++
	if n.Point()[1] <= largest(n) {
		return nil
	}
	return []relax.Cut{{Terms: []problems.LinearTerm{{Coef: 1, Var: 1}}, Lower: math.Inf(-1), Upper: largest(n)}}
}

// rounding offers the nearest whole point.
type rounding struct{}

func (rounding) Search(n *bnb.Node) {
	calls["heuristic"]++
	x := slices.Clone(n.Point())
	for v := range x {
		x[v] = math.Round(x[v])
	}
	if x != nil {
		n.Submit(x)
	}
}

type deepestFirst struct{}

func (deepestFirst) Less(a, b bnb.OpenNode) bool {
	calls["order"]++
	return a.Depth > b.Depth
}

// careless is an LP back end whose every fifth answer is a false claim of infeasibility.
type careless struct{ lp.Solver }

func (c careless) Solve(ctx context.Context, p *lp.Program, start lp.Basis, maxIterations int) lp.Solution {
	if calls["lp"]++; calls["lp"]%5 == 0 {
		return lp.Solution{Status: lp.Infeasible, Duals: make([]float64, len(p.RowLower))}
	}
	return c.Solver.Solve(ctx, p, start, maxIterations)
}

func plugin[T comparable](name string, part T) bnb.Plugin[T] {
	return bnb.Plugin[T]{Name: name, New: func(*problems.Model) T { return part }}
}

func customize(s *bnb.Strategy) {
	s.Branchers = slices.Insert(s.Branchers, 0, plugin[bnb.Brancher]("first free", firstFree{}))
	s.Tighteners = append(s.Tighteners, plugin[bnb.Tightener]("cap first", capFirst{}))
	s.Separators = append(s.Separators, plugin[bnb.Separator]("cap second", capSecond{}))
	s.Heuristics = []bnb.Plugin[bnb.Heuristic]{plugin[bnb.Heuristic]("rounding", rounding{})}
	s.Order = deepestFirst{}
	s.LP = func() lp.Solver { return careless{lp.NewCLP()} }
}

func main() {
	study := solver.Study{Settings: solver.Settings{Customize: customize}}
	study.OnRun = func(r solver.Run) { fmt.Printf("%s: %s %g\n", r.Mode, r.Status, r.Objective) }
	if _, err := solver.Compare(context.Background(), []*problems.Model{ring()}, study); err != nil {
		log.Fatal(err)
	}
	for _, part := range []string{"brancher", "orbit", "tightener", "separator", "heuristic", "order", "lp"} {
		if calls[part] == 0 {
			log.Fatal("never used: ", part)
		}
	}
}
