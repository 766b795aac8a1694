package relax

import (
	"context"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/growth"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
)

// Growth bounds the variables that a [Propagator] leaves unbounded, by comparing the orders of
// growth of the terms. It is not safe for concurrent use.
type Growth struct {
	engine *propagate.Engine
	prover *growth.Prover // nil if the model is too large
}

// NewGrowth returns a Growth for m, which must be valid and a minimisation.
func NewGrowth(m *problems.Model) *Growth {
	g := dag.Lift(m)
	if len(g.Nodes) > growth.MaxNodes {
		return &Growth{}
	}
	return &Growth{engine: propagate.New(g), prover: growth.New(g)}
}

// Tighten tries to bound vars, and to keep them away from poles at 0. It keeps every feasible point whose
// objective is at most cutoff. It takes no further variable once it has done the given work, in the
// units of [Result.Work], and returns how much it did.
func (g *Growth) Tighten(ctx context.Context, box Box, cutoff float64, vars []problems.Var, budget float64) (Outcome, float64) {
	if g.prover == nil {
		return Unchanged, 0
	}
	outcome, stale := Unchanged, true
	g.prover.Work = 0
	for _, v := range vars {
		if stale {
			ranges, ok := g.engine.Run(box, cutoff)
			if !ok || box.shrinkTo(ranges) == Infeasible {
				return Infeasible, g.prover.Work
			}
			g.prover.Enter(ranges)
			stale = false
		}
		if g.prover.Work > budget {
			break
		}
		to := g.prover.Narrow(ctx, dag.ID(v), box[v])
		if to.IsEmpty() {
			return Infeasible, g.prover.Work
		}
		if to != box[v] {
			box[v], outcome, stale = to, Tightened, true
		}
	}
	return outcome, g.prover.Work
}
