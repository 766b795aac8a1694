// Package arrange searches for the layout of a packing job, and bounds its objective by counting. It
// builds no model, and proves nothing beyond that bound: solver.Pack adds the proofs.
package arrange

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/kepler-minlp/kepler/bnb/internal/layout"
	"github.com/kepler-minlp/kepler/problems/pack"
)

// Options steer a search. The zero value searches on one thread.
type Options struct {
	Threads int
	Seed    uint64
	// OnLayout is called for each better layout, one at a time, with the name of what found it.
	OnLayout func(l *pack.Layout, source string)
}

// Search is the search for one job. With one thread, it repeats step for step.
type Search struct {
	task    *task
	options Options
	workers []worker

	mu        sync.Mutex
	best      *pack.Layout
	objective float64
	// nearest is the least measure of any arrangement of all circles.
	nearest float64
}

// worker is one thread's search for the job's goal.
type worker interface {
	// Step reports whether it has led to a better result.
	Step(ctx context.Context) bool
	Work() float64
	// adopt goes on from a layout, which is known to be valid or not.
	adopt(ctx context.Context, l *pack.Layout, valid bool)
	// layout returns the worker's best result, or nil.
	layout() *pack.Layout
}

// New returns a search for a job. It starts with circles in rows or in a lattice, so it has a layout
// at once, unless all circles are to fit a fixed container and those do not.
func New(job *pack.Job, o Options) (*Search, error) {
	if err := job.Validate(); err != nil {
		return nil, err
	}
	s := &Search{task: newTask(job), options: o, objective: math.NaN(), nearest: math.Inf(1)}
	s.workers = make([]worker, max(o.Threads, 1))
	s.offer(s.worker(0).layout(), "pattern")
	return s, nil
}

// worker returns a thread's worker, and makes it on the first call.
func (s *Search) worker(thread int) worker {
	if s.workers[thread] == nil {
		rng := rand.New(rand.NewPCG(s.options.Seed, uint64(thread)))
		switch s.task.Goal {
		case pack.PlaceAll:
			s.workers[thread] = newPlacer(s, rng)
		case pack.FewestSheets:
			s.workers[thread] = distributor{s.task, layout.NewSheets(s.task.problem, rng)}
		default:
			s.workers[thread] = selector{s.task, layout.NewSelection(s.task.problem, s.task.values(), rng)}
		}
	}
	return s.workers[thread]
}

// Run searches until the context ends, or each thread has done the given work, in units of about a
// microsecond. It may be called again, but not while it or [Search.Adopt] runs.
func (s *Search) Run(ctx context.Context, work float64) {
	var threads sync.WaitGroup
	for thread := range s.workers {
		threads.Go(func() {
			if ctx.Err() != nil {
				return
			}
			w := s.worker(thread)
			var known *pack.Layout
			for end := w.Work() + work; w.Work() < end && ctx.Err() == nil; {
				// A count or a value is a threshold for all threads. A size is not: they do better apart.
				if best := s.Best(); best != known && s.task.Goal != pack.PlaceAll {
					known = best
					w.adopt(ctx, best, true)
				}
				if w.Step(ctx) {
					s.offer(w.layout(), "search")
				}
			}
		})
	}
	threads.Wait()
}

// Adopt goes on from a layout, which may overlap or belong to a job that has changed since. Its
// circles are matched with the job's by radius and name. It reports whether the layout is valid as it is.
func (s *Search) Adopt(ctx context.Context, l *pack.Layout, source string) bool {
	l = s.task.match(l)
	valid := s.task.Check(l) == nil
	if valid {
		s.offer(l, source)
	}
	w := s.worker(0)
	w.adopt(ctx, l, valid)
	s.offer(w.layout(), source)
	return valid
}

// Best returns the best layout so far, or nil. It has passed [pack.Job.Check], and must not be changed.
func (s *Search) Best() *pack.Layout {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.best
}

// Enlargement returns the factor by which a fixed container would have to grow for the best
// arrangement of all circles so far. It is +Inf while there is none.
func (s *Search) Enlargement() float64 { return s.reached(math.Inf(1)) }

// reached notes a measure that a worker has reached, and returns the least of all.
func (s *Search) reached(measure float64) float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.nearest = min(s.nearest, measure)
	return s.nearest
}

// offer keeps a layout if it is better, and valid.
func (s *Search) offer(l *pack.Layout, source string) {
	if l == nil {
		return
	}
	objective := s.task.Objective(l)
	s.mu.Lock()
	defer s.mu.Unlock()
	better := objective > s.objective
	if s.task.Minimizes() {
		better = objective < s.objective
	}
	if (s.best == nil || better) && s.task.Check(l) == nil {
		if s.best, s.objective = l, objective; s.options.OnLayout != nil {
			s.options.OnLayout(l, source)
		}
	}
}

// Bound returns an objective that no layout of a valid job beats, by area and by Oler's inequality.
// It is -Inf if all circles are to fit a fixed container, and cannot.
func Bound(job *pack.Job) float64 { return newTask(job).bound() }
