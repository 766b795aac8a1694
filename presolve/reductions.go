package presolve

import (
	"context"
	"slices"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
)

// maxRounds stops a long chain of reductions, each of which enables just one more.
const maxRounds = 30

// Reduction is one step of presolve. It must keep an optimum, and each solution that it keeps or
// adds must lead back to one of the model before it. [Reducer] records the way back.
type Reduction struct {
	Name, Description string
	// Apply changes the model, and reports whether it did.
	Apply func(r *Reducer) (changed bool)
	// Once marks a step that waits until the others have nothing left to do, and is then
	// applied a single time. The others are repeated after it.
	Once bool
	// Restates marks a step after which a variable or the objective may have other values than
	// the user's of the same name.
	Restates bool

	builtIn bool
}

// FixRotations names the reduction that looks for continuous symmetry.
const FixRotations = "fix-rotations"

// Reductions lists the built-in reductions in the order in which they are applied.
func Reductions() []Reduction {
	all := []Reduction{
		{Name: "singleton-rows", Apply: (*Reducer).absorbSingletonRows, Description: "turns a row in one variable into bounds"},
		{Name: "fixed-variables", Apply: (*Reducer).removeFixed, Description: "replaces a variable whose bounds meet by its value"},
		{Name: "jumps", Apply: (*Reducer).lowerJumps, Description: "writes integer variables for floors, ceilings and conditions"},
		{Name: "binary-squares", Apply: (*Reducer).flattenBinarySquares, Description: "writes a binary for its square"},
		{Name: "gcd", Apply: (*Reducer).divideByGCD, Description: "divides a row in integers by their common divisor, and rounds its sides"},
		{Name: "size-power", Apply: (*Reducer).raiseSize, Restates: true, Description: "replaces an area or a reciprocal in a packing by a length"},
		{Name: "monotone-rows", Apply: (*Reducer).unwrapMonotone, Description: "moves roots, logarithms and exponentials to the sides of a row"},
		{Name: "quotients", Apply: (*Reducer).clearDenominators, Description: "multiplies out a denominator of known sign"},
		{Name: "absolute-values", Apply: (*Reducer).splitAbsoluteValues, Description: "writes a row for each piece of a limit on absolute values or on a maximum"},
		{Name: "switched-pairs", Apply: (*Reducer).simplifySwitches, Description: "writes one quadratic row for a distance that binaries switch off"},
		{Name: "redundant-rows", Apply: (*Reducer).dropRedundantSides, Description: "drops linear rows that the bounds imply"},
		{Name: "parallel-rows", Apply: (*Reducer).mergeParallelRows, Description: "merges rows that are multiples of one another"},
		{Name: "defined-variables", Apply: (*Reducer).substituteDefined, Description: "substitutes a variable that is a name for an expression"},
		{Name: "doubletons", Apply: (*Reducer).aggregateDoubletons, Description: "substitutes one variable of a linear equation in two"},
		{Name: "perspectives", Apply: (*Reducer).unwrapPerspectives, Description: "takes a binary out of a function whose variables it switches off"},
		{Name: "dual-bounds", Apply: (*Reducer).tightenByDominance, Description: "moves a variable where the objective wants it, as far as no row objects"},
		{Name: "monotone-objective", Apply: (*Reducer).unwrapObjective, Restates: true, Description: "replaces the objective by a variable or an argument with which it rises"},
		{Name: "big-m", Apply: (*Reducer).shrinkBigM, Description: "shrinks the coefficients of integers that switch a row off"},

		{Name: "rescale", Apply: (*Reducer).rescale, Once: true, Restates: true, Description: "shifts far variables, and magnifies tiny variables and rows"},
		{Name: "long-squares", Apply: (*Reducer).expandLongSquares, Once: true, Description: "multiplies out the squares of a packing that is measured in small units"},
		{Name: "wall-signs", Apply: (*Reducer).signWalls, Once: true, Description: "cuts off the sizes at which a round container is smaller than a circle"},
		{Name: "shave-size", Apply: (*Reducer).shaveSize, Once: true, Description: "cuts off the sizes of a packing that propagation refutes"},
		{Name: "flat-walls", Apply: (*Reducer).flattenWalls, Once: true, Description: "takes the root of a wall that is written as a square"},
		{Name: "unit-length", Apply: (*Reducer).magnifyCircles, Once: true, Restates: true, Description: "measures tiny circles in a unit of their own size"},
		{Name: "scale-objective", Apply: (*Reducer).magnifyObjective, Once: true, Restates: true, Description: "magnifies a tiny objective"},
		{Name: "lattice", Apply: (*Reducer).refuteByLattice, Once: true, Description: "refutes equations that have no solution in integers"},
		{Name: "follow-centre", Apply: (*Reducer).followCentre, Once: true, Restates: true, Description: "measures points from the centre of a round container, if that moves with its size"},
		{Name: "outer-walls", Apply: (*Reducer).dropOuterWalls, Once: true, Description: "drops the flat walls that a round one implies"},
		{Name: describePacking, Apply: (*Reducer).explainPacking, Once: true, Description: "says in the log what packing the rows show, or which row stands in the way"},
		{Name: "unit-polytope", Apply: (*Reducer).scaleToUnitPolytope, Once: true, Restates: true, Description: "scales equal balls between flat walls that move apart to a fixed container"},
		{Name: "unit-ball", Apply: (*Reducer).scaleToUnitBall, Once: true, Restates: true, Description: "scales equal balls in a round container of variable size to a fixed one"},
		{Name: FixRotations, Apply: (*Reducer).fixRotations, Once: true, Description: "keeps one position of points that can rotate or shift together"},
		{Name: CentreContainers, Apply: (*Reducer).centreContainers, Once: true, Restates: true, Description: "measures points from the centre of their container, whose motions the tree can then use"},
		{Name: "sort-packing", Apply: (*Reducer).sortPacking, Once: true, Description: "puts the variables and rows of a packing in an order that does not depend on the file's"},
		{Name: "periods", Apply: (*Reducer).keepOnePeriod, Once: true, Description: "keeps one period of a variable that occurs only in angles"},
		{Name: "implied-bounds", Apply: (*Reducer).adoptImpliedBounds, Once: true, Description: "tightens bounds by FBBT, unless that hides symmetry"},
	}
	for k := range all {
		all[k].builtIn = true
	}
	return all
}

// reduce applies the whole plan.
func (r *Reducer) reduce() {
	r.simplify()
	for _, step := range r.plan.Reductions {
		if step.Once && r.going() && r.apply(step) {
			r.simplify()
		}
	}
}

// simplify repeats the reductions until none of them changes anything.
func (r *Reducer) simplify() {
	steps := slices.DeleteFunc(slices.Clone(r.plan.Reductions), func(step Reduction) bool { return step.Once })
	r.settleBounds()
	r.describeAnew()
	for k, idle := 0, 0; idle < len(steps) && k < maxRounds*len(steps) && r.going(); k++ {
		if idle++; r.apply(steps[k%len(steps)]) {
			idle = 0
		}
	}
}

// going reports whether there is any point in another step.
func (r *Reducer) going() bool {
	if r.err == nil {
		r.err = errors.Wrap(r.ctx.Err(), "presolve")
	}
	return r.err == nil && !r.infeasible
}

// Context ends when presolve is no longer wanted.
func (r *Reducer) Context() context.Context { return r.ctx }

func (r *Reducer) apply(step Reduction) (changed bool) {
	watched := !step.builtIn && r.keepsDebugSolution()
	if changed = step.Apply(r); changed && !step.builtIn {
		r.err = errors.Wrapf(r.normalise(), "the reduction %q leaves an invalid model", step.Name)
	}
	if changed && r.err == nil {
		r.settleBounds()
		r.describeAnew()
	}
	if watched && r.err == nil && !r.keepsDebugSolution() {
		r.err = errors.Newf("the reduction %q loses the debug solution", step.Name)
	}
	return changed
}

// normalise checks what a user's reduction has written, and brings it to the reducer's form.
func (r *Reducer) normalise() error {
	if len(r.Vars) != len(r.gone) || r.Sense != problems.Minimize {
		return errors.New("only Introduce and Eliminate may add and remove variables, and the sense must stay")
	}
	everything := r.Model
	everything.Rows = slices.Clone(r.Rows)
	for _, e := range r.original {
		everything.Rows = append(everything.Rows, problems.Row{Name: "the way back", Expr: e})
	}
	if err := everything.Validate(); err != nil {
		return err
	}
	for _, row := range append(everything.Rows, problems.Row{Expr: r.Objective}) {
		for _, v := range row.Expr.Vars() {
			if r.gone[v] {
				return errors.Newf("%q has been eliminated", r.Vars[v].Name)
			}
		}
	}
	for k, row := range r.Rows {
		r.Rows[k] = newRow(row.Name, row.Expr, sides(row))
	}
	r.Objective = r.Objective.Normal()
	return nil
}

// keepsDebugSolution reports whether there is one, and its image is a solution that is as good.
func (r *Reducer) keepsDebugSolution() bool {
	const slack = 1e-5
	if r.plan.Debug == nil || r.infeasible {
		return false
	}
	result := r.result()
	check, err := result.Model.Check(result.Project(r.plan.Debug))
	return err == nil && check.MaxViolation <= slack && result.UserObjective(check.Objective) <= r.debugObjective+slack*max(1, r.debugObjective, -r.debugObjective)
}
