package local

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
)

// partials holds a function of one or two arguments with its derivatives by each.
type partials struct {
	value         float64
	first, second [2]float64
	mixed         float64
}

// nearZero is where the derivatives of a power are taken when those at 0 are infinite.
const nearZero = 1e-12

// expand returns op(a, b) to second order. The value is NaN outside the domain.
func expand(op problems.Op, exponent, a, b, blur float64) partials {
	switch op {
	case problems.OpMul:
		return partials{value: a * b, first: [2]float64{b, a}, mixed: 1}
	case problems.OpDiv:
		if b != 0 {
			q := a / b
			return partials{value: q, first: [2]float64{1 / b, -q / b}, second: [2]float64{0, 2 * q / (b * b)}, mixed: -1 / (b * b)}
		}
	case problems.OpPow:
		if !math.IsNaN(a) && (a != 0 || exponent >= 0) {
			return power(a, exponent)
		}
	case problems.OpExp:
		e := math.Exp(a)
		return unary(e, e, e)
	case problems.OpLog:
		if a > 0 {
			return unary(math.Log(a), 1/a, -1/(a*a))
		}
	case problems.OpAbs:
		// A parabola replaces the kink (Huber, 1964), which Newton's method cannot settle in.
		if math.Abs(a) < blur {
			return unary((a*a/blur+blur)/2, a/blur, 1/blur)
		}
		return unary(math.Abs(a), math.Copysign(1, a), 0)
	case problems.OpSin:
		sin, cos := math.Sincos(a)
		return unary(sin, cos, -sin)
	case problems.OpCos:
		sin, cos := math.Sincos(a)
		return unary(cos, -sin, -cos)
	}
	return partials{value: math.NaN()}
}

func power(a, exponent float64) partials {
	value := math.Pow(a, exponent)
	near := value
	if math.Abs(a) < nearZero && exponent > 0 || a == 0 {
		a, near = nearZero, math.Pow(nearZero, exponent)
	}
	first := exponent * near / a
	return unary(value, first, (exponent-1)*first/a)
}

func unary(value, first, second float64) partials {
	return partials{value: value, first: [2]float64{first}, second: [2]float64{second}}
}

func finite(x float64) bool { return x-x == 0 }
