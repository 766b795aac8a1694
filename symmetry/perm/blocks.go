package perm

// Interchangeable blocks. An exchange of two blocks is an involution, and two exchanges
// that share a block overlap in exactly that block. So one exchange and its conjugates,
// which are in the group by construction, reveal all blocks and how their positions
// correspond. Exchanges along a tree generate every permutation of the blocks.

import (
	"cmp"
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
	g.findBlocks.Do(func() { g.blocks = g.bestBlocks() })
	return g.blocks, g.blocks != nil
}

// maxExchanges is how many involutions of a list are tried as an exchange of blocks.
const maxExchanges = 200

func (g *Group) bestBlocks() *Blocks {
	best := g.blocksAmong(g.strong, nil)
	if !g.IsTrivial() && (best == nil || !best.Exact || len(best.Members) <= 3) {
		// Each generator may be an exchange mixed with something else. The last levels
		// of the chain move least, and hold a pure one.
		best = g.blocksAmong(g.lastElements(), best)
	}
	return best
}

// blocksAmong returns the best of the blocks so far and of those the candidates exchange.
func (g *Group) blocksAmong(candidates []Sparse, best *Blocks) *Blocks {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(s Sparse) bool { return !s.isExchange() })
	slices.SortStableFunc(candidates, func(a, b Sparse) int { return cmp.Compare(len(a), len(b)) })
	var found []*layout
	for _, exchange := range candidates {
		if len(found) == maxExchanges {
			break
		}
		if slices.ContainsFunc(found, func(l *layout) bool { return l.permutes(exchange) }) {
			continue
		}
		l := g.grow(exchange)
		found = append(found, l)
		if best != nil && best.Exact && len(l.members) <= len(best.Members) {
			continue
		}
		leftover, exact := l.leftover(g)
		if best == nil || exact && !best.Exact || exact == best.Exact && len(l.members) > len(best.Members) {
			elements, _ := enumerate(g.degree, leftover)
			best = &Blocks{Members: l.members, Leftover: elements, Exact: exact}
		}
	}
	return best
}

// isExchange reports whether s is an involution that reflects no variable in place.
func (s Sparse) isExchange() bool {
	return len(s) > 0 && !slices.ContainsFunc(s, func(m Move) bool {
		return m.To.Var() == m.From || s.Image(m.To) != Lit(m.From, false)
	})
}

// lastElements lists as large a subgroup from the end of the chain as can be listed.
func (g *Group) lastElements() []Sparse {
	order := make([]int, len(g.strong))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(g.levels[b], g.levels[a]) })
	var generators []Sparse
	for _, k := range order {
		generators = append(generators, g.strong[k])
	}
	elements, _ := enumerate(g.degree, generators)
	moves := make([]Sparse, len(elements))
	for k, p := range elements {
		moves[k] = p.Sparse()
	}
	return moves
}

// grow returns the blocks that the exchange and its conjugates permute.
func (g *Group) grow(exchange Sparse) *layout {
	first := g.sharedBlock(exchange)
	if first == nil {
		first = g.half(exchange)
	}
	l := &layout{seats: map[problems.Var]seat{}}
	l.add(first)
	l.add(images(exchange, first))
	// A conjugate that joins two unknown blocks may be of use once one of them is known.
	for known := 0; known < len(l.members); {
		known = len(l.members)
		for k := 1; k < len(l.members); k++ {
			for _, s := range g.moving(l.members[0][0].Var(), l.members[k][0].Var()) {
				a, b := images(s, l.members[0]), images(s, l.members[k])
				l.attach(a, b)
				l.attach(b, a)
			}
		}
	}
	return l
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

// sharedBlock returns a block that the exchange shares with a conjugate, or nil.
func (g *Group) sharedBlock(exchange Sparse) []Literal {
	moved := func(l Literal) bool { return exchange.Image(l) != l }
	for _, s := range g.moving(exchange[0].From, exchange[0].To.Var()) {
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
