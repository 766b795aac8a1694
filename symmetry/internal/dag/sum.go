package dag

// Sums and rows. A sum is a constant plus terms, each a coefficient times a product of
// factors. Where a symmetry could negate a factor, the sign of the coefficient moves into
// the choice of nodes: -xy is a positive multiple of (-x)y and of x(-y), so the sum gets
// an arc to both.

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// affine is what is written for a variable: offset + slope * base. A fixed variable has
// the slope 0, any other 1 or -1.
type affine struct {
	offset, slope number
	base          signed
}

// builder adds expressions to a store, with each variable replaced as vars says.
type builder struct {
	*store
	domains []Domain
	vars    []affine
	// strict makes a constant that rounding has blurred beyond maxBlur equal to nothing.
	strict bool
}

type factor struct {
	base  signed
	power int
}

// term is a coefficient times factors, which are sorted and have distinct bases.
type term struct {
	coef    number
	factors []factor
	// partial marks a term that may be undefined somewhere, and so matters even times 0.
	partial bool
}

type sum struct {
	constant number
	terms    []term
}

func compareFactors(a, b factor) int {
	return cmp.Or(cmp.Compare(a.base.plus, b.base.plus), cmp.Compare(a.power, b.power))
}

// sum multiplies out e in terms of the bases, and adds up like terms.
func (b *builder) sum(e problems.Expr) sum {
	s := sum{constant: given(e.Constant), terms: make([]term, 0, len(e.Linear)+3*len(e.Quadratic))}
	// All factors of the polynomial terms share one allocation.
	pool := make([]factor, 0, len(e.Linear)+4*len(e.Quadratic))
	add := func(coef number, factors ...factor) {
		if coef != (number{}) {
			pool = append(pool, factors...)
			s.terms = append(s.terms, term{coef: coef, factors: pool[len(pool)-len(factors):]})
		}
	}
	addLinear := func(coef number, x affine) {
		s.constant = s.constant.plus(coef.times(x.offset))
		add(coef.times(x.slope), factor{x.base, 1})
	}
	for _, t := range e.Linear {
		addLinear(given(t.Coef), b.vars[t.Var])
	}
	for _, t := range e.Quadratic {
		x, y, coef := b.vars[t.I], b.vars[t.J], given(t.Coef)
		if x.base.plus > y.base.plus {
			x, y = y, x
		}
		addLinear(coef.times(x.offset), y)
		coef = coef.times(x.slope)
		add(coef.times(y.offset), factor{x.base, 1})
		if x.base == y.base {
			add(coef.times(y.slope), factor{x.base, 2})
		} else {
			add(coef.times(y.slope), factor{x.base, 1}, factor{y.base, 1})
		}
	}
	for _, t := range e.Nonlinear {
		if b.isSmallPolynomial(t) {
			expanded := b.expand(t)
			s.constant, s.terms = s.constant.plus(expanded.constant), append(s.terms, expanded.terms...)
		} else if product := b.product(t); len(product.factors) > 0 {
			s.terms = append(s.terms, product)
		} else {
			s.constant = s.constant.plus(product.coef)
		}
	}
	s.collect()
	return s
}

func (s *sum) collect() {
	compare := func(a, b term) int { return slices.CompareFunc(a.factors, b.factors, compareFactors) }
	slices.SortFunc(s.terms, compare)
	merged := s.terms[:0]
	for _, t := range s.terms {
		if last := len(merged) - 1; last >= 0 && compare(merged[last], t) == 0 {
			merged[last].coef = merged[last].coef.plus(t.coef)
			merged[last].partial = merged[last].partial || t.partial
		} else {
			merged = append(merged, t)
		}
	}
	s.terms = slices.DeleteFunc(merged, func(t term) bool { return t.coef.isZero() && !t.partial })
}

// normalise divides s by its largest coefficient in absolute value, and returns that.
func (s *sum) normalise() number {
	var scale number
	for _, t := range s.terms {
		if !t.coef.isZero() && math.Abs(t.coef.value) > scale.value {
			scale = t.coef.abs()
		}
	}
	if scale.value == 0 {
		return one
	}
	s.constant = s.constant.over(scale)
	for k, t := range s.terms {
		s.terms[k].coef = t.coef.over(scale)
	}
	return scale
}

// maxBlur is the most uncertainty in the side of a row that verification accepts. It takes
// the reflection of a square in a box thousands wide to come near it.
const maxBlur = 1e-6

// sumNode returns the node of s, or of its negative.
func (b *builder) sumNode(k kind, s sum, negative bool) id {
	arcs := make([]arc, 0, 2*len(s.terms))
	for _, t := range s.terms {
		arcs = b.appendTerm(arcs, t, negative)
	}
	if b.strict && s.constant.radius > maxBlur*max(1, math.Abs(s.constant.value)) {
		s.constant.value = math.NaN()
	}
	constant := b.numbers.of(s.constant)
	if negative {
		constant = -constant
	}
	return b.node(k, int64(constant), arcs)
}

// maxSigns is the most factors of one product whose signs are all tried. Of a longer
// product, the others keep the sign they were written with, which may hide a reflection.
const maxSigns = 6

// appendTerm appends an arc for each way to write t with a positive coefficient, or a
// single arc with the sign in its label if all factors are rigid or even powers.
func (b *builder) appendTerm(arcs []arc, t term, negative bool) []arc {
	label := b.numbers.of(t.coef)
	if negative {
		label = -label
	}
	free := 0
	for _, f := range t.factors {
		if f.changesSign() && free < maxSigns {
			free++
		}
	}
	if free == 0 {
		return append(arcs, arc{label, b.productNode(t.factors, 0)})
	}
	for signs := range uint(1) << free {
		if odd := bits.OnesCount(signs)%2 == 1; odd == (label < 0) || label == 0 {
			arcs = append(arcs, arc{max(label, -label), b.productNode(t.factors, signs)})
		}
	}
	return arcs
}

func (f factor) changesSign() bool { return !f.base.isRigid() && f.power%2 == 1 }

// productNode returns the node of a product. The bits of signs negate, in turn, the
// factors that can change sign.
func (b *builder) productNode(factors []factor, signs uint) id {
	arcs := make([]arc, 0, 4)
	for _, f := range factors {
		switch power := class(f.power); {
		case f.changesSign():
			arcs, signs = append(arcs, arc{power, f.base.side(signs&1 == 1)}), signs>>1
		case f.base.isRigid():
			arcs = append(arcs, arc{power, f.base.plus})
		default:
			arcs = append(arcs, arc{power, f.base.plus}, arc{power, f.base.minus})
		}
	}
	if len(arcs) == 1 && arcs[0].label == 1 {
		return arcs[0].child
	}
	return b.node(productNode, 0, arcs)
}

// appendRow appends the nodes of a row: one for each finite side, so that an equation or
// a range is the same as its two inequalities. A row without variables has none.
func (b *builder) appendRow(roots []id, row problems.Row) []id {
	body := b.sum(row.Expr)
	if len(body.terms) == 0 {
		return roots
	}
	scale, before := body.normalise(), len(roots)
	for k, side := range [...]float64{row.Upper, row.Lower} {
		if !math.IsInf(side, 0) {
			excess := sum{body.constant.plus(given(-side).over(scale)), body.terms}
			roots = append(roots, b.sumNode(rowNode, excess, k == 1))
		}
	}
	if len(roots) == before && len(row.Expr.Nonlinear) > 0 {
		roots = append(roots, b.sumNode(domainNode, body, false), b.sumNode(domainNode, body, true))
	}
	return roots
}

// objective returns the node of the objective. Its constant can be left out: a map of
// finite order that changes a function by a constant does not change it at all.
func (b *builder) objective(e problems.Expr) id {
	return b.sumNode(objectiveNode, sum{terms: b.sum(e).terms}, false)
}
