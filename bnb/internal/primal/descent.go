// Package primal searches for solutions of a model. It knows nothing of the tree, and
// proves nothing: its points are checked by whoever takes them.
package primal

import (
	"context"
	"math"

	"github.com/kepler-minlp/kepler/bnb/internal/local"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Descent turns any point into a locally optimal solution, if it can.
type Descent struct {
	solver   *local.Solver
	integers []problems.Var
	box      relax.Box
}

// NewDescent compiles the minimisation m.
func NewDescent(m *problems.Model) *Descent {
	d := &Descent{solver: local.New(m), box: relax.Bounds(m)}
	for v, variable := range m.Vars {
		if variable.Type == problems.Integer {
			d.integers = append(d.integers, problems.Var(v))
		}
	}
	return d
}

// Work returns the effort so far, in about microseconds.
func (d *Descent) Work() float64 { return d.solver.Work() }

// Descend moves x to a solution in box and returns its objective, or +Inf if it fails.
func (d *Descent) Descend(ctx context.Context, box relax.Box, x []float64, o local.Options) float64 {
	objective := d.solver.Solve(ctx, box, x, o)
	if len(d.integers) == 0 || math.IsInf(objective, 1) {
		return objective
	}
	copy(d.box, box)
	for _, v := range d.integers {
		value := min(max(math.Round(x[v]), math.Ceil(box[v].Lo)), math.Floor(box[v].Hi))
		d.box[v] = relax.Interval{Lo: value, Hi: value}
	}
	return d.solver.Solve(ctx, d.box, x, o)
}
