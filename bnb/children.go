package bnb

import (
	"math"
	"slices"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// branch fills w.children. If the node ends without any, it returns the counter of the cause.
func (w *worker) branch() *int64 {
	n := &w.node
	if w.beaten() || w.exhausted() {
		return &w.stats.Pruned.Bound
	}
	if w.provesUnbounded() {
		return &w.stats.Pruned.Unresolved
	}
	if w.isHopeless() {
		return w.giveUp()
	}
	if n.open.pending() {
		w.record(w.continueBranching(), Split{})
		return nil
	}
	split, found := w.chooseSplit()
	if w.err != nil {
		return nil
	}
	// A brancher may have shrunk the box.
	if w.symmetrise(true) == relax.Infeasible {
		return &w.stats.Pruned.Propagation
	}
	if !found && w.ctx.Err() == nil {
		return w.giveUp()
	}
	if !found {
		return w.repeat() // The end of the context may have cut its LP short.
	}
	if w.wantsExactLP() {
		if w.solveExactly(strictTolerance); w.beaten() {
			return &w.stats.Pruned.Bound
		}
	}
	below, above := sides(n.Model(), split)
	if !divides(n.box[split.Var], below, above) {
		return w.repeat() // The shrinking overtook the split.
	}
	w.record(w.expand(split, below, above), split)
	return nil
}

// exhausted reports whether the search has a collector that wants nothing more of the node.
func (w *worker) exhausted() bool {
	c := w.tree.options.Collector
	return c != nil && c.Exhausts(w.node.box)
}

// repeat gives the node's box another turn, as its only child.
func (w *worker) repeat() *int64 {
	child := w.newChild()
	child.memo, child.memoBy = w.node.open.memo, w.node.open.memoBy
	child.hint.Forget()
	return nil
}

func (w *worker) chooseSplit() (Split, bool) {
	n := &w.node
	before := append(w.scratch.box[:0], n.box...)
	for k := range w.branchers {
		b := &w.branchers[k]
		w.running = b.name
		split, found := b.is.Branch(n)
		w.watch.charge(b.account)
		w.check(relax.Unchanged)
		if !found {
			continue
		}
		if split.Var < 0 || int(split.Var) >= len(before) {
			w.fail(errors.Newf("the branching rule %q chose variable %d of %d", b.name, split.Var, len(before)))
		} else if below, above := sides(n.Model(), split); !divides(before[split.Var], below, above) {
			r := before[split.Var]
			w.fail(errors.Newf("the branching rule %q split %q at %v, which does not divide its range [%v, %v]",
				b.name, n.Model().Vars[split.Var].Name, split.At, r.Lo, r.Hi))
		}
		return split, true
	}
	return Split{}, false
}

// sides returns the bounds of a split's children: x <= below, and x >= above.
func sides(m *problems.Model, s Split) (below, above float64) {
	if m.Vars[s.Var].Type == problems.Integer {
		return math.Floor(s.At), math.Floor(s.At) + 1
	}
	return s.At, s.At
}

// divides reports whether both children of a split are smaller than the range r.
func divides(r relax.Interval, below, above float64) bool { return below < r.Hi && above > r.Lo }

// record counts a branching, and tells the two children of a split where they came from.
func (w *worker) record(made Branching, split Split) {
	n := &w.node
	switch {
	case made == CountBranching:
		w.stats.Branchings.Count++
	case made == OrbitalBranching:
		w.stats.Branchings.Orbital++
	case n.Model().Vars[split.Var].Type == problems.Integer:
		w.stats.Branchings.Integer++
	default:
		w.stats.Branchings.Spatial++
	}
	if made != CountBranching && len(w.children) == 2 {
		origin := Origin{Split: split, Value: math.NaN(), Bound: n.bound}
		if n.lp.Point != nil {
			origin.Value = n.lp.Point[split.Var]
		}
		for k, child := range w.children {
			origin.Up = k == 1
			child.origin, child.hasOrigin = origin, true
		}
		if !split.UpFirst {
			slices.Reverse(w.children)
		}
	}
	w.checkChildren()
	w.watch.charge(inTree)
}

// giveUp ends a node that no rule can split. Its box is as small as it gets, so a point
// of it is accepted at the loose tolerance; otherwise its bound stays in the result.
func (w *worker) giveUp() *int64 {
	n := &w.node
	w.running = "leaf"
	centre := make([]float64, len(n.box))
	reason := "a box too small to split could be neither solved nor excluded; the model is numerically hard there"
	farthest := -1.0
	for v, r := range n.box {
		if centre[v] = r.Lo + r.Width()/2; math.IsInf(r.Width(), 1) {
			centre[v] = r.Clamp(0)
			if distance := math.Abs(centre[v]); distance > farthest {
				farthest, reason = distance, missingBound(n.Model().Vars[v].Name, r)
			}
		}
	}
	for _, x := range [][]float64{n.lp.Point, centre} {
		if !w.beaten() {
			w.submit(x, looseTolerance)
		}
	}
	if !w.beaten() && !w.exhausted() {
		w.settle(centre)
	}
	if w.beaten() || w.exhausted() {
		return &w.stats.Pruned.Bound
	}
	w.tree.pool.giveUp(n.bound, reason)
	return &w.stats.Pruned.Unresolved
}
