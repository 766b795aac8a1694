package presolve

// What concerns one variable alone belongs in its bounds, where the symmetry detector
// can compare it with the others; and a variable with one value left is a constant.

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// absorbSingletonRows turns the row a*x in [l, u] into bounds, and x^2 = x into a binary x.
func (r *reducer) absorbSingletonRows() bool {
	return r.dropRows(func(row *problems.Row) bool {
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
			r.narrow(t.Var, within)
		case len(e.Quadratic) == 1 && sides(*row) == point(0) &&
			e.Quadratic[0] == problems.QuadraticTerm{Coef: -t.Coef, I: t.Var, J: t.Var}:
			r.Vars[t.Var].Type = problems.Integer
			r.narrow(t.Var, relax.Interval{Lo: 0, Hi: 1})
		default:
			return false
		}
		return true
	})
}

// over returns a / divisor rounded to nearest, which keeps an equality an equality.
func over(a relax.Interval, divisor float64) relax.Interval {
	lo, hi := a.Lo/divisor+0, a.Hi/divisor+0
	if divisor < 0 {
		lo, hi = hi, lo
	}
	return relax.Interval{Lo: lo, Hi: hi}
}

// settleBounds rounds the bounds of integers inward, and finds bounds that cross.
func (r *reducer) settleBounds() (changed bool) {
	for k := range r.Vars {
		v, old := &r.Vars[k], r.bounds(problems.Var(k))
		if v.Type == problems.Integer {
			v.Lower, v.Upper = math.Ceil(v.Lower-feasibility)+0, math.Floor(v.Upper+feasibility)
		}
		switch now := r.bounds(problems.Var(k)); {
		case crossed(now):
			r.infeasible = true
		case now.IsEmpty():
			v.Lower = (now.Lo + now.Hi) / 2
			v.Upper = v.Lower
		}
		changed = changed || r.bounds(problems.Var(k)) != old
	}
	return changed
}

// removeFixed replaces each variable whose bounds meet by its value.
func (r *reducer) removeFixed() bool {
	var fixed []definition
	for k, v := range r.Vars {
		if v.Lower == v.Upper && !r.gone[k] {
			fixed = append(fixed, definition{problems.Var(k), problems.Expr{Constant: v.Lower}})
		}
	}
	return r.eliminate(fixed)
}
