package lifted

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/curve"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// The program holds only what can matter on the box. A row that every point of the box
// satisfies is left out. The others, and the objective, push their terms up or down, and a
// node gets envelopes only on the sides toward which something pushes it.

// layout is the state of the rows that every program may have.
type layout struct {
	natural   []interval.Interval // by node: its range without regard to any row
	pushes    []dag.Sides         // by node
	ownPushes []dag.Sides         // the same in the first program, which has no cuts
	shortNorm []bool              // by node: it is left to the planes of its cone
	byNode    [][6]lp.Position    // of the rows that define each node
	byRow     []lp.Position       // of the model's rows
	place     []int               // of the model's rows in the program, -1 if left out
	pushed    []bool              // by model row: whether it can be violated

	firstCut    int // the row that follows those of the model
	inexactRows int // the first rows of the program, which carry the model's data
	loosened    bool
	given       [2]int // the caller's cuts are the rows from the first of these up to the second
}

func newLayout(g *dag.Graph) layout {
	n, m := len(g.Nodes), len(g.Rows)
	return layout{
		natural: make([]interval.Interval, n), pushes: make([]dag.Sides, n), byNode: make([][6]lp.Position, n),
		shortNorm: make([]bool, n), byRow: make([]lp.Position, m), place: make([]int, m), pushed: make([]bool, m),
	}
}

// build sets up the program for the current ranges.
func (r *Relaxation) build(cuts []Cut) {
	g, l := r.graph, &r.layout
	r.reset()
	clear(l.pushes)
	copy(l.natural, r.ranges)
	for id := g.Vars; id < len(g.Nodes); id++ {
		if l.natural[id] = roughImage(&g.Nodes[id], l.natural); !(l.natural[id].Lo <= l.natural[id].Hi) {
			l.natural[id] = interval.Entire()
		}
	}
	objective := &g.Nodes[g.Objective].Relaxed[0]
	r.setCost(objective)
	r.pushTerms(objective, dag.Below)
	for k := range g.Rows {
		r.addRow(k)
	}
	l.firstCut = len(r.owners)
	r.writePool(false)
	l.inexactRows, l.loosened = len(r.owners), false
	for id := dag.ID(len(g.Nodes) - 1); int(id) >= g.Vars; id-- {
		r.define(id)
	}
	r.writePool(true)
	l.given[0] = len(r.owners)
	r.addGiven(cuts)
	l.given[1] = len(r.owners)
	if l.ownPushes == nil {
		l.ownPushes = slices.Clone(l.pushes)
	}
}

// roughImage is the image of a node, without the cost of rounding a sum outward. It only decides which rows to leave out.
func roughImage(n *dag.Node, ranges []interval.Interval) interval.Interval {
	if n.Kind != dag.Sum || len(n.Forms) > 1 {
		return n.Image(ranges)
	}
	sum := n.Forms[0].Offset(ranges)
	for _, t := range n.Forms[0].Terms {
		lo, hi := t.Coef*ranges[t.Node].Lo, t.Coef*ranges[t.Node].Hi
		if t.Coef < 0 {
			lo, hi = hi, lo
		}
		sum.Lo, sum.Hi = sum.Lo+lo, sum.Hi+hi
	}
	return sum
}

func (r *Relaxation) pushTerms(f *dag.Form, p dag.Sides) {
	for _, t := range f.Terms {
		r.layout.pushes[t.Node] |= p.Times(t.Coef)
	}
}

// addRow adds row k of the model, if it can be violated or was tight in the last basis.
func (r *Relaxation) addRow(k int) {
	l, row := &r.layout, &r.graph.Rows[k]
	p := dag.PressedInto(row.Sides, l.natural[row.Node])
	l.place[k], l.pushed[k] = -1, p != 0
	if p == 0 && l.byRow[k] == lp.Basic {
		return
	}
	f := &r.graph.Nodes[row.Node].Relaxed[0]
	r.pushTerms(f, p)
	r.addTerms(f.Terms)
	l.place[k] = r.end(row.Sides.Sub(f.Offset(r.ranges)), &l.byRow[k])
}

// define adds the rows that tie a node to its operands, and passes its push on to them.
func (r *Relaxation) define(id dag.ID) {
	l, n := &r.layout, &r.graph.Nodes[id]
	if l.shortNorm[id] && l.ownPushes == nil {
		l.shortNorm[id] = l.pushes[id] == dag.Below
	}
	if l.shortNorm[id] {
		l.pushes[id] = 0
	}
	p := l.pushes[id]
	switch {
	case p == 0:
		clear(l.byNode[id][:])
	case n.Kind == dag.Product:
		r.addMcCormick(id)
		l.pushes[n.A] |= pushThrough(p, r.ranges[n.B])
		l.pushes[n.B] |= pushThrough(p, r.ranges[n.A])
	case n.Kind == dag.Curve:
		r.addEnvelopes(id)
		l.pushes[n.A] |= pushThrough(p, curve.Trend(n.F, r.ranges[n.A]))
	default:
		for k := range n.Relaxed {
			f := &n.Relaxed[k]
			r.pushTerms(f, p)
			r.addTerms(f.Terms)
			r.add(-1, id)
			r.end(f.Offset(r.ranges).Neg(), &l.byNode[id][k])
		}
	}
}

// pushThrough returns the push on an operand, given the range of the node's derivative in it.
func pushThrough(p dag.Sides, slope interval.Interval) dag.Sides {
	if slope.Lo < 0 && slope.Hi > 0 {
		return dag.BothSides
	}
	return p.Times(math.Copysign(1, slope.Mid()))
}

// addGiven adds the caller's cuts, which are known by their position in the list.
func (r *Relaxation) addGiven(cuts []Cut) {
	if len(cuts) != len(r.given) {
		r.given = append(r.given[:0], make([]lp.Position, len(cuts))...)
	}
	for k, cut := range cuts {
		for _, t := range cut.Terms {
			r.add(t.Coef, dag.ID(t.Var))
		}
		r.end(interval.Interval{Lo: cut.Lower, Hi: cut.Upper}, &r.given[k])
	}
}
