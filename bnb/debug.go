package bnb

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// debugTolerance absorbs the inexactness of the debug solution.
const debugTolerance = 1e-7

// debugSolution follows a known optimum through the tree, as SCIP's does. If a node starts with a
// symmetric image of it, every step must leave one.
//
// Some handlers may rightly take the last image out of a node, because another node holds one.
// Such a loss is only noted. It is reported if the search ends and no image has stayed to the end
// of its node.
type debugSolution struct {
	*tree
	optimum      []float64
	objective    float64   // of the optimum, with the tolerance added; -Inf without one
	image        []float64 // in the current node, or nil
	excused      bool      // rows exclude that image, so any step may lose it
	lower, upper []float64
}

// debugVerdict is what the workers know together about the debug solution.
type debugVerdict struct {
	survived atomic.Bool
	lastLoss atomic.Pointer[error]
}

func (v *debugVerdict) err() error {
	if loss := v.lastLoss.Load(); loss != nil && !v.survived.Load() {
		return *loss
	}
	return nil
}

func newDebugSolution(t *tree) debugSolution {
	optimum := t.options.Debug
	if optimum == nil {
		return debugSolution{objective: math.Inf(-1)}
	}
	if t.options.Resume != nil || len(t.problem.Breaking) > 0 {
		t.verdict.survived.Store(true) // its images may be out of sight
	}
	objective := t.problem.Model.Objective.Eval(optimum)
	return debugSolution{
		tree: t, optimum: optimum, objective: objective + debugTolerance*max(1, math.Abs(objective)),
		lower: make([]float64, len(optimum)), upper: make([]float64, len(optimum)),
	}
}

func (d *debugSolution) active() bool { return d.optimum != nil }

// enter looks for an image in a new node. It takes only one that lies in the box
// exactly, while later steps get the tolerance: an image that is just outside may be
// lost with good reason.
func (d *debugSolution) enter(box relax.Box) {
	if !d.active() {
		return
	}
	if d.image, _ = d.find(box, 0); d.image == nil && !d.lost(box) {
		d.verdict.survived.Store(true) // for all that can be known
	}
	d.excused = d.image != nil && d.breaksRows(d.image)
}

// breaksRows reports whether the symmetry-breaking rows of the root exclude an image.
func (d *debugSolution) breaksRows(image []float64) bool {
	return slices.ContainsFunc(d.rows, func(row problems.Row) bool {
		value := row.Expr.Eval(image)
		return value < row.Lower || value > row.Upper
	})
}

// leave notes that a node ends by the incumbent's doing, with whatever image it still has.
func (d *debugSolution) leave() {
	if d.image != nil {
		d.verdict.survived.Store(true)
	}
}

// find returns an image of the optimum in the box. If there is none, sure says whether
// the search for it was complete.
func (d *debugSolution) find(box relax.Box, tolerance float64) (image []float64, sure bool) {
	inside := true
	for v, r := range box {
		d.lower[v], d.upper[v] = r.Lo, r.Hi
		inside = inside && d.optimum[v] >= r.Lo-tolerance && d.optimum[v] <= r.Hi+tolerance
	}
	switch {
	case inside:
		return d.optimum, true
	case d.problem.Group == nil:
		return nil, true
	}
	image, _, sure = d.problem.Group.ImageIn(d.optimum, d.lower, d.upper, tolerance)
	return image, sure
}

func (d *debugSolution) lost(box relax.Box) bool {
	image, sure := d.find(box, debugTolerance)
	return image == nil && sure
}

// check reports the running step if it lost the node's last image.
func (w *worker) check(outcome relax.Outcome) {
	if w.debug.image != nil && (outcome == relax.Infeasible || w.debug.lost(w.node.box)) {
		w.reportLoss(w.debug.excused)
	}
}

// checkHandler does the same for a handler, which may count on other nodes if it has settled on
// its images or has a memo.
func (w *worker) checkHandler(k int, outcome relax.Outcome) {
	if w.debug.image != nil && (outcome == relax.Infeasible || w.debug.lost(w.node.box)) {
		w.reportLoss(w.handlers[k].is.Keeps.global() || w.node.Memo() != nil)
	}
}

// checkBound checks the bound of an LP, which may have had the rows of the handler named breaker.
func (w *worker) checkBound(bound float64, breaker string) {
	if w.debug.image == nil {
		return
	}
	if breaker != "" {
		w.running = "the LP with the rows of " + breaker
		w.debug.excused = w.debug.excused || w.tree.representatives != ""
	}
	if bound > w.debug.objective {
		w.reportLoss(w.debug.excused)
	}
}

// checkCuts holds a separator to its contract: it must keep every image, so any one will do.
func (w *worker) checkCuts(cuts []relax.Cut) {
	if w.debug.image == nil {
		return
	}
	image, _ := w.debug.find(w.node.box, 0)
	for k := 0; image != nil && k < len(cuts); k++ {
		value, size := 0.0, 1.0
		for _, t := range cuts[k].Terms {
			value, size = value+t.Coef*image[t.Var], size+math.Abs(t.Coef)
		}
		if value < cuts[k].Lower-debugTolerance*size || value > cuts[k].Upper+debugTolerance*size {
			w.reportLoss(w.tree.representatives != "")
			return
		}
	}
}

// checkChildren asks that some child keeps an image, unless children were dropped in
// favour of their images in other nodes.
func (w *worker) checkChildren() {
	if w.debug.image != nil && !slices.ContainsFunc(w.children, func(child *openNode) bool { return !w.debug.lost(child.Box) }) {
		w.reportLoss(w.created > int64(len(w.children)) || w.tree.representatives != "")
	}
}

// reportLoss blames the running step for the loss of the node's last image: at once, or if it
// is excused, when no other image turns out to survive.
func (w *worker) reportLoss(excused bool) {
	step := errors.Newf("%q", w.running)
	if w.debug.excused && len(w.tree.rows) > 0 && w.tree.handlers != nil {
		step = errors.Newf("%q, under the rows of %q,", w.running, w.tree.handlers[0].Name)
	}
	err := errors.WithHint(
		errors.Newf("%v lost the debug solution, with all its symmetric images, in a node at depth %d", step, w.node.Depth()),
		"either that step is wrong, or the debug solution is not feasible to 1e-9")
	if w.debug.image = nil; excused {
		w.tree.verdict.lastLoss.Store(&err)
	} else {
		w.fail(err)
	}
}

// fail ends the search with the first error.
func (w *worker) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}
