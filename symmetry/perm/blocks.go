package perm

// Interchangeable blocks. An exchange of two blocks is an involution, and two exchanges
// that share a block overlap in exactly that block. So one exchange and its conjugates,
// which are in the group by construction, reveal all blocks and how their positions
// correspond. Exchanges along a tree generate every permutation of the blocks.

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// Blocks describes lists of variables that a group permutes freely.
type Blocks struct {
	// Members holds the blocks. Exchanging two of them position by position, with all
	// else fixed, is an element of the group.
	Members [][]Literal
	// Leftover lists all elements, the identity first, of a subgroup that maps each block
	// onto itself, the same way in every block. It may move other variables too.
	Leftover []Permutation
	// Exact says that the permutations of the blocks times Leftover are the whole group.
	Exact bool
}

// Blocks looks for interchangeable blocks in a group of one component. Where there are
// several ways to cut it, such as the rows or the columns of a matrix, it prefers an
// exact one, and then the one with most blocks. The caller must not change the result.
func (g *Group) Blocks() (*Blocks, bool) {
	l := g.layout()
	if l == nil {
		return nil, false
	}
	blocks := &Blocks{Members: l.members, Leftover: []Permutation{g.identity()}, Exact: l.exact}
	for _, s := range l.leftover[1:] {
		blocks.Leftover = append(blocks.Leftover, s.Dense(g.degree))
	}
	return blocks, true
}

// layout returns the best blocks that can be found, or nil.
func (g *Group) layout() *layout {
	g.findBlocks.Do(func() {
		if g.IsTrivial() {
			return
		}
		search := blockSearch{Group: g, tries: map[int]int{}}
		search.among(g.strong)
		if best := search.best; best == nil || !best.exact || len(best.members) <= 3 {
			// Each generator may be an exchange mixed with something else. The last levels
			// of the chain move least, and hold a pure one.
			search.among(g.lastElements())
		}
		g.blocks = search.best
	})
	return g.blocks
}

type blockSearch struct {
	*Group
	found []*layout
	best  *layout
	// tries counts the exchanges tried, by their size.
	tries map[int]int
	// samples holds random elements, once they are needed.
	samples []Sparse
}

// among tries those of the candidates that could exchange two blocks. In a large group
// most exchanges of one size are alike, so a few stand for them all.
func (b *blockSearch) among(candidates []Sparse) {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(s Sparse) bool { return !s.isExchange() })
	slices.SortStableFunc(candidates, func(a, b Sparse) int { return cmp.Compare(len(a), len(b)) })
	for _, exchange := range candidates {
		if b.tries[len(exchange)] > 2+1000/len(b.movers) ||
			slices.ContainsFunc(b.found, func(l *layout) bool { return l.permutes(exchange) }) {
			continue
		}
		b.tries[len(exchange)]++
		l := b.grow(exchange)
		b.found = append(b.found, l)
		if b.best != nil && b.best.exact && len(l.members) <= len(b.best.members) {
			continue
		}
		if l.complete(b.Group); l.beats(b.best) {
			b.best = l
		}
	}
}

// isExchange reports whether s is an involution that reflects no variable in place.
func (s Sparse) isExchange() bool {
	return len(s) > 0 && !slices.ContainsFunc(s, func(m Move) bool {
		return m.To.Var() == m.From || s.Image(m.To) != Lit(m.From, false)
	})
}

// lastElements lists as large a subgroup from the end of the chain as can be listed.
func (g *Group) lastElements() []Sparse {
	byLevel := g.byLevel()
	slices.Reverse(byLevel)
	elements, _ := enumerate(slices.Concat(byLevel...), min(maxElements, max(2, maxEntries/8/len(g.movers))))
	return elements
}

// grow returns the blocks that the exchange and its conjugates permute.
func (b *blockSearch) grow(exchange Sparse) *layout {
	first := sharedBlock(exchange, b.moving(exchange[0].From, exchange[0].To.Var()))
	if first == nil {
		first = sharedBlock(exchange, b.randomElements())
	}
	if first == nil {
		first = b.half(exchange)
	}
	l := &layout{places: map[problems.Var]place{}}
	l.add(first)
	l.add(images(exchange, first))
	// A conjugate that joins two unknown blocks may be of use once one of them is known.
	for known := 0; known < len(l.members); {
		known = len(l.members)
		for k := 1; k < len(l.members); k++ {
			l.conjugate(k, b.moving(l.members[0][0].Var(), l.members[k][0].Var()))
		}
		// The only generator that leads to a further block may also turn rows into columns.
		for k := 1; k < len(l.members) && len(l.places) < len(b.movers); k++ {
			l.conjugate(k, b.randomElements())
		}
	}
	return l
}

// conjugate learns from the images, under each element, of the exchange of blocks 0 and k.
func (l *layout) conjugate(k int, elements []Sparse) {
	for _, s := range elements {
		a, b := images(s, l.members[0]), images(s, l.members[k])
		l.attach(a, b)
		l.attach(b, a)
	}
}

// randomElements returns some random subproducts of the generators, the same on every run.
// Each lies outside any given proper subgroup with probability 1/2 at least.
func (b *blockSearch) randomElements() []Sparse {
	if b.samples != nil || len(b.strong) == 1 {
		return b.samples
	}
	random, p := rand.New(rand.NewPCG(1, 1)), Identity(b.degree)
	for range 16 {
		for _, s := range b.strong {
			if random.IntN(2) == 0 {
				p.prepend(s)
			}
		}
		b.samples = append(b.samples, p.Sparse())
	}
	return b.samples
}

// moving returns the generators that move any of the variables.
func (g *Group) moving(vars ...problems.Var) []Sparse {
	var generators []Sparse
	for _, v := range vars {
		for _, m := range g.movers[v] {
			generators = append(generators, g.strong[m.generator])
		}
	}
	return generators
}

// sharedBlock returns a block that the exchange shares with its conjugate by one of the
// elements, or nil.
func sharedBlock(exchange Sparse, elements []Sparse) []Literal {
	moved := func(l Literal) bool { return exchange.Image(l) != l }
	for _, s := range elements {
		var shared []Literal
		for _, m := range exchange {
			a, b := s.Image(Lit(m.From, false)), s.Image(m.To)
			if moved(a) && !moved(b) {
				shared = append(shared, a&^1)
			}
		}
		slices.Sort(shared)
		overlaps := func(l Literal) bool {
			_, found := slices.BinarySearch(shared, exchange.Image(l)&^1)
			return found
		}
		if 2*len(shared) == len(exchange) && !slices.ContainsFunc(shared, overlaps) {
			return shared
		}
	}
	return nil
}

// half picks one variable of each exchanged pair, for when there are only two blocks.
// Any choice is valid. This one keeps together what the other generators mix.
func (g *Group) half(exchange Sparse) []Literal {
	var block []Literal
	together := partition[problems.Var]{}
	for _, s := range g.moving(exchange[0].From) {
		if slices.ContainsFunc(s, func(m Move) bool { return m.To.Var() == exchange.Image(Lit(m.From, false)).Var() }) {
			continue
		}
		for _, m := range s {
			together.join(m.From, m.To.Var())
		}
	}
	for _, m := range exchange {
		partner := m.To.Var()
		if cmp.Or(cmp.Compare(together.find(m.From), together.find(partner)), cmp.Compare(m.From, partner)) < 0 {
			block = append(block, Lit(m.From, false))
		}
	}
	return block
}

func images(s Sparse, literals []Literal) []Literal {
	mapped := make([]Literal, len(literals))
	for k, l := range literals {
		mapped[k] = s.Image(l)
	}
	return mapped
}
