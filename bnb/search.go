package bnb

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/errors"
	"golang.org/x/sync/errgroup"

	"github.com/kepler-minlp/kepler/bnb/internal/orbital"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// tree is what the workers of one search share.
type tree struct {
	problem  Problem
	strategy Strategy
	options  Options
	confined *problems.Model // the model with the breaking rows
	root     relax.Box
	group    *orbital.Group
	handling
	verdict debugVerdict

	incumbent *incumbent
	pool      *pool
	workers   []*worker
	stop      atomic.Bool
	rough     atomic.Bool             // the incumbent is an LP's point, and so hardly the last
	unbounded atomic.Pointer[string]  // the proof in words, once there is one
	capacity  atomic.Pointer[float64] // a bound for all nodes, once [Capacity] has run
	nodes     atomic.Int64            // kept only under a node limit

	hooks sync.Mutex // held during a hook
}

// Search runs a tree until its gap is closed, its node limit is reached or ctx ends.
// None of these is an error: the result holds the incumbent, a valid bound and the
// state from which to go on.
func Search(ctx context.Context, p Problem, s Strategy, o Options) (*Result, error) {
	if err := validate(p, o); err != nil {
		return nil, err
	}
	h, err := newHandling(p, s)
	if err != nil {
		return nil, err
	}
	if o.Resume != nil && p.Group != nil && h.representatives != "" && h.representatives != o.Resume.Representatives {
		h = handling{}
	}
	t := newTree(p, s, o, h)
	crew, ctx := errgroup.WithContext(ctx)
	defer context.AfterFunc(ctx, t.halt)()
	for id := range max(o.Threads, 1) {
		t.workers = append(t.workers, &worker{id: id, tree: t, ctx: ctx})
	}
	if o.Resume != nil {
		t.offer(o.Resume.Incumbent, looseTolerance, "checkpoint")
	}
	t.offer(o.Start, strictTolerance, "start")
	if ctx.Err() != nil {
		t.halt()
	}
	for _, w := range t.workers {
		crew.Go(w.run)
	}
	if err := t.tickUntil(crew.Wait); err != nil {
		return nil, err
	}
	result := t.result()
	if err := t.verdict.err(); err != nil && result.Open == 0 {
		return nil, err
	}
	return result, nil
}

func validate(p Problem, o Options) error {
	if err := p.Model.Validate(); err != nil {
		return err
	}
	if p.Model.Sense != problems.Minimize {
		return errors.New("the tree searches minimisations only")
	}
	if p.Group != nil && len(p.Breaking) > 0 {
		return errors.New("symmetry-breaking rows cannot be combined with a group")
	}
	if o.HeuristicOnly && (o.Frontier > 0 || o.Resume != nil) {
		return errors.New("a search by heuristics alone has no tree to split or to resume")
	}
	n, points := len(p.Model.Vars), [][]float64{o.Start, o.Debug}
	if o.Resume != nil {
		points = append(points, o.Resume.Incumbent)
		for k, node := range o.Resume.Open {
			if len(node.Box) != n || node.Depth < 0 {
				return errors.Newf("open node %d does not belong to this model", k+1)
			}
		}
	}
	for _, x := range points {
		if x != nil && len(x) != n {
			return errors.Newf("a point has %d values, the model %d variables", len(x), n)
		}
	}
	return nil
}

func newTree(p Problem, s Strategy, o Options, h handling) *tree {
	confined := *p.Model
	confined.Rows = slices.Concat(p.Model.Rows, h.rows)
	t := &tree{problem: p, strategy: s, options: o, handling: h, confined: &confined}
	t.root = relax.Bounds(p.Model)
	for v, variable := range p.Model.Vars {
		if variable.Type == problems.Integer {
			t.root[v] = relax.Interval{Lo: math.Ceil(variable.Lower), Hi: math.Floor(variable.Upper)}
		}
	}
	t.group = orbital.NewGroup(p.Model, p.Group, t.root)
	t.incumbent = newIncumbent(p, o)
	from := o.Resume
	if from == nil {
		from = &State{Open: []OpenNode{{Box: t.root, Bound: math.Inf(-1)}}, Floor: math.Inf(1), Nodes: 1}
		if o.HeuristicOnly {
			from.Open = slices.Repeat(from.Open, max(o.Threads, 1))
		}
	}
	order := s.Order
	if order == nil {
		order = bestBound{shallowFirst: s.Gate.New != nil}
	}
	t.pool = newPool(order, from, len(t.root))
	t.pool.open.pendingFirst = o.Frontier > 0
	t.nodes.Store(from.Nodes)
	if from.Unbounded {
		t.unbounded.Store(&from.Unresolved)
		t.halt()
	}
	return t
}

// offer makes x the incumbent if it is feasible and better, and tells the hook.
func (t *tree) offer(x []float64, tolerance float64, source string) bool {
	if !t.incumbent.offer(x, tolerance) {
		return false
	}
	t.rough.Store(source == lpSource)
	if t.options.OnIncumbent != nil {
		t.hooks.Lock()
		defer t.hooks.Unlock()
		t.options.OnIncumbent(t.progress(), source)
	}
	return true
}

// halt makes every worker stop after its current node.
func (t *tree) halt() {
	t.stop.Store(true)
	t.pool.close()
}

// tickUntil calls the tick hook at its intervals until wait returns.
func (t *tree) tickUntil(wait func() error) error {
	if t.options.OnTick == nil || t.options.Tick <= 0 {
		return wait()
	}
	done := make(chan error, 1)
	go func() { done <- wait() }()
	for began := time.Now(); ; {
		select {
		case err := <-done:
			return err
		case <-time.After(min(t.options.Tick, 2*time.Millisecond+time.Since(began)/8)):
			t.hooks.Lock()
			t.options.OnTick(Monitor{t})
			t.hooks.Unlock()
		}
	}
}

func (t *tree) result() *Result {
	r := &Result{Progress: t.progress(), State: t.state()}
	r.Unbounded, r.Unresolved = r.State.Unbounded, r.State.Unresolved
	r.Closed = t.incumbent.closes(r.Bound)
	if t.options.Collector != nil {
		r.Closed = r.Open == 0 && r.Unresolved == "" // a node whose bound only meets the cutoff may hold more
	}
	if !r.Closed && r.Open == 0 && r.Unresolved == "" {
		r.Unresolved = "an earlier part of this search was closed at a wider gap"
	}
	r.Stats.Symmetry.Rows = int64(len(t.rows))
	for _, w := range t.workers {
		r.Stats.Add(w.stats)
	}
	return r
}
