package presolve

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

func terms(e problems.Expr) int { return len(e.Linear) + len(e.Quadratic) + len(e.Nonlinear) }

// squareCoef returns the coefficient of v^2 in e.
func squareCoef(e problems.Expr, v problems.Var) float64 {
	for _, t := range e.Quadratic {
		if t.I == v && t.J == v {
			return t.Coef
		}
	}
	return 0
}

// without returns e without the linear term of v.
func without(e problems.Expr, v problems.Var) problems.Expr {
	e.Linear = slices.DeleteFunc(slices.Clone(e.Linear), func(t problems.LinearTerm) bool { return t.Var == v })
	return e
}

// withoutSquare returns e without the square of v.
func withoutSquare(e problems.Expr, v problems.Var) problems.Expr {
	e.Quadratic = slices.DeleteFunc(slices.Clone(e.Quadratic), func(t problems.QuadraticTerm) bool { return t.I == v && t.J == v })
	return e
}

// mentions reports whether e has a term for which is reports true.
func mentions(e problems.Expr, is func(problems.NonlinearTerm) bool) bool {
	for level := range e.Levels() {
		if slices.ContainsFunc(level.Nonlinear, is) {
			return true
		}
	}
	return false
}

// isRoot reports whether the only nonlinear term of e is a square root.
func isRoot(e problems.Expr) bool {
	return len(e.Quadratic) == 0 && len(e.Nonlinear) == 1 && e.Nonlinear[0].Op == problems.OpPow && e.Nonlinear[0].Exponent == 0.5
}

// oneSided returns, for each finite side of a row, the expression that it keeps at most 0.
func oneSided(row problems.Row) (all []problems.Expr) {
	if !math.IsInf(row.Lower, -1) {
		all = append(all, row.Expr.Scale(-1).Plus(problems.Const(row.Lower)))
	}
	if !math.IsInf(row.Upper, 1) {
		all = append(all, row.Expr.Minus(problems.Const(row.Upper)))
	}
	return all
}

// slack returns how far x is inside the sides of a row; it is negative outside.
func slack(row problems.Row, x []float64) float64 {
	value := row.Expr.Eval(x)
	return min(value-row.Lower, row.Upper-value)
}

// eachCoefficient visits those of the terms of e itself, in place.
func eachCoefficient(e problems.Expr, visit func(coef *float64)) {
	for k := range e.Linear {
		visit(&e.Linear[k].Coef)
	}
	for k := range e.Quadratic {
		visit(&e.Quadratic[k].Coef)
	}
	for k := range e.Nonlinear {
		visit(&e.Nonlinear[k].Coef)
	}
}

// largest returns the largest magnitude among the coefficients of e.
func largest(e problems.Expr) (scale float64) {
	eachCoefficient(e, func(coef *float64) { scale = max(scale, math.Abs(*coef)) })
	return scale
}

// divide returns e / divisor. Unlike a product with the reciprocal, it is exact where
// the quotients are, so that a rescaled row gives the same result.
func divide(e problems.Expr, divisor float64) problems.Expr {
	q := e.Scale(1)
	q.Constant /= divisor
	eachCoefficient(q, func(coef *float64) { *coef /= divisor })
	return q
}
