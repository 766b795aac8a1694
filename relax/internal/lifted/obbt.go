package lifted

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/curve"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// Minimising a quantity over the relaxation, with the objective held below the cutoff, gives
// a bound that uses all rows at once (OBBT; Belotti et al., 2009). It is done for the
// operands of nonlinear nodes, whose envelopes then tighten. An end that some optimum has
// already reached cannot move, and needs no program (Gleixner et al., 2017).

// maxMisses is the number of programs in a row that may gain nothing.
const maxMisses = 24

// Optimise narrows box by optimising over its relaxation, until about maxWork is spent or
// it stops gaining. It returns the ranges of all nodes, nil if no point is left, and the
// work done.
func (r *Relaxation) Optimise(ctx context.Context, box []interval.Interval, cutoff float64, maxWork float64) ([]interval.Interval, Result) {
	if r.Solve(ctx, box, cutoff, nil); r.result.Bound > cutoff || math.IsInf(r.result.Bound, 1) {
		return nil, r.result
	}
	if r.rough.used { // Each end would take thousands of simplex iterations.
		return r.ranges, r.result
	}
	var limit lp.Position
	r.addTerms(r.graph.Nodes[r.graph.Objective].Relaxed[0].Terms)
	r.end(atMost(cutoff).Sub(r.graph.Nodes[r.graph.Objective].Relaxed[0].Offset(r.ranges)), &limit)
	r.priced = false
	clear(r.lp.Cost)
	ends, misses := r.movableEnds(), 0
	for maxWork += 2 * r.result.Work; len(ends) > 0 && misses < maxMisses && r.result.Work < maxWork && ctx.Err() == nil; {
		before := r.bounds(ends[0].column)
		x, feasible := r.pushEnd(ctx, ends[0])
		if !feasible {
			return nil, r.result
		}
		if misses++; propagate.Gains(before, r.bounds(ends[0].column)) {
			misses = 0
		}
		ends = slices.DeleteFunc(ends[1:], func(e end) bool { return x != nil && r.isAt(e, x[e.column]) })
	}
	found := slices.Clone(r.ranges)
	for column, id := range r.nodes {
		found[id] = r.bounds(column)
	}
	ranges, feasible := r.engine.Refine(box, cutoff, found)
	if !feasible {
		return nil, r.result
	}
	return ranges, r.result
}

// end is the lower (sign 1) or upper (sign -1) bound of a column.
type end struct {
	column int
	sign   float64
}

// movableEnds lists the ends of the operands of the nonlinear nodes in the program.
func (r *Relaxation) movableEnds() []end {
	if r.loads == nil {
		r.loads = findLoads(r.graph)
	}
	operand := make([]bool, len(r.graph.Nodes))
	for id, p := range r.layout.pushes {
		n := &r.graph.Nodes[id]
		if p &= r.layout.ownPushes[id]; p != 0 && (n.Kind == dag.Product || n.Kind == dag.Curve && (r.loads[n.A] || r.needsRange(n, p))) {
			n.Operands(func(id dag.ID) { operand[id] = true })
		}
	}
	var ends []end
	for _, sign := range [...]float64{-1, 1} {
		for column, id := range r.nodes {
			twoValued := r.graph.Nodes[id].Integer && r.ranges[id].Width() <= 1
			if e := (end{column, sign}); operand[id] && !twoValued && (r.result.Point == nil || !r.isAt(e, r.values[id])) {
				ends = append(ends, e)
			}
		}
	}
	return ends
}

// findLoads marks the nodes that stand for a sum of several integers, as the weight in a knapsack does. Propagation
// turns their bounds into fixings, so those are worth having even where no envelope needs them.
func findLoads(g *dag.Graph) []bool {
	const several = 4
	load := make([]bool, len(g.Nodes))
	continuous := func(id dag.ID) (nodes []dag.ID, long bool) {
		terms := g.Nodes[id].Forms[0].Terms
		for _, t := range terms {
			if int(t.Node) >= g.Vars || !g.Nodes[t.Node].Integer {
				nodes = append(nodes, t.Node)
			}
		}
		return nodes, len(terms)-len(nodes) >= several
	}
	for id := range dag.ID(len(g.Nodes)) {
		if g.Nodes[id].Kind == dag.Sum {
			others, long := continuous(id)
			load[id] = long && len(others) == 0
		}
	}
	for _, row := range g.Rows {
		if others, long := continuous(row.Node); long && len(others) == 1 {
			load[others[0]] = true
		}
	}
	return load
}

// needsRange reports whether a narrower operand would help a curve. Where tangents do all the work, it would not.
func (r *Relaxation) needsRange(n *dag.Node, p dag.Sides) bool {
	x := r.ranges[n.A]
	return !x.IsBounded() || p == dag.BothSides || !curve.IsChord(n.F, curve.Above, x) && p == dag.Below || !curve.IsChord(n.F, curve.Below, x) && p == dag.Above
}

// isAt reports whether the value x leaves the end nothing worth gaining.
func (r *Relaxation) isAt(e end, x float64) bool {
	lo, hi := r.lp.Lower[e.column], r.lp.Upper[e.column]
	near := 1e-3*finiteOr(hi-lo, 0) + 1e-9
	return e.sign > 0 && x <= lo+near || e.sign < 0 && x >= hi-near
}

// pushEnd moves one end as far as can be certified. It returns the optimum, if there is one.
func (r *Relaxation) pushEnd(ctx context.Context, e end) (x []float64, feasible bool) {
	r.lp.Cost[e.column] = e.sign
	defer func() { r.lp.Cost[e.column] = 0 }()
	s := r.runTolerantly(ctx)
	if s.Status != lp.Optimal {
		return nil, s.Status != lp.Infeasible
	}
	r.keepBasis(s.Basis)
	// The margin keeps a model that is feasible only up to the rounding of its data so.
	bound := r.certifier.Bound(&r.lp, s.Duals)
	bound -= 1e-9 * (math.Abs(bound) + 1e-3)
	within := r.bounds(e.column).Intersect(r.engine.Round(r.nodes[e.column], atLeast(bound).Scale(e.sign)))
	r.lp.Lower[e.column], r.lp.Upper[e.column] = within.Lo, within.Hi
	return s.X, !within.IsEmpty()
}
