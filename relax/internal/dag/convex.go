package dag

// Some terms are convex although the steps that compute them are not, and relaxed step by step they
// would need branching. Once the graph stands, each term that is pressed toward its convex side is
// given the means to be bounded exactly: further nodes whose ordinary tangents do it, which keeps the
// number of cuts low, or else a Surface, whose tangent planes a separator draws.

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/curve"
)

// Sides is a set of the sides of a node's true value, such as those toward which it is pressed.
type Sides uint8

// The sides.
const (
	Below Sides = 1 << iota
	Above
	BothSides = Below | Above
)

// SideOf returns the set of one side.
func SideOf(side curve.Side) Sides { return Below.Times(float64(side)) }

// Times returns the sides of a term with the given coefficient, given those of its sum.
func (s Sides) Times(coef float64) Sides {
	if coef < 0 {
		return s>>1 | s&Below<<1
	}
	return s
}

// through returns the sides of an operand, given those of a node and the signs of its derivative.
func (s Sides) through(slope interval.Interval) (out Sides) {
	if slope.Hi > 0 {
		out = s
	}
	if slope.Lo < 0 {
		out |= s.Times(-1)
	}
	return out
}

// PressedInto returns the sides toward which a quantity with the given range is pressed by having to lie within limits.
func PressedInto(limits, natural interval.Interval) (s Sides) {
	if natural.Hi > limits.Hi {
		s |= Below
	}
	if natural.Lo < limits.Lo {
		s |= Above
	}
	return s
}

// Plane is the sum of Constant and of Coefs times Nodes, for some numbers in those intervals.
type Plane struct {
	Nodes    []ID
	Coefs    []interval.Interval
	Constant interval.Interval
}

func (p *Plane) add(coef interval.Interval, id ID) {
	p.Nodes, p.Coefs = append(p.Nodes, id), append(p.Coefs, coef)
}

// Surface is a node that is convex or concave in nodes below its operands.
type Surface struct {
	Node ID
	// Side is where its tangents lie.
	Side curve.Side
	// Tangent returns a plane that is on that side at every point of the model, and touches near values.
	Tangent func(values []float64) (Plane, bool)
}

// survey holds the sides to which the objective or a row would have each node stray.
type survey struct {
	*builder
	pressed []Sides
	whole   []Sides // the same, but not as a mere factor of a product
}

func (b *builder) findConvexity() {
	s := survey{b, make([]Sides, len(b.Nodes)), make([]Sides, len(b.Nodes))}
	s.pressed[b.Objective] = Below
	for _, row := range b.Rows {
		if !row.Implied {
			s.pressed[row.Node] |= PressedInto(row.Sides, interval.Entire())
		}
	}
	for id := ID(len(s.pressed) - 1); int(id) >= b.Vars; id-- {
		s.passOn(id)
	}
	s.rotateCones()
	geometric := s.isGeometricProgram()
	for id := ID(b.Vars); int(id) < len(s.pressed); id++ {
		switch n := b.Nodes[id]; {
		case n.Kind == Product && int(n.B) < b.Vars && !geometric:
		case n.Kind == Product && (s.relativeEntropy(id, n.A, n.B) || s.relativeEntropy(id, n.B, n.A)):
		case s.whole[id] == 0 || n.Kind == Sum:
		case s.signomial(id, geometric):
		case n.Kind == Product:
			_ = s.perspective(id, n.A, n.B) || s.perspective(id, n.B, n.A)
		default:
			_ = s.logSumExp(id) || s.logOfProduct(id) || s.powerMean(id)
		}
	}
}

func (s survey) passOn(id ID) {
	press := func(operand ID, slope interval.Interval, whole bool) {
		if s.pressed[operand] |= s.pressed[id].through(slope); whole {
			s.whole[operand] |= s.pressed[id].through(slope)
		}
	}
	switch n := &s.Nodes[id]; {
	case s.pressed[id] == 0:
	case n.Kind == Product:
		press(n.A, s.rangeOf(n.B), false)
		press(n.B, s.rangeOf(n.A), false)
	case n.Kind == Curve:
		isPower, _ := exponentOf(n.F)
		press(n.A, curve.Trend(n.F, s.rangeOf(n.A)), !isPower)
	default:
		for _, t := range n.Relaxed[0].Terms {
			press(t.Node, interval.Point(t.Coef), true)
		}
	}
}

// cover marks a node as bounded exactly on some sides, and the nodes between it and the given ones as
// of no account.
func (b *builder) cover(id ID, sides Sides, isLeaf func(ID) bool) {
	b.Nodes[id].Covered |= sides
	b.Nodes[id].Operands(func(operand ID) {
		if int(operand) >= b.Vars && !isLeaf(operand) && b.Nodes[operand].Covered != BothSides {
			b.cover(operand, BothSides, isLeaf)
		}
	})
}

// coverFrom marks the nodes from first on, which were added only to bound others.
func (b *builder) coverFrom(first int) {
	for id := first; id < len(b.Nodes); id++ {
		b.Nodes[id].Covered = BothSides
	}
}

// column returns the node of a sum that only cuts use. As nothing reads it, a row keeps its range.
func (b *builder) column(f Form) ID {
	id := b.nodeOf(f)
	if b.Nodes[id].Kind == Sum {
		b.Rows = append(b.Rows, Row{Node: id, Sides: b.rangeOf(id), Implied: true})
	}
	return id
}

// logSumExp handles l = log(c + sum of c[k] exp(u[k])) with positive coefficients. Divided by its
// own value, the sum is c exp(-l) + sum of c[k] exp(u[k] - l) = 1, which is a sum of convex functions.
func (s survey) logSumExp(id ID) bool {
	n := s.Nodes[id]
	f := s.formOf(n.A)
	if n.F.Open() != curve.Log || s.whole[id]&Below == 0 || !f.isExact() || f.Constant.Lo < 0 || len(f.Terms) == 0 {
		return false
	}
	exponents := map[ID]bool{}
	for _, t := range f.Terms {
		if exponents[s.Nodes[t.Node].A] = true; t.Coef < 0 || s.Nodes[t.Node].F != curve.Exp {
			return false
		}
	}
	var shares Form
	share := func(coef float64, exponent ...Term) {
		shares.add(coef, s.apply(curve.Exp, s.nodeOf(Form{Terms: append(exponent, Term{Coef: -1, Node: id})})))
	}
	for _, t := range f.Terms {
		share(t.Coef, Term{Coef: 1, Node: s.Nodes[t.Node].A})
	}
	if f.Constant.Lo > 0 {
		share(f.Constant.Lo)
	}
	s.implyWithin(shares, interval.Interval{Lo: math.Inf(-1), Hi: 1})
	s.cover(id, Below, func(id ID) bool { return exponents[id] })
	return true
}

// addSurface adds a surface, if the node is pressed toward the side of its tangents.
func (s survey) addSurface(surface Surface, isLeaf func(ID) bool) bool {
	if s.whole[surface.Node]&SideOf(surface.Side) == 0 {
		return false
	}
	s.Surfaces = append(s.Surfaces, surface)
	s.cover(surface.Node, SideOf(surface.Side), isLeaf)
	return true
}
