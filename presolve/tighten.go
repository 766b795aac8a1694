package presolve

// Tighter bounds cut both ways. They reveal a reflection where a modeller left a bound to
// the rows (0 <= x, with x + r <= 1), but a reflection is about the centre of the bounds,
// and interval arithmetic, being neither exact nor blind to the way a row is written, may
// move a centre or make equal bounds differ. So the model is tried with the new bounds of
// its continuous variables and without them, and the one with the larger group is kept.
// Nothing is lost without them: the tree finds the same bounds at its root.

import (
	"context"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

const (
	// detectionWork limits one detection to about three seconds, the same way on every run.
	detectionWork = 1_200_000_000
	// minGain is the least part of a continuous variable's range that is worth removing.
	minGain = 1e-3
)

// finish tightens the bounds, detects the group and returns the presolved model.
func (r *reducer) finish(ctx context.Context, o Options) (*Result, error) {
	if r.infeasible {
		return r.result(), nil
	}
	box, feasible := relax.ImpliedBounds(&r.Model)
	if r.infeasible = !feasible; r.infeasible {
		return r.result(), nil
	}
	_, err := r.adopt(ctx, box, func(v problems.Var) bool {
		return r.Vars[v].Type == problems.Integer || box[v].Width() == 0
	})
	if err != nil {
		return nil, err
	}
	tight := r.clone()
	differs, err := tight.adopt(ctx, box, func(v problems.Var) bool {
		old := r.bounds(v)
		return !old.IsBounded() || old.Intersect(box[v]).Width() < (1-minGain)*old.Width()
	})
	if err != nil {
		return nil, err
	}
	best := tight.result()
	if o.NoSymmetry || best.Infeasible {
		return best, nil
	}
	if err := best.findGroup(ctx); err != nil || !differs {
		return best, err
	}
	loose := r.result()
	if err := loose.findGroup(ctx); err != nil {
		return nil, err
	}
	if loose.Group.Order().Cmp(best.Group.Order()) > 0 {
		return loose, nil
	}
	return best, nil
}

// adopt takes the bounds of the chosen variables from box, and simplifies if any changed.
// It passes over a range that the reductions since box was computed have left behind.
func (r *reducer) adopt(ctx context.Context, box relax.Box, chosen func(problems.Var) bool) (changed bool, err error) {
	for k := range box {
		if v := problems.Var(k); !r.gone[v] && chosen(v) && !box[v].Intersect(r.bounds(v)).IsEmpty() {
			changed = r.narrow(v, box[v]) || changed
		}
	}
	if !changed {
		return false, nil
	}
	return true, r.simplify(ctx)
}

// findGroup sets the group of the presolved model, and says so if there may be more of it.
func (r *Result) findGroup(ctx context.Context) error {
	group, complete, err := detect(ctx, r.Model, symmetry.Options{})
	if r.Group = group; !complete {
		r.Notes = append(r.Notes, "symmetry detection was not completed; the search uses a subgroup")
	}
	return err
}

// detect returns the group of m, or as much of it as a bounded effort finds.
func detect(ctx context.Context, m *problems.Model, o symmetry.Options) (group *symmetry.Group, complete bool, err error) {
	o.WorkLimit = detectionWork
	found, err := symmetry.Detect(ctx, m, o)
	if err != nil {
		return nil, false, err
	}
	return found.Group, found.Complete, errors.Wrap(ctx.Err(), "detecting symmetry")
}
