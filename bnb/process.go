package bnb

import (
	"math"

	"github.com/kepler-minlp/kepler/relax"
)

// process takes a node on its way: its group, propagation, the LP, heuristics and
// branching. It works on a copy of the box, and leaves the children in w.children.
func (w *worker) process(open *openNode) {
	n := &w.node
	n.open, n.bound, n.lp, n.byHandler = open, open.Bound, relax.Result{}, false
	w.refreshCutoff()
	if w.beaten() {
		w.debug.enter(open.Box)
		w.debug.leave()
		w.stats.Pruned.Bound++
		return
	}
	copy(n.box, open.Box)
	w.watch.charge(inTree)
	if w.screenedOut() {
		w.stats.Pruned.Propagation++
		return
	}
	w.work += w.nodeWork
	w.hint = open.hint
	w.findGroup()
	w.stats.visit(open.Depth, w.group.Log10Order)
	w.debug.enter(n.box)
	if open.Depth == 0 {
		w.runHeuristics()
	}

	cause := w.boundNode()
	for _, observer := range w.observers {
		observer.Observe(n, cause != nil)
	}
	if cause == nil && w.tree.options.HeuristicOnly {
		w.linger()
	} else if cause == nil {
		w.runHeuristics()
		if w.plan == probeBest {
			w.probeObjective()
		}
		cause = w.branch()
	}
	if cause != nil {
		w.debug.leave()
		*cause++
	}
}

// screener is a [Tightener] that can refute a node before its group is known.
type screener interface{ refutes(n *Node) bool }

// screenedOut reports whether the node ends before its group is sought. Behind a gate, most
// nodes end by a propagation that costs less than finding the group does.
func (w *worker) screenedOut() bool {
	if open := w.node.open; w.gate == nil || w.observers != nil || open.hint.Trivial || open.Depth == 0 {
		return false
	}
	for k := range w.tighteners {
		t := &w.tighteners[k]
		if s, ok := t.is.(screener); ok {
			w.running = t.name
			refuted := s.refutes(&w.node)
			if w.watch.charge(t.account); refuted {
				w.debug.enter(w.node.box)
				w.check(relax.Infeasible)
				return true
			}
		}
	}
	return false
}

// beaten reports whether the node's bound has passed the cutoff.
func (w *worker) beaten() bool {
	bound := w.node.bound
	return bound > w.tree.incumbent.best.Load().cutoff || math.IsInf(bound, 1)
}

// boundNode tightens and bounds the node. If that prunes it, it returns the counter of
// the cause.
func (w *worker) boundNode() *int64 {
	if w.keepImages() == relax.Infeasible || w.tighten() == relax.Infeasible {
		return &w.stats.Pruned.Propagation
	}
	w.running = w.tree.strategy.Gate.Name
	if w.gate != nil && !math.IsInf(w.node.bound, -1) && !w.gate.WantsLP(&w.node) {
		return nil
	}
	if given := w.boundByHandler(); given && w.beaten() || !given && !w.solveLP() {
		return &w.stats.Pruned.LP
	}
	return nil
}

// tighten runs the tighteners in turn until none has anything new to look at, and
// then spreads their conclusions over the orbits.
func (w *worker) tighten() relax.Outcome {
	const mostRounds = 4
	count := len(w.tighteners)
	for turn, waiting := 0, count; waiting > 0 && turn < mostRounds*count; turn++ {
		t := &w.tighteners[turn%count]
		w.running = t.name
		outcome := t.is.Tighten(&w.node)
		w.watch.charge(t.account)
		w.check(outcome)
		switch outcome {
		case relax.Infeasible:
			return outcome
		case relax.Tightened:
			waiting = count - 1
		case relax.Unchanged:
			waiting--
		}
	}
	return w.symmetrise(true)
}

func (w *worker) runHeuristics() {
	for k := range w.heuristics {
		h := &w.heuristics[k]
		w.running = h.name
		h.is.Search(&w.node)
		w.watch.charge(h.account)
	}
}
