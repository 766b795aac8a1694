package presolve

// A monotone function around a row's body can move to the sides: sqrt(q) >= d says that
// q >= d^2. The polynomial form has tighter relaxations and no kink at 0, and it is the
// form in which distances are recognised.

import (
	"math"
	"slices"
	"sync"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// maxSquared is the most terms of a linear expression that is squared to undo a root.
const maxSquared = 4

// maxCancellation is the most by which its constant may exceed its value where the row is tight: the square loses twice those digits.
const maxCancellation = 100

// unwrapMonotone rewrites the rows that have one monotone function and nothing else nonlinear.
func (r *Reducer) unwrapMonotone() (changed bool) {
	isPacking := sync.OnceValue(func() bool { return packing.Find(&r.Model) != nil })
	for k, row := range slices.Clone(r.Rows) {
		plain, ok := r.flattenPowers(row)
		switch e := row.Expr; {
		case ok || len(e.Nonlinear) == 0 || len(e.Quadratic) > 0 || e.Nonlinear[0].Coef == 0:
		case len(e.Nonlinear) == 1 && len(e.Linear) == 0:
			plain, ok = r.invert(row)
		case len(e.Nonlinear) <= 2 && len(e.Linear) <= maxSquared:
			plain, ok = r.squareBothSides(row, isPacking)
		}
		if ok {
			r.Rows[k], changed = plain, true
		}
	}
	return changed
}

// flattenPowers writes a for the square of its root, and a^2 for that of |a|.
func (r *Reducer) flattenPowers(row problems.Row) (_ problems.Row, changed bool) {
	e := row.Expr
	e.Nonlinear = nil
	for _, t := range row.Expr.Nonlinear {
		if base := t.Args[0]; t.Op == problems.OpPow && t.Exponent == 2 && terms(base) == 1 && len(base.Nonlinear) == 1 && base.Constant == 0 {
			switch inner := base.Nonlinear[0]; {
			case inner.Op == problems.OpAbs:
				e, changed = e.Plus(inner.Args[0].Square().Scale(t.Coef*inner.Coef*inner.Coef)), true
				continue
			case isRoot(base) && r.isDefined(base):
				e, changed = e.Plus(inner.Args[0].Scale(t.Coef*inner.Coef*inner.Coef)), true
				continue
			}
		}
		e.Nonlinear = append(e.Nonlinear, t)
	}
	if !changed {
		return row, false
	}
	return newRow(row.Name, e, sides(row)), true
}

// squareBothSides turns sqrt(q) >= d into q >= d^2, for a d that is linear or another root, and never
// negative. The new row implies q >= 0, so the domain of the root is not lost.
//
// It also turns sqrt(q) <= d into q <= d^2 and d >= 0. That hides a convex row, and so is for the walls
// of a packing only.
func (r *Reducer) squareBothSides(row problems.Row, isPacking func() bool) (problems.Row, bool) {
	limited := oneSided(row)
	if len(limited) != 1 {
		return row, false
	}
	d, k := limited[0], 0
	if len(d.Nonlinear) == 2 && d.Nonlinear[0].Coef > 0 {
		k = 1
	}
	root := problems.Expr{Nonlinear: d.Nonlinear[k : k+1]}
	coef, q := root.Nonlinear[0].Coef, root.Nonlinear[0].Args[0]
	d.Nonlinear = slices.Delete(slices.Clone(d.Nonlinear), k, k+1)
	d = divide(d, -coef)
	if !isRoot(root) || !d.IsLinear() && !(isRoot(d) && terms(d) == 1 && d.Constant == 0 && r.isDefined(d)) {
		return row, false
	}
	values := r.Activity(d)
	if tight := min(values.Hi, math.Sqrt(r.Activity(q).Hi)); !(math.Abs(d.Constant) <= maxCancellation*tight) {
		return row, false
	}
	if coef < 0 {
		return newRow(row.Name, q.Minus(d.Square()), atLeast(0)), values.Lo >= 0
	}
	if len(q.Nonlinear) > 0 || !d.IsLinear() || !r.isDefined(root) || !isPacking() {
		return row, false
	}
	if values.Lo < 0 {
		r.addRow(row.Name, d, atLeast(0))
	}
	return newRow(row.Name, q.Minus(d.Square()), atMost(0)), true
}

// invert turns l <= f(a) <= u into limits on a, for a rising f. It scales the new row by a power of
// two that is at least the slope of f at the limits: coefficients stay exact, and a point
// misses the old row by no more than it misses the new one.
func (r *Reducer) invert(row problems.Row) (problems.Row, bool) {
	t := row.Expr.Nonlinear[0]
	values, arg := over(sides(row), t.Coef), t.Args[0]
	if len(t.Args) != 1 {
		return row, false
	}
	f, traits := t.Curve(), t.Traits()
	image := f.Image(traits.Domain)
	rises := traits.Trend > 0 && (traits.Parity == 0 || traits.Parity == problems.Odd && !traits.Poles)
	if !rises || traits.Whole || values.Intersect(image).IsEmpty() {
		return row, false
	}
	limits, scale, doubt := entire(), 1.0, 0.0
	for k, limit := range [...]*float64{&limits.Lo, &limits.Hi} {
		side := func(a relax.Interval) float64 { return [...]float64{a.Lo, a.Hi}[k] }
		if edge := side(traits.Domain); side(values.Hull(image)) == side(values) {
			// A row that may be missed slightly cannot stand for a domain.
			if traits.Poles && !math.IsInf(edge, 0) || side(r.Activity(arg).Hull(traits.Domain)) != edge {
				return row, false
			}
			continue
		}
		at := f.Preimage(point(side(values)), traits.Domain)
		slope := f.Slope(at.Mid())
		if at.IsEmpty() || slope.IsEmpty() || !(at.Width() <= 1e-11*(1+at.Magnitude())) {
			return row, false
		}
		*limit, scale = at.Mid(), max(scale, math.Abs(t.Coef)*slope.Lo)
		if meant(*limit, sureDigits).doubt > 0 {
			doubt = max(doubt, lastDigits*max(math.Abs(*limit), math.Abs(side(values))/slope.Lo))
		}
	}
	if scale > maxSlope {
		return row, false
	}
	scale = powerOfTwoAbove(scale)
	constant := meant(arg.Constant, sureDigits)
	constant.doubt += doubt
	arg.Constant, limits = 0, shifted(limits, constant, sureDigits, 0)
	return newRow(row.Name, arg.Scale(scale), over(limits, 1/scale)), true
}

// maxSlope is the steepest function that is inverted.
const maxSlope = 1e6
