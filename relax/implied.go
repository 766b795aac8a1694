package relax

import (
	"math"
	"strconv"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
)

// ImpliedBounds returns the bounds that the rows of m imply, or false if they leave no point.
// A [Propagator] gives way by the last digits of the data. Where that is all the difference
// it makes, these bounds do not: x + y <= 0.9 with y >= 0 gives exactly x <= 0.9.
func ImpliedBounds(m *problems.Model) (Box, bool) {
	p, box, sharp := NewPropagator(m), Bounds(m), Bounds(m)
	if p.Tighten(box, math.Inf(1)) == Infeasible {
		return box, false
	}
	p.engine.Sharpen()
	p.walls = nil // Their last answer was not sharp.
	if p.needsWhole(sharp) {
		p.whole().Sharpen()
	}
	if p.Tighten(sharp, math.Inf(1)) == Infeasible {
		return box, true
	}
	for k, r := range sharp {
		if r = (Interval{Lo: sharpened(box[k].Lo, r.Lo, box[k]), Hi: sharpened(box[k].Hi, r.Hi, box[k])}); !r.IsEmpty() {
			box[k] = r
		}
	}
	return box, true
}

// sharpened returns an end of a range without the allowance for rounding, given its values with the
// usual allowance and with a hundredth of it. Their distance tells how many digits are sure. If
// those are not all, the end stays cautious unless it is a short decimal, as data would make it.
func sharpened(coarse, fine float64, of Interval) float64 {
	const (
		near        = 1e-10
		shortDigits = 9
	)
	if coarse == fine || !(math.Abs(fine-coarse) < near*max(1, math.Abs(fine))) || !of.Contains(fine) {
		return coarse
	}
	allowance := (fine - coarse) / (propagate.Sharpening - 1)
	sharp := fine + allowance
	short, _ := strconv.ParseFloat(strconv.FormatFloat(sharp, 'e', shortDigits-1, 64), 64)
	for _, x := range []float64{0, short} {
		if math.Abs(x-sharp) <= math.Abs(allowance) && of.Contains(x) {
			return x
		}
	}
	if math.Abs(allowance) <= 1e-13*math.Abs(sharp) && of.Contains(sharp) {
		return sharp
	}
	return fine
}
