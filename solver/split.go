package solver

import (
	"context"
	"math"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver/internal/store"
	"github.com/kepler-minlp/kepler/symmetry"
)

// MaxParts is the most parts that one call makes. Each can be split again.
const MaxParts = 100_000

// Division is the outcome of splitting a search.
type Division struct {
	// Progress is the standing after the work that went into making the parts.
	Progress
	// Parts holds the paths of the new parts, relative to the split's folder, which is Dir.
	Parts []string
	Dir   string
}

// Split looks for a good solution of m, cuts the search into parts of about equal size, and
// writes them to the folder dir, which must be new or empty. The parts can be solved with
// [SolvePart] in any order and on any machines, and [Merge] then gives the result.
//
// The symmetry mode, handlers, graph and group, the gaps and the cutoff of s hold for all the parts. Its limits
// bound the work of splitting, at the price of balance. With Resume, it splits what a checkpoint has left.
func Split(ctx context.Context, m *problems.Model, dir string, parts int, s Settings) (*Division, error) {
	s.Checkpoint = ""
	if s.AllOptima {
		return nil, settingError{errors.New("a search for all optima cannot be split")}
	}
	r, err := newRun(m, s)
	if err = errors.Join(err, store.CheckVacant(dir)); err != nil {
		return nil, err
	}
	if err := r.openCheckpoints(ctx); err != nil {
		return nil, err
	}
	division, hands, err := r.divide(ctx, dir, parts)
	if err != nil {
		return nil, err
	}
	terms := store.Terms{Mode: s.Symmetry.String(), Gap: r.settings.Gap, AbsGap: r.settings.AbsGap, Cutoff: s.Cutoff}
	terms.Enable, terms.Disable = ofHandlers(s.Enable), ofHandlers(s.Disable)
	if graph, ok := s.Detector.(symmetry.Graph); ok {
		terms.Enable = append(terms.Enable, graph.String())
	}
	if given, ok := r.settings.Group.(symmetry.Generators); ok {
		terms.Group = &given
	}
	division.Parts, err = store.Create(ctx, dir, r.latest.Problem, terms, r.latest.Work, hands)
	return division, err
}

// SplitPart cuts what is left of the part at path into new parts of the same split, which
// take its place. A run of the old part, if there is one, notices and stops.
func SplitPart(ctx context.Context, path string, parts int, s Settings) (*Division, error) {
	r, part, err := openPart(path, s)
	if err != nil {
		return nil, err
	}
	if len(r.stored.Open) == 0 {
		return nil, store.Refuse(errors.Newf("%s has no open node left to split", path))
	}
	division, hands, err := r.divide(ctx, part.Dir, parts)
	if err != nil {
		return nil, err
	}
	division.Parts, err = part.Divide(ctx, r.latest.Work, hands)
	return division, err
}

// divide grows a frontier, leaves its checkpoint in r.latest, and deals out its nodes.
func (r *run) divide(ctx context.Context, dir string, parts int) (*Division, [][]bnb.OpenNode, error) {
	if parts < 1 || parts > MaxParts {
		return nil, nil, errors.Newf("the number of parts must be between 1 and %d, not %d", MaxParts, parts)
	}
	r.parts = parts
	limited, cancel := r.limit(ctx)
	defer cancel()
	result, err := r.solve(limited)
	switch {
	case err != nil:
		return nil, nil, err
	case ctx.Err() != nil:
		return nil, nil, errors.Newf("interrupted with objective %.10g and bound %.10g; no part was written", result.Objective, result.Bound)
	case result.Status == Infeasible && r.latest == nil:
		r.latest = r.snapshot(r.settledByPresolve(), bnb.State{Floor: math.Inf(1)})
	case r.latest == nil:
		return nil, nil, errors.New("the time limit was reached during presolve; no part was written")
	}
	return &Division{Progress: r.finish(result).Progress, Dir: dir}, deal(r.latest.Searched, r.latest.Open, parts), nil
}

// settledByPresolve describes an infeasible model, of which there is nothing left to search.
func (r *run) settledByPresolve() store.Problem {
	nothing := &presolve.Result{Model: &problems.Model{}, Original: make([]problems.Expr, len(r.model.Vars))}
	return r.describe(nothing, nil)
}
