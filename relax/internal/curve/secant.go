package curve

// The slope of the secant from a fixed point c, (f(x) - f(c)) / (x - c), is what is left of a
// quotient such as sin(x) / x or log(x) / (x - 1) once the zeros have cancelled. It is the mean of
// f' from c to x. So it lies within the range of f', is monotone where f' is, and convex where f' is.

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// Centre returns the point from which the secants of f are drawn, and the exact value of f there.
// It reports false if f has no such point.
func (f Func) Centre() (x, y float64, ok bool) {
	switch op, _ := f.Op(); op {
	case problems.OpMul, problems.OpSignPow:
		return 0, 0, false
	case problems.OpPow:
		return 1, 1, true
	case problems.OpLog:
		return 1, 0, true
	case problems.OpExp:
		return 0, 1, true
	}
	t := f.Traits()
	return 0, 0, t.Parity == problems.Odd && t.Domain.Contains(0) && f.At(0) == 0 && !f.Slope(0).IsEmpty()
}

// Secant returns the slope of the secant from the centre of f.
func (f Func) Secant() Func { return Func{of: f.of, variant: secant} }

// IsSecant reports whether f comes from [Func.Secant].
func (f Func) IsSecant() bool { return f.variant == secant }

// HasShape reports whether the curvature of a secant is known, at least for positive arguments.
func (f Func) HasShape() bool { return f.secantShape(interval.Point(1)) != 0 }

func (f Func) secantShape(x interval.Interval) problems.Curvature {
	switch op, p := f.of.Op(); {
	case op == problems.OpExp, op == problems.OpLog:
		return problems.Convex
	case op == problems.OpPow && x.Lo >= 0:
		return problems.Curvature(math.Copysign(1, p*(p-1)*(p-2)))
	}
	return 0
}

func (f Func) secantImage(x interval.Interval) interval.Interval {
	if f.of.Image(x).IsEmpty() {
		return interval.Empty()
	}
	x = x.Intersect(f.of.Traits().Domain)
	centre, _, _ := Of(f.of).Centre()
	around := x.Hull(interval.Point(centre))
	shape, end := f.of.Curvature(around)
	if shape == 0 || end < around.Hi {
		return f.meanSlope(x)
	}
	left, right := f.meanSlope(interval.Point(x.Lo)), f.meanSlope(interval.Point(x.Hi))
	if shape == problems.Concave {
		left, right = right, left
	}
	return interval.Interval{Lo: left.Lo, Hi: right.Hi}
}

// meanSlope encloses the secant's slope on x, and is never empty.
func (f Func) meanSlope(x interval.Interval) interval.Interval {
	c, y, _ := Of(f.of).Centre()
	centre := interval.Point(c)
	around := x.Hull(centre)
	mean := f.slopes(around)
	if values := f.of.Image(x); !x.Contains(c) && !values.IsEmpty() && x.Abs().Lo < math.Inf(1) {
		mean = mean.Intersect(values.Sub(interval.Point(y)).Quotient(x.Sub(centre), interval.Entire()))
	}
	if x.Lo == x.Hi && around.Width() < 0.01 && f.secantShape(around) != 0 {
		// Here the quotient loses its digits. The mean of a convex or concave function lies between
		// its value in the middle and the mean of its ends (Hermite and Hadamard).
		mean = mean.Intersect(f.slopes(x.Add(centre).Scale(0.5)).Hull(f.slopes(x).Add(f.slopes(centre)).Scale(0.5)))
	}
	return mean
}

// slopes encloses the derivative of the underlying function on x, by that at the ends of each stretch.
func (f Func) slopes(x interval.Interval) interval.Interval {
	const maxStretches = 8
	all, signs := interval.Empty(), Trend(Of(f.of), x).Mul(interval.NonNegative())
	for range maxStretches {
		shape, end := f.of.Curvature(x)
		if shape == 0 {
			break
		}
		least, most := x.Lo, end
		if shape == problems.Concave {
			least, most = most, least
		}
		if all = all.Hull(interval.Interval{Lo: f.slopeOrAny(least).Lo, Hi: f.slopeOrAny(most).Hi}); end >= x.Hi {
			return all.Intersect(signs)
		}
		x.Lo = end
	}
	return signs
}

func (f Func) slopeOrAny(x float64) interval.Interval {
	if slope := f.of.Slope(x); !slope.IsEmpty() && slope.IsBounded() && !math.IsInf(x, 0) {
		return slope
	}
	return interval.Entire()
}

func (f Func) secantSlope(x float64) interval.Interval {
	c, _, _ := Of(f.of).Centre()
	slope, mean := f.of.Slope(x), f.secantImage(interval.Point(x))
	if slope.IsEmpty() || mean.IsEmpty() || math.Abs(x-c) < 1e-7 || math.IsInf(x, 0) {
		return interval.Empty()
	}
	return slope.Sub(mean).Quotient(interval.Point(x).Sub(interval.Point(c)), interval.Entire())
}
