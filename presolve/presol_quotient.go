package presolve

// A row of quotients with one denominator of known sign is multiplied out: a / b >= c says a >= c b.
// That adds the points at which b is 0, so it is done only if there are none, or none that matter.

import (
	"slices"
	"sync"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

func (r *Reducer) clearDenominators() (changed bool) {
	mattering := sync.OnceValue(r.shortOfWorst)
	for k, row := range slices.Clone(r.Rows) {
		numerator, denominator, ok := asFraction(row.Expr)
		if !ok {
			continue
		}
		values := r.Activity(denominator)
		// A point is to miss the old row by no more than the new one, where a scale can see to that.
		scale := sign(values)
		if least := values.Abs().Lo; least < 1 && least > 1/maxSlope {
			scale /= powerOfTwoAbove(least / 2)
		}
		within := func(side float64, limits relax.Interval) problems.Row {
			return newRow(row.Name, numerator.Minus(denominator.Scale(side)).Scale(scale), limits)
		}
		var rows []problems.Row
		switch {
		case scale == 0, sides(row) == entire(), values.Contains(0) && mattering().vanishes(numerator.Scale(scale), denominator, sides(row)):
			continue
		case row.Lower == row.Upper:
			rows = append(rows, within(row.Lower, point(0)))
		default:
			if isFinite(row.Lower) {
				rows = append(rows, within(row.Lower, atLeast(0)))
			}
			if isFinite(row.Upper) {
				rows = append(rows, within(row.Upper, atMost(0)))
			}
		}
		r.Rows[k], changed = rows[0], true
		r.Rows = append(r.Rows, rows[1:]...)
	}
	return changed
}

// shortOfWorst returns the model on the bounds that hold unless the objective is all but at its worst. A point
// there is no optimum unless the model has no other, and the check of solutions refuses it if b is 0.
func (r *Reducer) shortOfWorst() *Reducer {
	const margin = 1e-4
	vars := r.Objective.Vars()
	if len(vars) != 1 || r.Vars[vars[0]].Type != problems.Continuous {
		return r
	}
	v, within := vars[0], r.clone()
	direction := r.trend(r.Objective, v)
	if values := r.Bounds(v).Scale(direction); direction != 0 && isFinite(values.Hi) {
		within.Narrow(v, atMost(values.Hi-margin*min(1, values.Width())).Scale(direction))
	}
	within.DropRows(func(row *problems.Row) bool { return !row.Expr.IsLinear() })
	if box, feasible := relax.ImpliedBounds(&within.Model); feasible {
		return within.withBounds(box)
	}
	return r
}

// vanishes reports whether the denominator can be 0 in the row that is multiplied out, for a positive one.
func (r *Reducer) vanishes(numerator, denominator problems.Expr, limits relax.Interval) bool {
	values := r.Activity(numerator)
	return r.Activity(denominator).Contains(0) && !(values.Lo > 0 && isFinite(limits.Hi)) && !(values.Hi < 0 && isFinite(limits.Lo))
}

// asFraction writes a sum of quotients over their common denominator, if that is a polynomial.
func asFraction(e problems.Expr) (numerator, denominator problems.Expr, ok bool) {
	if len(e.Linear)+len(e.Quadratic) > 0 {
		return numerator, denominator, false
	}
	for k, t := range e.Nonlinear {
		a, b, isQuotient := termAsFraction(t)
		if !isQuotient || b.IsConstant() || len(b.Nonlinear) > 0 && len(e.Nonlinear) > 1 {
			return numerator, denominator, false
		}
		if k > 0 && !sameExpr(b, denominator) {
			return numerator, denominator, false
		}
		numerator, denominator = numerator.Plus(a.Scale(t.Coef)), b
	}
	return numerator, denominator, len(e.Nonlinear) > 0
}

// termAsFraction knows a / b, its square, and a product with a negative power.
func termAsFraction(t problems.NonlinearTerm) (a, b problems.Expr, ok bool) {
	switch {
	case t.Op == problems.OpDiv:
		return t.Args[0], t.Args[1], true
	case t.Op == problems.OpPow && (t.Exponent == -1 || t.Exponent == -2 && t.Args[0].IsLinear()):
		return problems.Expr{Constant: 1}, problems.Pow(t.Args[0], -t.Exponent), true
	case t.Op == problems.OpPow && t.Exponent == 2 && t.Args[0].Constant == 0:
		if a, b, ok = asFraction(t.Args[0]); ok && a.IsLinear() && b.IsLinear() {
			return a.Square(), b.Square(), true
		}
	case t.Op == problems.OpMul:
		for k, factor := range t.Args {
			if a, b, ok = asFraction(factor); ok && a.IsConstant() && factor.Constant == 0 {
				return t.Args[1-k].Scale(a.Constant), b, true
			}
		}
	}
	return a, b, false
}
