package lifted

import (
	"math"

	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/interval"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// The slack of a linear row and the distance of a variable from a bound are both nonnegative,
// and so is their product, which is linear in the model's products (the reformulation-
// linearisation technique of Sherali and Adams). An equation can be multiplied by the variable
// itself. The few products that the model lacks are replaced by a McCormick plane.

const (
	// maxMissing is the most products that a row times a variable may lack.
	maxMissing = 3
	// maxRLTSize limits the terms of all candidates together.
	maxRLTSize = 200_000
)

// rowProduct is a linear row of the model times a variable.
type rowProduct struct {
	terms    []dag.Term
	sides    interval.Interval
	factor   dag.ID
	products []dag.ID // by term, -1 where there is none
	missing  int
}

// findRowProducts lists the products of rows and variables that are worth trying.
func findRowProducts(g *dag.Graph) []rowProduct {
	partners := make([][]dag.ID, len(g.Nodes))
	for id := range g.Nodes {
		if a, b, ok := g.Factors(dag.ID(id)); ok {
			if partners[a] = append(partners[a], b); a != b {
				partners[b] = append(partners[b], a)
			}
		}
	}
	var found []rowProduct
	count, size, scanned := make([]int, len(g.Nodes)), 0, 0
	for _, row := range g.Rows {
		f := &g.Nodes[row.Node].Relaxed[0]
		if len(f.Noise) > 0 || f.Constant != interval.Point(0) || size > maxRLTSize || scanned > 100*maxRLTSize {
			continue
		}
		for _, t := range f.Terms {
			for _, factor := range partners[t.Node] {
				count[factor]++
			}
			scanned += len(partners[t.Node])
		}
		for _, t := range f.Terms {
			for _, factor := range partners[t.Node] {
				if present := count[factor]; present > 0 && len(f.Terms)-present <= min(maxMissing, 2*present) && size <= maxRLTSize {
					found, size = append(found, newRowProduct(g, f.Terms, row.Sides, factor)), size+len(f.Terms)
				}
				count[factor] = 0
			}
		}
	}
	return found
}

func newRowProduct(g *dag.Graph, terms []dag.Term, sides interval.Interval, factor dag.ID) rowProduct {
	p := rowProduct{terms: terms, sides: sides, factor: factor}
	for _, t := range terms {
		id, ok := g.ProductOf(t.Node, factor)
		if !ok && t.Node == factor && g.IsBinary(factor) {
			id, ok = factor, true
		}
		if !ok {
			id = -1
			p.missing++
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
func (c rltCut) ends(r *Relaxation) (side, bound float64, ok bool) {
	side, bound = endOf(c.sides, c.rowSign), endOf(r.ranges[c.factor], c.factorSign)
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
func (c *rltCut) choosePlanes(r *Relaxation) float64 {
	side, bound, ok := c.ends(r)
	if !ok {
		return 0
	}
	sign, y := c.rowSign*c.factorSign, r.values[c.factor]
	slack, size, bit := -sign*side*(y-bound), 1e-3, uint(1)
	for k, t := range c.terms {
		x, coef := r.values[t.Node], sign*t.Coef
		var term float64
		if id := c.products[k]; id >= 0 {
			term = coef * r.values[id]
		} else {
			plane := func(second bool) float64 {
				p, q := corner(r.ranges[t.Node], r.ranges[c.factor], coef, second)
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

func (c rltCut) draw(r *Relaxation, owner *lp.Position) {
	side, bound, ok := c.ends(r)
	if !ok || r.ranges[c.factor].Width() == 0 && *owner == lp.Basic {
		return
	}
	sum, sign, planes := &r.combination, c.rowSign*c.factorSign, c.planes
	sum.add(interval.Point(-sign*side), c.factor)
	sum.addConstant(interval.Point(sign * side).Scale(bound))
	for k, t := range c.terms {
		coef := interval.Point(sign * t.Coef)
		sum.add(coef.Scale(-bound), t.Node)
		if id := c.products[k]; id >= 0 {
			sum.add(coef, id)
			continue
		}
		p, q := corner(r.ranges[t.Node], r.ranges[c.factor], coef.Lo, planes&1 != 0)
		planes >>= 1
		if max(math.Abs(p), math.Abs(q)) > maxCoefficient {
			sum.addConstant(interval.Entire())
			continue
		}
		sum.add(coef.Scale(q), t.Node)
		sum.add(coef.Scale(p), c.factor)
		sum.addConstant(coef.Scale(-p).Scale(q))
	}
	r.addCombination(owner)
}

// separateRLT offers the products of rows and variables that the optimum violates.
func (r *Relaxation) separateRLT() {
	for k := range r.rowProducts {
		p := &r.rowProducts[k]
		for _, signs := range [...][2]float64{{1, 1}, {-1, 1}, {1, -1}, {-1, -1}} {
			if signs[1] < 0 && p.sides.Lo == p.sides.Hi {
				break
			}
			c := rltCut{rowProduct: p, rowSign: signs[0], factorSign: signs[1]}
			if depth := c.choosePlanes(r); depth > minCutDepth {
				r.offer(c, depth)
			}
		}
	}
}
