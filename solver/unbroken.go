package solver

// A model whose symmetry is broken by hand is searched without the rows and bounds that
// break it. That search proves bounds for the user's model, since it relaxes it, and its
// incumbent is always a solution of the user's model, since it counts a solution only
// through an image that is one. If it meets a better solution without such an image, the
// rows may be real restrictions, and the gap would never close. The model is then searched
// as written: briefly at first, because a solution that matches the stray one settles the
// doubt, and otherwise to the end.

import (
	"context"
	"math"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
)

const (
	// maxDoubts is how often the relaxation is taken up again after a stray solution.
	maxDoubts = 4
	// probeNodes is the size of a brief search of the model as written.
	probeNodes = 200
	// roughly is the violation beyond which the tree accepts no solution, and no image is sought.
	roughly = 1e-6
)

// stage is one tree of a solve. Its zero value searches the model as written.
type stage struct {
	// unbroken, if not nil, is searched in place of the user's model.
	unbroken *presolve.Unbroken
	// abandon stops the tree.
	abandon context.CancelFunc
	// stray is the objective, as minimised, of the solution that had no image.
	stray *float64
	// cutoff is what a solution must reach to be worth a doubt.
	cutoff float64
	// brief marks a probe, which is neither saved nor split.
	brief bool
}

// searched returns the model of the current stage.
func (r *run) searched() *problems.Model {
	if r.stage.unbroken != nil {
		return r.stage.unbroken.Model
	}
	return r.model
}

// solve searches the user's model, through its unbroken form if it has one.
func (r *run) solve(ctx context.Context) (*Result, error) {
	unbroken, err := r.unbreak(ctx)
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	if unbroken == nil {
		return r.search(ctx)
	}
	for range maxDoubts {
		relaxed, abandon := context.WithCancel(ctx)
		r.stage = stage{unbroken: unbroken, abandon: abandon, cutoff: math.Inf(1)}
		result, err := r.search(relaxed)
		abandon()
		stray := r.stage.stray
		if err != nil || r.settles(ctx, result) {
			return result, err
		}
		r.carry(result)
		if stray == nil {
			break // The relaxation is unbounded or beyond proof, which says nothing of the model.
		}
		r.note("a better solution has no image within the ordering rows and bounds; trying the model as written")
		if result, err = r.probe(ctx); err != nil || r.settles(ctx, result) {
			return result, err
		}
		if r.carry(result); result.Solution == nil || r.cutoffBelow(r.sign*result.Objective) > *stray {
			break
		}
		r.note("that found one as good; going on without the ordering rows and bounds")
	}
	r.note("the ordering rows and bounds may be real restrictions; searching the model as written")
	return r.search(ctx)
}

// unbreak returns the unbroken form to begin with, or nil. A stored search keeps the one it has.
func (r *run) unbreak(ctx context.Context) (*presolve.Unbroken, error) {
	if r.stored != nil || !r.settings.reduces(undoOrdering) {
		return r.stage.unbroken, nil
	}
	unbroken, err := presolve.Unbreak(ctx, r.model)
	if unbroken != nil {
		r.note("%v", unbroken)
	}
	return unbroken, err
}

// probe searches the model as written for a few nodes.
func (r *run) probe(ctx context.Context) (*Result, error) {
	r.stage.brief = true
	limit := r.settings.NodeLimit
	defer func() { r.settings.NodeLimit = limit }()
	if brief := r.earlier.Nodes + probeNodes; limit == 0 || brief < limit {
		r.settings.NodeLimit = brief
	}
	return r.search(ctx)
}

// settles reports whether the result of a stage ends the solve, by a proof, a limit or a split.
// It corrects the status of a stage that was stopped for another reason as well.
func (r *run) settles(ctx context.Context, result *Result) bool {
	switch limit := r.settings.NodeLimit; {
	case result.Status == Optimal || result.Status == Infeasible:
	case ctx.Err() != nil:
		result.Status, result.Message = stoppedBy(ctx), ""
	case limit > 0 && result.Nodes >= limit:
		result.Status, result.Message = NodeLimit, ""
	case r.parts > 0 && result.Status == NodeLimit && r.stage.stray == nil && !r.stage.brief:
	default:
		return false
	}
	return true
}

// carry ends a stage, and hands its solution, its bound and its counts to the next.
func (r *run) carry(result *Result) {
	r.stage, r.earlier = stage{}, *result
	if result.Solution != nil {
		r.settings.Start = result.Solution
	}
}

// cutoffBelow returns the value that a solution must reach to beat the given one by the gap.
func (r *run) cutoffBelow(objective float64) float64 {
	return objective - r.settings.slack(objective)/2
}

// verify judges a point of the presolved model by what it is worth in the user's.
func (r *run) verify(ctx context.Context, point []float64) (objective, violation float64) {
	c, refined := r.postsolve(ctx, point)
	if s := &r.stage; s.unbroken != nil {
		if !(c.MaxViolation <= roughly) || s.stray != nil {
			return math.Inf(1), math.Inf(1)
		}
		objective = r.sign * c.Objective
		image, found := s.unbroken.Image(ctx, c.x)
		if !found {
			if objective < s.cutoff && ctx.Err() == nil {
				s.stray = &objective
				s.abandon()
			}
			return math.Inf(1), math.Inf(1)
		}
		s.cutoff, c = min(s.cutoff, r.cutoffBelow(objective)), check(r.model, image)
	}
	if objective, violation = r.judge(c); violation > roughly {
		return objective, violation
	}
	// Where presolve has magnified the model, an exact solution must be exact there too.
	violation = max(violation, min(check(r.reduced.Model, point).MaxViolation, roughly))
	if refined {
		objective = r.reduced.ModelObjective(objective)
	} else if r.reduced.Outer != nil {
		objective = r.reduced.Model.Objective.Eval(point)
	}
	return objective, violation
}

// restore returns the user's solution for a point that verify has accepted.
func (r *run) restore(ctx context.Context, point []float64) []float64 {
	c, _ := r.postsolve(ctx, point)
	if r.stage.unbroken != nil {
		c.x, _ = r.stage.unbroken.Image(context.WithoutCancel(ctx), c.x)
	}
	return c.x
}

// withEarlier adds to the standing of a tree what the stages before it achieved.
func (r *run) withEarlier(p bnb.Progress) bnb.Progress {
	if r.earlier.Status == "" {
		return p
	}
	if r.earlier.Solution != nil {
		p.Objective = min(p.Objective, r.sign*r.earlier.Objective)
	}
	p.Bound = min(max(p.Bound, r.sign*r.earlier.Bound), p.Objective)
	p.Nodes, p.LPs = p.Nodes+r.earlier.Nodes, p.LPs+r.earlier.LPs
	return p
}
