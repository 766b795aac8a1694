package symmetry

// The symmetries that survive in a part of the search. Colouring the literals, by their
// bounds at a node say, and asking nauty again gives the stabiliser of the colouring
// (Ostrowski, Linderoth, Rossi and Smriglio, 2011). Only the part of the graph that can
// still move is searched.

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/internal/nauty"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// stabilizerWork bounds one search. That is a few hundredths of a second, and up to 64 times as much
// for a large graph whose group has a short chain. Its search is shallow and so likely to finish,
// and without the stabilisers near the root the tree repeats its largest LPs.
func (g *Group) stabilizerWork() int64 {
	const least, shortChain, perEdge = 4 << 20, 24, 4096
	if len(g.Chain()) > shortChain {
		return least
	}
	return min(max(least, perEdge*int64(g.core().Edges())), 64*least)
}

// Stabilizer returns generators of the elements that map every literal to one of the
// same colour; colour has two entries per variable, indexed by [Literal]. It also returns
// the decimal logarithm of their number. Beyond a fixed budget of work, or when ctx ends,
// it settles for a subgroup and a lower bound on its order. Equal calls give equal results.
func (g *Group) Stabilizer(ctx context.Context, colour []int32) (generators []Permutation, log10Order float64) {
	n := len(g.mirrors)
	if len(colour) != 2*n {
		return nil, 0
	}
	all := g.SparseGenerators()
	kept := slices.DeleteFunc(slices.Clone(all), func(s perm.Sparse) bool { return !preserves(s, colour) })
	if len(kept) == len(all) {
		return g.Generators(), logOrder(g.Group)
	}
	subgroup, complete := g.preserving(ctx, colour)
	if generators = subgroup.Generators(); !complete {
		for _, s := range kept {
			generators = append(generators, s.Dense(n))
		}
	}
	return generators, logOrder(subgroup)
}

// preserving asks nauty for the stabiliser, or backtracks in a group that has no graph.
func (g *Group) preserving(ctx context.Context, colour []int32) (subgroup *perm.Group, complete bool) {
	if g.core == nil {
		return g.Preserving(colour)
	}
	// Both colours count for a literal, since some graphs have no vertex for its reflection.
	both := func(l int32) int64 { return int64(colour[l])<<32 | int64(uint32(colour[l^1])) }
	n, found := len(g.mirrors), g.core().Restrict(both).Search(ctx, g.stabilizerWork())
	base, strong := signedChain(found)
	// Any prefix of the generators that nauty finds is a strong generating set of a subgroup.
	foreign := func(s perm.Sparse) bool { return !g.tight && (ctx.Err() != nil || !g.Contains(s.Dense(n))) }
	if k := slices.IndexFunc(strong, foreign); k >= 0 {
		strong = strong[:k]
	}
	return perm.FromChain(n, base, strong), found.Complete && len(strong) == len(found.Generators)
}

func logOrder(g *perm.Group) float64 {
	sum := 0.0
	for _, level := range g.Chain() {
		sum += math.Log10(float64(level.OrbitSize))
	}
	return sum
}

func preserves(s perm.Sparse, colour []int32) bool {
	return !slices.ContainsFunc(s, func(m perm.Move) bool {
		from := Lit(m.From, false)
		return colour[from] != colour[m.To] || colour[from.Flip()] != colour[m.To.Flip()]
	})
}

// fixOutside returns the core of the automorphisms that move only the given variables.
func fixOutside(core *nauty.Core, support []problems.Var) *nauty.Core {
	return core.Restrict(func(l int32) int64 {
		if _, inside := slices.BinarySearch(support, Literal(l).Var()); inside {
			return math.MinInt64
		}
		return int64(l)
	})
}

// signedChain reads the automorphisms of a graph whose points are literals.
func signedChain(found nauty.Group) (base []Literal, strong []perm.Sparse) {
	for _, l := range found.Base {
		base = append(base, Literal(l))
	}
	for _, moves := range found.Generators {
		s := make(perm.Sparse, 0, len(moves)/2)
		for _, m := range moves {
			if from := Literal(m.From); !from.Reflected() {
				s = append(s, perm.Move{From: from.Var(), To: Literal(m.To)})
			}
		}
		strong = append(strong, s)
	}
	return base, strong
}
