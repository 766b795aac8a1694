package solver

import (
	"context"
	"slices"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/presolve"
)

// findCircles reads the presolved model as circles in a container, or returns nil. Where presolve
// has pinned some against rotation or put one in a wedge, it reads the form that the model takes without that.
func (r *run) findCircles(ctx context.Context) *bnb.Circles {
	reduced := r.reduced
	circles := bnb.FindCircles(reduced.Model)
	if circles.Whole() || circles == nil && len(reduced.Frames) == 0 {
		return circles
	}
	plan := r.settings.plan()
	plan.NoGroup = true
	plan.Reductions = slices.DeleteFunc(plan.Reductions, func(step presolve.Reduction) bool { return slices.Contains(symmetricReductions, step.Name) })
	free, err := plan.Run(ctx, r.searched())
	if err != nil || free.Infeasible {
		return circles
	}
	unpinned := bnb.FindCircles(free.Model)
	if unpinned == nil {
		return circles
	}
	return unpinned.Translated(
		func(x []float64) []float64 { return reduced.Project(free.Restore(x)) },
		func(objective float64) float64 { return reduced.ModelObjective(free.UserObjective(objective)) },
	)
}
