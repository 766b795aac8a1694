package solver

// Data are rounded, so a model may have no solution though its author's has: x = 222.34033333
// contradicts 3 x = 667.021. The model is first searched as it stands, and most have their
// answer there. If it has no solution, it is searched again with its rows widened by the
// tolerance. The best point there misses every row that it can, so a last search narrows the
// rows again to what that point's neighbourhood needs.

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/kepler-minlp/kepler/problems"
)

const (
	// exactly is the violation up to which a solution counts as exact.
	exactly = 1e-9
	// anyGap is an absolute gap with which a search ends at its first solution.
	anyGap = 1e300
	// asideNodes is the size of a search that only improves an answer.
	asideNodes = 1000
)

// solveWithinTolerance runs the passes, from the one that a stored search was in.
func (r *run) solveWithinTolerance(ctx context.Context) (*Result, error) {
	if r.settings.Start != nil {
		r.considerInexact(r.settings.Start)
		r.inexactStart = r.inexact
	}
	result, err := r.solve(ctx)
	if err != nil {
		return nil, err
	}
	return r.widenIfNeeded(ctx, result)
}

// widenIfNeeded goes on from the result of the current pass.
func (r *run) widenIfNeeded(ctx context.Context, result *Result) (_ *Result, err error) {
	for r.needsAnotherPass(ctx, result) {
		if r.pass == exactPass {
			r.note("no point meets the rows exactly; looking for one within the tolerance %g", r.settings.FeasTol)
		}
		if r.enter(r.pass+1, result); r.inexact != nil && r.pass == refutingPass {
			r.enter(rowsPass, result)
		}
		if result, err = r.solve(ctx); err != nil {
			return nil, err
		}
	}
	if r.pass > refutingPass && result.Status == Optimal {
		result = r.narrow(ctx, result)
	}
	if result.Solution == nil && (result.Status != Infeasible || r.pass > exactPass) {
		return r.withInexact(result, r.inexact), nil
	}
	return r.withInexact(result, r.inexactStart), nil
}

// needsAnotherPass reports whether a wider model might have the solution that this pass lacks.
func (r *run) needsAnotherPass(ctx context.Context, result *Result) bool {
	failed := result.Solution == nil && (result.Status == Infeasible || result.Status == Unknown)
	switch {
	case r.settings.FeasTol <= exactly || r.pass == lastPass:
		return false
	case r.pass == refutingPass:
		return result.Status == Optimal || result.Status == Unbounded || result.Status == Unknown
	case r.pass == exactPass && failed && r.settings.Cutoff != nil && r.inexactStart == nil:
		// Where there are exact solutions, it is they that must meet the cutoff.
		other := r.aside(ctx, r.written, Settings{AbsGap: anyGap, NodeLimit: max(asideNodes, result.Nodes)})
		return other.Solution == nil
	}
	return failed
}

// enter begins a pass. Of the one before, only the counts carry over.
func (r *run) enter(p pass, last *Result) {
	r.pass, r.model = p, p.widening(r.settings.FeasTol).apply(r.written)
	r.stage, r.earlier = stage{}, *last
	r.earlier.Solution, r.earlier.Bound = nil, -r.sign*math.Inf(1)
	if r.settings.DebugSolution = nil; r.inexact != nil {
		r.settings.Start = r.inexact
	}
}

// aside solves a model for this run's own use, exactly and in silence. A failure leaves it unknown.
func (r *run) aside(ctx context.Context, m *problems.Model, s Settings) *Result {
	s.Symmetry, s.Threads, s.Seed, s.FeasTol = r.settings.Symmetry, r.settings.Threads, r.settings.Seed, -1
	result, err := Solve(ctx, m, s)
	if err != nil {
		return &Result{Status: Unknown}
	}
	return result
}

// narrow returns the optimum of a model that is widened only as much as the given one needs,
// or the given one if that is not quickly proved.
func (r *run) narrow(ctx context.Context, wide *Result) *Result {
	// nearby is how far from the solution, relative to its size, a better fit is sought.
	const nearby = 0.01
	tolerance, bounds := r.settings.FeasTol, r.pass > rowsPass
	near := elastic(r.written, tolerance, bounds)
	for k, x := range wide.Solution {
		v, reach := &near.Vars[k], nearby*(1+math.Abs(x))
		if v.Lower, v.Upper = max(v.Lower, x-reach), min(v.Upper, x+reach); v.Type == problems.Integer {
			v.Lower, v.Upper = x, x
		}
	}
	fit := r.aside(ctx, near, Settings{Gap: 0.1, AbsGap: exactly / tolerance, NodeLimit: asideNodes / 10, Start: append(slices.Clone(wide.Solution), 1)}).Solution
	if fit == nil {
		return wide
	}
	fit = fit[:len(wide.Solution)]
	w := widening{rows: 1.25*check(r.written, fit).MaxViolation + exactly}
	if bounds {
		w.bounds = w.rows
	}
	if w.rows > r.pass.widening(tolerance).rows {
		return wide
	}
	s := Settings{Gap: cmp.Or(r.settings.Gap, -1), AbsGap: cmp.Or(r.settings.AbsGap, -1), Cutoff: r.settings.Cutoff, Start: fit}
	s.NodeLimit = asideNodes + 2*(wide.Nodes-r.earlier.Nodes)
	narrow := r.aside(ctx, w.apply(r.written), s)
	if narrow.Status != Optimal {
		return wide
	}
	narrow.Stats.Add(wide.Stats)
	narrow.Nodes, narrow.LPs, narrow.Elapsed = narrow.Nodes+wide.Nodes, narrow.LPs+wide.LPs, time.Since(r.start)
	return narrow
}

// judge takes a point as the model of the current pass has checked it. It returns the objective, as
// minimised, and the violation, which is infinite if the point misses the user's model by more than the tolerance.
func (r *run) judge(c checked) (objective, violation float64) {
	written := c
	if r.pass > refutingPass {
		written = check(r.written, c.x)
	}
	if written.MaxViolation > max(exactly, r.settings.FeasTol) {
		return math.Inf(1), math.Inf(1)
	}
	if c.MaxViolation > exactly {
		r.considerInexact(c.x)
		// The tree allows for large terms too, but presolve may have scaled them away.
		if c.exact() {
			return r.sign * c.Objective, exactly
		}
	}
	return r.sign * c.Objective, c.MaxViolation
}

// considerInexact keeps the best point that is a solution only thanks to the tolerance.
func (r *run) considerInexact(x []float64) {
	c := check(r.written, x)
	if !(c.MaxViolation > exactly && c.MaxViolation <= r.settings.FeasTol) {
		return
	}
	if cutoff := r.settings.Cutoff; cutoff != nil && r.sign*c.Objective > r.sign**cutoff {
		return
	}
	if r.inexact == nil || r.sign*c.Objective < r.sign*r.written.Objective.Eval(r.inexact) {
		r.inexact = slices.Clone(x)
	}
}

// withInexact gives a result the point x, unless that is nil or the result's own is as good to
// within the gap. It says what tolerance the solution has needed.
func (r *run) withInexact(result *Result, x []float64) *Result {
	if x != nil {
		c := check(r.written, x)
		if value := r.sign * c.Objective; result.Solution == nil || value < r.sign*result.Objective-r.settings.slack(result.Objective) {
			result.Solution, result.Objective = x, c.Objective
			result.Bound = r.sign * min(r.sign*result.Bound, value)
			result.Gap = r.gap(value, r.sign*result.Bound)
		}
	}
	if result.Solution == nil {
		return result
	}
	if result.Status == Infeasible {
		result.Status, result.Bound, result.Gap = Unknown, -r.sign*math.Inf(1), math.Inf(1)
	}
	if r.pass == exactPass || result.Message != "" {
		return result
	}
	if c := check(r.written, result.Solution); c.MaxViolation > exactly {
		result.Message = fmt.Sprintf("no point meets the rows exactly; the solution misses %s by %.2g, within the tolerance %g",
			c.Where, c.MaxViolation, r.settings.FeasTol)
	}
	return result
}
