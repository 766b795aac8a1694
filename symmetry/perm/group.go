package perm

import (
	"maps"
	"math/big"
	"slices"
	"sync"

	"github.com/kepler-minlp/kepler/problems"
)

// Group is a group of signed permutations, held as a stabiliser chain (Sims, 1970): a
// list of base literals, and generators among which those that fix the first k of them
// generate everything that does. A Group never changes, and is safe for concurrent use.
// The zero value is the trivial group on no variables.
type Group struct {
	degree int
	base   []Literal
	strong []Sparse
	// levels[k] is the position of the first base literal that strong[k] moves.
	levels []int
	// movers lists for each variable the generators that move it.
	movers map[problems.Var][]mover

	findComponents sync.Once
	components     []*Group
	findBlocks     sync.Once
	blocks         *layout
	// identity is shared with the components, of which there may be thousands.
	identity func() Permutation
}

type mover struct {
	generator int
	to        Literal
}

// FromChain returns the group on degree variables with the given base and strong
// generators, as a graph automorphism program delivers them. It takes the caller's word
// that they are strong; for any other generators use [New].
func FromChain(degree int, base []Literal, strong []Sparse) *Group {
	position := make(map[problems.Var]int, len(base))
	for k, b := range slices.Backward(base) {
		position[b.Var()] = k
	}
	g := newGroup(degree)
	used := make([]bool, len(base))
	for _, s := range strong {
		level := len(base)
		for _, m := range s {
			if k, ok := position[m.From]; ok {
				level = min(level, k)
			}
		}
		if level < len(base) {
			used[level] = true
			g.add(s, level)
		}
	}
	// A base literal that no generator of its level moves says nothing.
	renumbered := make([]int, len(base))
	for k, b := range base {
		if renumbered[k] = len(g.base); used[k] {
			g.base = append(g.base, b)
		}
	}
	for k, level := range g.levels {
		g.levels[k] = renumbered[level]
	}
	return g
}

func newGroup(degree int) *Group {
	return &Group{degree: degree, identity: sync.OnceValue(func() Permutation { return Identity(degree) })}
}

func (g *Group) add(s Sparse, level int) {
	if g.movers == nil {
		g.movers = map[problems.Var][]mover{}
	}
	for _, m := range s {
		g.movers[m.From] = append(g.movers[m.From], mover{len(g.strong), m.To})
	}
	g.strong, g.levels = append(g.strong, s), append(g.levels, level)
}

// IsTrivial reports whether the identity is the only element.
func (g *Group) IsTrivial() bool { return len(g.strong) == 0 }

// Order returns the number of elements.
func (g *Group) Order() *big.Int {
	order := big.NewInt(1)
	for _, level := range g.Chain() {
		order.Mul(order, big.NewInt(int64(level.OrbitSize)))
	}
	return order
}

// Generators returns permutations that generate the group, none for the trivial group.
func (g *Group) Generators() []Permutation {
	var generators []Permutation
	for _, s := range g.strong {
		generators = append(generators, s.Dense(g.degree))
	}
	return generators
}

// SparseGenerators returns the same as [Group.Generators] in memory proportional to
// what they move. The caller must not change them.
func (g *Group) SparseGenerators() []Sparse { return slices.Clip(g.strong) }

// Support returns the variables that some element moves or reflects, in increasing order.
func (g *Group) Support() []problems.Var { return slices.Sorted(maps.Keys(g.movers)) }

// Orbits returns the sets of variables that the group maps onto each other, each in
// increasing order. A variable that is only reflected is an orbit of its own; one that
// is always left alone is not listed.
func (g *Group) Orbits() [][]problems.Var {
	classes := partition[problems.Var]{}
	for _, s := range g.strong {
		for _, m := range s {
			classes.join(m.From, m.To.Var())
		}
	}
	var orbits [][]problems.Var
	index := map[problems.Var]int{}
	for _, v := range g.Support() {
		root := classes.find(v)
		if root == v {
			index[v], orbits = len(orbits), append(orbits, nil)
		}
		orbits[index[root]] = append(orbits[index[root]], v)
	}
	return orbits
}

// Components splits the group into factors that move disjoint sets of variables, in the
// order of their first variables. The group is their direct product.
func (g *Group) Components() []*Group {
	g.findComponents.Do(func() { g.components = g.factors() })
	return slices.Clone(g.components)
}

func (g *Group) factors() []*Group {
	classes := partition[problems.Var]{}
	for _, s := range g.strong {
		for _, m := range s {
			classes.join(s[0].From, m.From)
		}
	}
	strong := map[problems.Var][]Sparse{}
	for _, s := range g.strong {
		root := classes.find(s[0].From)
		strong[root] = append(strong[root], s)
	}
	if len(strong) == 1 {
		return []*Group{g}
	}
	bases := map[problems.Var][]Literal{}
	for _, b := range g.base {
		root := classes.find(b.Var())
		bases[root] = append(bases[root], b)
	}
	var components []*Group
	for _, root := range slices.Sorted(maps.Keys(strong)) {
		component := FromChain(g.degree, bases[root], strong[root])
		component.identity = g.identity
		components = append(components, component)
	}
	return components
}
