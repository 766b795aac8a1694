package solver

import (
	"context"
	"slices"

	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/symmetry"
)

// reduces reports whether the settings use the reduction of that name, which may be the user's.
func (s Settings) reduces(name string) bool {
	all := catalogue()
	if k := slices.IndexFunc(all, func(e entry) bool { return e.Kind == "reduction" && e.Name == name }); k >= 0 {
		return situation{Settings: s}.uses(all[k])
	}
	return s.switched("reduction", name, true)
}

// plan returns the presolve of the settings.
func (s Settings) plan() presolve.Plan {
	unused := func(step presolve.Reduction) bool { return !s.reduces(step.Name) }
	steps := slices.DeleteFunc(slices.Concat(s.Reductions, presolve.Reductions()), unused)
	plan := presolve.Plan{Reductions: steps, Debug: s.DebugSolution}
	plan.Detector, _ = s.detector()               // The settings have been checked,
	plan.Group, _ = s.Group.(symmetry.Generators) // and their group verified.
	plan.NoGroup = s.Symmetry == Off || plan.Detector == nil && plan.Group == nil
	if !s.NoHeuristics {
		plan.Search = presearch
	}
	return plan
}

// reduce presolves the model of the current stage, unless a stored search brings its own.
func (r *run) reduce(ctx context.Context) (err error) {
	var reduced *presolve.Result
	r.reduced = &presolve.Result{}
	if plan, stored := r.settings.plan(), r.stored; stored == nil {
		reduced, err = plan.Run(ctx, r.searched())
	} else if reduced, err = presolve.Revive(ctx, stored.Searched, stored.Original, presolve.Options{NoSymmetry: true}); err == nil {
		if reduced.Outer = stored.Outer; !plan.NoGroup {
			err = findGroup(ctx, plan, reduced)
		}
	}
	if err != nil {
		return blameDetector(err)
	}
	// An absolute gap of 1e-7 would let any point pass where the whole objective is smaller.
	if size := reduced.ObjectiveSize(); r.usualAbsGap && size > 0 {
		r.settings.AbsGap = min(r.settings.AbsGap, usualAbsGap*10*size)
	}
	r.reduced = reduced
	return nil
}

// slack returns by how much the gap lets a bound fall short of an objective, both in the tree's terms.
func (r *run) slack(objective float64) float64 {
	user := r.reduced.UserObjective(objective)
	return max(0, objective-r.reduced.ModelObjective(user-r.settings.slack(user)))
}
