package dag

// The perspective s f(x / s) of a convex function is convex for s > 0: a line m u + b below f gives
// the plane m x + b s below it.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/curve"
)

// bent is coef * f(argument), where each term of the argument, but not its constant, is divided by the scale.
type bent struct {
	coef     float64
	f        curve.Func
	argument Form
	within   interval.Interval
}

// perspective handles the product of scale and of a sum e of functions of quotients by scale.
func (s survey) perspective(id, scale, e ID) bool {
	f := s.formOf(e)
	if s.rangeOf(scale).Lo < 0 || !f.isExact() {
		return false
	}
	straight, side := Form{Constant: f.Constant}, curve.Side(0)
	var curves []bent
	for _, t := range f.Terms {
		n := s.Nodes[t.Node]
		if top, ok := s.numerator(t.Node, scale, false); ok {
			straight.add(t.Coef, top)
			continue
		}
		if n.Kind != Curve {
			return false
		}
		argument, ok := s.ratiosOf(n.A, scale, n.F.Open() == curve.Log)
		within := n.F.Preimage(interval.Entire(), s.rangeOf(n.A))
		if !ok || within.IsEmpty() {
			return false
		}
		shape, end := n.F.Curvature(within)
		own := curve.Side(math.Copysign(1, t.Coef)) * curve.Side(shape)
		if own == 0 || end < within.Hi || own == -side {
			return false
		}
		side, curves = own, append(curves, bent{t.Coef, n.F, argument, within})
	}
	isLeaf := func(id ID) bool {
		is := func(t Term) bool { return t.Node == id }
		return id == scale || slices.ContainsFunc(straight.Terms, is) ||
			slices.ContainsFunc(curves, func(c bent) bool { return slices.ContainsFunc(c.argument.Terms, is) })
	}
	return side != 0 && s.addSurface(Surface{Node: id, Side: side, Tangent: perspectiveTangent(scale, straight, curves, side)}, isLeaf)
}

func perspectiveTangent(scale ID, straight Form, curves []bent, side curve.Side) func([]float64) (Plane, bool) {
	return func(values []float64) (plane Plane, ok bool) {
		add := func(factor interval.Interval, r Form) {
			plane.add(factor.Mul(r.Constant), scale)
			for _, t := range r.Terms {
				plane.add(factor.Scale(t.Coef), t.Node)
			}
		}
		add(interval.Point(1), straight)
		for _, c := range curves {
			top := 0.0
			for _, t := range c.argument.Terms {
				top += t.Coef * values[t.Node]
			}
			at := interval.Interval{Lo: -1 / offEdge, Hi: 1 / offEdge}.Clamp(c.argument.Constant.Mid() + top/max(values[scale], 1e-12))
			if c.f.Slope(c.within.Clamp(at)).IsEmpty() {
				at = c.within.Clamp(at) + offEdge
			}
			line, ok := curve.Estimate(c.f, side*curve.Side(math.Copysign(1, c.coef)), c.within, at)
			if !ok {
				return plane, false
			}
			add(interval.Point(line.Slope).Scale(c.coef), c.argument)
			plane.add(interval.Point(line.Offset).Scale(c.coef), scale)
		}
		return plane, true
	}
}

// ratiosOf writes a node as a constant plus quotients by scale, and returns that with their numerators as its terms.
func (s survey) ratiosOf(id, scale ID, inLog bool) (Form, bool) {
	f := s.formOf(id)
	r := Form{Constant: f.Constant}
	for _, t := range f.Terms {
		top, ok := s.numerator(t.Node, scale, inLog)
		if r.add(t.Coef, top); !ok {
			return r, false
		}
	}
	return r, len(f.Noise) == 0
}

// numerator returns x, if a node is x / scale. In a logarithm the reciprocal may be closed: at a scale
// of 0 the product is 0, the numerators add up to at least 0, and the plane above rises with them.
func (s survey) numerator(id, scale ID, inLog bool) (ID, bool) {
	inverts := func(n Node) bool {
		return n.A == scale && (n.F == curve.Power(-1) || inLog && n.F.Open() == curve.Power(-1))
	}
	switch n := s.Nodes[id]; {
	case inverts(n):
		return s.column(Form{Constant: interval.Point(1)}), true
	case n.Kind == Product && inverts(s.Nodes[n.A]):
		return n.B, true
	default:
		return n.A, n.Kind == Product && inverts(s.Nodes[n.B])
	}
}

// relativeEntropy handles a log(d), where a is a positive multiple of x and x log(x) is a node. Their
// difference is a perspective: x log(x / d) >= (1 + log t) x - t d, for any t > 0.
func (s survey) relativeEntropy(id, a, log ID) bool {
	x, d := Term{Coef: 1, Node: a}, s.Nodes[log].A
	if s.Nodes[log].F.Open() != curve.Log {
		return false
	}
	if _, ok := s.curves[application{curve.XLogX, a}]; !ok {
		f := s.formOf(a)
		x, _ = f.single()
	}
	entropy, ok := s.curves[application{curve.XLogX, x.Node}]
	if !ok || x.Coef <= 0 || x.Node == d {
		return false
	}
	s.Surfaces = append(s.Surfaces, Surface{Node: id, Side: curve.Above, Tangent: func(values []float64) (plane Plane, ok bool) {
		t := interval.Point(interval.Interval{Lo: offEdge * offEdge, Hi: 1 / offEdge}.Clamp(values[x.Node] / max(values[d], 1e-12)))
		plane.add(interval.Point(x.Coef), entropy)
		plane.add(t.Log().Add(interval.Point(1)).Scale(-x.Coef), x.Node)
		plane.add(t.Scale(x.Coef), d)
		return plane, true
	}})
	s.cover(id, Above, func(id ID) bool { return id == a || id == d })
	return true
}
