package proximal_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kepler-minlp/kepler/relax/internal/certify"
	"github.com/kepler-minlp/kepler/relax/internal/lptest"
	"github.com/kepler-minlp/kepler/relax/internal/proximal"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// triples has rows of three entries of 1 or -1 on the unit cube, all of which its centre satisfies.
func triples(rng *rand.Rand, columns int) *lp.Program {
	p := &lp.Program{}
	for range columns {
		p.AddColumn(rng.NormFloat64(), 0, 1)
	}
	for range 3 * columns {
		centre := 0.0
		for _, j := range rng.Perm(columns)[:3] {
			sign := float64(2*rng.IntN(2) - 1)
			p.AddEntry(j, sign)
			centre += sign / 2
		}
		p.EndRow([]float64{math.Inf(-1), centre - 0.5}[rng.IntN(2)], centre+0.5)
	}
	return p
}

func TestBoundApproachesTheOptimum(t *testing.T) {
	var rough proximal.Solver
	var certifier certify.Certifier
	for seed := range uint64(20) {
		p := triples(rand.New(rand.NewPCG(seed, 1)), 60)
		optimum := lptest.Cost(p, lp.NewSparse().Solve(t.Context(), p, lp.Basis{}, 1<<20).X)
		for _, ceiling := range []float64{optimum + 1, optimum - 0.1} {
			p.Ceiling = &ceiling
			s := rough.Solve(t.Context(), p, make([]float64, len(p.Cost)), make([]float64, len(p.RowLower)), 5000)
			if bound := certifier.Bound(p, s.Duals); bound > optimum+1e-9 || bound < optimum-0.2 || s.Iterations >= 5000 {
				t.Errorf("seed %d: bound %v after %d sweeps, for the optimum %v", seed, bound, s.Iterations, optimum)
			}
		}
	}
}
