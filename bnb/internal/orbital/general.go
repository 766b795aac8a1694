package orbital

// Without known structure, the group of a box is the stabiliser of a colouring: each
// literal is coloured by its lower bound.

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

// stabiliser is the last answer for one component. Most nodes branch elsewhere and leave
// the colouring as it was.
type stabiliser struct {
	colours    []int32 // of the component's literals
	generators []symmetry.Permutation
	log10Order float64
}

// analyseGeneral joins the orbits of the box whose bounds are in n.lows, and returns the
// decimal logarithm of its group's order.
func (n *Node) analyseGeneral(c *component, last *stabiliser) float64 {
	n.stabilise(c, last)
	for _, p := range last.generators {
		for _, v := range c.vars {
			n.join(symmetry.Lit(v, false), p[v])
		}
	}
	if len(last.generators) == 0 {
		return 0
	}
	return max(last.log10Order, math.Log10(2))
}

// Stabilizer returns generators of the group of any box, within the component of v.
func (n *Node) Stabilizer(box relax.Box, v problems.Var) []symmetry.Permutation {
	k := n.Factor(v)
	if k < 0 {
		return nil
	}
	n.readBounds(n.components[k], box)
	n.stabilise(n.components[k], &n.general[k])
	return n.general[k].generators
}

// stabilise brings last up to date with the bounds in n.lows.
func (n *Node) stabilise(c *component, last *stabiliser) {
	if n.scratch.colours == nil {
		n.scratch.colours = make([]int32, len(n.lows))
	}
	colours, sorted := n.scratch.colours, n.scratch.sorted[:0]
	for _, v := range c.vars {
		sorted = append(sorted, symmetry.Lit(v, false), symmetry.Lit(v, true))
	}
	n.scratch.sorted = sorted
	// A colour is the first literal with that bound, so it does not depend on the values.
	slices.SortFunc(sorted, func(a, b symmetry.Literal) int {
		return cmp.Or(cmp.Compare(n.lows[a], n.lows[b]), cmp.Compare(a, b))
	})
	for k, l := range sorted {
		if colours[l] = int32(l); k > 0 && n.lows[l] == n.lows[sorted[k-1]] {
			colours[l] = colours[sorted[k-1]]
		}
	}
	listed := n.scratch.listed[:0]
	for _, v := range c.vars {
		listed = append(listed, colours[symmetry.Lit(v, false)], colours[symmetry.Lit(v, true)])
	}
	if !slices.Equal(listed, last.colours) {
		last.colours = append(last.colours[:0], listed...)
		last.generators, last.log10Order = c.group.Stabilizer(n.ctx, colours)
	}
	n.scratch.listed = listed
}
