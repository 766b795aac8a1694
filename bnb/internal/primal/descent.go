// Package primal searches for solutions of a model. It knows nothing of the tree, and
// proves nothing: its points are checked by whoever takes them. Models are minimisations,
// and work is counted in units of about a microsecond, the same in every run.
package primal

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/kepler-minlp/kepler/bnb/internal/inspect"
	"github.com/kepler-minlp/kepler/bnb/internal/local"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Descent turns a point into a locally optimal solution: it rounds the integer variables,
// fixes them, and solves for the others.
type Descent struct {
	solver   *local.Solver
	rounding *rounding // nil without integer variables
	budget   float64
}

// NewDescent compiles m.
func NewDescent(m *problems.Model, random *rand.Rand) *Descent {
	// Enough for several hundred Newton steps, but no long wait on a large model.
	budget := min(2e4+20*float64(Size(m)), 1e6)
	return &Descent{solver: local.New(m), rounding: newRounding(m, random), budget: budget}
}

// Size returns the number of variables and terms in m.
func Size(m *problems.Model) int {
	size := len(m.Vars)
	for e := range inspect.Expressions(m) {
		for level := range e.Levels() {
			size += len(level.Linear) + len(level.Quadratic) + len(level.Nonlinear)
		}
	}
	return size
}

// Work returns the effort so far.
func (d *Descent) Work() float64 {
	if d.rounding == nil {
		return d.solver.Work()
	}
	return d.solver.Work() + d.rounding.work
}

// Descend moves x to a solution in box, and returns its objective. It returns +Inf if it
// fails, and may do so as soon as it sees that it will not improve on the objective best.
// For pull see [local.Options].
func (d *Descent) Descend(ctx context.Context, box relax.Box, x []float64, pull, best float64) float64 {
	if d.rounding != nil {
		if box = d.rounding.fix(box, x, below(best)); box == nil {
			return math.Inf(1)
		}
	}
	return d.relaxed(ctx, box, x, pull, best)
}

// relaxed is Descend with integrality ignored.
func (d *Descent) relaxed(ctx context.Context, box relax.Box, x []float64, pull, best float64) float64 {
	return d.solver.Solve(ctx, box, x, local.Options{Pull: pull, Cutoff: below(best), Budget: d.budget})
}

// below returns the greatest value that counts as an improvement on objective.
func below(objective float64) float64 {
	if math.IsInf(objective, 0) {
		return objective
	}
	return objective - 1e-8*math.Abs(objective) - 1e-10
}
