package presolve

// The trend of an expression in a variable is a range that holds its derivative within the bounds,
// good enough to tell the sign.

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// trend returns 1 if e never falls as v rises, -1 if it never rises, and 0 if neither is known.
// If it is known, e is also defined everywhere within the bounds, except perhaps on their boundary.
func (r *Reducer) trend(e problems.Expr, v problems.Var) float64 { return sign(r.slope(e, v)) }

// polynomialSlopes leaves out the nonlinear terms.
func (r *Reducer) polynomialSlopes(e problems.Expr) map[problems.Var]relax.Interval {
	slopes := make(map[problems.Var]relax.Interval, len(e.Linear))
	for _, t := range e.Linear {
		slopes[t.Var] = point(t.Coef)
	}
	for _, t := range e.Quadratic {
		slopes[t.I] = slopes[t.I].Add(r.Bounds(t.J).Scale(t.Coef))
		slopes[t.J] = slopes[t.J].Add(r.Bounds(t.I).Scale(t.Coef))
	}
	return slopes
}

func (r *Reducer) slope(e problems.Expr, v problems.Var) relax.Interval {
	slope := r.polynomialSlopes(e)[v]
	for _, t := range e.Nonlinear {
		if slope != entire() && slices.Contains(t.Expr().Vars(), v) {
			slope = slope.Add(r.termSlope(t, v).Scale(t.Coef))
		}
	}
	return slope
}

func (r *Reducer) termSlope(t problems.NonlinearTerm, v problems.Var) relax.Interval {
	switch {
	case len(t.Args) == 1:
		if direction := r.curveTrend(t); direction != 0 {
			return r.slope(t.Args[0], v).Mul(atLeast(0).Scale(direction))
		}
	case t.Op == problems.OpMul, t.Op == problems.OpDiv:
		a, b := t.Args[0], t.Args[1]
		first, second := r.slope(a, v).Mul(r.Activity(b)), r.slope(b, v).Mul(r.Activity(a))
		if t.Op == problems.OpMul {
			return first.Add(second)
		}
		if sign(r.Activity(b)) != 0 {
			if cross, ok := crossDerivative(a, b, v); ok {
				return r.Activity(cross).Intersect(first.Sub(second)).Mul(atLeast(0))
			}
			return first.Sub(second).Mul(atLeast(0))
		}
	}
	return entire()
}

// crossDerivative returns a'b - ab', the numerator of the derivative of a / b, for quadratics in v alone.
// Its highest terms cancel, which intervals would not see.
func crossDerivative(a, b problems.Expr, v problems.Var) (problems.Expr, bool) {
	for _, e := range [...]problems.Expr{a, b} {
		if len(e.Nonlinear) > 0 || !slices.Equal(e.Vars(), []problems.Var{v}) {
			return e, false
		}
	}
	a0, a1, a2, b0, b1, b2 := a.Constant, lineOf(a).slope, squareCoef(a, v), b.Constant, lineOf(b).slope, squareCoef(b, v)
	return v.Square().Scale(a2*b1 - a1*b2).Plus(line{2 * (a2*b0 - a0*b2), a1*b0 - a0*b1}.of(v)).Normal(), true
}

// curveTrend is the trend of a function of one argument, on the values of that argument.
func (r *Reducer) curveTrend(t problems.NonlinearTerm) float64 {
	values, traits := r.Activity(t.Args[0]), t.Traits()
	direction, side := float64(traits.Trend), sign(values)
	switch {
	case values.Intersect(traits.Domain) != values, side == 0 && (traits.Poles || traits.Parity == problems.Even):
		return 0
	case side < 0 && traits.Parity == problems.Even:
		return -direction
	}
	return direction
}
