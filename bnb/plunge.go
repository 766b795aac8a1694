package bnb

// A worker takes a node from the pool and dives from it, depth-first. Where bounds come from
// LPs, a dive starts at the best node and ends when it stops being promising. Where a gate
// skips LPs, the order hardly changes the tree, and the bound would stand still until the
// end. So most dives then clear away the least promising nodes, and a tenth of the effort
// goes into probing and splitting the best ones. That no longer holds while most nodes pass the gate:
// the poor nodes then lie around the incumbent, and a better one would spare them all their LPs.

import (
	"cmp"
	"math"

	"github.com/kepler-minlp/kepler/relax"
)

// divePlan says where a dive starts and when it ends.
type divePlan int

const (
	// followBest starts at the best node.
	followBest divePlan = iota
	// probeBest raises the bound of the best node, and splits it once.
	probeBest
	// clearAway starts at a poor node, and ends after a number of nodes.
	clearAway
	// exhaust starts at a poor node and searches it to its end, to save memory.
	exhaust
)

const (
	// nearBest is the share of the gap within which a node is as good as the best.
	nearBest = 0.25
	// longDive is how many nodes a dive may last when nodes are cheap.
	longDive = 1024
	// probeCost is how many nodes earn one probing of the objective.
	probeCost = 200
	// firstProbes is how many probings are made on credit.
	firstProbes = 32
	// probeSteps is the number of bisections in one probing.
	probeSteps = 6
)

func (w *worker) nextPlan(poolIsFull bool) divePlan {
	switch {
	case poolIsFull:
		return exhaust
	case w.gate == nil || math.IsInf(w.node.cutoff, 1):
		return followBest
	case w.credit > -firstProbes*probeCost:
		return probeBest
	case w.tree.rough.Load() || 2*w.lps > w.nodes:
		return followBest
	default:
		return clearAway
	}
}

// dive processes the stack for as long as the plan says.
func (w *worker) dive() {
	t := w.tree
	best, start := t.incumbent.best.Load(), w.top().Bound
	for done := 1; len(w.stack) > 0; done++ {
		// Even a limit of one node lets the root have its turn.
		if limit := t.options.NodeLimit; limit > 0 && t.nodes.Load() >= limit && w.top().Depth > 0 {
			t.halt()
		}
		if t.stop.Load() || w.ctx.Err() != nil {
			return
		}
		w.children, w.created = w.children[:0], 0
		w.process(w.top())
		if w.err = cmp.Or(w.relaxation.Err(), w.err); w.err != nil {
			return
		}
		pruned := len(w.children) == 0
		w.commit()
		w.credit++
		if w.plan == probeBest || t.options.Frontier > 0 || len(w.stack) > 1 && t.pool.hungry.Load() > 0 {
			return
		}
		// A dive that has found a solution would go on to creep through its neighbours.
		enough := done >= longDive || t.incumbent.best.Load() != best || w.plan == followBest && !w.isPromising(start)
		if pruned && enough && w.plan != exhaust {
			return
		}
	}
}

func (w *worker) top() *openNode { return w.stack[len(w.stack)-1] }

// isPromising reports whether the next node of the stack is nearly as good as the one at which
// the dive began. It is then cheaper than a jump, since ranges and bases are at hand.
func (w *worker) isPromising(start float64) bool {
	gap := w.node.cutoff - start
	return len(w.stack) > 0 && !math.IsInf(gap, 0) && w.top().Bound < start+nearBest*gap
}

// probeObjective raises the node's bound by bisection: if propagation finds nothing up
// to some level of the objective, that level is a bound.
func (w *worker) probeObjective() {
	n := &w.node
	w.credit -= probeCost
	if w.debug.active() || math.IsInf(n.bound, -1) {
		return
	}
	saved, cutoff := append(w.scratch.box[:0], n.box...), n.cutoff
	high := cutoff
	for range probeSteps {
		n.cutoff = (n.bound + high) / 2
		if w.tighten() == relax.Infeasible {
			n.bound = n.cutoff
		} else {
			high = n.cutoff
		}
		copy(n.box, saved)
	}
	n.cutoff = cutoff
}
