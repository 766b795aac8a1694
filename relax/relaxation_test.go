package relax_test

import (
	"math"
	"testing"

	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/lp"
)

func TestRelaxationKeepsFeasiblePoints(t *testing.T) {
	for seed := range uint64(1500) {
		p := plant(seed)
		var newSolver func() lp.Solver
		if seed%10 == 0 {
			newSolver = lp.NewCLP
		}
		r := relax.New(p.model, relax.Bounds(p.model), newSolver)
		for _, x := range p.points {
			box, cutoff, value := relax.Bounds(p.model), p.cutoff(x), p.model.Objective.Eval(x)
			for range 8 {
				result := r.Solve(t.Context(), box, cutoff, nil)
				if !(result.Bound <= value+margin(value)) {
					t.Fatalf("seed %d: bound %g on %v, but %v has objective %g", seed, result.Bound, box, x, value)
				}
				for v, score := range result.Violation {
					if !(score >= 0 && score < math.Inf(1)) || !box[v].Contains(result.Point[v]) {
						t.Fatalf("seed %d: point %v in %v, violation %v", seed, result.Point, box, result.Violation)
					}
				}
				if r.Reduce(box, cutoff) == relax.Infeasible || !holds(box, x) {
					t.Fatalf("seed %d: reduced costs lost %v, left %v", seed, x, box)
				}
				p.shrink(box, x)
				p.shrink(box, x)
			}
		}
		r.Close()
	}
}
