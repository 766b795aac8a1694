package solver_test

import (
	"path/filepath"
	"testing"

	"github.com/kepler-minlp/kepler/solver"
)

// BenchmarkSplit measures what cutting a proof into 64 parts costs in nodes, and how even
// the parts are. It takes about as long as two solves of the model on one thread.
func BenchmarkSplit(b *testing.B) {
	for _, name := range []string{"points:18", "points:21"} {
		b.Run(name, func(b *testing.B) {
			m, settings := packingModel(b, name), solver.Settings{Threads: 1}
			for b.Loop() {
				whole, err := solver.Solve(b.Context(), m, settings)
				noError(b, err)
				dir := b.TempDir()
				division, err := solver.Split(b.Context(), m, dir, 64, settings)
				noError(b, err)
				largest := int64(0)
				for _, part := range division.Parts {
					result, err := solver.SolvePart(b.Context(), filepath.Join(dir, part), settings)
					noError(b, err)
					largest = max(largest, result.Nodes)
				}
				merged := mergeParts(b, dir)
				wantOptimal(b, m, merged.Result, whole.Objective)
				b.ReportMetric(float64(whole.Nodes), "nodes-unsplit")
				b.ReportMetric(float64(merged.Nodes)/float64(whole.Nodes), "nodes-ratio")
				b.ReportMetric(100*float64(division.Nodes)/float64(merged.Nodes), "%-splitting")
				b.ReportMetric(100*float64(largest)/float64(merged.Nodes), "%-largest")
			}
		})
	}
}
