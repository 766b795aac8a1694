package relax

import (
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
)

// Propagator shrinks boxes by interval arithmetic on the rows, the objective and the domains
// of functions, and by integrality. It is not safe for concurrent use.
type Propagator struct {
	engine *propagate.Engine
}

// NewPropagator returns a propagator for m, which must be valid and a minimisation.
func NewPropagator(m *problems.Model) *Propagator {
	return &Propagator{engine: propagate.New(dag.Lift(m))}
}

// Tighten shrinks box, which lies within the model's bounds, and keeps every feasible point
// whose objective is at most cutoff. It is fastest on a part of a box that it saw recently.
func (p *Propagator) Tighten(box Box, cutoff float64) Outcome {
	ranges, ok := p.engine.Run(box, cutoff)
	if !ok {
		return Infeasible
	}
	return box.shrinkTo(ranges)
}

// shrinkTo intersects b with the first len(b) of the ranges.
func (b Box) shrinkTo(ranges []Interval) Outcome {
	outcome := Unchanged
	for k, old := range b {
		switch b[k] = old.Intersect(ranges[k]); {
		case b[k].IsEmpty():
			return Infeasible
		case b[k] != old && propagate.Gains(old, b[k]):
			outcome = Tightened
		}
	}
	return outcome
}
