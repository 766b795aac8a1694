package presolve

// What concerns one variable alone belongs in its bounds, where the symmetry detector
// can compare it with the others; and a variable with one value left is a constant.

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// absorbSingletonRows turns the row a*x in [l, u] into bounds, and x^2 = x into a binary x.
func (r *Reducer) absorbSingletonRows() bool {
	return r.DropRows(func(row *problems.Row) bool {
		e := row.Expr
		if len(e.Linear) != 1 || len(e.Nonlinear) > 0 {
			return false
		}
		t := e.Linear[0]
		switch {
		case len(e.Quadratic) == 0:
			within := over(sides(*row), t.Coef)
			if math.IsInf(within.Lo, 1) || math.IsInf(within.Hi, -1) {
				return false // The quotient overflowed.
			}
			r.Narrow(t.Var, within)
		case len(e.Quadratic) == 1 && sides(*row) == point(0) &&
			e.Quadratic[0] == problems.QuadraticTerm{Coef: -t.Coef, I: t.Var, J: t.Var}:
			r.Vars[t.Var].Type = problems.Integer
			r.Narrow(t.Var, relax.Interval{Lo: 0, Hi: 1})
		default:
			return false
		}
		return true
	})
}

// settleBounds rounds the bounds of integers inward, and finds bounds that cross.
func (r *Reducer) settleBounds() {
	for k, v := range r.Vars {
		bounds := r.Bounds(problems.Var(k))
		if v.Type == problems.Integer {
			bounds = wholePart(bounds)
		}
		switch {
		case crossed(bounds):
			r.infeasible = true
		case bounds.IsEmpty():
			bounds = point((bounds.Lo + bounds.Hi) / 2)
		}
		r.Vars[k].Lower, r.Vars[k].Upper = bounds.Lo, bounds.Hi
	}
}

// removeFixed replaces each variable whose bounds meet by its value.
func (r *Reducer) removeFixed() bool {
	fixed := substitution{}
	for k, v := range r.Vars {
		if v.Lower == v.Upper && !r.gone[k] {
			fixed[problems.Var(k)] = problems.Expr{Constant: v.Lower}
		}
	}
	return r.Eliminate(fixed)
}
