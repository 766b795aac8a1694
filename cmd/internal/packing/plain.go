package packing

import (
	"context"
	"slices"

	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
)

// plain returns m as the solver respells it, with named distances written out, say, and x in its
// variables. It leaves out the reductions that change units or turn the picture, and those that would make a
// circle or a wall disappear because the optimum does not need it.
func plain(m *problems.Model, x []float64) (*problems.Model, []float64) {
	unwanted := func(step presolve.Reduction) bool {
		if slices.Contains([]string{"size-power", "long-squares", "shave-size", "flat-walls", "follow-centre"}, step.Name) {
			return false
		}
		return step.Restates || step.Once || slices.Contains([]string{"fixed-variables", "dual-bounds", "big-m"}, step.Name)
	}
	plan := presolve.Plan{Reductions: slices.DeleteFunc(presolve.Reductions(), unwanted), NoGroup: true}
	reduced, err := plan.Run(context.Background(), m)
	if err != nil || reduced.Infeasible {
		return m, x
	}
	return reduced.Model, reduced.Project(x)
}
