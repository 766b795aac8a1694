package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
)

// balance spreads jobs over machines, for the least sum of squared loads.
func balance(weights []float64, machines int) *problems.Model {
	m, loads := &problems.Model{}, make([]problems.Expr, machines)
	for job, weight := range weights {
		var places problems.Expr
		for k := range loads {
			x := m.Binary(fmt.Sprint("x", job, "_", k))
			places, loads[k] = places.Plus(x), loads[k].Plus(x.Scale(weight))
		}
		m.Between("", 1, places, 1)
	}
	for k, load := range loads {
		name := m.Continuous(fmt.Sprint("load", k), 0, math.Inf(1))
		m.Between("", 0, load.Minus(name), 0)
		m.Objective = m.Objective.Plus(name.Square())
	}
	return m
}

// bestBalance tries every way to add the jobs to some loads.
func bestBalance(weights, loads []float64) (best float64) {
	if len(weights) == 0 {
		for _, load := range loads {
			best += load * load
		}
		return best
	}
	best = math.Inf(1)
	for k, before := range loads {
		loads[k] += weights[0]
		best, loads[k] = min(best, bestBalance(weights[1:], loads)), before
	}
	return best
}

// The LP balances any loads, so the tree is small only if their bounds are tight enough to propagate.
func TestBoundsOnLoadsShrinkTheTree(t *testing.T) {
	const jobs, machines = 11, 4
	var with, without int64
	for seed := range uint64(4) {
		rng, weights := rand.New(rand.NewPCG(seed, 2)), make([]float64, jobs)
		for k := range weights {
			weights[k] = float64(200+rng.IntN(800)) / 10
		}
		want := bestBalance(weights, make([]float64, machines))
		nodes := func(disable ...string) int64 {
			r, err := solver.Solve(t.Context(), balance(weights, machines), solver.Settings{Threads: 1, Disable: disable})
			if err != nil || r.Status != solver.Optimal || math.Abs(r.Objective-want) > 2e-6*want || r.Bound > want*(1+1e-9) {
				t.Fatalf("seed %d: got %+v, %v; the optimum is %v", seed, r, err, want)
			}
			return r.Nodes
		}
		with, without = with+nodes(), without+nodes("optimised-bounds")
	}
	if 2*with > without {
		t.Errorf("%d nodes with OBBT, and %d without", with, without)
	}
}
