package lp_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kepler-minlp/kepler/relax/internal/lptest"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// BenchmarkSolve solves a cycle of programs, cold or from the basis of a similar program.
func BenchmarkSolve(b *testing.B) {
	kinds := []struct {
		name string
		make func(*rand.Rand) *lp.Program
	}{
		{"points16", func(rng *rand.Rand) *lp.Program { return lptest.Packing(rng, 4, 1e-2) }},
		{"points25", func(rng *rand.Rand) *lp.Program { return lptest.Packing(rng, 5, 1e-2) }},
		{"points36", func(rng *rand.Rand) *lp.Program { return lptest.Packing(rng, 6, 1e-2) }},
		{"random100x200", func(rng *rand.Rand) *lp.Program { return lptest.Random(rng, 100, 200, 0.1) }},
	}
	for _, kind := range kinds {
		for _, backEnd := range backEnds {
			solver, rng := backEnd.new(), rand.New(rand.NewPCG(1, 1))
			programs, warm := make([]*lp.Program, 64), make([]lp.Basis, 64)
			for k := range programs {
				programs[k] = kind.make(rng)
				basis := solver.Solve(b.Context(), lptest.Nudge(rng, programs[k], 1e-4), lp.Basis{}, noLimit).Basis
				warm[k] = lp.Basis{Columns: slices.Clone(basis.Columns), Rows: slices.Clone(basis.Rows)}
			}
			name := fmt.Sprintf("%s/%s/", kind.name, backEnd.name)
			b.Run(name+"cold", func(b *testing.B) { solveCycle(b, solver, programs, make([]lp.Basis, 64)) })
			b.Run(name+"warm", func(b *testing.B) { solveCycle(b, solver, programs, warm) })
			solver.Close()
		}
	}
}

func solveCycle(b *testing.B, solver lp.Solver, programs []*lp.Program, starts []lp.Basis) {
	b.Helper()
	b.ReportAllocs()
	iterations, optimal := 0, 0
	for k := 0; b.Loop(); k = (k + 1) % len(programs) {
		s := solver.Solve(b.Context(), programs[k], starts[k], noLimit)
		iterations += s.Iterations
		if s.Status == lp.Optimal {
			optimal++
		}
	}
	b.ReportMetric(float64(iterations)/float64(b.N), "iterations/op")
	b.ReportMetric(float64(optimal)/float64(b.N), "optimal/op")
}
