package prover

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/problems/proof"
)

// doubt bounds the difference between a rough estimate and the checker's, as a share of the sum of
// the monomials' magnitudes. Both round a few hundred operations on numbers no larger than four times that sum.
const doubt = 1e-11

// roughRow computes the checker's estimate of a short row in plain floating point, which is many
// times faster. Only a value near zero needs the real one.
type roughRow struct {
	constant float64
	// The estimate is a sum over the components of the graph of products, so a new range for one
	// variable changes one of them.
	components []component
	// total is the estimate on the loaded box. There and on any part of it, the checker's is within margin of this one.
	total  expansions
	margin float64
}

// component is a set of variables that products connect, with their monomials.
type component struct {
	vars           []int32
	linear, square []float64
	// products name their variables by position.
	products proof.Polynomial
	slopes   []float64
	// loaded is its share of the row's total.
	loaded expansions
}

// expansions are the estimates about the origin and about the middle of the box.
type expansions struct{ plain, centred float64 }

// newRoughRow returns nil for a row that is too long.
func newRoughRow(row proof.Polynomial) *roughRow {
	if len(row) > mostShaved {
		return nil
	}
	r := &roughRow{}
	for _, vars := range connectedVars(row) {
		n := len(vars)
		r.components = append(r.components, component{vars: vars, linear: make([]float64, n), square: make([]float64, n), slopes: make([]float64, n)})
	}
	for _, m := range row {
		if m.J == proof.One {
			r.constant += m.Coef
			continue
		}
		c := r.componentOf(m.J)
		switch j := int32(slices.Index(c.vars, m.J)); m.I {
		case proof.One:
			c.linear[j] += m.Coef
		case m.J:
			c.square[j] += m.Coef
		default:
			c.products = append(c.products, proof.Monomial{I: int32(slices.Index(c.vars, m.I)), J: j, Coef: m.Coef})
		}
	}
	return r
}

func (r *roughRow) componentOf(v int32) *component {
	for k := range r.components {
		if slices.Contains(r.components[k].vars, v) {
			return &r.components[k]
		}
	}
	return nil
}

// on loads a box and returns r, or nil if r is nil or one of its ranges is empty or endless.
func (r *roughRow) on(box []interval.Interval) *roughRow {
	if r == nil {
		return nil
	}
	size := math.Abs(r.constant)
	r.total = expansions{r.constant, r.constant}
	for k := range r.components {
		c := &r.components[k]
		c.loaded, size = c.estimate(box), size+c.magnitude(box)
		r.total = expansions{r.total.plain + c.loaded.plain, r.total.centred + c.loaded.centred}
	}
	if !(size < 1e200) {
		return nil
	}
	r.margin = doubt*size + 1e-200 // which covers underflow
	return r
}

// most returns the estimate on the loaded box.
func (r *roughRow) most() float64 { return lesser(r.total.plain, r.total.centred) }

// changedIn returns the estimate on a part of the loaded box that differs from it in one of the row's variables.
func (r *roughRow) changedIn(v int32, box []interval.Interval) float64 {
	c := r.componentOf(v)
	now := c.estimate(box)
	return lesser(r.total.plain-c.loaded.plain+now.plain, r.total.centred-c.loaded.centred+now.centred)
}

func (c *component) magnitude(box []interval.Interval) (size float64) {
	reach := func(k int32) float64 { return greater(-box[c.vars[k]].Lo, box[c.vars[k]].Hi) }
	for _, m := range c.products {
		size += math.Abs(m.Coef) * reach(m.I) * reach(m.J)
	}
	for k := range int32(len(c.vars)) {
		if box[c.vars[k]].IsEmpty() {
			return math.NaN()
		}
		size += reach(k) * (math.Abs(c.linear[k]) + math.Abs(c.square[k])*reach(k))
	}
	return size
}

func (c *component) estimate(box []interval.Interval) (e expansions) {
	for _, m := range c.products {
		a, b := box[c.vars[m.I]], box[c.vars[m.J]]
		low, high := m.Coef*a.Lo, m.Coef*a.Hi
		e.plain += greater(greater(low*b.Lo, low*b.Hi), greater(high*b.Lo, high*b.Hi))
		e.centred += (low+high)*(b.Lo+b.Hi)/4 + math.Abs(high-low)*(b.Hi-b.Lo)/4
		c.slopes[m.I] += m.Coef * (b.Lo + b.Hi) / 2
		c.slopes[m.J] += (low + high) / 2
	}
	for k, v := range c.vars {
		x, slope := box[v], c.slopes[k]
		e.plain += highest(c.square[k], c.linear[k], x)
		e.centred += highest(c.square[k], c.linear[k]+slope, x) - slope*(x.Lo+x.Hi)/2
		c.slopes[k] = 0
	}
	return e
}

// highest returns the maximum of a x² + b x.
func highest(a, b float64, x interval.Interval) float64 {
	if a < 0 && b > -2*a*x.Lo && b < -2*a*x.Hi {
		return b * b / (-4 * a)
	}
	return greater(x.Lo*(a*x.Lo+b), x.Hi*(a*x.Hi+b))
}
