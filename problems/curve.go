package problems

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
)

// Curve is a function of one variable: an [Operator] with its parameter. Its methods take any
// point or nonempty range, also outside the domain. Equal curves compare equal.
type Curve struct {
	op Op
	p  float64
	of *Operator
}

// Curve returns the curve of op with the parameter p. Op must be a function of one variable.
func (op Op) Curve(p float64) Curve { return Curve{op, p, op.operator()} }

// Op returns the function and its parameter.
func (c Curve) Op() (op Op, p float64) { return c.op, c.p }

// Traits returns the plain facts about c.
func (c Curve) Traits() Traits {
	if c.of.traits != nil {
		return c.of.traits(c.p)
	}
	return c.of.Traits
}

// At returns the value at x. It is NaN outside the domain, and may be infinite at a pole.
func (c Curve) At(x float64) float64 {
	if !c.of.Domain.Contains(x) {
		return math.NaN()
	}
	return c.of.Value(x, c.p)
}

// Image encloses the values on x. It is empty if there are none.
func (c Curve) Image(x interval.Interval) interval.Interval {
	if x = x.Intersect(c.of.Domain); x.IsEmpty() {
		return interval.Empty()
	}
	return interval.Entire().Intersect(c.of.Image(x, c.p)) // An end that is NaN becomes infinite.
}

// Preimage encloses the points of x whose value lies in y. It may be empty.
func (c Curve) Preimage(y, x interval.Interval) interval.Interval {
	if x = x.Intersect(c.of.Domain); x.IsEmpty() {
		return interval.Empty()
	}
	return x.Intersect(c.of.Preimage(y, x, c.p))
}

// Slope encloses the derivative at x, or one subgradient at a kink. It is empty if there is none.
func (c Curve) Slope(x float64) interval.Interval {
	if !c.of.Domain.Contains(x) {
		return interval.Empty()
	}
	return c.of.Slope(x, c.p)
}

// Curvature returns the shape on the longest stretch from x.Lo that has one, and its end.
func (c Curve) Curvature(x interval.Interval) (shape Curvature, end float64) {
	if within := x.Intersect(c.of.Domain); !within.IsEmpty() {
		if shape, end = c.of.Curvature(within, c.p); end >= within.Hi {
			return shape, x.Hi
		} else if end > within.Lo {
			return shape, end
		}
	}
	return 0, x.Hi
}
