package lifted

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// maxFixedEntry is the size beyond which a fixed term, such as a big M, leaves its row even if that spoils the basis.
const maxFixedEntry = 1e6

// program builds a linear program from rows over nodes. A node gets a column when it is
// first used; a fixed one moves to the sides instead, which are rounded outward.
type program struct {
	lp     lp.Program
	ranges []interval.Interval // by node
	offset interval.Interval   // the objective less the cost of the columns

	column   []int32        // by node, -1 for none
	nodes    []dag.ID       // by column
	position []lp.Position  // by node, in the last basis
	owners   []*lp.Position // by row: where its position in the last basis is kept
	basis    lp.Basis

	fixed interval.Interval // the sum of the fixed terms of the open row
}

func newProgram(nodes int) program {
	return program{column: slices.Repeat([]int32{-1}, nodes), position: slices.Repeat([]lp.Position{lp.AtLower}, nodes)}
}

func (p *program) reset() {
	for _, id := range p.nodes {
		p.column[id] = -1
	}
	p.lp.Reset()
	p.nodes, p.owners = p.nodes[:0], p.owners[:0]
}

// columnOf returns the column of a node, or false if the node is a constant. A fixed node
// keeps its column for as long as it is basic, so that the last basis stays one.
func (p *program) columnOf(id dag.ID) (int, bool) {
	if p.column[id] < 0 {
		r := p.ranges[id]
		if r.Lo == r.Hi && p.position[id] != lp.Basic {
			return 0, false
		}
		p.column[id] = int32(p.lp.AddColumn(0, r.Lo, r.Hi))
		p.nodes = append(p.nodes, id)
	}
	return int(p.column[id]), true
}

func (p *program) bounds(column int) interval.Interval {
	return interval.Interval{Lo: p.lp.Lower[column], Hi: p.lp.Upper[column]}
}

// setCost makes f the objective.
func (p *program) setCost(f *dag.Form) {
	p.offset = f.Offset(p.ranges)
	for _, t := range f.Terms {
		if column, ok := p.columnOf(t.Node); ok {
			p.lp.Cost[column] = t.Coef
		} else {
			p.offset = p.offset.Add(p.ranges[t.Node].Scale(t.Coef))
		}
	}
}

// add adds a term to the open row.
func (p *program) add(coef float64, id dag.ID) {
	if coef == 0 {
		return
	}
	within := p.ranges[id]
	if within.Lo < within.Hi || math.Abs(coef*within.Lo) <= maxFixedEntry {
		if column, ok := p.columnOf(id); ok {
			p.lp.AddEntry(column, coef)
			return
		}
	}
	term := within.Scale(coef)
	if !propagate.IsExact(coef) || !propagate.IsExact(within.Lo) {
		term = blurred(term)
	}
	p.fixed = p.fixed.Add(term)
}

// blurred widens a number that may be the rounding of a decimal, or a product of two such. The
// certifier allows for that in what it sees, but not in numbers that have cancelled before.
func blurred(a interval.Interval) interval.Interval {
	return interval.Interval{Lo: a.Lo - 0x1p-51*math.Abs(a.Lo), Hi: a.Hi + 0x1p-51*math.Abs(a.Hi)}
}

func (p *program) addTerms(terms []dag.Term) {
	for _, t := range terms {
		p.add(t.Coef, t.Node)
	}
}

// end closes the open row, whose position in bases is kept at owner. It returns the row's
// number, or -1 if the row says nothing.
func (p *program) end(sides interval.Interval, owner *lp.Position) int {
	if p.fixed != (interval.Interval{}) {
		if scaled := sides.Scale(1024); scaled.Lo != math.Trunc(scaled.Lo) || scaled.Hi != math.Trunc(scaled.Hi) {
			sides = blurred(sides)
		}
		sides, p.fixed = sides.Sub(p.fixed), interval.Interval{}
	}
	start := int(p.lp.Start[len(p.lp.Start)-1])
	if start == len(p.lp.Column) || sides == interval.Entire() {
		p.lp.Column, p.lp.Value, *owner = p.lp.Column[:start], p.lp.Value[:start], lp.Basic
		return -1
	}
	p.owners = append(p.owners, owner)
	return p.lp.EndRow(sides.Lo, sides.Hi)
}

func atLeast(x float64) interval.Interval { return interval.Interval{Lo: x, Hi: math.Inf(1)} }

func atMost(x float64) interval.Interval { return interval.Interval{Lo: math.Inf(-1), Hi: x} }

func (p *program) startingBasis() lp.Basis {
	p.basis.Columns, p.basis.Rows = p.basis.Columns[:0], p.basis.Rows[:0]
	for _, id := range p.nodes {
		p.basis.Columns = append(p.basis.Columns, p.position[id])
	}
	for _, owner := range p.owners {
		p.basis.Rows = append(p.basis.Rows, *owner)
	}
	return p.basis
}

func (p *program) keepBasis(b lp.Basis) {
	for column, position := range b.Columns {
		p.position[p.nodes[column]] = position
	}
	for row, position := range b.Rows {
		*p.owners[row] = position
	}
}

func (p *program) forgetBasis() {
	for _, id := range p.nodes {
		p.position[id] = lp.AtLower
	}
	for _, owner := range p.owners {
		*owner = lp.Basic
	}
}
