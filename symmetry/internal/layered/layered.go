// Package layered builds the graphs of Kouyialis and Misener (2017), vertex for vertex as
// their paper numbers them, and the expression graph that it compares them with. None of
// them knows of reflections, or of rows that differ by a factor.
package layered

import (
	"math/bits"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/internal/nauty"
	"github.com/kepler-minlp/kepler/symmetry/paper"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// The colours of the vertices that stand for columns. The layers of the rows follow.
const (
	constantColour = iota
	variableColour
	productColour
	constantCopyColour
	variableCopyColour
	squaredCopyColour
	firstLayerColour
)

// Graph1 returns the graph of the linearised problem, with its number of layers. Unlike
// the paper it colours products apart from variables, which no symmetry can exchange.
func Graph1(m *problems.Model) (g *nauty.Graph, layers int, err error) {
	a, err := paper.Linearise(m)
	if err != nil {
		return nil, 0, err
	}
	s := newStack(a.Rows, a.M, len(m.Vars))
	for range a.Products {
		s.AddVertex(productColour)
	}
	for k, value := range a.M {
		s.join(a.K[k], a.J[k], s.coding[value])
	}
	return &s.Graph, s.layers + 1, nil
}

// Graph2 returns the graph of the tensor, with its number of layers. Rows are joined to
// the factors of their terms, and a top layer joins the two factors of each product. It
// does not record which product belongs to which row, so it can have automorphisms that
// are no symmetries. The paper's loop on a squared variable is a colour here.
func Graph2(m *problems.Model) (g *nauty.Graph, layers int, err error) {
	t, err := paper.NewTensor(m)
	if err != nil {
		return nil, 0, err
	}
	s := newStack(t.Functions, t.M, len(m.Vars))
	copies := s.AddVertex(constantCopyColour)
	s.AddEdge(s.columns, copies)
	for v := range int32(len(m.Vars)) {
		s.AddEdge(s.columns+1+v, s.AddVertex(variableCopyColour))
	}
	// Several terms of a row may ask for the same edge, and several rows for the same product.
	drawn := make([]struct{ row, code uint }, t.Size)
	products := map[[2]int]bool{}
	for k, value := range t.M {
		i, j := t.I[k], t.J[k]
		for _, column := range [...]int{i, j} {
			d := &drawn[column]
			if d.row != uint(t.K[k]) {
				d.row, d.code = uint(t.K[k]), 0
			}
			s.join(t.K[k], column, s.coding[value]&^d.code)
			d.code |= s.coding[value]
		}
		if i == j && i > 0 {
			s.Colours[int(copies)+i] = squaredCopyColour
		} else if i != j && !products[[2]int{i, j}] {
			products[[2]int{i, j}] = true
			s.AddEdge(copies+int32(i), copies+int32(j))
		}
	}
	return &s.Graph, s.layers + 2, nil
}

// stack is what the two graphs share: a copy of the objective and of each row in every
// layer, and above them the constant and the variables.
type stack struct {
	nauty.Graph
	coding       paper.Coding
	rows, layers int
	columns      int32
}

func newStack(rows int, values []float64, variables int) *stack {
	s := &stack{coding: paper.NewCoding(values), rows: rows}
	s.layers = s.coding.Layers()
	for layer := range s.layers {
		for row := range rows {
			// The objective is row 0, and has colours of its own.
			v := s.AddVertex(uint64(firstLayerColour + 2*layer + min(row, 1)))
			if layer > 0 {
				s.AddEdge(v-int32(rows), v)
			}
		}
	}
	s.columns = s.AddVertex(constantColour)
	for v := range problems.Var(variables) {
		s.AddPoint(int32(perm.Lit(v, false)), variableColour)
	}
	return s
}

// join joins a row to a column in the layers that the digits of code name.
func (s *stack) join(row, column int, code uint) {
	for ; code != 0; code &= code - 1 {
		s.AddEdge(int32(bits.TrailingZeros(code)*s.rows+row), s.columns+int32(column))
	}
}
