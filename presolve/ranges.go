package presolve

// Ranges as presolve compares and rounds them: to nearest, and with an allowance for rounding.

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

func point(x float64) relax.Interval { return relax.Interval{Lo: x, Hi: x} }

func entire() relax.Interval { return relax.Interval{Lo: math.Inf(-1), Hi: math.Inf(1)} }

func atLeast(x float64) relax.Interval { return relax.Interval{Lo: x, Hi: math.Inf(1)} }

func atMost(x float64) relax.Interval { return relax.Interval{Lo: math.Inf(-1), Hi: x} }

func sides(row problems.Row) relax.Interval { return relax.Interval{Lo: row.Lower, Hi: row.Upper} }

func isFinite(x float64) bool { return !math.IsNaN(x - x) }

// exceeds reports whether a is greater than b by more than rounding explains.
func exceeds(a, b float64) bool {
	return a > b && (math.IsInf(a-b, 1) || a-b > rounding*max(math.Abs(a), math.Abs(b)))
}

// crossed reports whether the ends of a range cross by more than a solution may miss them.
func crossed(a relax.Interval) bool { return exceeds(a.Lo, a.Hi+feasibility) }

// sign returns 1 for a range without negative numbers, -1 for one without positive numbers, or else 0.
func sign(a relax.Interval) float64 {
	switch {
	case a.Lo >= 0:
		return 1
	case a.Hi <= 0:
		return -1
	}
	return 0
}

// over returns a / divisor rounded to nearest, which keeps an equality an equality.
func over(a relax.Interval, divisor float64) relax.Interval {
	lo, hi := quotient(a.Lo, divisor), quotient(a.Hi, divisor)
	if divisor < 0 {
		lo, hi = hi, lo
	}
	return relax.Interval{Lo: lo, Hi: hi}
}

// unimplied returns limits without the ends that no value within activity can pass.
func unimplied(limits, activity relax.Interval) relax.Interval {
	if !exceeds(limits.Lo, activity.Lo) && !(limits.Lo-activity.Lo > feasibility/10) {
		limits.Lo = math.Inf(-1)
	}
	if !exceeds(activity.Hi, limits.Hi) && !(activity.Hi-limits.Hi > feasibility/10) {
		limits.Hi = math.Inf(1)
	}
	return limits
}

// wholePart rounds the ends of a range inward to integers, unless they miss one only by rounding.
func wholePart(a relax.Interval) relax.Interval {
	above := func(x float64) float64 {
		if x == math.Trunc(x) {
			return x + 0
		}
		return math.Ceil(x-min(0.25, feasibility+rounding*math.Abs(x))) + 0
	}
	return relax.Interval{Lo: above(a.Lo), Hi: 0 - above(-a.Hi)}
}
