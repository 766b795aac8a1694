package problems

// A point at which a function has no value is infeasible, with one exception: x log(x) is 0 at 0, as
// every model of entropy assumes. To hold in every spelling, such as x (g + log(x / s)) or
// x log(1 + p / x), the rule is that zero times the pole of a logarithm is zero. The other factor is
// read with a huge number for log(0), and for 1 / 0 inside a logarithm, and must have a value then.
// Other poles stay: x (1 / x) has no value at 0.

import "math"

// These stand in for log(0) and 1 / 0. The relaxation keeps them in its ranges.
const (
	logOfZero   = -1e13
	oneOverZero = 1e100
)

// Eval returns the value of e at the point x, or NaN where e is undefined.
func (e Expr) Eval(x []float64) float64 { return evaluation{}.of(e, x) }

// evaluation is the place of an argument within an expression.
type evaluation struct {
	depth int
	// timesZero says that the value will be multiplied by 0, and inLog that a logarithm comes first.
	timesZero, inLog bool
}

func (at evaluation) of(e Expr, x []float64) float64 {
	sum := e.Constant
	for _, t := range e.Linear {
		sum += t.Coef * x[t.Var]
	}
	for _, t := range e.Quadratic {
		sum += t.Coef * x[t.I] * x[t.J]
	}
	at.depth++
	for _, t := range e.Nonlinear {
		switch {
		case at.depth > maxNesting:
			return math.NaN()
		case at.timesZero:
			sum += t.Coef * at.pastPoles(t, x)
		default:
			sum += t.Coef * t.eval(x, at.of)
		}
	}
	return sum
}

// pastPoles returns Op(Args...), with stand-ins at the poles that a factor of 0 cancels.
func (at evaluation) pastPoles(t NonlinearTerm, x []float64) float64 {
	if !t.isWellFormed() {
		return math.NaN()
	}
	inner := at
	inner.inLog = at.inLog || t.Op == OpLog
	a, b := t.arguments(x, inner.of)
	switch a, b = t.onEdges(a, b, x); {
	case t.Op == OpLog && a == 0:
		return logOfZero
	case at.inLog && t.Op == OpDiv && b == 0:
		return a * oneOverZero
	case at.inLog && t.Op == OpPow && a == 0 && t.Exponent < 0:
		return oneOverZero
	default:
		return t.at(a, b)
	}
}

// eval returns Op(Args...) at x, without the coefficient. It has the arguments evaluated by value.
func (t NonlinearTerm) eval(x []float64, value func(Expr, []float64) float64) float64 {
	if !t.isWellFormed() {
		return math.NaN()
	}
	a, b := t.arguments(x, value)
	y := t.at(a, b)
	if math.IsNaN(y) {
		a, b = t.onEdges(a, b, x)
		y = t.at(a, b)
	}
	if math.IsNaN(y) && (t.Coef == 0 || t.Op == OpMul && (a == 0 || b == 0)) && finite(evaluation{timesZero: true}.pastPoles(t, x)) {
		return 0
	}
	return y
}

// onEdges moves arguments onto 0, or into the domain, if they miss it by the rounding of their terms:
// 1 - 0.1 x is not quite 0 at 10.
func (t NonlinearTerm) onEdges(a, b float64, x []float64) (float64, float64) {
	onto := func(edge, value float64, e Expr) float64 {
		size := math.Abs(e.Constant)
		for _, t := range e.Linear {
			size += math.Abs(t.Coef * x[t.Var])
		}
		for _, t := range e.Quadratic {
			size += math.Abs(t.Coef * x[t.I] * x[t.J])
		}
		if miss := math.Abs(value - edge); miss <= lastDigits*size && finite(miss) {
			return edge
		}
		return value
	}
	a = onto(0, a, t.Args[0])
	return onto(t.Traits().Domain.Clamp(a), a, t.Args[0]), onto(0, b, t.Args[len(t.Args)-1])
}

func (t NonlinearTerm) arguments(x []float64, value func(Expr, []float64) float64) (a, b float64) {
	if a = value(t.Args[0], x); len(t.Args) > 1 {
		b = value(t.Args[1], x)
	}
	return a, b
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
