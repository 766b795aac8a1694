package perm

import (
	"cmp"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// layout is a set of blocks of which any two can be exchanged position by position.
type layout struct {
	members [][]Literal
	places  map[problems.Var]place
	// leftover and exact are as in Blocks.
	leftover []Sparse
	exact    bool
}

type place struct{ block, position int }

func (l *layout) add(block []Literal) {
	for position, member := range block {
		l.places[member.Var()] = place{len(l.members), position}
	}
	l.members = append(l.members, block)
}

// blockOf returns the block that holds all the literals, if one does.
func (l *layout) blockOf(literals []Literal) (int, bool) {
	block := l.places[literals[0].Var()].block
	return block, !slices.ContainsFunc(literals, func(x Literal) bool {
		s, placed := l.places[x.Var()]
		return !placed || s.block != block
	})
}

// attach learns from the exchange of known with fresh. If the first is a block in some
// order and the second is all new, that is one more block.
func (l *layout) attach(known, fresh []Literal) {
	block, ok := l.blockOf(known)
	if !ok || slices.ContainsFunc(fresh, func(x Literal) bool { _, placed := l.places[x.Var()]; return placed }) {
		return
	}
	aligned := make([]Literal, len(fresh))
	for k, x := range known {
		position := l.places[x.Var()].position
		aligned[position] = fresh[k] ^ (x^l.members[block][position])&1
	}
	l.add(aligned)
}

// pattern says how a permutation rearranges a block on its way to another block: it is
// a signed permutation of the positions.
func (l *layout) pattern(s Sparse, block int) (Permutation, bool) {
	mapped := images(s, l.members[block])
	target, ok := l.blockOf(mapped)
	if !ok {
		return nil, false
	}
	for k, x := range mapped {
		position := l.places[x.Var()].position
		mapped[k] = Lit(problems.Var(position), x != l.members[target][position])
	}
	return mapped, true
}

// residue returns what remains of s when its permutation of the blocks is undone. It
// fails unless s maps blocks to blocks and rearranges them all alike.
func (l *layout) residue(s Sparse) (Sparse, bool) {
	var rest Sparse
	var common Permutation
	touched := map[int]bool{}
	for _, m := range s {
		at, placed := l.places[m.From]
		if !placed {
			rest = append(rest, m)
		} else if !touched[at.block] {
			touched[at.block] = true
			pattern, ok := l.pattern(s, at.block)
			if !ok || common != nil && !slices.Equal(pattern, common) {
				return nil, false
			}
			common = pattern
		}
	}
	if common.IsIdentity() {
		return rest, true
	}
	if len(touched) < len(l.members) {
		return nil, false
	}
	for _, m := range common.Sparse() {
		for _, block := range l.members {
			rest = append(rest, move(block[m.From], block[m.To.Var()]^m.To&1))
		}
	}
	slices.SortFunc(rest, func(a, b Move) int { return cmp.Compare(a.From, b.From) })
	return rest, true
}

// permutes reports whether s does nothing but permute the blocks.
func (l *layout) permutes(s Sparse) bool {
	if _, placed := l.places[s[0].From]; !placed {
		return false
	}
	rest, ok := l.residue(s)
	return ok && len(rest) == 0
}

// complete works out the leftover: the residues of the generators of g. If each has one,
// they generate a complement to the permutations of the blocks.
func (l *layout) complete(g *Group) {
	var generators []Sparse
	l.exact = true
	for _, s := range g.strong {
		rest, ok := l.residue(s)
		if l.exact = l.exact && ok; len(rest) > 0 {
			generators = append(generators, rest)
		}
	}
	var all bool
	l.leftover, all = enumerate(generators, min(maxElements, max(2, maxEntries/g.degree)))
	l.exact = l.exact && all
}

// beats reports whether l describes the group better than other, which may be nil.
func (l *layout) beats(other *layout) bool {
	return other == nil || l.exact && !other.exact || l.exact == other.exact && len(l.members) > len(other.members)
}
