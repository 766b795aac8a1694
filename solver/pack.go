package solver

import (
	"cmp"
	"context"
	"math"
	"sync"
	"time"

	"github.com/kepler-minlp/kepler/bnb/arrange"
	"github.com/kepler-minlp/kepler/problems/pack"
)

// searchTime is how long a search lasts that has no time limit, and may have no end.
const searchTime = 5 * time.Second

// PackSettings steer [Pack]. The zero value is the default of each.
type PackSettings struct {
	// TimeLimit is five seconds when zero, since few large jobs are ever proved.
	TimeLimit time.Duration
	// Gap, Threads and Seed are those of [Settings].
	Gap     float64
	Threads int
	Seed    uint64
	// Start is a layout to go on from. It may overlap, or be that of a job that has changed since.
	Start *pack.Layout
	// HeuristicOnly spends no time on proofs. The bound then comes from counting alone.
	HeuristicOnly bool
	// OnEvent receives the events, one at a time.
	OnEvent func(Event)
}

// PackResult is the outcome of [Pack].
type PackResult struct {
	// Status is Infeasible if the circles are proved not to fit a fixed container.
	Status  Status
	Message string
	Progress
	// Layout has passed [pack.Job.Check]. It is nil if the circles have not been made to fit.
	Layout *pack.Layout
}

// Pack finds a good layout for a job, bounds how much better one can be, and proves small jobs optimal.
//
// The time limit or a cancelled context is no error: the result then holds the best layout so far
// and a valid bound. An error means an invalid job or setting.
func Pack(ctx context.Context, job *pack.Job, s PackSettings) (*PackResult, error) {
	settings, err := Settings{Gap: s.Gap, TimeLimit: cmp.Or(s.TimeLimit, searchTime), Threads: s.Threads, Seed: s.Seed, OnEvent: s.OnEvent}.complete(0)
	if err != nil {
		return nil, err
	}
	p := &packer{job: job, settings: settings, start: time.Now()}
	ctx, cancel := context.WithTimeout(ctx, settings.TimeLimit)
	defer cancel()
	if err := job.Validate(); err != nil {
		return nil, err
	}
	working, done := context.WithCancel(ctx)
	defer done()
	p.done, p.standing = done, Progress{Objective: math.NaN(), Bound: arrange.Bound(job)}
	if p.search, err = arrange.New(job, arrange.Options{Threads: settings.Threads, Seed: s.Seed, OnLayout: p.found}); err != nil {
		return nil, err
	}
	var ticker sync.WaitGroup
	ticker.Go(func() { p.tick(working) })
	err = p.work(working, s)
	done()
	if ticker.Wait(); err != nil {
		return nil, err
	}
	return p.finish(ctx), nil
}

// packer is one call of Pack.
type packer struct {
	job      *pack.Job
	settings Settings
	search   *arrange.Search
	start    time.Time
	// done ends the work, once the gap is closed.
	done context.CancelFunc
	// doubt says why a proof has ended without an answer.
	doubt string
	turns turns

	mu       sync.Mutex // guards the standing, and is held during an event
	standing Progress
}

// work searches for long enough to solve a small job, tries to prove it, and searches on.
func (p *packer) work(ctx context.Context, s PackSettings) error {
	if s.Start != nil && !p.search.Adopt(ctx, s.Start, "start") {
		p.update(EventNote, "the start is no layout of this job, and counts only as far as it can be repaired", func(*Progress) {})
	}
	if !s.HeuristicOnly {
		first, cancel := context.WithTimeout(ctx, p.settings.TimeLimit/4)
		defer cancel()
		p.search.Run(first, briefWork(len(p.job.Circles())))
		p.turns.searching = time.Since(p.start)
		if err := p.prove(ctx); err != nil {
			return err
		}
	}
	p.search.Run(ctx, math.Inf(1))
	return nil
}

// briefWork returns the work in which the search mostly finds the best layout of a few circles.
func briefWork(circles int) float64 { return min(2e3+20*math.Pow(float64(circles), 3), 1e6) }

func (p *packer) found(l *pack.Layout, source string) {
	p.update(EventIncumbent, source, func(s *Progress) { s.Objective = p.job.Objective(l) })
}

// proved takes a bound, if it is better.
func (p *packer) proved(bound float64) {
	p.update(EventProgress, "", func(s *Progress) {
		if p.job.Minimizes() && bound > s.Bound || !p.job.Minimizes() && bound < s.Bound {
			s.Bound = bound
		}
	})
}

// update changes the standing, reports it as an event unless the kind is empty, and returns it.
func (p *packer) update(kind EventKind, message string, change func(*Progress)) Progress {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := &p.standing
	change(s)
	s.Elapsed, s.Gap = time.Since(p.start), math.Inf(1)
	if !math.IsNaN(s.Objective) {
		if (s.Bound > s.Objective) == p.job.Minimizes() { // by the play that a layout may have
			s.Bound = s.Objective
		}
		s.Gap = math.Abs(s.Objective-s.Bound) / s.Objective
	}
	if p.closed(*s) {
		p.done()
	}
	if kind != "" {
		p.settings.send(Event{Kind: kind, Message: message, Progress: *s})
	}
	return *s
}

func (p *packer) progress() Progress { return p.update("", "", func(*Progress) {}) }

func (p *packer) closed(s Progress) bool { return s.Gap <= p.settings.Gap || math.IsInf(s.Bound, -1) }

func (p *packer) tick(ctx context.Context) {
	for ctx.Err() == nil {
		p.update(EventProgress, "", func(*Progress) {})
		select {
		case <-ctx.Done():
		case <-time.After(tick):
		}
	}
}

func (p *packer) finish(ctx context.Context) *PackResult {
	r := &PackResult{Status: stoppedBy(ctx), Progress: p.progress(), Layout: p.search.Best()}
	switch {
	case p.closed(r.Progress) && r.Layout != nil:
		r.Status = Optimal
	case p.closed(r.Progress):
		r.Status, r.Message = Infeasible, "the circles do not fit"
	}
	if r.Layout == nil && r.Status != Infeasible {
		r.Message = cmp.Or(p.doubt, undecided(p.search.Enlargement()))
	}
	r.Progress = p.update(EventDone, string(r.Status), func(*Progress) {})
	return r
}
