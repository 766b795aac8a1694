package cuts

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// The slack of a linear row and the distance of a variable from a bound are both nonnegative,
// and so is their product, which is linear in the model's products (the reformulation-
// linearisation technique of Sherali and Adams). An equation can be multiplied by the variable
// itself. The few products that the model lacks are replaced by a McCormick plane.

// RLT offers the products of rows and variables that the optimum violates.
func RLT() Separator {
	return &builtIn{prepare: func(s Structure) func(LP) { return findRowProducts(s).separate }}
}

const (
	// minRLTDepth is the relative violation below which a cut is not worth adding.
	minRLTDepth = 1e-5
	// maxMissing is the most products that a row times a variable may lack.
	maxMissing = 3
	// maxRLTSize limits the terms of all candidates together.
	maxRLTSize = 200_000
)

// rowProduct is a linear row of the model times a variable.
type rowProduct struct {
	terms    []problems.LinearTerm
	sides    interval.Interval
	factor   problems.Var
	products []problems.Var // by term, -1 where there is none
}

type rowProducts []rowProduct

// findRowProducts lists the products of rows and variables that are worth trying.
func findRowProducts(s Structure) rowProducts {
	columns := s.Columns()
	partners := make([][]problems.Var, len(columns))
	for id := range columns {
		if c := &columns[id]; c.Kind == Product || c.Kind == Square {
			a, b := c.A, c.B
			if partners[a] = append(partners[a], b); a != b {
				partners[b] = append(partners[b], a)
			}
		}
	}
	var found rowProducts
	count, size, scanned := make([]int, len(columns)), 0, 0
	for _, row := range s.Constraints() {
		f := &columns[row.Column]
		if f.Offset(s.Root()) != interval.Point(0) || size > maxRLTSize || scanned > 100*maxRLTSize {
			continue
		}
		for _, t := range f.Terms {
			for _, factor := range partners[t.Var] {
				count[factor]++
			}
			scanned += len(partners[t.Var])
		}
		for _, t := range f.Terms {
			for _, factor := range partners[t.Var] {
				if present := count[factor]; present > 0 && len(f.Terms)-present <= min(maxMissing, 2*present) && size <= maxRLTSize {
					found, size = append(found, newRowProduct(s, f.Terms, row.Sides, factor)), size+len(f.Terms)
				}
				count[factor] = 0
			}
		}
	}
	return found
}

func newRowProduct(s Structure, terms []problems.LinearTerm, sides interval.Interval, factor problems.Var) rowProduct {
	p := rowProduct{terms: terms, sides: sides, factor: factor}
	for _, t := range terms {
		id, ok := s.Product(t.Var, factor)
		if !ok && t.Var == factor && s.Columns()[factor].IsBinary() {
			id, ok = factor, true
		}
		if !ok {
			id = -1
		}
		p.products = append(p.products, id)
	}
	return p
}

// rltCut is rowSign (row - side) * factorSign (factor - bound) >= 0, where a sign of 1 stands
// for the lower side or bound. Bit k of planes picks the plane of the k-th missing product.
type rltCut struct {
	*rowProduct
	rowSign, factorSign float64
	planes              uint
}

func endOf(r interval.Interval, sign float64) float64 {
	if sign > 0 {
		return r.Lo
	}
	return r.Hi
}

// ends returns the side and the bound of the cut.
func (c rltCut) ends(ranges []interval.Interval) (side, bound float64, ok bool) {
	side, bound = endOf(c.sides, c.rowSign), endOf(ranges[c.factor], c.factorSign)
	if c.sides.Lo == c.sides.Hi {
		bound = 0
	}
	return side, bound, max(math.Abs(side), math.Abs(bound)) <= maxCoefficient
}

// corner returns the corner (p, q) whose plane q x + p y - p q is at least x y if coef is
// positive, and at most x y otherwise. There are two such corners.
func corner(x, y interval.Interval, coef float64, second bool) (p, q float64) {
	if second {
		return x.Hi, endOf(y, coef)
	}
	return x.Lo, endOf(y, -coef)
}

// choosePlanes picks the planes that are best at the optimum, and returns the amount by which
// the optimum then violates the cut, relative to the size of its terms.
func (c *rltCut) choosePlanes(ranges []interval.Interval, values []float64) float64 {
	side, bound, ok := c.ends(ranges)
	if !ok {
		return 0
	}
	sign, y := c.rowSign*c.factorSign, values[c.factor]
	slack, size, bit := -sign*side*(y-bound), 1e-3, uint(1)
	for k, t := range c.terms {
		x, coef := values[t.Var], sign*t.Coef
		var term float64
		if id := c.products[k]; id >= 0 {
			term = coef * values[id]
		} else {
			plane := func(second bool) float64 {
				p, q := corner(ranges[t.Var], ranges[c.factor], coef, second)
				return finiteOr(coef*(q*x+p*y-p*q), math.Inf(1))
			}
			if term = plane(false); plane(true) < term {
				term, c.planes = plane(true), c.planes|bit
			}
			bit <<= 1
		}
		slack, size = slack+term-coef*x*bound, size+math.Abs(term)
	}
	return finiteOr(-slack/size, 0)
}

func (c rltCut) Write(lp LP, row *Row, wasTight bool) bool {
	ranges := lp.Ranges()
	side, bound, ok := c.ends(ranges)
	if !ok || ranges[c.factor].Width() == 0 && !wasTight {
		return false
	}
	sign, planes := c.rowSign*c.factorSign, c.planes
	row.Add(-sign*side, c.factor)
	row.AddConstant(interval.Point(sign * side).Scale(bound))
	for k, t := range c.terms {
		coef := interval.Point(sign * t.Coef)
		row.AddInexact(coef.Scale(-bound), t.Var)
		if id := c.products[k]; id >= 0 {
			row.AddInexact(coef, id)
			continue
		}
		p, q := corner(ranges[t.Var], ranges[c.factor], coef.Lo, planes&1 != 0)
		planes >>= 1
		if max(math.Abs(p), math.Abs(q)) > maxCoefficient {
			return false
		}
		row.AddInexact(coef.Scale(q), t.Var)
		row.AddInexact(coef.Scale(p), c.factor)
		row.AddConstant(coef.Scale(-p).Scale(q))
	}
	return true
}

func (products rowProducts) separate(lp LP) {
	ranges, values := lp.Ranges(), lp.Values()
	for k := range products {
		p := &products[k]
		for _, signs := range [...][2]float64{{1, 1}, {-1, 1}, {1, -1}, {-1, -1}} {
			if signs[1] < 0 && p.sides.Lo == p.sides.Hi {
				break
			}
			c := rltCut{rowProduct: p, rowSign: signs[0], factorSign: signs[1]}
			if depth := c.choosePlanes(ranges, values); depth > minRLTDepth {
				lp.Offer(c, depth)
			}
		}
	}
}
