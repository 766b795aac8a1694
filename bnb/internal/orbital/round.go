package orbital

// Pruning of isomorphic children. One count branching destroys the leftover group, but
// the whole orbit of its cut does not: those cuts divide the classes into cells that the
// group permutes. A round makes all these cuts, one count branching after the other, with
// propagation in between. The counts that it chooses form a word, every solution has an
// image whose word is the greatest, and so a child is dropped as soon as a symmetry is
// sure to give its solutions a greater word.
//
// The nodes inside a round take only steps that keep all solutions up to the cutoff, so
// the image with the greatest word survives them. Forgetting a round, as a checkpoint
// does, merely keeps children that could have been dropped.

import (
	"slices"

	"github.com/kepler-minlp/kepler/relax"
)

const (
	// mostCuts limits the cuts through one class, whose cells number two to that power.
	mostCuts = 4
	// mostWords limits a round below the first. A round dictates its cuts, while a free
	// choice finds the crowded class that ends the node. In a long one that loses more
	// than the symmetry gains.
	mostWords = 10_000
)

// round is the plan of one such branching. Its nodes share it and never change it.
type round struct {
	blocks *blocks
	box    relax.Box    // at its start
	cells  []cell       // at its start, by block
	cuts   [][]classCut // by class
	steps  []step
}

// classCut is a cut through one position of all the blocks of a class.
type classCut struct {
	position int
	cut
}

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
func (n *Node) newRound(box relax.Box, b *blocks, s *classes, class, position int, c cut) *round {
	l := b.members[s.blocks(class)[0]][position]
	if n.leader[l] == n.leader[l.Flip()] {
		var exact bool
		if c, exact = n.centre(l); !exact {
			return nil
		}
	}
	r := &round{blocks: b, box: slices.Clone(box), cuts: make([][]classCut, s.count())}
	r.cuts[class] = []classCut{{position, c}}
	order := []int{class}
	for k, element := range s.kept {
		image, slot := s.image(k, class), b.leftover[element].slots[2*position]
		if r.cutAt(image, slot/2) >= 0 {
			continue
		}
		if len(r.cuts[image]) == mostCuts {
			return nil
		}
		if len(r.cuts[image]) == 0 {
			order = append(order, image)
		}
		moved := classCut{slot / 2, c}
		if slot&1 == 1 {
			moved.cut = n.mirrored(l, c)
		}
		r.cuts[image] = append(r.cuts[image], moved)
	}
	if s.count() > 1 && r.words(s) > mostWords {
		return nil
	}
	for _, class := range s.of {
		r.cells = append(r.cells, cell{class: int32(class)})
	}
	for _, class := range order {
		r.addSteps(s, class)
	}
	return r
}

// words returns the number of ways to deal the blocks out to the cells.
func (r *round) words(s *classes) float64 {
	words := 1.0
	for class, cuts := range r.cuts {
		for k := 1; k < 1<<len(cuts); k++ {
			words *= float64(len(s.blocks(class))+k) / float64(k)
		}
	}
	return words
}

// cutAt returns the index of the cut through a position of a class, or -1.
func (r *round) cutAt(class, position int) int {
	return slices.IndexFunc(r.cuts[class], func(c classCut) bool { return c.position == position })
}

func (r *round) addSteps(s *classes, class int) {
	for k := range r.cuts[class] {
		bit := uint8(1) << k
		for up := range bit {
			next := step{cut: k, cell: cell{int32(class), bit - 1, up}, low: cell{int32(class), 2*bit - 1, up}}
			for kept := range s.kept {
				next.images = append(next.images, r.image(s, kept, next.low))
			}
			r.steps = append(r.steps, next)
		}
	}
}

// image returns the cell to which a surviving leftover element maps c.
func (r *round) image(s *classes, kept int, c cell) cell {
	class := s.image(kept, int(c.class))
	image := cell{class: int32(class)}
	for k, through := range r.cuts[c.class] {
		if c.known>>k&1 == 0 {
			continue
		}
		slot := r.blocks.leftover[s.kept[kept]].slots[2*through.position]
		at := r.cutAt(class, slot/2)
		image.known |= 1 << at
		image.up |= (c.up>>k&1 ^ uint8(slot&1)) << at
	}
	return image
}

// Pending reports whether the node is inside a round, and must be split by Continue.
func (n *Node) Pending() bool { return n.hint.Pending() }

// Pending reports whether the hint's node is inside a round.
func (h *Hint) Pending() bool { return h.round != nil }

// Continue makes the next step of the node's round.
func (n *Node) Continue(children Children) Branching {
	return n.advance(n.hint.round, n.hint.step, n.hint.cells, children)
}

// advance makes one step, whose cell holds at least one block.
func (n *Node) advance(r *round, at int, cells []cell, children Children) Branching {
	now := &r.steps[at]
	through := r.cuts[now.cell.class][now.cut]
	members := n.scratch.members[:0]
	for block, c := range cells {
		if c == now.cell {
			members = append(members, block)
		}
	}
	n.scratch.members = members
	made := Branching{Kind: Count}
	for turn := range len(members) + 1 {
		k := balanced(turn, len(members))
		box, hint, possible := n.countChild(r.blocks, members, through.position, through.cut, k, children)
		if !possible {
			continue
		}
		hint.cells = append(hint.cells, cells...)
		for i, block := range members {
			if hint.cells[block] = now.low; i >= k {
				hint.cells[block].up |= 1 << now.cut
			}
		}
		next := at + 1
		for next < len(r.steps) && !slices.Contains(hint.cells, r.steps[next].cell) {
			next++
		}
		switch beaten, tied := r.judge(hint.cells, next); {
		case beaten:
			children.Undo()
			made.Isomorphic++
		case next < len(r.steps):
			hint.round, hint.step = r, next
		case tied:
			n.restart(r, box, hint)
		}
	}
	return made
}

// judge compares the word of the first steps with its images. It reports whether one is
// surely greater, and whether one is equal.
func (r *round) judge(cells []cell, steps int) (beaten, tied bool) {
	for symmetry := range r.steps[0].images {
		equal := true
		for _, s := range r.steps[:steps] {
			own, _ := occupants(cells, s.low)
			sure, possible := occupants(cells, s.images[symmetry])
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
func (n *Node) restart(r *round, box relax.Box, hint *Hint) {
	copy(box, r.box)
	for block, c := range hint.cells {
		for k, through := range r.cuts[c.class] {
			n.confine(box, r.blocks.members[block][through.position], through.cut, c.up>>k&1 == 1)
		}
	}
	hint.Reset()
}
