package problems

// What the table of operators says about a nonlinear term.

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
)

// Expr returns the expression of t alone.
func (t NonlinearTerm) Expr() Expr { return Expr{Nonlinear: []NonlinearTerm{t}} }

// Curve returns the function of a term that has one argument.
func (t NonlinearTerm) Curve() Curve { return t.Op.Curve(t.Exponent) }

// Traits returns the plain facts about the term's function. If that has several arguments, its
// Domain is where the first one must lie.
func (t NonlinearTerm) Traits() Traits { return t.Curve().Traits() }

// isWellFormed reports whether the term's function exists, and has its number of arguments.
func (t NonlinearTerm) isWellFormed() bool {
	o := t.Op.operator()
	return o != nil && len(t.Args) == o.arity()
}

func (t NonlinearTerm) isPartial() bool { return !t.isWellFormed() || !t.Traits().IsTotal() }

// at returns Op(a, b), or NaN where it is undefined.
func (t *NonlinearTerm) at(a, b float64) float64 {
	c := t.Op.Curve(t.Exponent)
	if c.of.binary != nil {
		return c.of.binary.value(a, b)
	}
	if y := c.At(a); finite(y) || !finite(a) || !c.Traits().Poles {
		return y
	}
	return math.NaN()
}

// nearZero is how far from a point of infinite slope, such as 0 for a root, derivatives are taken.
const nearZero = 1e-12

// Partials holds a value with its derivatives by the first and by the second argument.
type Partials struct {
	Value         float64
	First, Second [2]float64
	Mixed         float64
}

// Derivatives returns Op(a, b) to second order, without the coefficient. A function of
// one variable ignores b. The value is NaN outside the domain.
func (t *NonlinearTerm) Derivatives(a, b float64) Partials {
	o, y := t.Op.operator(), t.at(a, b)
	d := Partials{Value: y}
	switch {
	case math.IsNaN(y):
		return d
	case o.binary != nil:
		return o.binary.partials(a, b, y)
	case !o.Poles && (a < o.Domain.Lo+nearZero || a > o.Domain.Hi-nearZero):
		a = min(max(a, o.Domain.Lo+nearZero), o.Domain.Hi-nearZero)
		y = o.Value(a, t.Exponent)
	}
	d.First[0], d.Second[0] = o.Derivatives(a, y, t.Exponent)
	return d
}

// Image encloses the values of Op(Args...), given a way to enclose those of an argument. Where
// there are no values at all, it is the whole line.
func (t NonlinearTerm) Image(of func(Expr) interval.Interval) interval.Interval {
	var values interval.Interval
	if c := t.Curve(); c.of.binary != nil {
		values = c.of.binary.image(of(t.Args[0]), of(t.Args[1]))
	} else {
		values = c.Image(of(t.Args[0]))
	}
	if values.IsEmpty() {
		return interval.Entire()
	}
	return values
}
