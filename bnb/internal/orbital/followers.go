package orbital

// Blocks with followers. A binary for each pair or triple of points, which says on what side of each
// other they lie, or a name for their area, belongs to no block, but goes wherever the points go. The group
// of a box is then that of the points' ranges, as far as it keeps the ranges of the followers too. Where
// the members of a class do not, as after a branching on a follower, the general method takes over.

import (
	"context"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// Beyond these numbers of variables in the blocks and outside them, the set-up would be noticed.
const mostLeaders, mostFollowers = 32, 1000

// followers are the variables of a component that lie in none of its blocks.
type followers struct {
	vars []problems.Var
	// exchanges[i][j] is the element that exchanges blocks i and j.
	exchanges [][]symmetry.Permutation
}

// blocksWithFollowers looks for blocks among all continuous variables of a component, and then among its
// smallest orbits of them, since pairs and triples outnumber points. It returns nil if there are none.
func (g *Group) blocksWithFollowers(c *component) *blocks {
	if len(c.vars) > mostFollowers || 20*len(c.vars) < len(g.places) {
		return nil
	}
	orbits := slices.DeleteFunc(c.group.Orbits(), func(orbit []problems.Var) bool { return g.places[orbit[0]].integer })
	slices.SortStableFunc(orbits, func(a, b []problems.Var) int { return len(a) - len(b) })
	candidates := [][][]problems.Var{orbits}
	if len(orbits) > 2 {
		candidates = append(candidates, orbits[:2])
	}
	if len(orbits) > 1 {
		candidates = append(candidates, orbits[:1], orbits[1:2])
	}
	for _, chosen := range candidates {
		if leaders := slices.Concat(chosen...); len(leaders) >= 3 && len(leaders) <= mostLeaders && len(leaders) < len(c.vars) {
			if b := g.ledBy(c, leaders); b != nil {
				return b
			}
		}
	}
	return nil
}

// ledBy returns the blocks of some orbits, if the group does no more than move those, or nil.
func (g *Group) ledBy(c *component, leaders []problems.Var) *blocks {
	f := &followers{vars: slices.DeleteFunc(slices.Clone(c.vars), func(v problems.Var) bool { return slices.Contains(leaders, v) })}
	action, extend, _ := c.group.ActionOn(context.Background(), leaders) // It has no other cause to fail.
	if action == nil || len(action.Components()) > 1 {
		return nil
	}
	found, ok := action.Blocks()
	if !ok || !found.Exact || len(found.Members) < 3 {
		return nil
	}
	for i, a := range found.Members {
		f.exchanges = append(f.exchanges, make([]symmetry.Permutation, len(found.Members)))
		for j, b := range found.Members[:i] {
			p := perm.Identity(len(g.places))
			for k := range a {
				p[a[k].Var()], p[b[k].Var()] = b[k]^a[k]&1, a[k]^b[k]&1
			}
			f.exchanges[i][j] = extend(p)
			f.exchanges[j][i] = f.exchanges[i][j]
		}
	}
	for k, element := range found.Leftover {
		found.Leftover[k] = extend(element)
	}
	return g.newBlocks(c, found, f)
}

// followClasses reports whether the exchanges within each class keep the followers' ranges, and if so joins their orbits.
func (n *Node) followClasses(f *followers, s *classes) bool {
	exchanges := n.scratch.elements[:0]
	for _, members := range s.Members {
		for _, block := range members[1:] {
			exchanges = append(exchanges, f.exchanges[members[0]][block])
		}
	}
	n.scratch.elements = exchanges
	return n.follow(f, exchanges...)
}

// followMotion does the same for a motion, followed by the exchanges that take
// each class to the place of its image.
func (n *Node) followMotion(f *followers, s *classes, m motion, images []int) bool {
	element, holder := m.element, make([]int, len(s.order)) // holder says which block each place holds
	for block := range holder {
		holder[block] = block
	}
	for class, image := range images {
		for k, to := range s.Members[image] {
			if from := slices.Index(holder, s.Members[class][k]); from != to {
				element, holder[from], holder[to] = element.Then(f.exchanges[from][to]), holder[to], holder[from]
			}
		}
	}
	return n.follow(f, element)
}

func (n *Node) follow(f *followers, elements ...symmetry.Permutation) bool {
	for _, p := range elements {
		if !n.keepsBounds(p, f.vars) {
			return false
		}
	}
	for _, p := range elements {
		for _, v := range f.vars {
			n.join(symmetry.Lit(v, false), p[v])
		}
	}
	return true
}
