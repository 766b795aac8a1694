package primal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Walk is monotonic basin hopping with restarts (Leary, 2000). Good local optima lie near
// each other, so disturbing one and descending again finds a better one far more often
// than a random start does. A walk that has stopped improving is at the bottom of its
// funnel, and starts afresh.
type Walk struct {
	descent *Descent
	rand    *rand.Rand
	box     relax.Box
	part    relax.Box // of box, for the hop under way
	groups  []group

	point, trial []float64
	value        float64 // the objective at point; +Inf when a new walk is due
	patience     int     // the hops that may still fail
}

// NewWalk returns a walk over box.
func NewWalk(m *problems.Model, box relax.Box, random *rand.Rand) *Walk {
	return &Walk{
		descent: NewDescent(m, random), rand: random, box: box, part: slices.Clone(box), groups: findGroups(m, box),
		point: make([]float64, len(box)), trial: make([]float64, len(box)), value: math.Inf(1),
	}
}

// Work returns the effort so far.
func (w *Walk) Work() float64 { return w.descent.Work() }

// Adopt continues the walk from a solution.
func (w *Walk) Adopt(x []float64, objective float64) {
	copy(w.point, x)
	w.value, w.patience = objective, (2*len(w.groups)+2)/3
}

// Hop tries one new point. If the walk moves there, it returns the point, valid until the
// next call, and its objective; otherwise nil and +Inf.
func (w *Walk) Hop(ctx context.Context) ([]float64, float64) {
	copy(w.trial, w.point)
	copy(w.part, w.box)
	pull := w.logUniform(0.003, 0.1)
	switch w.patience--; {
	case w.patience < 0:
		w.value = math.Inf(1)
		w.scatter()
	case w.descent.rounding != nil && w.rand.IntN(4) > 0:
		w.reassign()
	case w.rand.IntN(4) == 0 && w.exchange():
	case w.rand.IntN(4) == 0:
		w.relocate()
	default:
		// A small shake gets a weak pull, which keeps close variants of an optimum apart.
		amplitude := w.logUniform(0.01, 0.15)
		w.shake(amplitude)
		pull = amplitude * w.logUniform(0.015, 0.15)
	}
	if w.descent.rounding != nil && w.descent.relaxed(ctx, w.part, w.trial, pull, w.value) > w.value {
		return nil, math.Inf(1)
	}
	return w.descend(ctx, pull)
}

// Refine is a hop without a disturbance. It succeeds if the walk's point was no local optimum.
func (w *Walk) Refine(ctx context.Context) ([]float64, float64) {
	const pull = 1e-4
	copy(w.trial, w.point)
	copy(w.part, w.box)
	return w.descend(ctx, pull)
}

// descend solves from the trial point, and moves there if that is an improvement.
func (w *Walk) descend(ctx context.Context, pull float64) ([]float64, float64) {
	objective := w.descent.Descend(ctx, w.part, w.trial, pull, w.value)
	if objective >= below(w.value) {
		return nil, math.Inf(1)
	}
	w.Adopt(w.trial, objective)
	return w.point, objective
}
