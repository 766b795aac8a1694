// Package dag lifts a model to a graph of sums, products and functions of one variable
// (McCormick, 1976; Smith and Pantelides, 1999). Equal subexpressions share a node, so what
// is learnt about one occurrence holds for all. Ranges and envelopes are then needed for
// these three operations only.
package dag

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/curve"
)

// ID is the position of a node. The model's variables come first, under their own numbers,
// and every node comes after its operands.
type ID = int32

// Kind is the operation of a node.
type Kind uint8

// The kinds of node.
const (
	Variable Kind = iota
	Sum           // each of Forms
	Product       // A * B
	Curve         // F(A)
)

// Node is a quantity that the model's variables determine.
type Node struct {
	Kind Kind
	// Integer says that the value is whole wherever the integer variables are.
	Integer bool
	// Covered are the sides on which tangents bound the node exactly, although its own envelopes do
	// not. A node that only serves such a one is covered on both.
	Covered Sides
	A, B    ID
	F       curve.Func
	// Forms are equal ways to write a sum, of which each gives its own bounds.
	Forms []Form
	// Relaxed are the ways to write a sum that belong in a linear program.
	Relaxed []Form
}

// Term is Coef times the value of Node.
type Term struct {
	Coef float64
	Node ID
}

// Form is a sum of terms, sorted by node, and of an offset.
type Form struct {
	Terms    []Term
	Constant interval.Interval
	// Noise is what rounding left over when the form was derived from another.
	Noise []Noise
}

// Noise is the square of a variable times an unknown, tiny number in Coef.
type Noise struct {
	Coef interval.Interval
	Var  ID
}

// Row confines a sum to Sides.
type Row struct {
	Node  ID
	Sides interval.Interval
	// Implied marks a row that holds wherever the model is defined.
	Implied bool
}

// Graph is a lifted minimisation problem. It does not change once built.
type Graph struct {
	Nodes []Node
	Vars  int
	Rows  []Row
	// Objective is a sum.
	Objective ID
	Surfaces  []Surface
	rotated   []Cone
	unit      []bool // by variable
	products  map[[2]ID]ID
}

// ProductOf returns the node of a * b, if there is one.
func (g *Graph) ProductOf(a, b ID) (ID, bool) {
	id, ok := g.products[[2]ID{min(a, b), max(a, b)}]
	return id, ok
}

// IsUnit reports whether a node is a variable that lies between 0 and 1.
func (g *Graph) IsUnit(id ID) bool { return int(id) < g.Vars && g.unit[id] }

// IsBinary reports whether a node is a variable that can only be 0 or 1.
func (g *Graph) IsBinary(id ID) bool { return g.IsUnit(id) && g.Nodes[id].Integer }

// Offset encloses the part of f that is not in its terms.
func (f *Form) Offset(ranges []interval.Interval) interval.Interval {
	sum := f.Constant
	for _, n := range f.Noise {
		sum = sum.Add(n.Coef.Mul(ranges[n.Var].Square()))
	}
	return sum
}

// Image encloses the values of f.
func (f *Form) Image(ranges []interval.Interval) interval.Interval {
	sum := f.Offset(ranges)
	for _, t := range f.Terms {
		sum = sum.Add(ranges[t.Node].Scale(t.Coef))
	}
	return sum
}

// At returns the value of f without its noise.
func (f *Form) At(values []float64) float64 {
	sum := f.Constant.Mid()
	for _, t := range f.Terms {
		sum += t.Coef * values[t.Node]
	}
	return sum
}

// Image encloses the values of n, given the ranges of its operands. It may be empty.
func (n *Node) Image(ranges []interval.Interval) interval.Interval {
	switch n.Kind {
	case Product:
		return ranges[n.A].Mul(ranges[n.B])
	case Curve:
		return n.F.Image(ranges[n.A])
	default:
		image := interval.Entire()
		for k := range n.Forms {
			image = image.Intersect(n.Forms[k].Image(ranges))
		}
		return image
	}
}

// At returns the value of n, which is not a variable, given the values of its operands.
func (n *Node) At(values []float64) float64 {
	switch n.Kind {
	case Product:
		return values[n.A] * values[n.B]
	case Curve:
		return n.F.At(values[n.A])
	default:
		return n.Forms[0].At(values)
	}
}

// Operands calls visit for each node that n reads, some perhaps more than once.
func (n *Node) Operands(visit func(ID)) {
	switch n.Kind {
	case Product:
		visit(n.A)
		visit(n.B)
	case Curve:
		visit(n.A)
	default:
		for _, f := range n.Forms {
			for _, t := range f.Terms {
				visit(t.Node)
			}
			for _, noise := range f.Noise {
				visit(noise.Var)
			}
		}
	}
}

// Evaluate fills in the values of all nodes from those of the variables.
func (g *Graph) Evaluate(values []float64) {
	for id := g.Vars; id < len(g.Nodes); id++ {
		values[id] = g.Nodes[id].At(values)
	}
}

func isWhole(x float64) bool { return x == math.Trunc(x) }
