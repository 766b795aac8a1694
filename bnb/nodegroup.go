package bnb

import (
	"github.com/kepler-minlp/kepler/bnb/internal/orbital"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

// NodeGroup is the group of a node: the symmetries of the model that map its box to itself, or
// a subgroup of them. It is valid during a call, and what it returns is read-only.
//
// It handles all bounds as lower bounds of literals. The upper bound of x is the lower bound of
// its reflection, so that permutations and reflections need the same code.
type NodeGroup struct{ node *orbital.Node }

// Root returns the group of the model, or nil if the search has none.
func (g NodeGroup) Root() *symmetry.Group { return g.node.Root }

// Moved returns the variables that the node's group moves. Those of one factor stand together.
func (g NodeGroup) Moved() []problems.Var { return g.node.Moved }

// Factor returns the number of the independent factor of the model's group that moves v, or -1.
func (g NodeGroup) Factor(v problems.Var) int { return g.node.Factor(v) }

// Orbit returns the literals to which the node's group maps l, with l first.
func (g NodeGroup) Orbit(l symmetry.Literal) []symmetry.Literal { return g.node.Orbit(l) }

// Representative returns one literal of the orbit of l, the same for all its members.
func (g NodeGroup) Representative(l symmetry.Literal) symmetry.Literal { return g.node.Leader[l] }

// Stabilizer returns generators of the symmetries that map any given box to itself, within the factor
// that moves v. Beyond a fixed budget of work it settles for a subgroup.
func (g NodeGroup) Stabilizer(box relax.Box, v problems.Var) []symmetry.Permutation {
	return g.node.Stabilizer(box, v)
}

// Mirror returns the number m for which the reflection of v is m - v.
func (g NodeGroup) Mirror(v problems.Var) float64 { return g.node.Mirror(v) }

// Low returns the lower bound of a literal in a box, rounded down to where reflections are exact.
func (g NodeGroup) Low(box relax.Box, l symmetry.Literal) float64 { return g.node.Low(box, l) }

// Raise imposes l >= value on a box, and reports whether that leaves anything. It is exact for
// the values that Low and [SymmetryHandler.Expand] deliver, and for their reflections.
func (g NodeGroup) Raise(box relax.Box, l symmetry.Literal, value float64) bool {
	return g.node.Raise(box, l, value)
}

// Classes describes the node's group within the factor that moves v, and places v in its blocks; the
// block is -1 if v lies outside them. It returns nil if that part of the group is trivial, or of another shape.
func (g NodeGroup) Classes(v problems.Var) (c *Classes, block, position int) {
	found, block, position := g.node.Classes(v)
	return (*Classes)(found), block, position
}

// Classes is a group that permutes blocks of variables, such as the points of a packing, freely
// within their classes, and may also have a few motions that act on all blocks alike.
type Classes struct {
	// Blocks holds the literals by block and position.
	Blocks [][]symmetry.Literal
	// Members lists the blocks of each class, and Of gives the class of each block.
	Members [][]int
	Of      []int
	// Slots gives the action of each motion but the identity within a block. Slot 2j is the
	// literal at position j, and slot 2j + 1 its reflection.
	Slots [][]int
	// Images gives the class to which each motion takes each class.
	Images [][]int
}
