package perm

// Finding an element that takes every variable to an acceptable place. With blocks this
// is an assignment problem for each leftover element. Otherwise it is a backtrack search
// down the stabiliser chain, in which each level settles the images of some variables.

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// findWork bounds the backtrack search of one component, in variables visited.
const findWork = 20 << 20

// Find returns an element that maps every variable to an allowed literal. If it returns
// nil, decided tells whether there is none, or whether the search ran out of its budget.
func (g *Group) Find(allowed func(from problems.Var, to Literal) bool) (element Permutation, decided bool) {
	f := finder{p: Identity(g.degree), allowed: allowed}
	for v := range problems.Var(g.degree) {
		if g.movers[v] == nil && !allowed(v, f.p[v]) {
			return nil, true
		}
	}
	decided = true
	for _, component := range g.Components() {
		found, sure := f.solve(component)
		if !found && sure {
			return nil, true
		}
		decided = decided && found
	}
	if !decided {
		return nil, false
	}
	return f.p, true
}

// finder builds the element p, one component after another.
type finder struct {
	p       Permutation
	allowed func(from problems.Var, to Literal) bool
}

func (f *finder) accepts(vars []problems.Var) bool {
	return !slices.ContainsFunc(vars, func(v problems.Var) bool { return !f.allowed(v, f.p[v]) })
}

func (f *finder) solve(g *Group) (found, decided bool) {
	support := g.Support()
	if f.accepts(support) {
		return true, true
	}
	if blocks, ok := g.Blocks(); ok {
		for _, h := range blocks.Leftover {
			if f.assign(blocks.Members, h, support) {
				return true, true
			}
		}
		if blocks.Exact {
			return false, true
		}
	}
	for _, v := range support {
		f.p[v] = Lit(v, false)
	}
	b := newBacktrack(f, g, support)
	return b.descend(0), b.work > 0
}

// assign looks for a permutation of the blocks that is acceptable after h.
func (f *finder) assign(blocks [][]Literal, h Permutation, support []problems.Var) bool {
	// Since h acts alike on all blocks, a member's image is h of its peer in the target.
	image := func(from, to, position int) Move { return move(blocks[from][position], h.Image(blocks[to][position])) }
	sources := perfectMatching(len(blocks), func(from, to int) bool {
		for position := range blocks[from] {
			if m := image(from, to, position); !f.allowed(m.From, m.To) {
				return false
			}
		}
		return true
	})
	if sources == nil {
		return false
	}
	for _, v := range support {
		f.p[v] = h[v]
	}
	for to, from := range sources {
		for position := range blocks[from] {
			m := image(from, to, position)
			f.p[m.From] = m.To
		}
	}
	return f.accepts(support)
}

// perfectMatching returns for each of n targets a source of its own that fits it, or nil.
// It augments along alternating paths (Kuhn, 1955), and tries free targets first.
func perfectMatching(n int, fits func(source, target int) bool) []int {
	const free = -1
	sources, visited := slices.Repeat([]int{free}, n), make([]bool, n)
	var place func(source int) bool
	place = func(source int) bool {
		for target, holder := range sources {
			if holder == free && fits(source, target) {
				sources[target] = source
				return true
			}
		}
		for target, holder := range sources {
			if holder == free || visited[target] || !fits(source, target) {
				continue
			}
			if visited[target] = true; place(holder) {
				sources[target] = source
				return true
			}
		}
		return false
	}
	for source := range n {
		if clear(visited); !place(source) {
			return nil
		}
	}
	return sources
}

type backtrack struct {
	*finder
	group   *Group
	support []problems.Var
	// settled[k] lists the variables that no level after k moves.
	settled [][]problems.Var
	trees   []tree
	work    int
}

func newBacktrack(f *finder, g *Group, support []problems.Var) *backtrack {
	b := &backtrack{finder: f, group: g, support: support, work: findWork}
	b.settled, b.trees = make([][]problems.Var, len(g.base)), make([]tree, len(g.base))
	for _, v := range support {
		last := 0
		for _, m := range g.movers[v] {
			last = max(last, g.levels[m.generator])
		}
		b.settled[last] = append(b.settled[last], v)
	}
	return b
}

// descend tries every way to put an element of the given level before p.
func (b *backtrack) descend(level int) bool {
	if level == len(b.trees) {
		return true
	}
	if b.trees[level].members == nil {
		b.trees[level] = b.group.walk(level, wholeOrbit)
	}
	saved := make(Sparse, len(b.support))
	for k, v := range b.support {
		saved[k] = Move{v, b.p[v]}
	}
	t := b.trees[level]
	for _, member := range t.members {
		if m := move(t.members[0], b.p.Image(member)); !b.allowed(m.From, m.To) {
			continue
		}
		if b.work -= len(saved) + len(t.members); b.work <= 0 {
			return false
		}
		t.prependPath(b.p, member)
		if b.accepts(b.settled[level]) && b.descend(level+1) {
			return true
		}
		for _, m := range saved {
			b.p[m.From] = m.To
		}
	}
	return false
}
