package relax

import (
	"math"
	"slices"
	"sync"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/distance"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// Propagator shrinks boxes by interval arithmetic on the rows, the objective and the domains
// of functions, by integrality, and by the geometry of distance rows. It is not safe for concurrent use.
type Propagator struct {
	engine *propagate.Engine
	filter *distance.Filter // nil without distance rows
	pure   bool             // the engine has the linear rows only
	// coupled is set if the engine may pass on to one coordinate what the filter found for another.
	coupled bool
	walls   *walls // set for a pure model that is not coupled
	// whole returns an engine with all rows, for the bounds that the filter cannot derive from nothing.
	whole func() *propagate.Engine
}

// mostRounds limits the turns that the engine and the filter take.
const mostRounds = 3

// NewPropagator returns a propagator for m, which must be valid and a minimisation.
func NewPropagator(m *problems.Model) *Propagator {
	geometry := packing.Find(m)
	if geometry == nil {
		return &Propagator{engine: propagate.New(dag.Lift(m))}
	}
	rest, pure := *m, geometry.Pure
	if pure {
		rest.Rows = slices.Concat(geometry.Flat, geometry.Rest)
	}
	goal := m.Objective.Vars()
	couples := func(row problems.Row) bool {
		return len(slices.DeleteFunc(row.Expr.Vars(), func(v problems.Var) bool { return slices.Contains(goal, v) })) > 1
	}
	// Polygons follow slanted walls by themselves.
	hasCouplingWall := func(point packing.Point) bool {
		return slices.ContainsFunc(point.Walls, func(w packing.Wall) bool {
			axes := len(slices.DeleteFunc(slices.Clone(w.Normal), func(c float64) bool { return c == 0 }))
			return axes > 1 && len(point.At) != 2 || !w.Offset.IsConstant() && !slices.Equal(w.Offset.Vars(), goal)
		})
	}
	p := &Propagator{
		engine: propagate.New(dag.Lift(&rest)), filter: distance.NewFilter(geometry),
		pure: pure, coupled: !pure || len(goal) > 1 || slices.ContainsFunc(geometry.Rest, couples) ||
			slices.ContainsFunc(geometry.Points, hasCouplingWall),
		whole: sync.OnceValue(func() *propagate.Engine { return propagate.New(dag.Lift(m)) }),
	}
	if !p.coupled && len(goal) == 1 {
		p.walls = &walls{goal: goal[0], box: Bounds(m), cutoff: math.NaN()}
	}
	return p
}

// Tighten shrinks box, which lies within the model's bounds, and keeps every feasible point
// whose objective is at most cutoff. It is fastest on a part of a box that it saw recently.
func (p *Propagator) Tighten(box Box, cutoff float64) Outcome {
	engine := p.engine
	if p.needsWhole(box) {
		engine = p.whole()
	}
	outcome := Unchanged
	for round := range mostRounds {
		ranges, ok := p.run(engine, box, cutoff)
		if !ok {
			return Infeasible
		}
		step := box.shrinkTo(ranges)
		if outcome = max(outcome, step); p.filter == nil || step == Infeasible || step == Unchanged && round > 0 {
			break
		}
		if ranges, ok = p.filter.Run(box); !ok {
			return Infeasible
		}
		step = box.shrinkTo(ranges)
		if outcome = max(outcome, step); step != Tightened || !p.coupled {
			break
		}
	}
	return outcome
}

func (p *Propagator) needsWhole(box Box) bool {
	return p.pure && slices.ContainsFunc(box, func(r Interval) bool { return !r.IsBounded() })
}

// run asks an engine about the box. Rows that couple no coordinates, such as x >= r, say the
// same of every box with that range of the goal, so their last answer is kept.
func (p *Propagator) run(engine *propagate.Engine, box Box, cutoff float64) ([]Interval, bool) {
	w := p.walls
	if w == nil || engine != p.engine {
		return engine.Run(box, cutoff)
	}
	if goal := box[w.goal]; goal != w.box[w.goal] || cutoff != w.cutoff {
		w.box[w.goal], w.cutoff = goal, cutoff
		ranges, ok := engine.Run(w.box, cutoff)
		w.ranges, w.ok = append(w.ranges[:0], ranges...), ok
	}
	return w.ranges, w.ok
}

// walls is an engine's last answer for the model's bounds, with another range of the goal.
type walls struct {
	goal   problems.Var
	box    Box
	cutoff float64
	ranges []Interval
	ok     bool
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
