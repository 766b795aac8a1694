package dag

// Quotients that are 0 / 0 somewhere in the box. Intervals give them no bound there, however small
// the box. But a factor that vanishes with a linear form, as sin(x) or log(a / b) does, is that form
// times the slope of a secant, and then the forms cancel: (a - b) / log(a / b) is b over the slope
// of the logarithm from 1 to a / b. Where a denominator is a sum of nonnegative terms, each of
// them over it is a bounded share: xy / (x + y) is at most y.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/curve"
)

// sameDigits is the relative difference up to which two forms count as the same decimals.
const sameDigits = 1e-14

// cancelled returns a node for q that has bounds where its numerator and denominator vanish together.
func (b *builder) cancelled(q ID) ID {
	if !b.hasPoles || b.inLog || !b.affords(4*termCost) {
		return q
	}
	m, ok := b.monomialOf(q)
	if !ok || !slices.ContainsFunc(m.factors, b.isPole) {
		return q
	}
	changed, shaped := b.takeShares(&m), false
	for k := 0; k < len(m.factors); k++ {
		if other, ok := b.withoutZeros(m, k); ok {
			// Without envelopes for the secants, those of the quotient are still needed.
			m, changed, shaped, k = other, true, !slices.ContainsFunc(other.factors, b.lacksShape), -1
		}
	}
	if !changed {
		return q
	}
	id := b.nodeOfMonomial(m)
	if shaped {
		return id
	}
	b.imply(q, id)
	return q
}

func (b *builder) isPole(p power) bool { return p.exponent < 0 && b.rangeOf(p.base).Contains(0) }

func (b *builder) lacksShape(p power) bool {
	return b.Nodes[p.base].F.IsSecant() && !b.Nodes[p.base].F.HasShape()
}

// withoutZeros returns m with the factor k split, and any other that it takes, if that removes a pole.
func (b *builder) withoutZeros(m monomial, k int) (monomial, bool) {
	for other := range m.factors {
		if other != k && m.factors[other].exponent*m.factors[k].exponent > 0 || !b.affords(termCost) {
			continue
		}
		out, ok := monomial{coef: m.coef}, true
		for j, f := range m.factors {
			parts := monomial{coef: interval.Point(1), factors: []power{{f.base, 1}}}
			if j == k || j == other {
				parts, ok = b.splitZero(f.base)
			}
			if ok = ok && b.include(&out, parts, f.exponent); !ok {
				break
			}
		}
		out.factors = slices.DeleteFunc(out.factors, func(f power) bool { return f.exponent == 0 })
		if ok && b.poles(out) < b.poles(m) {
			return out, true
		}
	}
	return m, false
}

// poles returns the total order of the poles of m.
func (b *builder) poles(m monomial) (order float64) {
	for _, f := range m.factors {
		if b.isPole(f) && !b.Nodes[f.base].F.IsSecant() {
			order -= f.exponent
		}
	}
	return order
}

// include multiplies m by a power of parts, and joins the factors that are multiples of one another.
func (b *builder) include(m *monomial, parts monomial, exponent float64) bool {
	if !isWhole(exponent) && (len(parts.factors) > 1 || parts.coef != interval.Point(1)) {
		return false
	}
	m.coef = m.coef.Mul(raised(parts.coef, exponent))
	for _, f := range parts.factors {
		if !isExactProduct(f.exponent, exponent) {
			return false
		}
		f.exponent *= exponent
		var ratio interval.Interval
		k := slices.IndexFunc(m.factors, func(g power) (ok bool) {
			ratio, ok = b.nearProportion(f.base, g.base, 100*sameDigits) // It may be a difference of temperatures.
			return ok && (f.base == g.base || isWhole(f.exponent)) && isExactSum(f.exponent, g.exponent)
		})
		if k < 0 {
			m.factors = append(m.factors, f)
		} else {
			m.coef, m.factors[k].exponent = m.coef.Mul(raised(ratio, f.exponent)), m.factors[k].exponent+f.exponent
		}
	}
	return true
}

// nearProportion encloses x / y, if that is constant up to the rounding of the data. The constants
// may be out of proportion by the given share.
func (b *builder) nearProportion(x, y ID, share float64) (interval.Interval, bool) {
	f, g := b.formOf(x), b.formOf(y)
	if x == y || len(f.Terms) == 0 || len(f.Terms) != len(g.Terms) || len(f.Noise)+len(g.Noise) > 0 {
		return interval.Point(1), x == y
	}
	ratio := interval.Point(f.Terms[0].Coef).Over(g.Terms[0].Coef)
	alike := func(s, t, scale float64) bool { return math.Abs(s-ratio.Lo*t) <= scale*math.Abs(s) }
	return ratio, alike(f.Constant.Mid(), g.Constant.Mid(), share) &&
		slices.EqualFunc(f.Terms, g.Terms, func(s, t Term) bool { return s.Node == t.Node && alike(s.Coef, t.Coef, sameDigits) })
}

// splitZero writes a node as a product in which a factor that vanishes with it stands apart.
func (b *builder) splitZero(id ID) (monomial, bool) {
	f := b.formOf(id)
	if len(f.Terms) == 0 || len(f.Terms) > 2 || !f.isExact() || !b.rangeOf(id).Contains(0) {
		return monomial{}, false
	}
	t, n := f.Terms[0], b.Nodes[f.Terms[0].Node]
	m := monomial{coef: interval.Point(t.Coef)}
	if n.Kind != Curve {
		return m, false
	}
	if len(f.Terms) == 2 {
		other := b.Nodes[f.Terms[1].Node]
		return m, f.Constant.Lo == 0 && f.Terms[1].Coef == -t.Coef && other.F.Open() == n.F.Open() && b.splitDifference(&m, n, f.Terms[1].Node)
	}
	if op, _ := n.F.Op(); (op == problems.OpCos || op == problems.OpCosh) && f.Constant.Lo == -t.Coef {
		// cos(u) - 1 is -2 sin(u / 2)^2, and cosh(u) - 1 is 2 sinh(u / 2)^2.
		half, sign := curve.Of(problems.OpSin.Curve(0)), -1.0
		if op == problems.OpCosh {
			half, sign = curve.Of(problems.OpSinh.Curve(0)), 1
		}
		m.coef, m.factors = m.coef.Scale(sign/2), []power{{b.apply(half.Secant(), b.nodeOf(Form{Terms: []Term{{Coef: 0.5, Node: n.A}}})), 2}}
		return m, b.includeNode(&m, n.A, 2)
	}
	_, y, ok := n.F.Open().Centre()
	return m, ok && f.Constant.Lo == -t.Coef*y && b.splitRise(&m, n.F.Open(), n.A)
}

// splitDifference multiplies m by f(u) - f(v), where first is f(u) and second is f(v).
func (b *builder) splitDifference(m *monomial, first Node, second ID) bool {
	f, u, v := first.F.Open(), first.A, b.Nodes[second].A
	if f == curve.Exp {
		m.factors = append(m.factors, power{second, 1})
		return b.splitRise(m, f, b.difference(1, u, v))
	}
	isPower, _ := exponentOf(f)
	if !isPower && f != curve.Log || b.rangeOf(u).Lo < 0 || b.rangeOf(v).Lo <= 0 {
		return false
	}
	if isPower {
		m.factors = append(m.factors, power{second, 1})
	}
	return b.splitRise(m, f, b.product(u, b.apply(curve.Power(-1), v)))
}

// splitRise multiplies m by the rise of f from its centre to u.
func (b *builder) splitRise(m *monomial, f curve.Func, u ID) bool {
	m.factors = append(m.factors, power{b.apply(f.Secant(), u), 1})
	if centre, _, _ := f.Centre(); centre == 0 {
		return b.includeNode(m, u, 1)
	}
	if q, ok := b.monomialOf(u); ok && len(q.factors) == 2 && q.coef.Width() == 0 && q.factors[0].exponent*q.factors[1].exponent == -1 {
		top, bottom := q.factors[0], q.factors[1]
		if top.exponent < 0 {
			top, bottom = bottom, top
		}
		return top.exponent == 1 && b.includeNode(m, b.difference(q.coef.Lo, top.base, bottom.base), 1) && b.includeNode(m, bottom.base, -1)
	}
	run := b.formOf(u)
	run.Terms, run.Constant = slices.Clone(run.Terms), run.Constant.Sub(interval.Point(1))
	return b.includeNode(m, b.nodeOf(run), 1)
}

func (b *builder) includeNode(m *monomial, id ID, exponent float64) bool {
	parts, ok := b.monomialOf(id)
	return ok && b.include(m, parts, exponent)
}

// difference returns the node of coef * u - v, term by term and to the last digits.
func (b *builder) difference(coef float64, u, v ID) ID {
	var d Form
	for _, part := range [...]Term{{coef, u}, {-1, v}} {
		f := b.formOf(part.Node)
		if !f.isExact() {
			f = Form{Terms: []Term{{Coef: 1, Node: part.Node}}}
		}
		d.Constant = d.Constant.Add(f.Constant.Scale(part.Coef))
		for _, t := range f.Terms {
			d.add(part.Coef*t.Coef, t.Node)
		}
	}
	return b.nodeOf(d)
}

// takeShares moves into each pole of m a factor that is a term of it, and reports whether there was one.
func (b *builder) takeShares(m *monomial) (changed bool) {
	for k, pole := range m.factors {
		if pole.exponent > -1 || !b.isPole(pole) || len(m.factors) == 2 && pole.exponent == -1 && m.factors[1-k].exponent == 1 {
			continue
		}
		for _, t := range b.formOf(pole.base).Terms {
			base, p := b.asPower(t.Node)
			j := slices.IndexFunc(m.factors, func(f power) bool { return f.base == base && f.exponent >= p && isExactSum(f.exponent, -p) })
			if _, bounded := b.shareLimit(t.Node, pole.base); j < 0 || p <= 0 || !bounded || m.factors[k].exponent > -1 {
				continue
			}
			share := b.product(t.Node, b.apply(curve.Power(-1), pole.base))
			b.limitShare(share, t.Node, pole.base)
			m.factors[j].exponent -= p
			m.factors[k].exponent++
			m.factors, changed = append(m.factors, power{share, 1}), true
		}
	}
	m.factors = slices.DeleteFunc(m.factors, func(f power) bool { return f.exponent == 0 })
	return changed
}

// limitShare bounds the node of top / bottom, if its operands do not.
func (b *builder) limitShare(share, top, bottom ID) {
	if limit, ok := b.shareLimit(top, bottom); ok && !b.rangeOf(share).IsBounded() {
		b.implyWithin(Form{Terms: []Term{{Coef: 1, Node: share}}}, limit)
	} else if !b.rangeOf(share).IsBounded() && b.isPartOf(top, bottom) {
		b.implyWithin(Form{Terms: []Term{{Coef: 1, Node: share}}}, interval.Interval{Lo: 0, Hi: 1})
	}
}

// isPartOf reports whether 0 <= part <= whole by the ranges of their terms, as 1 - x is of 2 - x - y.
func (b *builder) isPartOf(part, whole ID) bool {
	f, g := b.formOf(part), b.formOf(whole)
	rest := g.Constant.Sub(f.Constant)
	for _, t := range g.Terms {
		if len(f.Terms) > 0 && f.Terms[0] == t {
			f.Terms = f.Terms[1:]
		} else {
			rest = rest.Add(b.rangeOf(t.Node).Scale(t.Coef))
		}
	}
	return len(f.Terms)+len(f.Noise)+len(g.Noise) == 0 && rest.Lo >= 0 && b.rangeOf(part).Lo >= 0
}

// shareLimit encloses top / bottom, if bottom is a sum of nonnegative terms, and top has no others.
// The quotient is then a mean of the ratios of their coefficients.
func (b *builder) shareLimit(top, bottom ID) (interval.Interval, bool) {
	f, g, limit := b.formOf(top), b.formOf(bottom), interval.Empty()
	if len(g.Terms) < 2 || !f.isExact() || !g.isExact() || g.Constant.Lo < 0 || g.Constant.Lo == 0 && f.Constant.Lo != 0 {
		return limit, false
	}
	if g.Constant.Lo > 0 {
		limit = f.Constant.Over(g.Constant.Lo)
	}
	for _, t := range g.Terms {
		if b.rangeOf(t.Node).Scale(t.Coef).Lo < 0 {
			return limit, false
		}
		above := 0.0
		if len(f.Terms) > 0 && f.Terms[0].Node == t.Node {
			above, f.Terms = f.Terms[0].Coef, f.Terms[1:]
		}
		limit = limit.Hull(interval.Point(above).Over(t.Coef))
	}
	return limit.Hull(interval.Point(0)), len(f.Terms) == 0 // 0 is the stand-in for 0 / 0.
}
