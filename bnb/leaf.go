package bnb

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// settle decides in exact arithmetic a node that no rule can split. The centre is that of its box.
func (w *worker) settle(centre []float64) {
	n := &w.node
	if w.integersViolateARow(centre) {
		n.bound = math.Inf(1)
	} else if !w.isHopeless() {
		w.solveExactly(looseTolerance)
		// Where a solution lies on a bound, the rounding of a steep function can rule out all others.
		lowest, highest := slices.Clone(centre), slices.Clone(centre)
		for v, r := range n.box {
			if r.IsBounded() {
				lowest[v], highest[v] = r.Lo, r.Hi
			}
		}
		w.submit(lowest, looseTolerance)
		w.submit(highest, looseTolerance)
	}
}

// wantsExactLP reports whether the exact LP has a turn. It gets one, ever more rarely, where the LP's
// point leaves nothing to branch on and yet is no solution: it meets some row only to the LP's tolerance.
// Behind a gate that is usual, and the branchers do without violations.
func (w *worker) wantsExactLP() bool {
	const firstTurn, noise = 16, 1e-13
	n := &w.node
	if w.exactTurns > 0 {
		return true
	}
	if n.lp.Violation == nil || w.gate != nil {
		return false
	}
	for v, x := range n.lp.Point {
		if n.lp.Violation[v] > noise*math.Abs(n.bound) || n.Model().Vars[v].Type == problems.Integer && math.Abs(x-math.Round(x)) > fractional {
			return false
		}
	}
	w.blindNodes++
	return w.blindNodes >= firstTurn && w.blindNodes&(w.blindNodes-1) == 0
}

// solveExactly bounds the node by its LP in rationals. Where that ends a node, floating point has
// been of no use, and is likely to be as blind at the nodes around it: those get their turn too.
func (w *worker) solveExactly(tolerance float64) {
	const turnsEarned = 8
	n := &w.node
	w.running = "the exact LP"
	exact := n.Charge(w.relaxation.Settle(w.ctx, n.box, n.cutoff))
	n.bound = max(n.bound, exact.Bound)
	if w.exactTurns = max(0, w.exactTurns-1); w.submit(exact.Point, tolerance) || w.beaten() {
		w.exactTurns = turnsEarned
	}
}

// integersViolateARow judges the rows that have only fixed integers, whose values x holds. The check
// has twice the digits of interval arithmetic.
func (w *worker) integersViolateARow(x []float64) bool {
	m, box := w.node.Model(), w.node.box
	free := func(v problems.Var) bool { return m.Vars[v].Type != problems.Integer || box[v].Width() > 0 }
	settled := problems.Model{Vars: slices.Clone(m.Vars)}
	for v := range settled.Vars {
		settled.Vars[v].Lower, settled.Vars[v].Upper = math.Inf(-1), math.Inf(1)
	}
	for _, row := range m.Rows {
		if !slices.ContainsFunc(row.Expr.Vars(), free) {
			settled.Rows = append(settled.Rows, row)
		}
	}
	x = slices.Clone(x)
	for v := range x {
		x[v] = math.Round(x[v])
	}
	check, err := settled.Check(x)
	return err == nil && check.MaxViolation > looseTolerance && !math.IsInf(check.MaxViolation, 1)
}
