package orbital

import (
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

// mostCounted is the largest class that is split by count branching, which makes a child
// for every count. Larger ones get the two children of orbital branching.
const mostCounted = 64

// Children receives the children of a branching. The last is searched first.
type Children interface {
	// Add appends a child with the parent's box, and returns its box and hint for editing.
	Add() (relax.Box, *Hint)
	// Undo removes the last child.
	Undo()
}

// Kind is a way of branching.
type Kind int

// The ways of branching. Plain and Orbital add the lower child before the upper one.
const (
	Plain Kind = iota
	Orbital
	Count
)

// Branching describes a branching that was made.
type Branching struct {
	Kind Kind
	// Isomorphic counts the children that were left out as images of other nodes.
	Isomorphic int
}

// Branch splits the analysed box, which must be symmetric again, into v <= below and
// v >= above. It uses the node's group to make the children fewer or smaller.
func (n *Node) Branch(box relax.Box, v problems.Var, below, above float64, children Children) Branching {
	p, l := &n.places[v], symmetry.Lit(v, false)
	c := cut{below: p.down(below), above: p.down(above)}
	orbit := n.appendOrbit(n.scratch.sorted[:0], l)
	n.scratch.sorted = orbit
	if len(orbit) == 1 || c.above <= box[v].Lo {
		lower, lowerHint := n.addChild(children)
		lower[v].Hi = below
		upper, upperHint := n.addChild(children)
		upper[v].Lo = above
		if len(orbit) > 1 {
			// The range is as narrow as the grid, and rounding to that would undo the split.
			lowerHint.trivial, upperHint.trivial = true, true
		}
		return Branching{Kind: Plain}
	}
	if p.block >= 0 && !n.orbitalOnly {
		if made, ok := n.branchOnBlocks(box, l, c, children); ok {
			return made
		}
	}
	n.branchOnOrbit(orbit, c, children)
	return Branching{Kind: Orbital}
}

func (n *Node) addChild(children Children) (relax.Box, *Hint) {
	box, hint := children.Add()
	hint.Reset()
	hint.trivial, hint.spent = n.Trivial(), n.spent
	return box, hint
}

// branchOnOrbit is orbital branching (Ostrowski, Linderoth, Rossi and Smriglio, 2011):
// either the first literal of the orbit is on one side of the cut, or all of them are on
// the other. A solution with any member on the first side has an image in which that
// member is the first.
func (n *Node) branchOnOrbit(orbit []symmetry.Literal, c cut, children Children) {
	first := orbit[0]
	if n.leader[first] == n.leader[first.Flip()] {
		// Some symmetry reflects the variable in place, so half of its range is enough.
		half, _ := n.centre(first)
		box, _ := n.addChild(children)
		n.confine(box, first, half, false)
		return
	}
	// Integers are mostly 0 in a solution, so the side that takes the whole orbit is the lower.
	allUp := !n.places[first.Var()].integer
	for _, up := range [...]bool{false, true} {
		box, _ := n.addChild(children)
		members := orbit[:1]
		if up == allUp {
			members = orbit
		}
		for _, l := range members {
			n.confine(box, l, c, up)
		}
	}
}

// branchOnBlocks splits the class of the literal's block, or all its images under the
// leftover group together. It returns false where orbital branching is the better way.
func (n *Node) branchOnBlocks(box relax.Box, l symmetry.Literal, c cut, children Children) (Branching, bool) {
	p := &n.places[l.Var()]
	b, s := n.components[p.component].blocks, &n.classes[p.component]
	class := s.of[p.block]
	if len(s.blocks(class)) > mostCounted {
		return Branching{}, false
	}
	if b.members[p.block][p.position] != l {
		c = n.mirrored(l, c)
	}
	if len(s.kept) > 0 {
		if r := n.newRound(box, b, s, class, p.position, c); r != nil {
			return n.advance(r, 0, r.cells, children), true
		}
	}
	if len(s.blocks(class)) == 1 {
		return Branching{}, false
	}
	for turn := range len(s.blocks(class)) + 1 {
		n.countChild(b, s.blocks(class), p.position, c, balanced(turn, len(s.blocks(class))), children)
	}
	return Branching{Kind: Count}, true
}

// countChild adds one child of count branching: the first k of some interchangeable
// blocks go below the cut and the others above. A solution with any k of them below has
// an image in which those come first. It returns false if the child is empty.
func (n *Node) countChild(b *blocks, members []int, position int, c cut, k int, children Children) (relax.Box, *Hint, bool) {
	box, hint := n.addChild(children)
	for i, block := range members {
		if !n.confine(box, b.members[block][position], c, i >= k) {
			children.Undo()
			return nil, nil, false
		}
	}
	return box, hint, true
}

// balanced lists the counts 0 to m from the outside in, so that the even split, which is
// the likeliest to hold a good solution, is searched first.
func balanced(turn, m int) int {
	if turn%2 == 0 {
		return turn / 2
	}
	return m - turn/2
}
