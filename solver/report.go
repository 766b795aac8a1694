package solver

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
)

// unstarted is the standing of a tree that knows nothing yet.
func unstarted() bnb.Progress { return bnb.Progress{Objective: math.Inf(1), Bound: math.Inf(-1)} }

// progress puts the tree's standing in the user's terms.
func (r *run) progress(p bnb.Progress) Progress {
	p.Objective, p.Bound = r.reduced.UserObjective(p.Objective), r.reduced.UserObjective(p.Bound)
	p = r.withEarlier(p)
	out := Progress{
		Objective: math.NaN(), Bound: r.sign*p.Bound + 0, Gap: math.Inf(1),
		Nodes: p.Nodes, LPs: p.LPs, Open: p.Open, Elapsed: time.Since(r.start),
	}
	if !math.IsInf(p.Objective, 1) && r.pass != refutingPass {
		out.Objective, out.Gap = r.sign*p.Objective+0, r.gap(p.Objective, p.Bound)
	}
	return out
}

// gap returns [Progress.Gap] for an objective and a bound as minimised.
func (r *run) gap(objective, bound float64) float64 {
	if !(objective > bound) {
		return 0
	}
	scale := math.Abs(objective)
	if r.settings.Gap > 0 {
		scale = max(scale, r.settings.AbsGap/r.settings.Gap)
	}
	return (objective - bound) / scale
}

// send hands an event to the listener, if there is one.
func (s *Settings) send(e Event) {
	if s.OnEvent != nil {
		s.OnEvent(e)
	}
}

func (r *run) emit(kind EventKind, message string, p bnb.Progress) {
	r.settings.send(Event{Kind: kind, Message: message, Progress: r.progress(p)})
}

func (r *run) note(format string, args ...any) {
	r.emit(EventNote, fmt.Sprintf(format, args...), unstarted())
}

// announce reports what presolve did and found.
func (r *run) announce() {
	r.presolving += time.Since(r.start) - r.earlier.Elapsed
	if r.pass > exactPass {
		return
	}
	for _, note := range r.reduced.Notes {
		r.note("%s", note)
	}
	group := r.reduced.Group
	if group == nil {
		return
	}
	r.symmetry = Symmetry{Order: group.Order(), Structure: group.String()}
	for _, orbit := range group.Orbits() {
		if len(orbit) == 1 {
			continue
		}
		names := make([]string, len(orbit))
		for k, v := range orbit {
			names[k] = r.reduced.Model.Vars[v].Name
		}
		r.symmetry.Orbits = append(r.symmetry.Orbits, names)
	}
	r.settings.send(Event{Kind: EventSymmetry, Progress: r.progress(unstarted()), Symmetry: new(r.symmetry)})
}

// result says what the end of a tree means.
func (r *run) result(ctx context.Context, found *bnb.Result) *Result {
	result := &Result{Progress: r.progress(found.Progress), Stats: found.Stats, Solution: r.earlier.Solution}
	result.Stats.Add(r.earlier.Stats)
	if found.State.Incumbent != nil && r.sign*r.reduced.UserObjective(found.Objective) == result.Objective {
		result.Solution = r.restore(ctx, found.State.Incumbent)
	}
	switch {
	case found.Unbounded:
		result.Status, result.Message = Unbounded, found.Unresolved
	case found.Closed && (result.Solution != nil || found.State.Incumbent != nil):
		result.Status = Optimal
	case found.Closed:
		result.Status = Infeasible
		if r.settings.Cutoff != nil {
			result.Message = "no solution is as good as the cutoff"
		}
	case found.Open == 0:
		result.Status, result.Message = Unknown, found.Unresolved
		if result.Solution != nil {
			result.Message = fmt.Sprintf("a solution of value %.10g was found, but not proved best: %s", result.Objective, found.Unresolved)
		}
	case ctx.Err() != nil:
		result.Status = stoppedBy(ctx)
	default:
		result.Status = NodeLimit
	}
	return result
}

// stopped is the result of a solve whose context ended before the tree began.
func (r *run) stopped(ctx context.Context) *Result {
	return &Result{Status: stoppedBy(ctx), Progress: r.progress(unstarted()), Solution: r.earlier.Solution, Stats: r.earlier.Stats}
}

func stoppedBy(ctx context.Context) Status {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return TimeLimit
	}
	return Interrupted
}

// finish completes a result and sends the last event.
func (r *run) finish(result *Result) *Result {
	result.Symmetry = r.symmetry
	result.Stats.Add(bnb.Stats{Seconds: map[string]float64{"presolve and detection": r.presolving.Seconds()}})
	r.settings.send(Event{Kind: EventDone, Message: string(result.Status), Progress: result.Progress})
	return result
}
