package bnb

import (
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

// mostCounted is the largest class that is split by count branching, which makes a child
// for every count. Larger ones are left to orbital branching.
const mostCounted = 64

// CountBranch splits a class of interchangeable blocks at once. It has a child for each k, in which the
// first k blocks go below the split and the others above. A solution with any k of them below has
// an image in which those come first.
func CountBranch() Plugin[*SymmetryHandler] {
	return stateless("count-branching", SymmetryHandler{Keeps: KeepsImage, Expand: branchOnCount})
}

func branchOnCount(n *Node, v problems.Var, below, above float64, children *Children) Branching {
	classes, class, through := cutThroughClass(n.Group(), v, threshold{below, above})
	if classes == nil || len(classes.Members[class]) == 1 {
		return NoBranching
	}
	members := classes.Members[class]
	for turn := range len(members) + 1 {
		through.addChild(n.Group(), classes.Blocks, members, balanced(turn, len(members)), children)
	}
	return CountBranching
}

// classCut is a threshold at one position of all the blocks of a class.
type classCut struct {
	position int
	threshold
}

// cutThroughClass extends a split of v to the class of its block. It returns nil if there is none
// that is small enough.
func cutThroughClass(g NodeGroup, v problems.Var, c threshold) (classes *Classes, class int, through classCut) {
	classes, block, position := g.Classes(v)
	if classes == nil || block < 0 || len(classes.Members[classes.Of[block]]) > mostCounted {
		return nil, 0, classCut{}
	}
	if l := classes.Blocks[block][position]; l.Reflected() {
		c = c.mirrored(g, l)
	}
	return classes, classes.Of[block], classCut{position, c}
}

// addChild adds the child in which the first k members go below the cut, and reports whether that
// is possible.
func (c classCut) addChild(g NodeGroup, blocks [][]symmetry.Literal, members []int, k int, children *Children) bool {
	box := children.Add()
	for i, block := range members {
		if !c.confine(g, box, blocks[block][c.position], i >= k) {
			children.Undo()
			return false
		}
	}
	return true
}

// balanced lists the counts 0 to m from the outside in, so that the even split, which is
// the likeliest to hold a good solution, is searched first.
func balanced(turn, m int) int {
	if turn%2 == 0 {
		return turn / 2
	}
	return m - turn/2
}
