package perm

// The stabiliser chain. Level k is the subgroup that fixes the first k base literals.
// Its order is that of level k+1 times the size of the orbit of base literal k, and each
// of its elements is one of level k+1 followed by a path through that orbit. No path is
// stored: a chain for thousands of interchangeable variables would need millions.

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// Level is one link of a stabiliser chain. Its orbit is that of Base under the elements
// that fix the Base of every earlier level.
type Level struct {
	Base      Literal
	OrbitSize int
	// Leads lists the rest of the orbit, less what a later level leads. Following these
	// lists from level to level reaches the whole orbit, and no literal is in two of them.
	Leads []Literal
}

// Chain returns the stabiliser chain, in time linear in the size of the generators.
func (g *Group) Chain() []Level {
	chain, byLevel := make([]Level, len(g.base)), g.byLevel()
	orbits := growingOrbits{partition[Literal]{}, map[Literal]orbit{}}
	for k, base := range slices.Backward(g.base) {
		for _, s := range byLevel[k] {
			for _, m := range s {
				orbits.join(Lit(m.From, false), m.To)
				orbits.join(Lit(m.From, true), m.To.Flip())
			}
		}
		root := orbits.classes.find(base)
		o := orbits.at(root)
		leads := slices.DeleteFunc(o.unled, func(l Literal) bool { return l == base })
		slices.Sort(leads)
		chain[k] = Level{Base: base, OrbitSize: o.size, Leads: leads}
		orbits.byRoot[root] = orbit{o.size, []Literal{base}}
	}
	return chain
}

// byLevel returns the generators of each level that are in no later one.
func (g *Group) byLevel() [][]Sparse {
	byLevel := make([][]Sparse, len(g.base))
	for k, s := range g.strong {
		byLevel[g.levels[k]] = append(byLevel[g.levels[k]], s)
	}
	return byLevel
}

// growingOrbits holds the orbits of the levels from the last one up to the current.
type growingOrbits struct {
	classes partition[Literal]
	byRoot  map[Literal]orbit
}

type orbit struct {
	size  int
	unled []Literal
}

func (o growingOrbits) at(root Literal) orbit {
	if known, ok := o.byRoot[root]; ok {
		return known
	}
	return orbit{1, []Literal{root}}
}

func (o growingOrbits) join(a, b Literal) {
	kept, absorbed := o.classes.join(a, b)
	if kept == absorbed {
		return
	}
	long, short := o.at(kept), o.at(absorbed)
	if len(long.unled) < len(short.unled) {
		long, short = short, long
	}
	o.byRoot[kept] = orbit{long.size + short.size, append(long.unled, short.unled...)}
	delete(o.byRoot, absorbed)
}

// tree is a Schreier tree: the orbit of a base literal, and how each member was reached.
type tree struct {
	members []Literal
	steps   map[Literal]step
}

type step struct {
	from Literal
	by   Sparse
}

// wholeOrbit is a goal that no walk reaches.
const wholeOrbit Literal = -1

// walk explores the orbit of a level breadth first, until it has reached goal.
func (g *Group) walk(level int, goal Literal) tree {
	root := g.base[level]
	t := tree{[]Literal{root}, map[Literal]step{root: {}}}
	for k := 0; k < len(t.members); k++ {
		from := t.members[k]
		for _, m := range g.movers[from.Var()] {
			to := m.to ^ from&1
			if g.levels[m.generator] < level || t.reaches(to) {
				continue
			}
			t.members, t.steps[to] = append(t.members, to), step{from, g.strong[m.generator]}
			if to == goal {
				return t
			}
		}
	}
	return t
}

func (t tree) reaches(l Literal) bool {
	_, ok := t.steps[l]
	return ok
}

// prependPath makes p start with an element that takes the tree's root to member.
func (t tree) prependPath(p Permutation, member Literal) {
	for s := t.steps[member]; s.by != nil; s = t.steps[s.from] {
		p.prepend(s.by)
	}
}

// sift multiplies p by group elements until it fixes the base literals from the given
// level on. It returns the level at which that fails, or the length of the base.
func (g *Group) sift(p Permutation, level int) int {
	for ; level < len(g.base); level++ {
		base := g.base[level]
		if p.Image(base) == base {
			continue
		}
		v := slices.IndexFunc(p, func(image Literal) bool { return image.Var() == base.Var() })
		preimage := Lit(problems.Var(v), p[v] != base)
		t := g.walk(level, preimage)
		if !t.reaches(preimage) {
			break
		}
		t.prependPath(p, preimage)
	}
	return level
}

// Contains reports whether p is an element of the group.
func (g *Group) Contains(p Permutation) bool {
	if !p.Valid(g.degree) {
		return false
	}
	residue := slices.Clone(p)
	g.sift(residue, 0)
	return residue.IsIdentity()
}
