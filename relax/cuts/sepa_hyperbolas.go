package cuts

import (
	"math"
	"slices"
	"sync"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// A row in x, y and their product can be written U V >= P, with U a shifted multiple of x and V of y.
// If P is positive and U cannot be negative, that is one branch of a hyperbola, which is convex although the
// product is not. Its tangents are t²U + V >= 2t√P, by the inequality of the means. A row may also have a
// binary, and be of that kind when it is 1, as the perspective of a queue's delay is. The tangent's side
// then goes over to what probing shows for 0.

// Hyperbolas offers tangents of the rows that keep a product of two variables away from 0.
func Hyperbolas() Separator {
	return &builtIn{prepare: func(s Structure) func(LP) { return findHyperbolas(s).separate }}
}

// hyperbola says that the product of its factors is at least the square of root, unless binary is 0.
type hyperbola struct {
	factors [2]factor
	root    float64
	binary  problems.Var // -1 if there is none
}

// factor is sign * (variable + shift).
type factor struct {
	variable problems.Var
	sign     float64
	shift    interval.Interval
	whenOff  float64 // a lower bound, if the binary is 0
}

func (f *factor) image(ranges []interval.Interval) interval.Interval {
	return ranges[f.variable].Add(f.shift).Scale(f.sign)
}

type hyperbolas []hyperbola

func findHyperbolas(s Structure) (found hyperbolas) {
	columns, propagator := s.Columns(), sync.OnceValue(s.Propagator)
	box, work := slices.Clone(s.Root()[:variables(columns)]), 0
	probe := func(h *hyperbola) bool {
		if work += len(columns); work > maxProbing {
			return false
		}
		box[h.binary] = interval.Point(0)
		ranges, feasible := propagator()(box)
		box[h.binary] = s.Root()[h.binary]
		for k := 0; feasible && k < len(h.factors); k++ {
			h.factors[k].whenOff = h.factors[k].image(ranges).Lo
		}
		return math.Abs(h.factors[0].whenOff)+math.Abs(h.factors[1].whenOff) < maxCoefficient
	}
	for _, row := range s.Constraints() {
		for _, sign := range [...]float64{1, -1} {
			if h, ok := hyperbolaOf(s, &columns[row.Column], sign, endOf(row.Sides, sign)); ok && (h.binary < 0 || probe(&h)) {
				found = append(found, h)
			}
		}
	}
	return found
}

// hyperbolaOf recognises sign * (sum - side) >= 0.
func hyperbolaOf(s Structure, sum *Column, sign, side float64) (h hyperbola, ok bool) {
	const mostTerms = 6
	columns := s.Columns()
	k := slices.IndexFunc(sum.Terms, func(t problems.LinearTerm) bool {
		c := &columns[t.Var]
		return c.Kind == Product && !columns[c.A].IsBinary() && !columns[c.B].IsBinary()
	})
	if k < 0 || len(sum.Terms) > mostTerms || math.IsInf(side, 0) {
		return h, false
	}
	product := sum.Terms[k]
	x, y := columns[product.Var].A, columns[product.Var].B
	h = hyperbola{factors: [2]factor{{variable: x}, {variable: y}}, binary: -1}
	constant := sum.Offset(s.Root()).Sub(interval.Point(side)).Over(product.Coef)
	for _, t := range slices.Delete(slices.Clone(sum.Terms), k, k+1) {
		operands, into := []problems.Var{t.Var}, &constant
		if c := &columns[t.Var]; c.Kind == Product && t.Var != x && t.Var != y {
			operands = []problems.Var{c.A, c.B}
		}
		for _, v := range operands {
			switch {
			case v == x:
				into = &h.factors[1].shift
			case v == y:
				into = &h.factors[0].shift
			case columns[v].IsBinary() && (h.binary < 0 || h.binary == v):
				h.binary = v
			default:
				return h, false
			}
		}
		*into = into.Add(interval.Point(t.Coef).Over(product.Coef))
	}
	// Now direction * (x + shift) (y + shift) >= least.
	direction := math.Copysign(1, sign*product.Coef)
	least := h.factors[0].shift.Mul(h.factors[1].shift).Sub(constant).Scale(direction).Lo
	h.root = interval.Point(least).Sqrt().Lo
	for _, first := range [...]float64{1, -1} {
		h.factors[0].sign, h.factors[1].sign = first, first*direction
		if least > 0 && max(h.factors[0].image(s.Root()).Lo, h.factors[1].image(s.Root()).Lo) >= 0 {
			return h, true
		}
	}
	return h, false
}

// hyperbolaCut is the tangent with a given t.
type hyperbolaCut struct {
	*hyperbola
	t float64
}

func (c hyperbolaCut) Write(_ LP, row *Row, _ bool) bool {
	var off interval.Interval
	for k, weight := range [...]interval.Interval{interval.Point(c.t).Square(), interval.Point(1)} {
		f := &c.factors[k]
		row.AddInexact(weight.Scale(f.sign), f.variable)
		row.AddConstant(weight.Mul(f.shift).Scale(f.sign))
		off = off.Add(weight.Scale(f.whenOff))
	}
	on := interval.Point(interval.MulDown(2*c.t, c.root))
	if c.binary >= 0 {
		row.AddInexact(interval.Point(off.Lo).Sub(on), c.binary)
		on = interval.Point(off.Lo)
	}
	row.AddConstant(on.Neg())
	return true
}

func (all hyperbolas) separate(lp LP) {
	values := lp.Values()
	for k := range all {
		h, share := &all[k], 1.0
		if h.binary >= 0 {
			share = values[h.binary]
		}
		// The optimum is taken for a mixture of the two cases, and this is its point in the one that counts.
		var at [2]float64
		for j, f := range h.factors {
			at[j] = (f.sign*(values[f.variable]+f.shift.Mid()) - (1-share)*f.whenOff) / share
		}
		// The tangent is that of the hyperbola's point on the way from the origin.
		t := math.Sqrt(max(at[1], 1e-3*h.root*h.root/at[0]) / max(at[0], 1e-3*h.root*h.root/at[1]))
		if depth := share * (1 - (t*at[0]+at[1]/t)/(2*h.root)); depth > 100*minDepth && share > atBound && t > 1e-4 && t < 1e4 {
			lp.Offer(hyperbolaCut{h, t}, depth)
		}
	}
}
