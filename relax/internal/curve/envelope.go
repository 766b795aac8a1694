// Package curve finds straight lines that stay on one side of a function of one variable.
package curve

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// A line of any slope s lies below f once its offset is at most the least value of
// f(x) - s x. So the slope is chosen in plain floating point, to touch the convex envelope,
// and only the offset is computed with care: on a concave stretch the least value is at an
// end, and on a convex one it is bounded by any tangent. Lines above f are lines below -f.

// Side says on which side of a function a line lies.
type Side int

// The sides, as the sign of function minus line.
const (
	Below Side = 1
	Above Side = -1
)

// Line is Slope * x + Offset.
type Line struct{ Slope, Offset float64 }

// IsChord reports whether the envelope of f on that side of the range x is a single line.
func IsChord(f Func, side Side, x interval.Interval) bool {
	s, end := oriented{f, side}.bend(x)
	return s == problems.Concave && end >= x.Hi
}

// Estimate returns a line that stays on the given side of f throughout x, and is close to
// the best such line at the point near. The range x must lie in the hull of the domain.
// It reports false if there is no such line.
func Estimate(f Func, side Side, x interval.Interval, near float64) (Line, bool) {
	g := oriented{f, side}
	near = x.Clamp(near)
	var line Line
	switch s, end := g.bend(x); {
	case s == 0:
		return Line{}, false
	case end < x.Hi:
		line = g.support(x, near)
	case s == problems.Convex:
		line.Slope = g.slope(near).Mid()
		line.Offset = g.tangentOffset(line.Slope, x, near)
	default:
		if x.IsBounded() && x.Lo < x.Hi {
			line.Slope = (g.at(x.Hi) - g.at(x.Lo)) / x.Width()
		}
		line.Offset = g.offset(line.Slope, x)
	}
	ok := math.Abs(line.Slope) < math.MaxFloat64 && math.Abs(line.Offset) < math.MaxFloat64
	return Line{Slope: float64(side) * line.Slope, Offset: float64(side) * line.Offset}, ok
}

// oriented is side * f, which is to be estimated from below.
type oriented struct {
	f    Func
	side Side
}

func (g oriented) at(x float64) float64 { return float64(g.side) * g.f.At(x) }

func (g oriented) slope(x float64) interval.Interval { return g.f.Slope(x).Scale(float64(g.side)) }

func (g oriented) bend(x interval.Interval) (problems.Curvature, float64) {
	s, end := g.f.Curvature(x)
	return s * problems.Curvature(g.side), end
}

// gap returns a lower bound on g(x) - slope * x, -Inf at a pole or at infinity.
func (g oriented) gap(slope, x float64) float64 {
	y := g.f.Image(interval.Point(x)).Scale(float64(g.side))
	if y.IsEmpty() || math.IsInf(x, 0) {
		return math.Inf(-1)
	}
	return interval.AddDown(y.Lo, interval.MulDown(-slope, x))
}

// tangentOffset bounds g(x) - slope * x on a convex stretch by the tangent at the point t.
func (g oriented) tangentOffset(slope float64, x interval.Interval, t float64) float64 {
	derivative := g.slope(t)
	if derivative.IsEmpty() || !derivative.IsBounded() {
		return math.Inf(-1)
	}
	tilt := derivative.Sub(interval.Point(slope))
	if tilt.Magnitude() == 0 {
		return g.gap(slope, t)
	}
	if reach := 1 + math.Abs(t); x.Width() > 100*reach {
		// Rounding tilts the tangent, which matters far away. But the least value is not
		// beyond a point at which the difference already rises.
		if d := g.slope(t + reach); t+reach < x.Hi && !d.IsEmpty() && d.Lo >= slope {
			x.Hi = t + reach
		}
		if d := g.slope(t - reach); t-reach > x.Lo && !d.IsEmpty() && d.Hi <= slope {
			x.Lo = t - reach
		}
	}
	return interval.AddDown(g.gap(slope, t), tilt.Mul(x.Sub(interval.Point(t))).Lo)
}

// offset returns a lower bound on g(x) - slope * x, stretch by stretch.
func (g oriented) offset(slope float64, x interval.Interval) float64 {
	const maxStretches = 32
	least := math.Inf(1)
	for range maxStretches {
		s, end := g.bend(x)
		if s == 0 {
			break
		}
		stretch := interval.Interval{Lo: x.Lo, Hi: end}
		if s == problems.Convex {
			least = min(least, g.tangentOffset(slope, stretch, g.touch(slope, stretch)))
		} else {
			least = min(least, g.gap(slope, x.Lo), g.gap(slope, end))
		}
		if end >= x.Hi {
			return least
		}
		x.Lo = end
	}
	return math.Inf(-1)
}

// touch returns the point of a convex stretch at which the derivative is nearest to slope.
func (g oriented) touch(slope float64, x interval.Interval) float64 {
	x = FinitePart(x, x.Mid(), 1e6)
	for range 40 {
		if mid := x.Mid(); g.slope(mid).Lo < slope {
			x.Lo = mid
		} else {
			x.Hi = mid
		}
	}
	return x.Mid()
}

// support returns a line below g on a range with inflections. Its slope is that of the
// lowest chord over near between sample points, or the tangent's if no chord is lower.
func (g oriented) support(x interval.Interval, near float64) Line {
	const samples = 24
	var xs, ys [samples + 1]float64
	sampled := FinitePart(x, near, 4)
	for k := range xs {
		xs[k] = sampled.Clamp(sampled.Lo + sampled.Width()*float64(k)/samples)
		ys[k] = g.at(xs[k])
	}
	slope, lowest := g.slope(near).Mid(), g.at(near)
	near = min(max(near, sampled.Lo+sampled.Width()*1e-9), sampled.Hi-sampled.Width()*1e-9)
	lowest = max(lowest, g.at(near))
	for i := 0; i < samples && xs[i] <= near; i++ {
		for j := samples; j > i && xs[j] >= near; j-- {
			chord := (ys[j] - ys[i]) / (xs[j] - xs[i])
			if y := ys[i] + chord*(near-xs[i]); y < lowest {
				slope, lowest = chord, y
			}
		}
	}
	if !(math.Abs(slope) < math.MaxFloat64) {
		return Line{Offset: math.Inf(-1)}
	}
	return Line{Slope: slope, Offset: g.offset(slope, x)}
}

// FinitePart replaces the infinite ends of x by points some way from around. It serves to
// choose slopes and points, never to bound anything.
func FinitePart(x interval.Interval, around, reach float64) interval.Interval {
	reach *= 1 + math.Abs(around)
	if math.IsInf(x.Lo, -1) {
		x.Lo = around - reach
	}
	if math.IsInf(x.Hi, 1) {
		x.Hi = around + reach
	}
	return x
}

// Trend returns a range with the signs that the derivative of f may have on x.
func Trend(f Func, x interval.Interval) interval.Interval {
	rising, falling, unknown := interval.Point(1), interval.Point(-1), interval.Entire()
	if t := f.Traits(); t.Trend != 0 {
		switch {
		case t.Parity == 0 || x.Lo >= 0 || t.Parity == problems.Odd && !t.Poles:
			return interval.Point(float64(t.Trend))
		case x.Hi <= 0:
			return interval.Point(float64(-t.Trend * int(t.Parity)))
		}
	}
	if s, end := f.Curvature(x); s == 0 || end < x.Hi || !x.IsBounded() {
		return unknown
	}
	switch left, right := f.Slope(x.Lo), f.Slope(x.Hi); {
	case left.IsEmpty() || right.IsEmpty():
	case left.Lo >= 0 && right.Lo >= 0:
		return rising
	case left.Hi <= 0 && right.Hi <= 0:
		return falling
	}
	return unknown
}
