package problems

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
)

// binary describes a function of two variables. It needs no envelope: the relaxation writes each
// as a product, with functions of one variable.
type binary struct {
	// value is NaN where there is none. partials gets the value y, and only where there is one.
	value    func(a, b float64) float64
	partials func(a, b, y float64) Partials
	image    func(a, b span) span
}

var multiplication = Operator{Name: "mul", binary: &binary{
	value:    func(a, b float64) float64 { return a * b },
	partials: func(a, b, y float64) Partials { return Partials{Value: y, First: [2]float64{b, a}, Mixed: 1} },
	image:    span.Mul,
}}

var division = Operator{Name: "div", Traits: Traits{Poles: true}, binary: &binary{
	value: func(a, b float64) float64 {
		if b == 0 {
			return math.NaN()
		}
		return a / b
	},
	partials: func(_, b, y float64) Partials {
		return Partials{Value: y, First: [2]float64{1 / b, -y / b}, Second: [2]float64{0, 2 * y / (b * b)}, Mixed: -1 / (b * b)}
	},
	image: func(a, b span) span { return a.Quotient(b, interval.Entire()) },
}}

var variablePower = Operator{Name: "power", Traits: Traits{Domain: interval.NonNegative(), Poles: true}, binary: &binary{
	value: func(a, b float64) float64 {
		if a > 0 && !math.IsNaN(b) || a == 0 && b >= 0 {
			return math.Pow(a, b)
		}
		return math.NaN()
	},
	partials: func(a, b, y float64) Partials {
		a = max(a, nearZero)
		near, log := math.Pow(a, b), math.Log(a)
		return Partials{
			Value: y, First: [2]float64{b * near / a, near * log},
			Second: [2]float64{b * (b - 1) * near / (a * a), near * log * log}, Mixed: near / a * (1 + b*log),
		}
	},
	image: func(a, b span) span {
		if a.Hi < 0 {
			return interval.Empty()
		}
		log := a.Log()
		if a.Lo <= 0 {
			log = log.Hull(span{Lo: math.Inf(-1), Hi: logOfZero})
		}
		return log.Mul(b).Exp()
	},
}}
