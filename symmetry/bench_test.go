package symmetry_test

import (
	"fmt"
	"math/rand/v2"
	"syscall"
	"testing"
	"time"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

// randomQuadratic returns a model without symmetry whose rows have ten terms each, a
// fifth of them products, with coefficients from a pool of the given size.
func randomQuadratic(nonzeros, coefficients int) *problems.Model {
	random := rand.New(rand.NewPCG(1, 1))
	m := &problems.Model{}
	for k := range nonzeros / 20 {
		m.Continuous(fmt.Sprint("x", k), 0, 1)
	}
	variable := func() problems.Var { return problems.Var(random.IntN(len(m.Vars))) }
	coefficient := func() float64 { return float64(1 + random.IntN(coefficients)) }
	for range nonzeros / 10 {
		var e problems.Expr
		for range 8 {
			e.Linear = append(e.Linear, problems.LinearTerm{Coef: coefficient(), Var: variable()})
		}
		for range 2 {
			e.Quadratic = append(e.Quadratic, problems.QuadraticTerm{Coef: coefficient(), I: variable(), J: variable()})
		}
		m.AtMost("", e, problems.Const(1))
	}
	return m
}

func userTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano())
}

// reportUserTime reports a time that other jobs on the machine hardly disturb.
func reportUserTime(b *testing.B, start time.Duration) {
	b.ReportMetric(1e3*(userTime(b)-start).Seconds()/float64(b.N), "cpu-ms/op")
}

// BenchmarkGraphs is the comparison of the four graphs in docs/symmetry-graphs.md.
func BenchmarkGraphs(b *testing.B) {
	models := []struct {
		name  string
		model *problems.Model
	}{
		{"points:100", generate(b, "points:100")},
		{"few", randomQuadratic(100_000, 3)},
		{"thousands", randomQuadratic(100_000, 5000)},
	}
	for _, m := range models {
		for graph := range symmetry.DAG + 1 {
			b.Run(m.name+"/"+graph.String(), func(b *testing.B) {
				var d *symmetry.Detection
				defer reportUserTime(b, userTime(b))
				for b.Loop() {
					var err error
					if d, err = symmetry.Detect(b.Context(), m.model, symmetry.Options{Graph: graph}); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(d.Layers), "layers")
				b.ReportMetric(float64(d.Vertices), "vertices")
				b.ReportMetric(float64(d.Edges), "edges")
				b.ReportMetric(float64(len(d.Rejected)), "rejected")
			})
		}
	}
}

// BenchmarkDescribe times all that presolve and the tree ask of a group at the root.
func BenchmarkDescribe(b *testing.B) {
	models := []struct {
		name  string
		model *problems.Model
	}{
		{"points:8", generate(b, "points:8")},
		{"points:100", disguise(generate(b, "points:100"), 1)},
		{"variables:3000", disguise(knapsack(3000, 1), 1)},
		{"blocks:1000", disguise(knapsack(1000, 3), 1)},
	}
	for _, m := range models {
		b.Run(m.name, func(b *testing.B) {
			defer reportUserTime(b, userTime(b))
			for b.Loop() {
				g := detect(b, m.model, symmetry.Options{})
				if blocks, ok := g.Blocks(); !ok || !blocks.Exact || len(g.BreakingRows()) == 0 {
					b.Fatal(g)
				}
			}
		})
	}
}

func BenchmarkStabilizer(b *testing.B) {
	m := generate(b, "points:10")
	g := detect(b, m, symmetry.Options{})
	colour := make([]int32, 2*len(m.Vars))
	colour[0], colour[4], colour[10] = 1, 1, 2
	for b.Loop() {
		g.Stabilizer(b.Context(), colour)
	}
}
