package interval

import "math"

// libraryError is the relative amount by which the results of package math are widened, since it
// does not round correctly.
const libraryError = 0x1p-49

// widen returns the range from lo to hi, with each end moved outward by a relative error.
func widen(lo, hi, relative float64) Interval {
	lo, hi = min(lo, math.MaxFloat64), max(hi, -math.MaxFloat64)
	return Interval{Down(lo - math.Abs(lo)*relative), Up(hi + math.Abs(hi)*relative)}
}

// Map returns the range on a of a function f that rises or falls throughout a. It trusts f to
// eight units in the last place, and to give its limit at an infinite end. Both a and the
// result may be empty.
func (a Interval) Map(f func(float64) float64) Interval {
	if a.IsEmpty() {
		return a
	}
	left, right := f(a.Lo), f(a.Hi)
	if math.IsNaN(left) || math.IsNaN(right) {
		return Entire()
	}
	return widen(min(left, right), max(left, right), libraryError)
}

// Exp returns e ^ a.
func (a Interval) Exp() Interval {
	// On some processors math.Exp overflows a little early.
	r := widen(math.Exp(min(a.Lo, 709)), math.Exp(a.Hi), libraryError).Intersect(NonNegative())
	if a.Lo >= 0 {
		r.Lo = max(r.Lo, 1)
	}
	if a.Hi <= 0 {
		r.Hi = min(r.Hi, 1)
	}
	return r
}

// Log returns the logarithm of the positive part of a. It may be empty.
func (a Interval) Log() Interval {
	if a.Hi <= 0 {
		return Empty()
	}
	if a.Lo < tiny {
		a.Lo = 0
	}
	r := widen(math.Log(a.Lo), math.Log(max(a.Hi, tiny)), libraryError)
	if a.Lo == 1 {
		r.Lo = 0
	}
	if a.Hi == 1 {
		r.Hi = 0
	}
	return r
}

// Pow returns the range of x ^ p on the nonnegative part of a, or on its positive part if
// p < 0. The exponent may be the rounded reciprocal of the true one. Both a and the result
// may be empty.
func (a Interval) Pow(p float64) Interval {
	switch a = a.Intersect(NonNegative()); {
	case a.IsEmpty() || p < 0 && a.Hi == 0:
		return Empty()
	case p == 0:
		return Point(1)
	case p == 1:
		return a
	case p == 2:
		return a.Square()
	case p == 0.5:
		return a.Sqrt()
	case p == -1:
		return Point(1).overPositive(a)
	case p > 0:
		return Interval{power(a.Lo, p).Lo, power(a.Hi, p).Hi}
	}
	return Interval{power(a.Hi, p).Lo, power(a.Lo, p).Hi}
}

// power encloses x ^ p for x >= 0.
func power(x, p float64) Interval {
	y := math.Pow(math.Abs(x), p)
	switch {
	case x == 1 || y == 0 && (x == 0 || math.IsInf(x, 1)):
		return Point(y)
	case x > 0 && x < tiny && p > 0:
		return Interval{0, power(tiny, p).Hi}
	case x > 0 && x < tiny:
		return Interval{power(tiny, p).Lo, math.Inf(1)}
	}
	// A power loses up to |log y| units in the last place, and as many again when its exponent is a
	// rounded reciprocal. Repeated squaring adds an error in proportion to the exponent.
	bits := min(math.Abs(math.Logb(y)), 1100) + 1
	return widen(y, y, libraryError+(2*bits+math.Abs(p))*0x1p-51).Intersect(NonNegative())
}

// MaxAngle is the magnitude beyond which the phase of an angle is not trusted.
const MaxAngle = 1e6

// Sin returns the range of the sine on a.
func (a Interval) Sin() Interval { return a.wave(math.Sin, 0.25) }

// Cos returns the range of the cosine on a.
func (a Interval) Cos() Interval { return a.wave(math.Cos, 0) }

// wave returns the range of a sinusoid f that peaks at the given fraction of a turn.
func (a Interval) wave(f func(float64) float64, peak float64) Interval {
	full := Interval{-1, 1}
	if a.Magnitude() > MaxAngle {
		return full
	}
	left, right := f(a.Lo), f(a.Hi)
	off := libraryError * min(1, max(a.Magnitude(), math.Abs(left))+tiny) // The sine keeps its digits near 0.
	r := Interval{min(left, right) - off, max(left, right) + off}
	const margin = 1e-9 // in turns; more than the error of the divisions below
	first, last := a.Lo/(2*math.Pi)-peak-margin, a.Hi/(2*math.Pi)-peak+margin
	if math.Ceil(first) <= last {
		r.Hi = 1
	}
	if math.Ceil(first-0.5) <= last-0.5 {
		r.Lo = -1
	}
	return r.Intersect(full)
}
