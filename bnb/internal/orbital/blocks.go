package orbital

// Where the group permutes blocks of variables freely, with a small group left over that
// acts on all blocks alike, the group of a box comes from comparing ranges. Blocks with
// equal ranges form a class and stay interchangeable, and a leftover element survives if
// it maps each class onto a class of the same size.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

// blocks is the structure of one component.
type blocks struct {
	members   [][]symmetry.Literal // by block and position
	outside   []problems.Var       // moved, but in no block
	leftover  []motion             // without the identity
	log10     []float64            // of the factorials
	followers *followers           // nil if the blocks are the whole story
}

// motion is an element of the leftover group.
type motion struct {
	element symmetry.Permutation
	// slots is its action on a block. Slot 2j is the literal at position j, and slot
	// 2j + 1 is its reflection.
	slots []int
}

func (g *Group) newBlocks(c *component, found *symmetry.Blocks, f *followers) *blocks {
	b := &blocks{members: found.Members, followers: f, log10: []float64{0}}
	for i, block := range b.members {
		b.log10 = append(b.log10, b.log10[i]+math.Log10(float64(i+1)))
		for j, l := range block {
			g.places[l.Var()].block, g.places[l.Var()].position = i, j
		}
	}
	for _, v := range c.vars {
		if g.places[v].block < 0 && (f == nil || !slices.Contains(f.vars, v)) {
			b.outside = append(b.outside, v)
		}
	}
	first := b.members[0]
	for _, element := range found.Leftover[1:] {
		m := motion{element: element}
		for _, l := range first {
			image := element.Image(l)
			j := g.places[image.Var()].position
			slot := 2 * j
			if image != first[j] {
				slot++
			}
			m.slots = append(m.slots, slot, slot^1)
		}
		b.leftover = append(b.leftover, m)
	}
	return b
}

// literal returns what stands in a slot of a block.
func (b *blocks) literal(block, slot int) symmetry.Literal {
	if slot&1 == 1 {
		return b.members[block][slot/2].Flip()
	}
	return b.members[block][slot/2]
}

// classes is the group of one box within a component of blocks.
type classes struct {
	Classes
	slots  int
	ranges []float64 // the lower bound in each slot of each block
	order  []int     // the blocks, sorted by their ranges; Members are its stretches
	images []int     // the memory of Images
	moved  []float64 // scratch: the ranges of a block's image
	// upset is set if the followers tell the members of a class apart.
	upset bool
}

// Classes is the form in which package bnb shows classes, and documents them.
type Classes struct {
	Blocks  [][]symmetry.Literal
	Members [][]int
	Of      []int
	Slots   [][]int
	Images  [][]int
}

// Classes returns the classes of the component of v, or nil, and the place of v in its blocks.
func (n *Node) Classes(v problems.Var) (c *Classes, block, position int) {
	p := &n.places[v]
	if p.component < 0 || !n.active[p.component] || n.components[p.component].blocks == nil || n.classes[p.component].upset {
		return nil, -1, -1
	}
	return &n.classes[p.component].Classes, p.block, p.position
}

func (s *classes) rangesOf(block int) []float64 { return s.ranges[block*s.slots:][:s.slots] }

// analyseBlocks joins the orbits of the box whose bounds are in n.lows, and returns the
// decimal logarithm of its group's order.
func (n *Node) analyseBlocks(b *blocks, s *classes) float64 {
	s.sort(b, n.lows)
	if s.upset = b.followers != nil && !n.followClasses(b.followers, s); s.upset {
		return 0
	}
	size := 0.0
	for _, members := range s.Members {
		size += b.log10[len(members)]
		for _, block := range members[1:] {
			for j, l := range b.members[block] {
				n.join(b.members[members[0]][j], l)
			}
		}
	}
	s.Slots, s.Images, s.images = s.Slots[:0], s.Images[:0], s.images[:0]
	for _, m := range b.leftover {
		if !n.keepsBounds(m.element, b.outside) {
			continue
		}
		images := s.imagesUnder(m)
		if images == nil || b.followers != nil && !n.followMotion(b.followers, s, m, images) {
			continue
		}
		s.Slots, s.Images = append(s.Slots, m.slots), append(s.Images, images)
		for _, v := range b.outside {
			n.join(symmetry.Lit(v, false), m.element[v])
		}
		for class, image := range images {
			from, to := s.Members[class][0], s.Members[image][0]
			for j, l := range b.members[from] {
				n.join(l, b.literal(to, m.slots[2*j]))
			}
		}
	}
	if len(s.Slots) > 0 {
		size += math.Log10(float64(len(s.Slots) + 1))
	}
	return size
}

// sort forms the classes.
func (s *classes) sort(b *blocks, lows []float64) {
	s.Blocks, s.slots = b.members, 2*len(b.members[0])
	s.ranges, s.Members = s.ranges[:0], s.Members[:0]
	for block, literals := range b.members {
		if block == len(s.order) {
			s.order, s.Of = append(s.order, block), append(s.Of, 0)
		}
		for _, l := range literals {
			s.ranges = append(s.ranges, lows[l], lows[l.Flip()])
		}
	}
	// The order of the last box is nearly right, which this sort is quick to see.
	slices.SortStableFunc(s.order, func(i, j int) int { return compare(s.rangesOf(i), s.rangesOf(j)) })
	start := 0
	for k, block := range s.order {
		s.Of[block] = len(s.Members)
		if k+1 == len(s.order) || compare(s.rangesOf(block), s.rangesOf(s.order[k+1])) != 0 {
			s.Members, start = append(s.Members, s.order[start:k+1]), k+1
		}
	}
}

// compare is slices.Compare without its care for NaN, which a bound never is.
func compare(a, b []float64) int {
	for k, x := range a {
		switch {
		case x < b[k]:
			return -1
		case x > b[k]:
			return 1
		}
	}
	return 0
}

func (n *Node) keepsBounds(p symmetry.Permutation, vars []problems.Var) bool {
	for _, v := range vars {
		if l := symmetry.Lit(v, false); n.lows[l] != n.lows[p[v]] || n.lows[l.Flip()] != n.lows[p[v].Flip()] {
			return false
		}
	}
	return true
}

// imagesUnder returns the class to which m takes each class, or nil unless it maps classes onto equal classes.
func (s *classes) imagesUnder(m motion) []int {
	known := len(s.images)
	s.moved = append(s.moved[:0], s.rangesOf(0)...)
	for _, members := range s.Members {
		for slot, low := range s.rangesOf(members[0]) {
			s.moved[m.slots[slot]] = low
		}
		image, found := slices.BinarySearchFunc(s.Members, s.moved, func(class []int, target []float64) int {
			return compare(s.rangesOf(class[0]), target)
		})
		if !found || len(s.Members[image]) != len(members) {
			return nil
		}
		s.images = append(s.images, image)
	}
	return s.images[known:]
}
