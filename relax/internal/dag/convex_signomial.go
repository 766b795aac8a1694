package dag

// Products of powers of nonnegative quantities. One is convex if all its exponents are negative, or
// if just one is positive and they add up to at least 1. It is concave if all are positive and add up
// to at most 1. And every one is the exponential of a linear form in logarithms, which makes a
// geometric program convex.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/curve"
)

const (
	// nearOne is how far exponents may miss 1 because of their decimals, as 0.3 + 0.7 does.
	nearOne = 1e-13
	// degreeSlack covers what that does to a plane, at any floating-point number.
	degreeSlack = 1e-10
	// offEdge is how far a tangent moves from 0, where it would be vertical, as a share of the range.
	offEdge = 1e-6
)

// signomial handles a monomial. In a geometric program, it always gets its form in logarithms.
func (s survey) signomial(id ID, geometric bool) bool {
	m, ok := s.monomialOf(id)
	if !ok || !s.isSignomial(m) || len(m.factors) == 1 && !geometric {
		return false
	}
	side := curve.Below
	if !m.bendsTo(side, 1) {
		side = curve.Above
	}
	planes := len(m.factors) > 1 && m.bendsTo(side, 1) && s.whole[id]&SideOf(side) != 0
	// Then the form in logarithms is convex itself.
	logConvex := s.whole[id]&Below != 0 && !slices.ContainsFunc(m.factors, func(f power) bool { return f.exponent > 0 && s.Nodes[f.base].F != curve.Exp })
	// In many variables planes converge slowly, and the tangents of the logarithms do not.
	wanted := geometric || planes && len(m.factors) > 2 || logConvex && !planes
	if wanted && !slices.ContainsFunc(m.factors, func(f power) bool { return !s.isPositive(f.base) }) {
		first := len(s.Nodes)
		s.imply(s.apply(curve.Exp, s.logOf(m)), id)
		if s.coverFrom(first); geometric || logConvex {
			s.cover(id, s.whole[id], m.hasBase)
			return true
		}
	}
	part := s.partOf(m)
	return planes && s.addSurface(Surface{Node: id, Side: side, Tangent: func(values []float64) (plane Plane, ok bool) {
		value := part.addTangent(&plane, values)
		return plane, value.IsBounded()
	}}, m.hasBase)
}

// isSignomial reports whether m has a positive coefficient, and bases that are nonnegative or in even powers.
func (s survey) isSignomial(m monomial) bool {
	return m.coef.Lo > 0 && len(m.factors) > 0 &&
		!slices.ContainsFunc(m.factors, func(f power) bool { return s.rangeOf(f.base).Lo < 0 && !f.isEven() })
}

func (f power) isEven() bool { return f.exponent > 0 && isWhole(f.exponent/2) }

func (m monomial) hasBase(id ID) bool {
	return slices.ContainsFunc(m.factors, func(f power) bool { return f.base == id })
}

func (m monomial) isLinear() bool { return len(m.factors) == 1 && m.factors[0].exponent == 1 }

// bendsTo reports whether the tangents of m ^ r lie on the given side.
func (m monomial) bendsTo(side curve.Side, r float64) bool {
	positive, degree := 0, 0.0
	for _, f := range m.factors {
		if degree += f.exponent * r; f.exponent*r > 0 {
			positive++
		}
	}
	if side == curve.Below {
		return positive == 0 || positive == 1 && degree >= 1-nearOne
	}
	return positive == len(m.factors) && degree <= 1+nearOne
}

// surfacePart is a monomial, with the least magnitude of each base at which a tangent is drawn.
type surfacePart struct {
	monomial
	edges []float64
}

func (b *builder) partOf(m monomial) surfacePart {
	part := surfacePart{monomial: m}
	for _, f := range m.factors {
		part.edges = append(part.edges, offEdge*min(1, b.rangeOf(f.base).Magnitude())+1e-100)
	}
	return part
}

// addTangent adds w(p) (1 + sum of a[k] (x[k] / p[k] - 1)) for a point p near values, and returns w(p).
func (m surfacePart) addTangent(plane *Plane, values []float64) interval.Interval {
	at, value, degree := make([]float64, len(m.factors)), m.coef, interval.Point(0)
	for k, f := range m.factors {
		if at[k] = values[f.base]; !(at[k] < -m.edges[k] && f.isEven()) {
			at[k] = max(at[k], m.edges[k])
		}
		value, degree = value.Mul(raised(interval.Point(at[k]), f.exponent)), degree.Add(interval.Point(f.exponent))
	}
	slack := interval.Interval{Lo: 1 - degreeSlack, Hi: 1 + degreeSlack}
	for k, f := range m.factors {
		plane.add(value.Scale(f.exponent).Over(at[k]).Mul(slack), f.base)
	}
	plane.Constant = plane.Constant.Add(value.Mul(interval.Point(1).Sub(degree)))
	return value
}

// logOf returns the node of log(m), as a sum of logarithms. The bases must be positive.
func (b *builder) logOf(m monomial) ID {
	sum := Form{Constant: m.coef.Log()}
	for _, f := range m.factors {
		if n := b.Nodes[f.base]; n.F == curve.Exp {
			sum.add(f.exponent, n.A)
		} else {
			sum.add(f.exponent, b.apply(curve.Log, f.base))
		}
	}
	return b.nodeOf(sum)
}

// isPositive reports whether a node is positive at every feasible point: by its range, as a
// denominator, or as a factor of a row that is.
func (s survey) isPositive(id ID) bool {
	r := s.rangeOf(id)
	if _, divides := s.curves[application{curve.Power(-1), id}]; r.Lo != 0 || divides || s.Nodes[id].F == curve.Exp {
		return r.Lo >= 0
	}
	if s.nonzero == nil {
		s.findNonzero()
	}
	return s.nonzero[id]
}

func (b *builder) findNonzero() {
	b.nonzero = map[ID]bool{}
	for _, row := range b.Rows {
		if only, ok := b.Nodes[row.Node].Relaxed[0].single(); ok && !row.Sides.Contains(0) {
			b.nonzero[only.Node] = true
		}
	}
	for id, n := range slices.Backward(b.Nodes) {
		if _, p := exponentOf(n.F); n.Kind == Product && b.nonzero[ID(id)] {
			b.nonzero[n.A], b.nonzero[n.B] = true, true
		} else if p < 0 || p > 0 && b.nonzero[ID(id)] {
			b.nonzero[n.A] = true
		}
	}
}

// isGeometricProgram reports whether the objective and each row is a monomial, or a sum of monomials
// with positive coefficients that is pressed down, and some monomial has more than one variable.
func (s survey) isGeometricProgram() bool {
	coupled := false
	fits := func(row ID) bool {
		terms := s.Nodes[row].Relaxed[0].Terms
		for _, t := range terms {
			m, ok := s.monomialOf(t.Node)
			if !ok || len(terms) > 1 && s.pressed[row].Times(t.Coef) != Below ||
				slices.ContainsFunc(m.factors, func(f power) bool { return int(f.base) >= s.Vars || !s.isPositive(f.base) }) {
				return false
			}
			coupled = coupled || len(m.factors) > 1
		}
		return true
	}
	return fits(s.Objective) && !slices.ContainsFunc(s.Rows, func(r Row) bool { return !r.Implied && !fits(r.Node) }) && coupled
}

// powerMean handles (c + sum of m[k])^r, for monomials with positive coefficients. That is a mean of
// the m[k]^r, and rises with each. For 0 < r < 1 the mean is a norm, and so convex if they all are.
// For other r it is concave, as a CES production function is, if they all are.
func (s survey) powerMean(id ID) bool {
	n := s.Nodes[id]
	f, side := s.formOf(n.A), curve.Above
	isPower, r := exponentOf(n.F)
	notSquare := func(t Term) bool { return s.Nodes[t.Node].F != curve.Square }
	if !isPower || int(n.A) < s.Vars || !f.isExact() || f.Constant.Lo < 0 || r == 0.5 && !slices.ContainsFunc(f.Terms, notSquare) {
		return false // A Euclidean norm is a cone.
	}
	if r > 0 && r < 1 {
		side = curve.Below
	}
	var parts []surfacePart
	bases := map[ID]bool{}
	for _, t := range f.Terms {
		m, ok := s.monomialOf(t.Node)
		m.coef = m.coef.Scale(t.Coef)
		signed := slices.ContainsFunc(m.factors, func(f power) bool { return s.rangeOf(f.base).Lo < 0 })
		if !ok || !s.isSignomial(m) || !m.bendsTo(side, r) || signed && side == curve.Above {
			return false
		}
		for _, factor := range m.factors {
			bases[factor.base] = true
		}
		parts = append(parts, s.partOf(m))
	}
	// A power of a linear sum is a curve like any other.
	if !slices.ContainsFunc(parts, func(p surfacePart) bool { return !p.isLinear() }) {
		return false
	}
	return s.addSurface(Surface{Node: id, Side: side, Tangent: func(values []float64) (plane Plane, ok bool) {
		sum := f.Constant
		for _, part := range parts {
			sum = sum.Add(part.addTangent(&plane, values))
		}
		// By the chain rule, from the plane of the sum.
		value := raised(sum, r)
		rate := value.Quotient(sum, interval.Entire()).Scale(r)
		for k := range plane.Coefs {
			plane.Coefs[k] = plane.Coefs[k].Mul(rate)
		}
		plane.Constant = value.Add(rate.Mul(plane.Constant.Add(f.Constant).Sub(sum)))
		return plane, !rate.IsEmpty() && rate.IsBounded()
	}}, func(id ID) bool { return bases[id] })
}

// logOfProduct handles the logarithm of a monomial, where that is a convex sum of logarithms.
func (s survey) logOfProduct(id ID) bool {
	n := s.Nodes[id]
	if n.F != curve.Log {
		return false
	}
	m, ok := s.monomialOf(n.A)
	if !ok || !s.isSignomial(m) || len(m.factors) == 1 && math.Abs(m.factors[0].exponent) == 1 {
		return false
	}
	side, first := Above.Times(m.factors[0].exponent), len(s.Nodes)
	if s.whole[id]&side == 0 || slices.ContainsFunc(m.factors, func(f power) bool { return f.exponent*m.factors[0].exponent < 0 || s.rangeOf(f.base).Lo < 0 }) {
		return false
	}
	s.imply(s.logOf(m), id)
	s.coverFrom(first)
	s.cover(id, side, m.hasBase)
	return true
}
