package solver

// The sizes of subtrees differ by orders of magnitude, and are hard to foresee. But if the
// tree is cut into many more nodes than there are parts, and these are dealt out like cards,
// the differences average out (Régin, Rezgui and Malapert, 2013). The nodes come from the
// ordinary tree, so symmetric copies are gone from them, and the work of making them counts
// toward the proof.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver/internal/store"
)

// MaxParts is the most parts that one call makes. Each can be split again.
const MaxParts = 100_000

const (
	// nodesPerPart is how many open nodes a part should get.
	nodesPerPart = 256
	// frontierRanges limits the frontier's nodes times their variables, and so its memory.
	frontierRanges = 8 << 20
	// patience is how many nodes may be spent for each one that the frontier is to have.
	patience = 8
)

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
// The symmetry mode, the gaps and the cutoff of s hold for all the parts. Its limits bound the
// work of splitting, at the price of balance. With Resume, it splits what a checkpoint has left.
func Split(ctx context.Context, m *problems.Model, dir string, parts int, s Settings) (*Division, error) {
	s.Checkpoint = ""
	r, err := newRun(m, s)
	if err = errors.Join(err, store.CheckVacant(dir)); err != nil {
		return nil, err
	}
	if err := r.openCheckpoints(ctx); err != nil {
		return nil, err
	}
	division, hands, err := r.divide(ctx, parts)
	if err != nil {
		return nil, err
	}
	terms := store.Terms{Mode: s.Symmetry.String(), Gap: r.settings.Gap, AbsGap: r.settings.AbsGap, Cutoff: s.Cutoff}
	division.Dir = dir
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
	division, hands, err := r.divide(ctx, parts)
	if err != nil {
		return nil, err
	}
	division.Dir = part.Dir()
	division.Parts, err = part.Divide(ctx, r.latest.Work, hands)
	return division, err
}

// divide grows a frontier, leaves its checkpoint in r.latest, and deals out its nodes.
func (r *run) divide(ctx context.Context, parts int) (*Division, [][]bnb.OpenNode, error) {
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
		return nil, nil, errors.New("interrupted; no part was written")
	case result.Status == Infeasible && r.latest == nil:
		r.latest = r.snapshot(r.settledByPresolve(), bnb.State{Floor: math.Inf(1)})
	case r.latest == nil:
		return nil, nil, errors.New("the time limit was reached during presolve; no part was written")
	}
	return &Division{Progress: r.finish(result).Progress}, deal(r.latest.Open, parts), nil
}

// settledByPresolve describes an infeasible model, of which there is nothing left to search.
func (r *run) settledByPresolve() store.Problem {
	nothing := &presolve.Result{Model: &problems.Model{}, Original: make([]problems.Expr, len(r.model.Vars))}
	return r.describe(nothing, bnb.Problem{})
}

// growFrontier opens the largest nodes until there are enough for the parts. It goes in
// steps, and takes back one that finds the tree to be narrowing: a small tree would
// otherwise be finished here, and leave the parts with nothing.
func growFrontier(ctx context.Context, parts int, p bnb.Problem, s bnb.Strategy, o bnb.Options) (*bnb.Result, error) {
	enough := max(parts, min(parts*nodesPerPart, frontierRanges/(len(p.Model.Vars)+8)))
	s.Order, o.Frontier = largestFirst{}, max(parts, 2)
	limit := o.NodeLimit
	found, err := bnb.Search(ctx, p, s, o)
	for err == nil && found.Open >= o.Frontier && found.Open < enough && ctx.Err() == nil {
		o.Resume, o.Start, o.Frontier = &found.State, nil, min(2*found.Open, enough)
		if o.NodeLimit = found.Nodes + patience*int64(o.Frontier); limit > 0 {
			o.NodeLimit = min(o.NodeLimit, limit)
		}
		var wider *bnb.Result
		if wider, err = bnb.Search(ctx, p, s, o); err == nil && wider.Open > found.Open {
			found = wider
		} else if err == nil {
			found.State.Incumbent, found.Objective = wider.State.Incumbent, wider.Objective
			found.Bound = min(found.Bound, wider.Bound)
			break
		}
	}
	return found, err
}

// largestFirst takes the depth of a node for a sign of its subtree's size.
type largestFirst struct{}

func (largestFirst) Less(a, b bnb.OpenNode) bool {
	return a.Depth < b.Depth || a.Depth == b.Depth && a.Bound < b.Bound
}

// deal hands out the nodes from the largest down, to and fro along the parts.
func deal(nodes []bnb.OpenNode, parts int) [][]bnb.OpenNode {
	slices.SortStableFunc(nodes, func(a, b bnb.OpenNode) int { return cmp.Or(a.Depth-b.Depth, cmp.Compare(a.Bound, b.Bound)) })
	hands := make([][]bnb.OpenNode, parts)
	for k, node := range nodes {
		to := k % (2 * parts)
		to = min(to, 2*parts-1-to)
		hands[to] = append(hands[to], node)
	}
	return hands
}
