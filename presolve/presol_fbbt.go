package presolve

// Tighter bounds cut both ways. They reveal a reflection where a modeller left a bound to
// the rows (0 <= x, with x + r <= 1), but a reflection is about the centre of the bounds,
// and interval arithmetic, being neither exact nor blind to the way a row is written, may
// move a centre or make equal bounds differ. So the model is tried with the new bounds of
// its continuous variables and without them, and the one with the larger group is kept.
// Nothing is lost without them: the tree finds the same bounds at its root.

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// minGain is the least part of a continuous variable's range that is worth removing.
const minGain = 1e-3

// manyRows is the size from which propagating costs seconds, and is left to the tree unless the bounds are needed.
const manyRows = 50_000

// adoptImpliedBounds tightens the bounds by propagation.
func (r *Reducer) adoptImpliedBounds() bool {
	needsThem := func(v problems.Variable) bool { return v.Type != problems.Continuous || !isFinite(v.Upper-v.Lower) }
	if len(r.Rows) > manyRows && !slices.ContainsFunc(r.Vars, needsThem) {
		return false
	}
	box, feasible := relax.ImpliedBounds(&r.Model)
	if !feasible {
		r.Refute()
		return true
	}
	if r.adopt(box, func(v problems.Var) bool { return r.Vars[v].Type == problems.Integer || box[v].Width() == 0 }) {
		r.simplify()
	}
	before := r.clone()
	changed := r.going() && r.adopt(box, func(v problems.Var) bool {
		old := r.Bounds(v)
		return !old.IsBounded() || old.Intersect(box[v]).Width() < (1-minGain)*old.Width()
	})
	if changed {
		r.untightened = before
	}
	return changed
}

// adopt takes the bounds of the chosen variables from box. It passes over a range that the
// reductions since box was computed have left behind.
func (r *Reducer) adopt(box relax.Box, chosen func(problems.Var) bool) (changed bool) {
	for k := range box {
		if v := problems.Var(k); !r.gone[v] && chosen(v) && !box[v].Intersect(r.Bounds(v)).IsEmpty() {
			changed = r.Narrow(v, box[v]) || changed
		}
	}
	return changed
}

// finish detects the group and returns the presolved model.
func (r *Reducer) finish() (*Result, error) {
	best := r.result()
	if !r.going() || r.plan.NoGroup {
		return best, r.err
	}
	if err := r.plan.FindGroup(r.ctx, best); err != nil || r.untightened == nil {
		return best, err
	}
	loose := r.untightened.result()
	if err := r.plan.FindGroup(r.ctx, loose); err != nil {
		return nil, err
	}
	if loose.Group.Order().Cmp(best.Group.Order()) > 0 {
		return loose, nil
	}
	return best, nil
}
