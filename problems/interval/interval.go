// Package interval is arithmetic on ranges of real numbers, rounded outward: the result
// of an operation holds the exact result for all operands in its arguments (Moore, 1966).
// Arguments must not be empty unless a function says otherwise.
package interval

import "math"

// Interval is the closed range from Lo to Hi. Either end may be infinite.
type Interval struct{ Lo, Hi float64 }

// Point returns the interval that holds x alone.
func Point(x float64) Interval { return Interval{x, x} }

// Entire returns the whole real line.
func Entire() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

// NonNegative returns the half line from 0 upward.
func NonNegative() Interval { return Interval{0, math.Inf(1)} }

// Empty returns an interval that holds nothing.
func Empty() Interval { return Interval{math.Inf(1), math.Inf(-1)} }

// Width returns Hi - Lo.
func (a Interval) Width() float64 { return a.Hi - a.Lo }

// IsEmpty reports whether a holds nothing.
func (a Interval) IsEmpty() bool { return a.Lo > a.Hi }

// IsBounded reports whether both ends are finite.
func (a Interval) IsBounded() bool { return a.Lo >= -math.MaxFloat64 && a.Hi <= math.MaxFloat64 }

// Contains reports whether x lies in a.
func (a Interval) Contains(x float64) bool { return a.Lo <= x && x <= a.Hi }

// Clamp returns the point of a nearest to x.
func (a Interval) Clamp(x float64) float64 { return min(max(x, a.Lo), a.Hi) }

// Mid returns the middle of a bounded interval, and the point nearest to 0 of any other.
func (a Interval) Mid() float64 {
	if a.IsBounded() {
		return a.Clamp(a.Lo/2 + a.Hi/2)
	}
	return a.Clamp(0)
}

// Magnitude returns the largest absolute value in a.
func (a Interval) Magnitude() float64 { return max(-a.Lo, a.Hi) }

// Intersect returns the common part of a and b. Any of the three may be empty.
func (a Interval) Intersect(b Interval) Interval {
	if b.Lo > a.Lo {
		a.Lo = b.Lo
	}
	if b.Hi < a.Hi {
		a.Hi = b.Hi
	}
	return a
}

// Hull returns the least interval that holds a and b. Any of the three may be empty.
func (a Interval) Hull(b Interval) Interval {
	switch {
	case a.IsEmpty():
		return b
	case b.IsEmpty():
		return a
	}
	return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)}
}

// Neg returns -a.
func (a Interval) Neg() Interval { return Interval{0 - a.Hi, 0 - a.Lo} }

// Add returns a + b.
func (a Interval) Add(b Interval) Interval { return Interval{AddDown(a.Lo, b.Lo), AddUp(a.Hi, b.Hi)} }

// Sub returns a - b.
func (a Interval) Sub(b Interval) Interval { return a.Add(b.Neg()) }

// Scale returns c * a.
func (a Interval) Scale(c float64) Interval {
	switch {
	case c == 1:
		return a
	case c == -1:
		return a.Neg()
	case c < 0:
		return Interval{MulDown(c, a.Hi), MulUp(c, a.Lo)}
	}
	return Interval{MulDown(c, a.Lo), MulUp(c, a.Hi)}
}

// Over returns a / c, for a finite c != 0.
func (a Interval) Over(c float64) Interval {
	if c < 0 {
		return Interval{DivDown(a.Hi, c), DivUp(a.Lo, c)}
	}
	return Interval{DivDown(a.Lo, c), DivUp(a.Hi, c)}
}

// Mul returns a * b.
func (a Interval) Mul(b Interval) Interval {
	if a.Lo >= 0 && b.Lo >= 0 {
		return Interval{MulDown(a.Lo, b.Lo), MulUp(a.Hi, b.Hi)}
	}
	low, high := a.Scale(b.Lo), a.Scale(b.Hi)
	return Interval{min(low.Lo, high.Lo), max(low.Hi, high.Hi)}
}

// Quotient returns the hull of all n/d that lie in within, for n in a and d != 0 in b.
// The result may be empty.
func (a Interval) Quotient(b, within Interval) Interval {
	result := Empty()
	if b.Hi > 0 {
		result = a.overPositive(b).Intersect(within)
	}
	if b.Lo < 0 {
		result = result.Hull(a.Neg().overPositive(b.Neg()).Intersect(within))
	}
	return result
}

// overPositive divides a by the positive part of b.
func (a Interval) overPositive(b Interval) Interval {
	q := Entire()
	if a.Lo >= 0 {
		q.Lo = DivDown(a.Lo, b.Hi)
	} else if b.Lo > 0 {
		q.Lo = DivDown(a.Lo, b.Lo)
	}
	if a.Hi <= 0 {
		q.Hi = DivUp(a.Hi, b.Hi)
	} else if b.Lo > 0 {
		q.Hi = DivUp(a.Hi, b.Lo)
	}
	return q
}

// Factor returns the hull of all x in within for which x * b meets a. It may be empty.
func (a Interval) Factor(b, within Interval) Interval {
	if a.Contains(0) && b.Contains(0) {
		return within
	}
	return a.Quotient(b, within)
}

// Abs returns |a|.
func (a Interval) Abs() Interval {
	switch {
	case a.Lo >= 0:
		return a
	case a.Hi <= 0:
		return a.Neg()
	}
	return Interval{0, a.Magnitude()}
}

// Signed returns the hull of all x in within for which |x| lies in a. Both a and the result
// may be empty.
func (a Interval) Signed(within Interval) Interval {
	a = a.Intersect(NonNegative())
	return a.Intersect(within).Hull(a.Neg().Intersect(within))
}

// Square returns the range of x * x on a.
func (a Interval) Square() Interval {
	a = a.Abs()
	return Interval{MulDown(a.Lo, a.Lo), MulUp(a.Hi, a.Hi)}
}

// Sqrt returns the square root of the nonnegative part of a. It may be empty.
func (a Interval) Sqrt() Interval {
	if a = a.Intersect(NonNegative()); a.IsEmpty() {
		return Empty()
	}
	return Interval{SqrtDown(a.Lo), SqrtUp(a.Hi)}
}
