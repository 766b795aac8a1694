package bnb

// Where the symmetry handlers get their turns in the processing of a node.

import (
	"math"
	"slices"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/relax"
)

// handles reports whether a handler has anything to work with at the current node, and if so
// makes it the running step.
func (w *worker) handles(k int) bool {
	h, open := &w.handlers[k], w.node.open
	if w.group.Trivial() && !h.is.Keeps.global() && (open.memo == nil || open.memoBy != k) {
		return false
	}
	w.running, w.handling = h.name, k
	return true
}

// findGroup reads the node's group off its box.
func (w *worker) findGroup() {
	w.running = "the node's group"
	if w.tree.nodeGroups() && w.group.Analyse(w.node.box, w.hint) {
		w.watch.charge(inSymmetry)
	}
}

// tightenBy lets one handler shrink the box.
func (w *worker) tightenBy(k int) relax.Outcome {
	h, box := &w.handlers[k], w.node.box
	if h.is.Tighten == nil || !w.handles(k) {
		return relax.Unchanged
	}
	before := append(w.scratch.before[:0], box...)
	w.scratch.before = before
	outcome := h.is.Tighten(&w.node)
	for v := 0; outcome == relax.Tightened && v < len(box); v++ {
		if box[v].Lo > before[v].Lo {
			w.stats.Symmetry.Bounds++
		}
		if box[v].Hi < before[v].Hi {
			w.stats.Symmetry.Bounds++
		}
		if box[v].Lo > box[v].Hi {
			outcome = relax.Infeasible
		}
	}
	w.watch.charge(h.account)
	w.checkHandler(k, outcome)
	return outcome
}

// handlerTightener lets a handler that has settled on its images take turns with the tighteners.
type handlerTightener int

func (k handlerTightener) Tighten(n *Node) relax.Outcome { return n.w.tightenBy(int(k)) }

// keepImages runs the handlers that shrink the box and keep only images. Each leaves a new
// problem, with a group of its own.
func (w *worker) keepImages() relax.Outcome {
	for k, h := range w.handlers {
		if h.is.Keeps != KeepsImage || w.node.open.pending() {
			continue
		}
		outcome := w.tightenBy(k)
		if outcome == relax.Infeasible {
			return outcome
		}
		if outcome == relax.Tightened {
			if k != w.node.open.memoBy {
				w.node.open.memo = nil
			}
			w.hint.Forget()
			w.findGroup()
		}
	}
	return relax.Unchanged
}

// symmetrise makes the box symmetric again after steps that may have treated the members of an
// orbit differently. If those steps kept every solution, handlers may do so by tightening. What
// is still uneven is widened, which is always valid.
func (w *worker) symmetrise(keptAll bool) relax.Outcome {
	if slices.ContainsFunc(w.node.box, func(r relax.Interval) bool { return r.Lo > r.Hi }) {
		w.check(relax.Infeasible)
		return relax.Infeasible
	}
	for k, h := range w.handlers {
		if keptAll && h.is.Keeps == KeepsAll && w.tightenBy(k) == relax.Infeasible {
			return relax.Infeasible
		}
	}
	if !w.group.Trivial() {
		w.group.Widen(w.node.box)
		w.watch.charge(inSymmetry)
	}
	w.check(relax.Unchanged)
	return relax.Unchanged
}

// boundByHandler reports whether a handler has stood in for the node's LP.
func (w *worker) boundByHandler() bool {
	n := &w.node
	for k, h := range w.handlers {
		if h.is.Bound == nil || !w.handles(k) {
			continue
		}
		result, given := h.is.Bound(n)
		if w.watch.charge(h.account); !given {
			continue
		}
		if math.IsNaN(result.Bound) || result.Point != nil && (len(result.Point) != len(n.box) || len(result.Violation) != len(n.box)) {
			w.fail(errors.Newf("the symmetry handler %q gave the bound %v, with a point of %d values and %d violations for %d variables",
				h.name, result.Bound, len(result.Point), len(result.Violation), len(n.box)))
			return false
		}
		n.lp, n.bound, n.byHandler = n.Charge(result), max(n.bound, result.Bound), true
		w.checkBound(result.Bound, "")
		w.submit(result.Point, strictTolerance)
		return true
	}
	return false
}

// nodeRows appends the handlers' rows for the node's LP. It names the handler whose rows keep only images.
func (w *worker) nodeRows(rows []relax.Cut) (_ []relax.Cut, breaker string) {
	for k, h := range w.handlers {
		if h.is.NodeRows == nil || breaker != "" && h.is.Keeps == KeepsImage || !w.handles(k) {
			continue
		}
		added := h.is.NodeRows(&w.node)
		if err := validateCuts(added, len(w.node.box)); err != nil {
			w.fail(errors.Wrapf(err, "the symmetry handler %q", h.name))
			continue
		}
		if len(added) > 0 && h.is.Keeps != KeepsAll {
			breaker = h.name
		}
		rows = append(rows, added...)
		w.stats.Symmetry.Rows += int64(len(added))
		w.watch.charge(h.account)
	}
	return rows, breaker
}

// expand asks the handlers for the children of a split, and makes the plain ones if none has any.
func (w *worker) expand(split Split, below, above float64) Branching {
	n := &w.node
	gridBelow, gridAbove := w.group.OnGrid(split.Var, below), w.group.OnGrid(split.Var, above)
	tooFine := gridAbove <= n.box[split.Var].Lo
	for k, h := range w.handlers {
		if h.is.Expand == nil || tooFine || !w.handles(k) {
			continue
		}
		if made := h.is.Expand(n, split.Var, gridBelow, gridAbove, (*Children)(w)); made != NoBranching {
			w.watch.charge(h.account)
			return made
		}
		w.children, w.created = w.children[:0], 0
	}
	w.running = "branching"
	lower, upper := w.newChild(), w.newChild()
	lower.Box[split.Var].Hi, upper.Box[split.Var].Lo = below, above
	if tooFine && len(n.Orbit(split.Var)) > 1 {
		// The range is as narrow as the grid, and rounding to that would undo the split.
		lower.hint.Trivial, upper.hint.Trivial = true, true
	}
	return NoBranching
}

// continueBranching lets a handler make the next step of the branching that it began.
func (w *worker) continueBranching() Branching {
	k := w.node.open.memoBy
	made, h := NoBranching, &w.handlers[k]
	if w.handles(k) && h.is.Continue != nil {
		made = h.is.Continue(&w.node, (*Children)(w))
	}
	if made == NoBranching {
		w.fail(errors.Newf("the symmetry handler %q left a pending memo, and did not continue", h.name))
	}
	w.watch.charge(h.account)
	return made
}

// Children collects the children that a [SymmetryHandler] makes. Each must be smaller than its parent.
type Children worker

// Add appends a child with the parent's box, and returns that box for editing.
func (c *Children) Add() relax.Box { return (*worker)(c).newChild().Box }

// Undo takes the last child back.
func (c *Children) Undo() {
	last := len(c.children) - 1
	c.spare, c.children = append(c.spare, c.children[last]), c.children[:last]
	c.created--
}

// Drop prunes the last child, because other nodes hold images of its solutions. It counts as a node.
func (c *Children) Drop() {
	c.Undo()
	c.created++
	c.stats.Pruned.Isomorphic++
}

// Remember leaves a memo with the last child, where [Node.Memo] shows it to the same handler.
func (c *Children) Remember(m Memo) {
	child := c.children[len(c.children)-1]
	child.memo, child.memoBy = m, c.handling
}

// Reopen gives the last child a copy of box, which may reach beyond the parent's and so have
// symmetry that the parent has lost. What it adds must hold no solution up to the cutoff.
func (c *Children) Reopen(box relax.Box) relax.Box {
	child := c.children[len(c.children)-1]
	copy(child.Box, box)
	child.hint.Forget()
	return child.Box
}
