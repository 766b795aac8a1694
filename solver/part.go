package solver

import (
	"cmp"
	"context"
	"hash/crc32"
	"slices"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/solver/internal/store"
)

// ErrSplitAgain is the cause of the error for a part whose work has passed to smaller parts.
var ErrSplitAgain = errors.New("has been split again")

// SolvePart searches the part of a split whose file is at path, from where its last run
// stopped. It saves its state beside that file, and trades solutions with the other parts.
//
// The split decides the symmetry mode, the gaps, the tolerance and the cutoff, and s the rest. The result
// speaks of this part alone: [Optimal] and [Infeasible] mean that it holds nothing better
// than the best solution known. The solution itself is left to [Merge].
func SolvePart(ctx context.Context, path string, s Settings) (*Result, error) {
	r, part, err := openPart(path, s)
	if err != nil {
		return nil, err
	}
	ctx, cancel := r.limit(ctx)
	defer cancel()
	part.RemoveDrafts()
	shared := r.stored.Incumbent
	r.checkpointer = &checkpointer{run: r}
	r.checkpointer.save = func(c *store.Checkpoint, abandon <-chan struct{}) error {
		if c.Incumbent != nil && !slices.Equal(c.Incumbent, shared) && part.Share(c.Incumbent) == nil {
			shared = c.Incumbent
		}
		return part.Save(c.Work, abandon)
	}
	r.checkpointer.visit = func(m bnb.Monitor) {
		for _, x := range part.Solutions() {
			if m.Offer(x) {
				shared = x
				r.emit(EventIncumbent, "another part", m.Progress())
			}
		}
		if part.Divided() {
			r.note("%s has been split again; stopping", path)
			cancel()
		}
	}
	result, err := r.search(ctx)
	if err != nil {
		return nil, err
	}
	result.Solution = nil
	return r.finish(result), r.checkpointer.failure()
}

// openPart returns a run that resumes a part, with the best solution of the whole split.
//
// If the split is of a loosened model, then that is the model for the part. Whether a
// solution has an image in the user's is the affair of the merge.
func openPart(path string, s Settings) (*run, *store.Part, error) {
	part, err := store.OpenPart(path)
	if err != nil {
		return nil, nil, err
	}
	if part.Divided() {
		return nil, nil, errors.Errorf("%s %w", path, ErrSplitAgain)
	}
	work, ignored, err := part.Load()
	if err != nil {
		return nil, nil, err
	}
	if known := bestFirst(part.Split, append(part.Solutions(), work.Incumbent)); len(known) > 0 {
		work.Incumbent = known[0]
	}
	s.Seed += uint64(crc32.ChecksumIEEE([]byte(part.Path()))) // so that the parts' heuristics do not all try the same
	problem := part.Problem
	problem.User, problem.Loosened = cmp.Or(problem.Loosened, problem.User), nil
	r, err := resumeSplit(context.Background(), part.Terms, &store.Checkpoint{Problem: problem, Work: work}, s)
	if err == nil && ignored != nil {
		r.note("warning: %v; starting this part anew", ignored)
	}
	return r, part, err
}

// resumeSplit returns a run that resumes c on the terms of a split.
func resumeSplit(ctx context.Context, terms store.Terms, c *store.Checkpoint, s Settings) (*run, error) {
	if err := s.Symmetry.UnmarshalText([]byte(terms.Mode)); err != nil {
		return nil, err
	}
	s.Gap, s.AbsGap, s.Cutoff = cmp.Or(terms.Gap, -1), cmp.Or(terms.AbsGap, -1), terms.Cutoff
	s.FeasTol = cmp.Or(c.FeasTol, -1)
	s.Enable, s.Disable = slices.Concat(terms.Enable, s.Enable), slices.Concat(terms.Disable, s.Disable)
	s.Start, s.DebugSolution, s.Checkpoint, s.Resume = nil, nil, "", ""
	r, err := newRun(c.User, s)
	if err != nil {
		return nil, err
	}
	if r.stored = c; terms.Group != nil {
		r.settings.Group = *terms.Group
	}
	return r, r.adopt(ctx)
}

// bestFirst sorts solutions of a split's searched model, and drops those that are nil.
func bestFirst(split *store.Split, solutions [][]float64) [][]float64 {
	solutions = slices.DeleteFunc(solutions, func(x []float64) bool { return x == nil })
	objective := split.Searched.Objective
	slices.SortStableFunc(solutions, func(a, b []float64) int { return cmp.Compare(objective.Eval(a), objective.Eval(b)) })
	return solutions
}
