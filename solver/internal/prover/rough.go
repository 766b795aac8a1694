package prover

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/problems/proof"
)

// roughRow imitates the checker's estimate of a short row in plain floating point, which is many
// times faster. It steers a bisection, whose outcome the real estimate must confirm.
type roughRow struct {
	constant       float64
	vars           []int32
	linear, square []float64
	// products name their variables by position.
	products proof.Polynomial
}

// newRoughRow returns nil for a row that is too long.
func newRoughRow(row proof.Polynomial) *roughRow {
	if len(row) > mostShaved {
		return nil
	}
	r := &roughRow{}
	position := func(v int32) int32 {
		if !slices.Contains(r.vars, v) {
			r.vars, r.linear, r.square = append(r.vars, v), append(r.linear, 0), append(r.square, 0)
		}
		return int32(slices.Index(r.vars, v))
	}
	for _, m := range row {
		if m.J == proof.One {
			r.constant += m.Coef
			continue
		}
		switch j := position(m.J); m.I {
		case proof.One:
			r.linear[j] += m.Coef
		case m.J:
			r.square[j] += m.Coef
		default:
			r.products = append(r.products, proof.Monomial{I: position(m.I), J: j, Coef: m.Coef})
		}
	}
	return r
}

// fits reports whether the row can be estimated on a box.
func (r *roughRow) fits(box []interval.Interval) bool {
	return r != nil && !slices.ContainsFunc(r.vars, func(v int32) bool { return !box[v].IsBounded() })
}

// negative reports whether an estimate is below zero by more than its rounding errors.
func (r *roughRow) negative(box []interval.Interval) bool {
	most, noise := r.estimate(box)
	return most < -noise
}

// estimate returns about the most that the row is on a box, and the size of its rounding errors.
func (r *roughRow) estimate(box []interval.Interval) (most, noise float64) {
	var slopes [2 * mostShaved]float64
	plain, centred, size := r.constant, r.constant, math.Abs(r.constant)
	for _, m := range r.products {
		a, b := box[r.vars[m.I]], box[r.vars[m.J]]
		low, high := m.Coef*a.Lo, m.Coef*a.Hi
		most := greater(greater(low*b.Lo, low*b.Hi), greater(high*b.Lo, high*b.Hi))
		plain, size = plain+most, size+math.Abs(most)
		centred += (low+high)*(b.Lo+b.Hi)/4 + math.Abs(high-low)*(b.Hi-b.Lo)/4
		slopes[m.I] += m.Coef * (b.Lo + b.Hi) / 2
		slopes[m.J] += (low + high) / 2
	}
	for k, v := range r.vars {
		x := box[v]
		most := highest(r.square[k], r.linear[k], x)
		plain, size = plain+most, size+math.Abs(most)
		centred += highest(r.square[k], r.linear[k]+slopes[k], x) - slopes[k]*(x.Lo+x.Hi)/2
	}
	return lesser(plain, centred), 1e-14 * size
}

// highest returns the maximum of a x² + b x.
func highest(a, b float64, x interval.Interval) float64 {
	if a < 0 && b > -2*a*x.Lo && b < -2*a*x.Hi {
		return b * b / (-4 * a)
	}
	return greater(x.Lo*(a*x.Lo+b), x.Hi*(a*x.Hi+b))
}
