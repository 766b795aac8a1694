package dag

// Small polynomials are multiplied out. A reflection turns xyz into yz - xyz, which a model
// may write in either form, and a sum of monomials can be its own mirror image when none
// of them is. Multiplying out is kept to low degrees and small bounds, where it stays
// cheap and no large terms cancel. No symmetry changes whether a term qualifies.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// What may be multiplied out.
const (
	maxExpandedDegree = 4
	maxExpandedVars   = 6
	maxExpandedBound  = 16
)

func (b *builder) isSmallPolynomial(t problems.NonlinearTerm) bool {
	e := t.Expr()
	if degree(e, maxExpandedDegree) > maxExpandedDegree {
		return false
	}
	vars := e.Vars()
	return len(vars) <= maxExpandedVars && !slices.ContainsFunc(vars, func(v problems.Var) bool {
		return max(-b.domains[v].Lower, b.domains[v].Upper) > maxExpandedBound
	})
}

// degree returns the degree of e as written. It is +Inf if e is no polynomial, or has
// products nested deeper than depth.
func degree(e problems.Expr, depth int) float64 {
	highest := float64(min(1, len(e.Linear)))
	if len(e.Quadratic) > 0 {
		highest = 2
	}
	for _, t := range e.Nonlinear {
		switch {
		case depth > 0 && t.Op == problems.OpMul:
			highest = max(highest, degree(t.Args[0], depth-1)+degree(t.Args[1], depth-1))
		case depth > 0 && t.Op == problems.OpPow && t.Exponent >= 1 && t.Exponent == math.Trunc(t.Exponent):
			highest = max(highest, t.Exponent*max(1, degree(t.Args[0], depth-1)))
		default:
			return math.Inf(1)
		}
	}
	return highest
}

// expand multiplies out a small polynomial.
func (b *builder) expand(t problems.NonlinearTerm) sum {
	product := sum{constant: given(t.Coef)}
	for _, arg := range t.Args {
		s := b.sum(arg)
		product = product.times(s)
		for k := 1.0; t.Op == problems.OpPow && k < t.Exponent; k++ {
			product = product.times(s)
		}
	}
	return product
}

func (s sum) times(other sum) sum {
	product := sum{constant: s.constant.times(other.constant)}
	for _, t := range other.terms {
		product.terms = append(product.terms, term{coef: s.constant.times(t.coef), factors: t.factors})
	}
	for _, t := range s.terms {
		product.terms = append(product.terms, term{coef: t.coef.times(other.constant), factors: t.factors})
		for _, u := range other.terms {
			product.terms = append(product.terms, term{coef: t.coef.times(u.coef), factors: mergePowers(slices.Concat(t.factors, u.factors))})
		}
	}
	product.collect()
	return product
}
