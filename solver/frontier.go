package solver

// The sizes of subtrees differ by orders of magnitude, and are hard to foresee. But if the
// tree is cut into many more nodes than there are parts, and these are dealt out like cards,
// the differences average out (Régin, Rezgui and Malapert, 2013). The nodes come from the
// ordinary tree, so symmetric copies are gone from them, and the work of making them counts
// toward the proof.

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

const (
	// nodesPerPart is how many open nodes a part should get.
	nodesPerPart = 256
	// frontierRanges limits the frontier's nodes times their variables, and so its memory.
	frontierRanges = 8 << 20
	// patience is how many nodes may be spent for each one that the frontier is to have.
	patience = 8
)

// growFrontier opens the largest nodes until there are enough for the parts. It goes in
// steps, and takes back one that finds the tree to be narrowing: a small tree would
// otherwise be finished here, and leave the parts with nothing.
func growFrontier(ctx context.Context, parts int, p bnb.Problem, s bnb.Strategy, o bnb.Options) (*bnb.Result, error) {
	enough := max(parts, min(parts*nodesPerPart, frontierRanges/(len(p.Model.Vars)+8)))
	s.Order, o.Frontier = largestFirst{relax.Bounds(p.Model)}, max(parts, 2)
	limit := o.NodeLimit
	found, err := bnb.Search(ctx, p, s, o)
	if report := o.OnIncumbent; report != nil && err == nil {
		best := found.Objective // each step would report it again
		o.OnIncumbent = func(p bnb.Progress, source string) {
			if p.Objective < best {
				best = p.Objective
				report(p, source)
			}
		}
	}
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

// largestFirst takes the size of a node's box for a sign of its subtree's. That evens the
// parts out better than the depth does, since one branching may settle much or little.
type largestFirst struct{ root relax.Box }

func (o largestFirst) Less(a, b bnb.OpenNode) bool { return o.size(a) > o.size(b) }

// size adds up the shares of their ranges that the variables have left. Of an infinite
// range, the share goes from 0 to 1 with the width.
func (o largestFirst) size(node bnb.OpenNode) (size float64) {
	for v, r := range node.Box {
		if whole := o.root[v].Width(); math.IsInf(whole, 1) {
			size += 1 - 1/(1+math.Log1p(r.Width()))
		} else if whole > 0 {
			size += r.Width() / whole
		}
	}
	return size
}

// deal hands out the nodes from the largest down, to and fro along the parts.
func deal(m *problems.Model, nodes []bnb.OpenNode, parts int) [][]bnb.OpenNode {
	order, sizes, ranking := largestFirst{relax.Bounds(m)}, make([]float64, len(nodes)), make([]int, len(nodes))
	for k, node := range nodes {
		sizes[k] = -order.size(node)
	}
	floats.ArgsortStable(sizes, ranking)
	hands := make([][]bnb.OpenNode, parts)
	for rank, k := range ranking {
		to := rank % (2 * parts)
		to = min(to, 2*parts-1-to)
		hands[to] = append(hands[to], nodes[k])
	}
	return hands
}
