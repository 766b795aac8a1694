package presolve

// Rows that say nothing, or nothing new. A repeated row matters beyond its cost: it makes
// its variables look different from their symmetric partners.

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// dropRedundantSides removes each side of a linear row that the bounds imply, and each
// row left without a side. Nonlinear rows keep their sides: the activity of x*y changes
// when x is mirrored, so one of two symmetric rows might go and the other stay.
func (r *Reducer) dropRedundantSides() (changed bool) {
	dropped := r.DropRows(func(row *problems.Row) bool {
		if row.Expr.IsLinear() {
			activity := r.Activity(row.Expr)
			if row.Expr.IsConstant() { // Propagation judges the others, and allows for their rounding.
				r.infeasible = r.infeasible || crossed(activity.Intersect(sides(*row)))
				return true
			}
			needed := unimplied(sides(*row), activity)
			if row.Lower < row.Upper && needed != sides(*row) {
				row.Lower, row.Upper, changed = needed.Lo, needed.Hi, true
			}
		}
		r.infeasible = r.infeasible || crossed(sides(*row))
		if row.Lower > row.Upper {
			row.Lower = row.Upper
		}
		return sides(*row) == entire() && r.isDefined(row.Expr)
	})
	return changed || dropped
}

// mergeParallelRows joins polynomial rows that are multiples of one another. The largest
// multiple stays, so that a point which nearly satisfies it satisfies the others as nearly.
func (r *Reducer) mergeParallelRows() bool {
	first := make(map[string]int, len(r.Rows))
	kept := r.Rows[:0]
	var key []byte
	for _, row := range r.Rows {
		if len(row.Expr.Nonlinear) > 0 || row.Expr.IsConstant() {
			kept = append(kept, row)
			continue
		}
		key = appendDirection(key[:0], row.Expr)
		k, seen := first[string(key)]
		if !seen {
			first[string(key)], k = len(kept), len(kept)
		}
		if !seen || !parallel(kept[k].Expr, row.Expr) {
			kept = append(kept, row)
			continue
		}
		if math.Abs(leading(row.Expr)) > math.Abs(leading(kept[k].Expr)) {
			kept[k], row = row, kept[k]
		}
		both := sides(kept[k]).Intersect(over(sides(row), leading(row.Expr)/leading(kept[k].Expr)))
		if !exceeds(both.Hi, both.Lo) && !crossed(both) {
			both.Lo = both.Hi
		}
		kept[k].Lower, kept[k].Upper = both.Lo, both.Hi
	}
	merged := len(kept) < len(r.Rows)
	r.Rows = kept
	return merged
}

// leading returns the first coefficient of a polynomial that is not constant.
func leading(e problems.Expr) float64 {
	if len(e.Linear) > 0 {
		return e.Linear[0].Coef
	}
	return e.Quadratic[0].Coef
}

// appendDirection appends a key that multiples of e share: its variables, and the ratios
// of its coefficients to a few digits.
func appendDirection(key []byte, e problems.Expr) []byte {
	add := func(i, j problems.Var, coef float64) {
		key = binary.AppendVarint(binary.AppendVarint(key, int64(i)), int64(j))
		key = binary.LittleEndian.AppendUint32(key, math.Float32bits(float32(coef/leading(e))))
	}
	for _, t := range e.Linear {
		add(t.Var, -1, t.Coef)
	}
	for _, t := range e.Quadratic {
		add(t.I, t.J, t.Coef)
	}
	return key
}

// parallel reports whether two polynomials with the same terms are multiples of each other.
func parallel(a, b problems.Expr) bool {
	same := func(x, y float64) bool {
		x, y = x/leading(a), y/leading(b)
		return !exceeds(x, y) && !exceeds(y, x)
	}
	return slices.EqualFunc(a.Linear, b.Linear, func(s, t problems.LinearTerm) bool { return same(s.Coef, t.Coef) }) &&
		slices.EqualFunc(a.Quadratic, b.Quadratic, func(s, t problems.QuadraticTerm) bool { return same(s.Coef, t.Coef) })
}
