package dag

// Products with logarithms. A factor of 0 cancels the pole of a logarithm (see problems.Expr.Eval),
// so beside such a factor a logarithm is closed: it has a stand-in value at 0. The product then
// keeps its point at 0, but has no bound near it, until it is tied to the convex function x log(x).

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/curve"
)

// place is where in an expression the builder is.
type place struct {
	// timesZero says that a factor around it may be 0, and inLog that a logarithm comes first.
	timesZero, inLog bool
}

// maxLogDepth is how many sums and products may lie between a factor and its logarithm.
const maxLogDepth = 4

// applyHere returns the node of f(arg), closed if its pole may be cancelled.
func (b *builder) applyHere(f curve.Func, arg ID) ID {
	_, exponent := exponentOf(f)
	if (b.timesZero && f == curve.Log || b.inLog && exponent < 0) && b.rangeOf(arg).Contains(0) {
		f = f.Closed()
	} else if exponent < 0 && b.rangeOf(arg).Contains(0) {
		b.hasPoles = true
	}
	return b.apply(f, arg)
}

// multiply returns the node of x * y, in the form that bounds it best.
func (b *builder) multiply(x, y ID) ID {
	for _, pair := range [...][2]ID{{x, y}, {y, x}} {
		if id, ok := b.intoLogs(pair[0], pair[1], maxLogDepth); ok {
			return id
		}
	}
	if !b.timesZero {
		b.excludePoles(x, y)
		b.excludePoles(y, x)
	}
	return b.product(x, y)
}

// excludePoles says that a is 0 wherever a logarithm in the sum e is at its pole.
func (b *builder) excludePoles(a, e ID) {
	for _, t := range b.formOf(e).Terms {
		if n := b.Nodes[t.Node]; n.F == curve.Log.Closed() {
			b.implyZero(Form{Terms: []Term{{Coef: 1, Node: b.product(a, b.apply(curve.IsZero, n.A))}}})
		}
	}
}

// intoLogs multiplies a into e, if it then meets a logarithm whose pole it cancels.
func (b *builder) intoLogs(a, e ID, depth int) (ID, bool) {
	switch n := b.Nodes[e]; {
	case n.F.Open() == curve.Log:
		return b.timesLog(a, e)
	case depth == 0 || int(e) < b.Vars:
	case n.Kind == Product:
		for _, pair := range [...][2]ID{{n.A, n.B}, {n.B, n.A}} {
			if id, ok := b.intoLogs(a, pair[0], depth-1); ok {
				return b.product(id, pair[1]), true
			}
		}
	case n.Kind == Sum && n.Relaxed[0].isExact():
		return b.distribute(a, n.Relaxed[0], func(term ID) (ID, bool) { return b.intoLogs(a, term, depth-1) })
	}
	return 0, false
}

// distribute returns a * f, if times has a form of its own for a times any of the terms.
func (b *builder) distribute(a ID, f Form, times func(term ID) (ID, bool)) (ID, bool) {
	var sum, rest Form
	for _, t := range f.Terms {
		if id, ok := times(t.Node); ok {
			sum.add(t.Coef, id)
		} else {
			rest.add(t.Coef, t.Node)
		}
	}
	if len(sum.Terms) == 0 {
		return 0, false
	}
	if sum.add(f.Constant.Lo, a); len(rest.Terms) == 1 {
		sum.add(rest.Terms[0].Coef, b.product(a, rest.Terms[0].Node))
	} else if len(rest.Terms) > 1 {
		sum.add(1, b.product(a, b.nodeOf(rest)))
	}
	return b.nodeOf(sum), true
}

// timesLog returns the node of a * log, if a vanishes with the argument of log or with its reciprocal.
func (b *builder) timesLog(a, log ID) (ID, bool) {
	arg := b.Nodes[log].A
	if ratio, ok := b.nearProportion(a, arg, sameDigits); ok {
		return b.nodeOf(Form{Terms: []Term{{Coef: ratio.Mid(), Node: b.apply(curve.XLogX, arg)}}}), true
	}
	if id, ok := b.timesLogOfMonomial(a, log); ok {
		return id, true
	}
	if n := b.Nodes[a]; n.Kind == Product && b.affords(termCost) {
		for _, pair := range [...][2]ID{{n.A, n.B}, {n.B, n.A}} {
			if id, ok := b.timesLog(pair[0], log); ok {
				return b.product(id, pair[1]), true
			}
		}
	}
	return 0, false
}

// timesLogOfMonomial ties a log(c u^q v^r ...) to x log(x), where a is a multiple of u^p, by taking
// the logarithm factor by factor. That needs the factors to keep their signs. Where a is 0, so are both
// sides. Where one other factor is, the stand-ins may be the values at a tiny number.
func (b *builder) timesLogOfMonomial(a, log ID) (ID, bool) {
	m, ok := b.monomialOf(b.Nodes[log].A)
	for k, f := range m.factors {
		if r := b.rangeOf(f.base); ok && isWhole(f.exponent) && (r.Hi < 0 || r.Hi == 0 && r.Lo < 0 && f.exponent > 0) {
			m.factors[k].base = b.nodeOf(Form{Terms: []Term{{Coef: -1, Node: f.base}}})
			m.coef = m.coef.Scale(math.Pow(-1, f.exponent))
		}
	}
	if !ok || m.coef.Lo <= 0 || slices.ContainsFunc(m.factors, func(f power) bool { return b.rangeOf(f.base).Lo < 0 }) {
		return 0, false
	}
	base, p := b.asPower(a)
	k := slices.IndexFunc(m.factors, func(f power) bool { _, ok := b.nearProportion(base, f.base, sameDigits); return ok })
	if k < 0 || p <= 0 || p != 1 && m.factors[k].base != base || !isExactQuotient(m.factors[k].exponent, p) {
		return 0, false
	}
	vanishes := func(f power) bool { return f != m.factors[k] && b.rangeOf(f.base).Lo == 0 }
	if first := slices.IndexFunc(m.factors, vanishes); first >= 0 && slices.ContainsFunc(m.factors[first+1:], vanishes) {
		return 0, false
	}
	var identity Form
	if constant := m.coef.Log(); constant != interval.Point(0) {
		identity.add(1, b.scaled(constant, a))
	}
	for j, f := range m.factors {
		if j == k && f.base == base {
			identity.add(f.exponent/p, b.apply(curve.XLogX, a))
			continue
		}
		l := curve.Log
		if b.rangeOf(f.base).Lo == 0 {
			l = l.Closed()
		}
		if j == k {
			part, _ := b.timesLog(a, b.apply(l, f.base))
			identity.add(f.exponent, part)
		} else {
			identity.add(f.exponent, b.product(a, b.apply(l, f.base)))
		}
	}
	if m.factors[k].base != base && b.formOf(a).Constant != interval.Point(0) {
		return b.nodeOf(identity), true // By rounding, a may not be quite 0 at the pole.
	}
	id := b.product(a, log)
	identity.add(-1, id)
	b.implyZero(identity)
	return id, true
}

func isExactQuotient(a, b float64) bool { return interval.Point(a).Over(b).Width() == 0 }
