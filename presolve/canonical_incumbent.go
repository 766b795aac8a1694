package presolve

// Whether the bounds of the coordinates are in the way of a rotation, and whether a ball has room
// for a point inside, depends on how bad a solution may be. The written bound of the objective seldom
// says that, but any solution does: no optimum is worse.

import (
	"math"
	"slices"
)

// mostSearchedVariables spares the models that are beyond a proof. There a bound near the optimum
// would only keep the heuristics from finding any solution.
const mostSearchedVariables = 80

// boundByIncumbent confines an objective of one variable to what a quick search has achieved, and
// reports whether that is news. The bound gives way to a coarse grid, so that it hardly depends on luck.
func (r *Reducer) boundByIncumbent() bool {
	if r.plan.Search == nil || !r.Objective.IsLinear() || len(r.Objective.Linear) != 1 {
		return false
	}
	now, goal := r.result(), r.Objective.Linear[0]
	if len(now.kept) > mostSearchedVariables {
		return false
	}
	x := r.plan.Search(r.ctx, now.Model)
	if x == nil {
		return false
	}
	place, sign := slices.Index(now.kept, goal.Var), math.Copysign(1, goal.Coef)
	worst := sign * x[place]
	if r.plan.Debug != nil {
		worst = max(worst, sign*now.Project(r.plan.Debug)[place])
	}
	step := powerOfTwoAbove(math.Abs(worst)) / 128
	limit := step * math.Ceil(worst/step+0.01)
	return !math.IsNaN(limit) && r.Narrow(goal.Var, atMost(limit).Scale(sign))
}
