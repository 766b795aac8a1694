// Package certify turns the multipliers of an LP solver into statements that hold in exact
// arithmetic, however wrong the multipliers are.
//
// For any y and any feasible x, Cost·x = y·Ax + d·x with d = Cost - A'y. Bounding each
// y[r]·(Ax)[r] by the row's sides and each d[j]·x[j] by the column's bounds gives a lower
// bound, and it remains to bound the rounding errors (Neumaier and Shcherbina, 2004).
//
// All that is assumed is IEEE 754 arithmetic that rounds to nearest, with or without fused
// multiply-adds. In particular no small number is taken for zero and no large one for
// infinity. A column's infinite bound is argued away by a bound that the rows or the objective
// imply, or else by exact multipliers that cancel its cost; if both fail, the bound is -Inf.
package certify

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/relax/lp"
)

const (
	// roundoff is twice the relative error of one operation.
	roundoff = 0x1p-52
	// underflow is a magnitude whose roundoff exceeds the error of a product that underflows.
	underflow = 0x1p-900
)

// Certifier checks the answers of an LP solver. Its zero value is ready; it keeps its
// memory between calls, and serves one goroutine at a time.
type Certifier struct {
	duals        []float64 // the multipliers in use: 0 where the side that they ask for is absent
	reduced      []sum     // the reduced costs
	rows         sum       // the rows' part of the bound
	lower, upper []float64 // the columns' bounds, with implied ones in place of infinite ones
	ceiling      float64   // the implied bounds hold for points that cost at most this
	everyColumn  []int32   // 0, 1, 2, ...: the columns of the objective as a row
	overdrawn    int       // by repairs
	bound        float64
	ready        bool // whether the fields above describe the last call, and that was Bound
}

// sum is a sum of products with a running bound on its error (Wilkinson): each operation
// errs by at most half a roundoff times its result, and weight is the total of those results.
type sum struct{ value, weight float64 }

func (s *sum) add(product float64) {
	s.value += product
	s.weight += math.Abs(product) + math.Abs(s.value) + underflow
}

// lo and hi enclose the exact sum, with room for a second rounding of each product and for
// their own. They are not finite after an overflow.
func (s sum) lo() float64 { return s.value - 2*roundoff*s.weight }
func (s sum) hi() float64 { return s.value + 2*roundoff*s.weight }

// Bound returns a number that is at most the cost of every feasible point of p, or -Inf.
// It is close to the optimum if duals are close to optimal.
func (c *Certifier) Bound(p *lp.Program, duals []float64) float64 {
	c.bound = c.lowerBound(p, p.Cost, duals)
	c.ready = !math.IsInf(c.bound, 0)
	return min(c.bound, c.ceiling)
}

// Infeasible reports whether p certainly has no feasible point: because ray bounds the zero
// objective above zero, or because two bounds cross.
func (c *Certifier) Infeasible(p *lp.Program, ray []float64) bool {
	c.ready = false
	return c.lowerBound(p, nil, ray) > 0 || crossed(p.Lower, p.Upper) || crossed(p.RowLower, p.RowUpper)
}

// Reduce returns a range of the column that holds every feasible point that costs at most
// cutoff; lo > hi if there is none. It follows a call of Bound with the same p.
//
// A point at distance t from the column's cheaper bound costs at least the bound plus t
// times the reduced cost.
func (c *Certifier) Reduce(p *lp.Program, column int, cutoff float64) (lo, hi float64) {
	lo, hi = p.Lower[column], p.Upper[column]
	if !c.ready || !(cutoff <= c.ceiling) || math.IsInf(cutoff, 0) {
		return lo, hi
	}
	slack, d := cutoff-c.bound, c.reduced[column]
	switch {
	case d.lo() > 0:
		hi = min(hi, above(c.lower[column], slack/d.lo()))
	case d.hi() < 0:
		lo = max(lo, -above(-c.upper[column], slack/-d.hi()))
	}
	return lo, hi
}

// above returns at least from + step, where step has been rounded twice.
func above(from, step float64) float64 {
	if math.IsInf(step, 0) {
		return math.Inf(1)
	}
	return from + step + 4*roundoff*(math.Abs(from)+math.Abs(step)+underflow)
}

// lowerBound bounds cost·x for the feasible x that cost at most c.ceiling. A nil cost is zero.
func (c *Certifier) lowerBound(p *lp.Program, cost, duals []float64) float64 {
	c.ceiling = math.Inf(1)
	if len(duals) != len(p.RowLower) {
		return math.Inf(-1)
	}
	c.duals = append(c.duals[:0], duals...)
	c.lower, c.upper = append(c.lower[:0], p.Lower...), append(c.upper[:0], p.Upper...)
	c.price(p, cost)
	bound, open := c.total()
	if open && !math.IsNaN(bound) {
		c.implyBounds(p, cost, bound)
		bound, open = c.total()
	}
	if open && !math.IsNaN(bound) && len(duals) > 0 {
		c.repair(p, cost)
		bound, open = c.total()
	}
	if open || math.IsNaN(bound) || math.IsInf(bound, 0) {
		return math.Inf(-1)
	}
	return bound
}

// price computes the reduced costs and the rows' part of the bound from c.duals.
func (c *Certifier) price(p *lp.Program, cost []float64) {
	reduced := slices.Grow(c.reduced[:0], len(p.Cost))[:len(p.Cost)]
	clear(reduced)
	for j, v := range cost {
		reduced[j].value = v
	}
	var rows sum
	for r, y := range c.duals {
		if y == 0 {
			continue
		}
		limit := side(p, r, y)
		if math.IsInf(limit, 0) || math.IsNaN(y-y) {
			c.duals[r] = 0
			continue
		}
		rows.add(y * limit)
		values := p.Value[p.Start[r]:p.Start[r+1]]
		for k, j := range p.Column[p.Start[r]:p.Start[r+1]] {
			reduced[j].add(-y * values[k])
		}
	}
	c.reduced, c.rows = reduced, rows
}

// side returns the side of row r that the multiplier y asks for.
func side(p *lp.Program, r int, y float64) float64 {
	if y < 0 {
		return p.RowUpper[r]
	}
	return p.RowLower[r]
}

// total adds the columns' part of the bound to the rows' part. It leaves out the open
// columns, those whose part may be -Inf, and reports whether there are any.
func (c *Certifier) total() (bound float64, open bool) {
	total := c.rows
	for j, d := range c.reduced {
		if d == (sum{}) {
			continue
		}
		if least := c.least(j); math.IsInf(least, -1) {
			open = true
		} else {
			total.add(least)
		}
	}
	return total.lo(), open
}

// least returns the least product of column j's value and its reduced cost, which is not
// exactly zero, up to one rounding.
func (c *Certifier) least(j int) float64 {
	lo, hi := c.reduced[j].lo(), c.reduced[j].hi()
	switch {
	case lo > 0:
		return min(lo*c.lower[j], hi*c.lower[j])
	case hi < 0:
		return min(lo*c.upper[j], hi*c.upper[j])
	}
	// Widening keeps zero from meeting an infinite bound.
	lo, hi = lo-underflow, hi+underflow
	return min(lo*c.lower[j], hi*c.lower[j], lo*c.upper[j], hi*c.upper[j])
}

func crossed(lower, upper []float64) bool {
	for k, lo := range lower {
		if lo > upper[k] {
			return true
		}
	}
	return false
}
