package bnb

// Pruning of isomorphic children. One count branching destroys the motions of the blocks, but
// the whole orbit of its cut does not: those cuts divide the classes into cells that the
// motions permute. A round makes all these cuts, one count branching after the other, with
// propagation in between. The counts that it chooses form a word, every solution has an
// image whose word is the greatest, and so a child is dropped as soon as a symmetry is
// sure to give its solutions a greater word.
//
// The nodes inside a round take only steps that keep all solutions up to the cutoff, so
// the image with the greatest word survives them. Forgetting a round, as a checkpoint
// does, merely keeps children that could have been dropped.

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

const (
	// mostCuts limits the cuts through one class, whose cells number two to that power.
	mostCuts = 4
	// mostWords limits a round below the first. A round dictates its cuts, while a free
	// choice finds the crowded class that ends the node. In a long one that loses more
	// than the symmetry gains.
	mostWords = 10_000
)

// IsomorphPruning makes all the images of a split under the motions of interchangeable blocks, and
// keeps one child of each isomorphism class.
func IsomorphPruning() Plugin[*SymmetryHandler] {
	return stateless("isomorph-pruning", SymmetryHandler{Keeps: KeepsImage, Expand: startRound, Continue: continueRound})
}

func startRound(n *Node, v problems.Var, below, above float64, children *Children) Branching {
	classes, class, through := cutThroughClass(n.Group(), v, threshold{below, above})
	if classes == nil || len(classes.Slots) == 0 || len(n.Group().Orbit(symmetry.Lit(v, false))) == 1 {
		return NoBranching
	}
	r := newRound(n, classes, class, through)
	if r == nil {
		return NoBranching
	}
	start := stage{round: r}
	for _, class := range classes.Of {
		start.cells = append(start.cells, cell{class: int32(class)})
	}
	return start.advance(n.Group(), children)
}

func continueRound(n *Node, children *Children) Branching {
	if s, ok := n.Memo().(*stage); ok {
		return s.advance(n.Group(), children)
	}
	return NoBranching
}

// round is the plan of one such branching. Its nodes share it and never change it.
type round struct {
	blocks [][]symmetry.Literal
	box    relax.Box    // at its start
	cuts   [][]classCut // by class
	steps  []step
}

// stage is the memo of a node inside a round: the step that is due, and the cell of each block.
type stage struct {
	*round
	next  int
	cells []cell
}

// Pending implements [Memo].
func (*stage) Pending() bool { return true }

// cell is a part of a class: the given side of each of some of its cuts.
type cell struct {
	class int32
	// known has a bit for each cut that has been decided, and up for those with the upper side.
	known, up uint8
}

// step splits one cell by the next cut of its class. Its letter in the word is the
// number of blocks that go below, into the cell low.
type step struct {
	cell, low cell
	cut       int
	images    []cell // of low, under each symmetry
}

// newRound plans the round that starts with a cut through one position of a class. It
// returns nil if the images of the cut do not form cells that the group permutes.
func newRound(n *Node, s *Classes, class int, through classCut) *round {
	g, l := n.Group(), s.Blocks[s.Members[class][0]][through.position]
	if reflectsInPlace(g, l) {
		var exact bool
		if through.threshold, exact = centre(n, l.Var()); !exact {
			return nil
		}
	}
	r := &round{blocks: s.Blocks, box: slices.Clone(n.Box()), cuts: make([][]classCut, len(s.Members))}
	r.cuts[class] = []classCut{through}
	order := []int{class}
	for motion, slots := range s.Slots {
		image, slot := s.Images[motion][class], slots[2*through.position]
		if r.cutAt(image, slot/2) >= 0 {
			continue
		}
		if len(r.cuts[image]) == mostCuts {
			return nil
		}
		if len(r.cuts[image]) == 0 {
			order = append(order, image)
		}
		moved := classCut{slot / 2, through.threshold}
		if slot&1 == 1 {
			moved.threshold = through.mirrored(g, l)
		}
		r.cuts[image] = append(r.cuts[image], moved)
	}
	if len(s.Members) > 1 && r.words(s) > mostWords {
		return nil
	}
	for _, class := range order {
		r.addSteps(s, class)
	}
	return r
}

// words returns the number of ways to deal the blocks out to the cells.
func (r *round) words(s *Classes) float64 {
	words := 1.0
	for class, cuts := range r.cuts {
		for k := 1; k < 1<<len(cuts); k++ {
			words *= float64(len(s.Members[class])+k) / float64(k)
		}
	}
	return words
}

// cutAt returns the index of the cut through a position of a class, or -1.
func (r *round) cutAt(class, position int) int {
	return slices.IndexFunc(r.cuts[class], func(c classCut) bool { return c.position == position })
}

func (r *round) addSteps(s *Classes, class int) {
	for k := range r.cuts[class] {
		bit := uint8(1) << k
		for up := range bit {
			next := step{cut: k, cell: cell{int32(class), bit - 1, up}, low: cell{int32(class), 2*bit - 1, up}}
			for motion := range s.Slots {
				next.images = append(next.images, r.image(s, motion, next.low))
			}
			r.steps = append(r.steps, next)
		}
	}
}

// image returns the cell to which a motion maps c.
func (r *round) image(s *Classes, motion int, c cell) cell {
	class := s.Images[motion][c.class]
	image := cell{class: int32(class)}
	for k, through := range r.cuts[c.class] {
		if c.known>>k&1 == 0 {
			continue
		}
		slot := s.Slots[motion][2*through.position]
		at := r.cutAt(class, slot/2)
		image.known |= 1 << at
		image.up |= (c.up>>k&1 ^ uint8(slot&1)) << at
	}
	return image
}

// advance makes the step that is due, whose cell holds at least one block.
func (s *stage) advance(g NodeGroup, children *Children) Branching {
	now := &s.steps[s.next]
	members := make([]int, 0, mostCounted)
	for block, c := range s.cells {
		if c == now.cell {
			members = append(members, block)
		}
	}
	cells := slices.Clone(s.cells)
	for turn := range len(members) + 1 {
		k := balanced(turn, len(members))
		if !s.cuts[now.cell.class][now.cut].addChild(g, s.blocks, members, k, children) {
			continue
		}
		for i, block := range members {
			if cells[block] = now.low; i >= k {
				cells[block].up |= 1 << now.cut
			}
		}
		next := s.next + 1
		for next < len(s.steps) && !slices.Contains(cells, s.steps[next].cell) {
			next++
		}
		switch beaten, tied := s.judge(cells, next); {
		case beaten:
			children.Drop()
		case next < len(s.steps):
			children.Remember(&stage{s.round, next, slices.Clone(cells)})
		case tied:
			s.restart(g, children.Reopen(s.box), cells)
		}
	}
	return CountBranching
}

// judge compares the word of the first steps with its images. It reports whether one is
// surely greater, and whether one is equal.
func (r *round) judge(cells []cell, steps int) (beaten, tied bool) {
	for motion := range r.steps[0].images {
		equal := true
		for _, s := range r.steps[:steps] {
			own, _ := occupants(cells, s.low)
			sure, possible := occupants(cells, s.images[motion])
			if sure > own {
				return true, false
			}
			// Nothing follows from a smaller letter. If it is at least equal, the image's
			// word is either greater here already, or decided by the next letter.
			if sure < own {
				equal = false
				break
			}
			equal = equal && possible == own
		}
		tied = tied || equal
	}
	return false, tied
}

// occupants counts the blocks that are sure to end in a cell, and those that can.
func occupants(cells []cell, in cell) (sure, possible int) {
	for _, c := range cells {
		if c.class == in.class && (c.up^in.up)&c.known&in.known == 0 {
			possible++
			if in.known&^c.known == 0 {
				sure++
			}
		}
	}
	return sure, possible
}

// restart gives a child that ends a round the box that the cuts alone make. That box has
// the symmetries of the child's word, which the propagation in between has hidden.
func (r *round) restart(g NodeGroup, box relax.Box, cells []cell) {
	for block, c := range cells {
		for k, through := range r.cuts[c.class] {
			through.confine(g, box, r.blocks[block][through.position], c.up>>k&1 == 1)
		}
	}
}
