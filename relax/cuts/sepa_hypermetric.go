package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// A sum L of binaries, each with a sign, is an integer, so (L - k)(L - k - 1) >= 0 for every integer k.
// With each binary for its square, that is linear in their products (Padberg, 1989), and holds between
// the corners as an odd cycle does. Read as moments, the optimum violates it just when it gives L a variance
// below f (1 - f), where f is the fraction of its mean. So from each product a sum is grown greedily, among
// the variables that have a product with all its members.

const (
	// maxHypermetricWork limits the products that one round may scan.
	maxHypermetricWork = 1_500_000
	// maxSummands limits the variables in a sum. Those of three are odd cycles.
	maxSummands = 9
)

// Hypermetric offers cuts on four or more variables in [0, 1] that all have products with each other.
func Hypermetric() Separator {
	return &builtIn{prepare: func(s Structure) func(LP) {
		g := &sumGrower{links: unitProducts(s.Columns())}
		for v, links := range g.links {
			for _, l := range links {
				if int(l.other) < v && min(len(links), len(g.links[l.other])) > 2 {
					g.seeds = append(g.seeds, [2]problems.Var{problems.Var(v), l.other})
				}
			}
		}
		g.joined, g.covariance = make([]int, len(g.links)), make([]float64, len(g.links))
		return g.separate
	}}
}

// signedSum is the cut for the sum of its terms, whose coefficients are 1 or -1, and the integer below.
type signedSum struct {
	terms []problems.LinearTerm
	below float64
	depth float64
}

// row returns half of (L - below)(L - below - 1). Any two terms have a product, or they would not have been joined.
func (s signedSum) row(lp LP) *Row {
	row := &Row{Constant: interval.Point(s.below * (s.below + 1) / 2)}
	for k, t := range s.terms {
		if coef := (1 - t.Coef*(2*s.below+1)) / 2; coef != 0 {
			row.Add(coef, t.Var)
		}
		for _, u := range s.terms[:k] {
			product, _ := lp.Product(t.Var, u.Var)
			row.Add(t.Coef*u.Coef, product)
		}
	}
	return row
}

type sumGrower struct {
	links [][]link
	seeds [][2]problems.Var
	next  int

	values         []float64
	terms          []problems.LinearTerm
	mean, variance float64
	joined         []int     // by neighbour of the first term: the terms with which it has a product
	covariance     []float64 // by the same: with the sum
	work           int
}

func (g *sumGrower) separate(lp LP) {
	var found []signedSum
	g.values, g.work = lp.Values(), 0
	for tried := 0; tried < len(g.seeds) && g.work < maxHypermetricWork; tried++ {
		g.next = (g.next + 1) % len(g.seeds)
		if seed := g.seeds[g.next]; isInside(g.values[seed[0]]) && isInside(g.values[seed[1]]) {
			if s := g.grow(seed); s.terms != nil {
				found = append(found, s)
			}
		}
	}
	slices.SortFunc(found, func(a, b signedSum) int { return cmp.Compare(b.depth, a.depth) })
	through, columns := map[problems.Var]int{}, lp.Columns()
	for k, s := range found {
		if k > 0 && slices.Equal(s.terms, found[k-1].terms) {
			continue
		}
		row := s.row(lp)
		if !slices.ContainsFunc(row.Terms, func(t Term) bool { return columns[t.Column].Kind == Product && through[t.Column] >= maxCutsThrough }) {
			for _, t := range row.Terms {
				through[t.Column]++
			}
			lp.Offer(row, s.depth)
		}
	}
}

// grow returns the deepest cut among the sums on the way from a pair, or one without terms.
func (g *sumGrower) grow(seed [2]problems.Var) (best signedSum) {
	neighbours := g.links[seed[0]]
	for _, l := range neighbours {
		g.joined[l.other], g.covariance[l.other] = 0, 0
	}
	g.terms, g.mean, g.variance = g.terms[:0], 0, 0
	g.joined[seed[0]], g.covariance[seed[0]] = 0, 0
	g.add(problems.LinearTerm{Coef: 1, Var: seed[0]})
	for t := g.signed(seed[1]); t.Coef != 0 && len(g.terms) < maxSummands; {
		g.add(t)
		violation := shortfall(g.mean, g.variance)
		if depth := violation / math.Sqrt(float64(len(g.terms))); len(g.terms) > 3 && violation > 10*minCycleDepth && depth > best.depth {
			best = signedSum{slices.Clone(g.terms), math.Floor(g.mean), depth}
		}
		t = problems.LinearTerm{}
		most := math.Inf(-1)
		for _, l := range neighbours {
			if x := g.values[l.other]; g.joined[l.other] == len(g.terms) && isInside(x) {
				u := g.signed(l.other)
				if next := shortfall(g.mean+u.Coef*x, g.varianceWith(u)); next > most {
					t, most = u, next
				}
			}
		}
		g.work += len(neighbours)
	}
	slices.SortFunc(best.terms, func(a, b problems.LinearTerm) int { return cmp.Compare(a.Var, b.Var) })
	return best
}

// shortfall returns by how much a variance is below the least that an integer with that mean can have.
func shortfall(mean, variance float64) float64 {
	f := mean - math.Floor(mean)
	return f*(1-f) - variance
}

// signed returns v with the sign that adds less to the variance.
func (g *sumGrower) signed(v problems.Var) problems.LinearTerm {
	return problems.LinearTerm{Coef: math.Copysign(1, -g.covariance[v]), Var: v}
}

func (g *sumGrower) varianceWith(t problems.LinearTerm) float64 {
	x := g.values[t.Var]
	return g.variance + x*(1-x) + 2*t.Coef*g.covariance[t.Var]
}

// add appends a term. It has no product with itself, and so falls behind in joined for good.
func (g *sumGrower) add(t problems.LinearTerm) {
	x := g.values[t.Var]
	g.terms, g.mean, g.variance = append(g.terms, t), g.mean+t.Coef*x, g.varianceWith(t)
	for _, l := range g.links[t.Var] {
		g.joined[l.other]++
		g.covariance[l.other] += t.Coef * (g.values[l.product] - x*g.values[l.other])
	}
	g.work += len(g.links[t.Var])
}
