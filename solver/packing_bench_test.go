package solver_test

import (
	"runtime"
	"testing"

	"github.com/kepler-minlp/kepler/solver"
)

// BenchmarkPacking reports what a node costs. It leaves the heuristics out by starting from
// the optimum, so the few allocations that remain are those of presolve and of the pool.
func BenchmarkPacking(b *testing.B) {
	for _, spec := range []string{"points:21", "circles:25", "cube:10", "tammes:8"} {
		b.Run(spec, func(b *testing.B) {
			m := packingModel(b, spec)
			first, err := solver.Solve(b.Context(), m, solver.Settings{Threads: 1})
			noError(b, err)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			nodes := 0.0
			for b.Loop() {
				got, err := solver.Solve(b.Context(), m, solver.Settings{Threads: 1, NoHeuristics: true, Start: first.Solution})
				noError(b, err)
				nodes += float64(got.Nodes)
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(nodes/float64(b.N), "nodes")
			b.ReportMetric(float64(b.Elapsed().Microseconds())/nodes, "µs/node")
			b.ReportMetric(float64(after.Mallocs-before.Mallocs)/nodes, "allocs/node")
		})
	}
}
