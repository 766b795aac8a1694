package cuts

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// A literal is a binary variable or its complement, and two literals conflict if some row has no
// room for both. Of literals that all conflict with each other, at most one is 1 (Padberg, 1973).
// Such a clique is grown greedily from each fractional literal, the largest values first. It is
// completed with literals of value 0, to which the optimum would otherwise just move.

const (
	// minCliqueDepth is the violation below which a clique is not worth adding.
	minCliqueDepth = 0.02
	// maxCliqueWork limits the words and literals that one round may scan.
	maxCliqueWork = 2_000_000
	// maxCachedWords limits the memory for the neighbours of literals.
	maxCachedWords = 1 << 21
)

// Cliques offers the cliques of conflicting binaries that the optimum violates.
func Cliques() Separator {
	return &builtIn{prepare: func(s Structure) func(LP) { return findConflicts(s).separate }}
}

// literal is 2v for variable v, and 2v + 1 for its complement.
type literal int32

func (l literal) variable() problems.Var { return problems.Var(l / 2) }

func (l literal) at(values []float64) float64 {
	return math.Abs(float64(l%2) - values[l.variable()])
}

// clique is the cut "at most one of these literals is 1".
type clique []literal

func (c clique) Write(_ LP, row *Row, _ bool) bool {
	side := 1.0
	for _, l := range c {
		row.Add(float64(2*(l%2)-1), l.variable())
		side -= float64(l % 2)
	}
	row.Constant = interval.Point(side)
	return true
}

// conflictGraph keeps its edges as the cliques that single rows show.
type conflictGraph struct {
	cliquesOf  [][]clique // by literal
	literals   []literal  // those with a conflict
	neighbours map[literal]bitset
	work       int
}

type bitset []uint64

func (b bitset) has(l literal) bool { return b[l/64]>>(l%64)&1 != 0 }

func findConflicts(s Structure) *conflictGraph {
	g := &conflictGraph{cliquesOf: make([][]clique, 2*variables(s.Columns())), neighbours: map[literal]bitset{}}
	for _, row := range s.Constraints() {
		g.addRow(s, &s.Columns()[row.Column], 1, row.Sides.Hi)
		g.addRow(s, &s.Columns()[row.Column], -1, -row.Sides.Lo)
	}
	for l, cliques := range g.cliquesOf {
		if cliques != nil {
			g.literals = append(g.literals, literal(l))
		}
	}
	return g
}

// addRow adds the conflicts of sign * sum <= side. With every term at its least, each literal
// takes up a part of the room that is left.
func (g *conflictGraph) addRow(s Structure, sum *Column, sign, side float64) {
	if math.IsInf(side, 1) {
		return
	}
	type item struct {
		literal
		weight float64
	}
	var items []item
	columns, root := s.Columns(), s.Root()
	least, size := sum.Offset(root).Scale(sign), math.Abs(side)
	for _, t := range sum.Terms {
		term := root[t.Var].Scale(sign * t.Coef)
		least, size = least.Add(term), size+math.Abs(term.Lo)
		if columns[t.Var].IsBinary() && root[t.Var].Width() == 1 {
			items = append(items, item{literal(2*t.Var) + literal(math.Float64bits(sign*t.Coef)>>63), math.Abs(t.Coef)})
		}
	}
	// The margin keeps a pair that fills the room exactly in decimals, or to within a tolerance.
	room := interval.AddUp(side, -least.Lo) + 1e-5*(1+size)
	slices.SortStableFunc(items, func(a, b item) int { return cmp.Compare(b.weight, a.weight) })
	var members clique
	for k, it := range items {
		if k > 0 && !(it.weight+items[k-1].weight > room) {
			break
		}
		members = append(members, it.literal)
	}
	for k := 0; len(members) > 1 && k < len(members); k++ {
		g.cliquesOf[members[k]] = append(g.cliquesOf[members[k]], members)
	}
}

// conflictsWith returns the other literals that cannot be 1 if l is.
func (g *conflictGraph) conflictsWith(l literal) bitset {
	set, ok := g.neighbours[l]
	if !ok {
		if set = make(bitset, len(g.cliquesOf)/64+1); len(g.neighbours)*len(set) > maxCachedWords {
			clear(g.neighbours)
		}
		for _, c := range g.cliquesOf[l] {
			for _, other := range c {
				set[other/64] |= 1 << (other % 64)
			}
			g.work += len(c) / 8
		}
		set[l/64] &^= 1 << (l % 64)
		g.neighbours[l] = set
	}
	g.work += len(set)
	return set
}

func (g *conflictGraph) separate(lp LP) {
	values, ranges := lp.Values(), lp.Ranges()
	var support, rest []literal
	for _, l := range g.literals {
		if x := l.at(values); x > 1e-6 && x < 1-1e-6 {
			support = append(support, l)
		} else if x < 0.5 && ranges[l.variable()].Width() > 0 {
			rest = append(rest, l)
		}
	}
	slices.SortStableFunc(support, func(a, b literal) int { return cmp.Compare(b.at(values), a.at(values)) })
	seen := map[uint64]bool{}
	var members clique
	var open bitset
	g.work = 0
	for _, seed := range support {
		if g.work > maxCliqueWork {
			return
		}
		open = append(open[:0], g.conflictsWith(seed)...)
		members = g.grow(append(members[:0], seed), open, support)
		total, key := 0.0, uint64(0)
		for _, l := range members {
			total, key = total+l.at(values), key+bits.RotateLeft64(uint64(l+1)*0x9e3779b97f4a7c15, 31)*0xbf58476d1ce4e5b9
		}
		if total > 1+minCliqueDepth && !seen[key] {
			seen[key] = true
			lp.Offer(g.grow(slices.Clone(members), open, rest), total-1)
		}
	}
}

// grow adds candidates to a clique, in their order. It keeps open at the literals that conflict with all members.
func (g *conflictGraph) grow(members clique, open bitset, candidates []literal) clique {
	g.work += len(candidates)
	for _, l := range candidates {
		if open.has(l) {
			members = append(members, l)
			for k, word := range g.conflictsWith(l) {
				open[k] &= word
			}
		}
	}
	return members
}
