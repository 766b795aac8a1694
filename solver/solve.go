package solver

import (
	"context"
	"math"
	"math/big"
	"slices"
	"time"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver/internal/store"
)

// tick is the interval between progress events.
const tick = 250 * time.Millisecond

// Solve finds a global optimum of m and proves it, to the gap of the settings.
//
// A limit or a cancelled context is no error: the result then holds the best solution
// so far and a valid bound. An error means an invalid model or setting, or a plug-in at
// fault, or a checkpoint that is refused. If only the last checkpoint could not be written,
// the error comes with the result. The model is not changed.
func Solve(ctx context.Context, m *problems.Model, s Settings) (*Result, error) {
	if s.Proof != "" {
		return solveAndProve(ctx, m, s)
	}
	r, err := newRun(m, s)
	if err != nil {
		return nil, err
	}
	ctx, cancel := r.limit(ctx)
	defer cancel()
	if err := r.openCheckpoints(ctx); err != nil {
		return nil, err
	}
	result, err := r.solveWithinTolerance(ctx)
	if err == nil && s.AllOptima && result.Status == Optimal {
		result, err = r.listOptima(ctx, result)
	}
	if err != nil {
		return nil, err
	}
	if result.Status == Infeasible && s.ExplainTime > 0 {
		result.Conflict = r.explain(ctx)
	}
	return r.finish(result), r.checkpointer.failure()
}

// search presolves the model of the current stage and runs one tree on it.
func (r *run) search(ctx context.Context) (*Result, error) {
	r.latest = nil
	if err := r.reduce(ctx); err != nil {
		if ctx.Err() != nil {
			return r.stopped(ctx), nil
		}
		return nil, err
	}
	s, err := r.equip(ctx)
	if err != nil {
		return nil, err
	}
	r.announce()
	if r.reduced.Infeasible {
		return &Result{Status: Infeasible, Progress: r.progress(bnb.Progress{Objective: math.Inf(1), Bound: math.Inf(1)})}, nil
	}
	found, err := r.grow(ctx, s)
	if err != nil {
		return nil, err
	}
	return r.result(ctx, found), nil
}

// grow runs the tree of the current stage: from the root or the stored search, to its end
// or to a frontier, and under the checkpointer if there is one.
func (r *run) grow(ctx context.Context, s bnb.Strategy) (found *bnb.Result, err error) {
	p, o := r.problem(ctx), r.options()
	r.stored = nil // Only the first tree resumes it.
	if err := r.admitHandlers(&p, &s, o.Resume); err != nil {
		return nil, err
	}
	described := r.describe(r.reduced, p.Breaking)
	switch {
	case r.parts > 0 && !r.stage.brief:
		found, err = growFrontier(ctx, r.parts, p, s, o)
	case r.checkpointer != nil && !r.stage.brief:
		found, err = r.checkpointer.search(ctx, described, p, s, o)
	default:
		found, err = bnb.Search(ctx, p, s, o)
	}
	if err == nil {
		r.latest = r.snapshot(described, found.State)
	}
	return found, err
}

// run is one solve. It translates between the user's terms and the tree's.
type run struct {
	// written is the user's model, and model that of the current pass.
	written, model *problems.Model
	pass           pass
	// inexact is the best known solution that needs the tolerance, and inexactStart the user's, or nil.
	inexact, inexactStart []float64

	settings Settings
	start    time.Time
	// sign turns the user's objective into one that is minimised, and back.
	sign     float64
	symmetry Symmetry
	// circles is the model of the current stage as circles in a container, or nil.
	circles *bnb.Circles
	// usualAbsGap reports that the user has left the absolute gap to the solver.
	usualAbsGap bool
	// reduced is the presolved model of the current tree.
	reduced *presolve.Result
	// presolving is the time that passed before the tree began.
	presolving time.Duration
	// stage is the tree under way, and earlier what those before it came to.
	stage   stage
	earlier Result

	// stored is the search that the next tree resumes, and latest the one that the last
	// tree left. before is the time of the runs that this one goes on from.
	stored, latest *store.Checkpoint
	before         time.Duration
	// checkpointer, if not nil, saves the search. If parts is positive, the search stops when it can be cut into so many.
	checkpointer *checkpointer
	parts        int
}

func newRun(m *problems.Model, s Settings) (*run, error) {
	r := &run{written: m, model: m, start: time.Now(), sign: 1, symmetry: Symmetry{Order: big.NewInt(1)}}
	r.reduced, r.usualAbsGap = &presolve.Result{}, s.AbsGap == 0
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if m.Sense == problems.Maximize {
		r.sign = -1
	}
	var err error
	if r.settings, err = s.complete(len(m.Vars)); err == nil && s.Group != nil {
		r.settings.Group, err = s.givenGroup(m)
	}
	return r, err
}

func (r *run) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if r.settings.TimeLimit > 0 {
		return context.WithDeadline(ctx, r.start.Add(r.settings.TimeLimit))
	}
	return context.WithCancel(ctx)
}

// problem hands the tree the presolved model, as the stored search had it if one is waiting.
func (r *run) problem(ctx context.Context) bnb.Problem {
	p, stored := bnb.Problem{Model: r.reduced.Model, Circles: r.circles}, r.stored
	p.Verify = func(x []float64) (objective, violation float64) {
		// A stop must not keep the stored incumbent from being accepted: its region is closed already.
		if stored != nil && slices.Equal(x, stored.Incumbent) {
			return r.verify(context.WithoutCancel(ctx), x)
		}
		return r.verify(ctx, x)
	}
	if stored != nil && stored.Representatives == bnb.BreakingRows {
		p.Breaking = stored.Breaking
	}
	return p
}

func (r *run) options() bnb.Options {
	s := r.settings
	o := bnb.Options{Gap: s.Gap, AbsGap: s.AbsGap, NodeLimit: s.NodeLimit, Threads: s.Threads, Seed: s.Seed, HeuristicOnly: s.HeuristicOnly}
	if s.NodeLimit > 0 {
		o.NodeLimit = max(1, o.NodeLimit-r.earlier.Nodes)
	}
	if r.stored != nil {
		o.Resume = &r.stored.State
	}
	if r.pass == refutingPass {
		o.AbsGap = anyGap
	} else if r.reduced.Outer != nil {
		o.Slack = r.slack
	}
	if s.Cutoff != nil {
		o.Cutoff = new(r.reduced.ModelObjective(r.sign * *s.Cutoff))
	}
	if s.Start != nil {
		o.Start = r.reduced.Project(s.Start)
	}
	if s.DebugSolution != nil {
		o.Debug = r.reduced.Project(s.DebugSolution)
	}
	if s.OnEvent != nil {
		o.Tick = tick
		o.OnTick = func(m bnb.Monitor) { r.emit(EventProgress, "", m.Progress()) }
	}
	if s.OnEvent != nil && r.pass != refutingPass {
		o.OnIncumbent = func(p bnb.Progress, source string) { r.emit(EventIncumbent, source, p) }
	}
	return o
}
