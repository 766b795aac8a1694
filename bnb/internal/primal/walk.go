package primal

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/kepler-minlp/kepler/bnb/internal/local"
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
	groups  []group

	point, trial []float64
	value        float64 // the objective at point; +Inf when a new walk is due
	patience     int     // the hops that may still fail
}

// NewWalk returns a walk over the whole box of m.
func NewWalk(m *problems.Model, random *rand.Rand) *Walk {
	return &Walk{
		descent: NewDescent(m), rand: random, box: relax.Bounds(m), groups: findGroups(m),
		point: make([]float64, len(m.Vars)), trial: make([]float64, len(m.Vars)), value: math.Inf(1),
	}
}

// Work returns the effort so far, in about microseconds.
func (w *Walk) Work() float64 { return w.descent.Work() }

// Adopt continues the walk from a solution that was found elsewhere.
func (w *Walk) Adopt(x []float64, objective float64) {
	copy(w.point, x)
	w.value = objective
	w.patience = (2*len(w.groups) + 2) / 3
}

// Hop tries one new point, with at most about the given work. If the walk moves there, it
// returns the point, valid until the next call, and its objective; otherwise nil and +Inf.
func (w *Walk) Hop(ctx context.Context, budget float64) ([]float64, float64) {
	pull := w.logUniform(0.003, 0.1)
	if w.patience--; w.patience < 0 {
		w.value = math.Inf(1)
		w.scatter()
	} else {
		pull = w.disturb(pull)
	}
	o := local.Options{Pull: pull, Cutoff: w.value, Budget: budget}
	if !math.IsInf(w.value, 1) {
		o.Cutoff -= 1e-7*math.Abs(w.value) + 1e-10
	}
	objective := w.descent.Descend(ctx, w.box, w.trial, o)
	if objective >= o.Cutoff {
		return nil, math.Inf(1)
	}
	w.Adopt(w.trial, objective)
	return w.point, objective
}

// disturb makes the trial point from the walk's, and returns the pull that suits the move.
// A small shake gets a weak one, which keeps close variants of an optimum apart.
func (w *Walk) disturb(pull float64) float64 {
	copy(w.trial, w.point)
	switch {
	case w.rand.IntN(4) == 0 && w.exchange():
	case w.rand.Float64() < 0.25:
		w.relocate()
	default:
		amplitude := w.logUniform(0.01, 0.15)
		w.shake(amplitude)
		pull = amplitude * w.logUniform(0.015, 0.15)
	}
	return pull
}
