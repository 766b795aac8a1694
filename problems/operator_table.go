package problems

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
)

// Op is the function that a [NonlinearTerm] applies: one of these, or one from [Register]. A
// point at which a function is undefined is not feasible.
type Op int

// The built-in functions. Each takes the arguments that its comment names. Stored searches
// hold these numbers, so new ones go at the end.
const (
	OpMul     Op = iota // a * b
	OpDiv               // a / b, for b != 0
	OpPow               // a ^ Exponent, for a >= 0 if it is fractional and a != 0 if it is negative
	OpExp               // e ^ a
	OpLog               // the natural logarithm of a, for a > 0
	OpAbs               // |a|
	OpSin               // the sine of a, in radians
	OpCos               // the cosine of a, in radians
	OpXLogX             // a log(a), for a >= 0; it is 0 at 0
	OpAsin              // the arc sine of a, for -1 <= a <= 1
	OpAcos              // the arc cosine of a, for -1 <= a <= 1
	OpAtan              // the arc tangent of a
	OpSinh              // the hyperbolic sine of a
	OpCosh              // the hyperbolic cosine of a
	OpTanh              // the hyperbolic tangent of a
	OpAsinh             // the inverse hyperbolic sine of a
	OpAcosh             // the inverse hyperbolic cosine of a, for a >= 1
	OpAtanh             // the inverse hyperbolic tangent of a, for -1 < a < 1
	OpSignPow           // sign(a) |a| ^ Exponent, for a positive Exponent
	OpPower             // a ^ b, for a > 0, and for a = 0 with b >= 0
	OpFloor             // the greatest integer that is at most a
	OpCeil              // the least integer that is at least a
	OpStep              // 1 if a >= 0, and otherwise 0
)

type span = interval.Interval

// operators is the table of built-in functions.
var operators = completed([]Operator{
	OpMul: multiplication,
	OpDiv: division,
	OpPow: power,
	OpExp: {
		Name: "exp", Traits: Traits{Trend: 1},
		Value:       plain(math.Exp),
		Derivatives: func(_, y, _ float64) (float64, float64) { return y, y },
		Image:       plain(span.Exp),
		Preimage:    func(y, _ span, _ float64) span { return y.Log() },
		Slope:       func(x, _ float64) span { return interval.Point(x).Exp() },
		Curvature:   Alternating(Convex),
	},
	OpLog: {
		Name: "log", Traits: Traits{Domain: interval.NonNegative(), Poles: true, Trend: 1},
		Value:       plain(math.Log),
		Derivatives: func(x, _, _ float64) (float64, float64) { return 1 / x, -1 / (x * x) },
		Image:       plain(span.Log),
		Preimage:    func(y, _ span, _ float64) span { return y.Exp() },
		Slope:       func(x, _ float64) span { return interval.Point(x).Pow(-1) },
		Curvature:   Alternating(Concave),
	},
	OpAbs: {
		Name: "abs", Traits: Traits{Parity: Even, Trend: 1, Whole: true},
		Value:       plain(math.Abs),
		Derivatives: func(x, _, _ float64) (float64, float64) { return math.Copysign(1, x), 0 },
		Image:       plain(span.Abs),
		Preimage:    func(y, x span, _ float64) span { return y.Signed(x) },
		Slope:       func(x, _ float64) span { return interval.Point(math.Copysign(1, x)) },
		Curvature:   Alternating(Convex),
	},
	OpSin: {
		Name: "sin", Traits: Traits{Parity: Odd},
		Value:       plain(math.Sin),
		Derivatives: func(x, y, _ float64) (float64, float64) { return math.Cos(x), -y },
		Image:       plain(span.Sin),
		Preimage:    wave(0.5).preimage,
		Slope:       func(x, _ float64) span { return interval.Point(x).Cos() },
		Curvature:   wave(0.5).curvature,
	},
	OpCos: {
		Name: "cos", Traits: Traits{Parity: Even},
		Value:       plain(math.Cos),
		Derivatives: func(x, y, _ float64) (float64, float64) { return -math.Sin(x), -y },
		Image:       plain(span.Cos),
		Preimage:    wave(0).preimage,
		Slope:       func(x, _ float64) span { return interval.Point(x).Sin().Neg() },
		Curvature:   wave(0).curvature,
	},
	OpXLogX: xLogX,
	OpAsin:  arcSine, OpAcos: arcCosine, OpAtan: arcTangent,
	OpSinh: sinh, OpCosh: cosh, OpTanh: tanh,
	OpAsinh: areaSine, OpAcosh: areaCosine, OpAtanh: areaTangent,
	OpSignPow: signedPower,
	OpPower:   variablePower,
	OpFloor:   floor, OpCeil: ceil, OpStep: unitStep,
})

func completed(table []Operator) []Operator {
	for k := range table {
		table[k].complete()
	}
	return table
}

// plain makes f take a parameter, which it ignores.
func plain[T float64 | span](f func(T) T) func(T, float64) T {
	return func(x T, _ float64) T { return f(x) }
}
