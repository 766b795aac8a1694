package orbital

import (
	"context"
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

// Node is the group of one box at a time. Each worker has its own.
type Node struct {
	*Group
	// Log10Order is the decimal logarithm of the order of the node's group.
	Log10Order float64
	// Moved lists the variables that it moves, component by component.
	Moved []problems.Var
	// Leader has the literal that stands for the orbit of each. Until Analyse returns, it is a union-find.
	Leader []symmetry.Literal

	ctx     context.Context
	spent   uint64       // as in Hint, with this node's findings
	lows    []float64    // scratch, by literal
	active  []bool       // by component: the node's group moves some of it
	classes []classes    // by component, for those with blocks
	general []stabiliser // by component, for the others
	scratch scratch
}

// scratch is memory that is reused from node to node.
type scratch struct {
	colours, listed []int32 // by literal, and in the order of one component
	sorted          []symmetry.Literal
	sizes           []int
	elements        []symmetry.Permutation
}

// Hint is what a node learns from its parent. The zero value knows nothing, and is
// always valid.
type Hint struct {
	// Trivial stops the search for symmetry below a node that had none.
	Trivial bool
	// spent has a bit for each of the first 64 components that has become trivial.
	spent uint64
}

// Forget resets the hint.
func (h *Hint) Forget() { *h = Hint{} }

// Hint returns what the children of the analysed box may rely on.
func (n *Node) Hint() Hint { return Hint{Trivial: n.Trivial(), spent: n.spent} }

// NewNode returns a worker's view of the group.
func (g *Group) NewNode(ctx context.Context) *Node {
	n := &Node{
		Group: g, ctx: ctx,
		Leader: make([]symmetry.Literal, 2*len(g.places)), lows: make([]float64, 2*len(g.places)),
		active:  make([]bool, len(g.components)),
		classes: make([]classes, len(g.components)), general: make([]stabiliser, len(g.components)),
	}
	for l := range n.Leader {
		n.Leader[l] = symmetry.Literal(l)
	}
	return n
}

// Analyse finds the group of a box: the symmetries of the model that map it to itself,
// or a subgroup of them. It rounds the box outward where that makes the match exact.
// It reports whether the hint left anything to look for.
func (n *Node) Analyse(box relax.Box, hint Hint) bool {
	for _, v := range n.Moved {
		l := symmetry.Lit(v, false)
		n.Leader[l], n.Leader[l.Flip()], n.active[n.Factor(v)] = l, l.Flip(), false
	}
	n.spent, n.Log10Order, n.Moved = hint.spent, 0, n.Moved[:0]
	if hint.Trivial {
		return false
	}
	for k, c := range n.components {
		bit := uint64(1) << k // 0 from the 65th component on
		if n.spent&bit != 0 {
			continue
		}
		n.readBounds(c, box)
		var size float64
		if c.blocks != nil {
			size = n.analyseBlocks(c.blocks, &n.classes[k])
		}
		if c.blocks == nil || n.classes[k].upset {
			size = n.analyseGeneral(c, &n.general[k])
		}
		if n.active[k] = size > 0; size == 0 {
			n.spent |= bit
			continue
		}
		n.Log10Order += size
		n.collect(c, box)
	}
	return true
}

// readBounds puts the bounds of a component's literals into n.lows.
func (n *Node) readBounds(c *component, box relax.Box) {
	for _, v := range c.vars {
		l := symmetry.Lit(v, false)
		n.lows[l], n.lows[l.Flip()] = n.Low(box, l), n.Low(box, l.Flip())
	}
}

// collect flattens the orbits of a component, lists its moved variables, and puts their
// bounds on the grid.
func (n *Node) collect(c *component, box relax.Box) {
	n.scratch.sizes = append(n.scratch.sizes[:0], make([]int, len(n.Leader))...)
	sizes := n.scratch.sizes
	for _, v := range c.vars {
		l := symmetry.Lit(v, false)
		n.Leader[l], n.Leader[l.Flip()] = n.find(l), n.find(l.Flip())
		sizes[n.Leader[l]]++
		sizes[n.Leader[l.Flip()]]++
	}
	for _, v := range c.vars {
		if l := symmetry.Lit(v, false); sizes[n.Leader[l]] > 1 {
			n.Moved = append(n.Moved, v)
			box[v] = relax.Interval{Lo: n.lows[l], Hi: n.places[v].mirror - n.lows[l.Flip()]}
		}
	}
}

func (n *Node) find(l symmetry.Literal) symmetry.Literal {
	for n.Leader[l] != l {
		n.Leader[l] = n.Leader[n.Leader[l]]
		l = n.Leader[l]
	}
	return l
}

// join records that a symmetry maps a to b, and so the reflection of a to that of b.
func (n *Node) join(a, b symmetry.Literal) {
	n.Leader[n.find(b)] = n.find(a)
	n.Leader[n.find(b.Flip())] = n.find(a.Flip())
}

// Trivial reports whether the node's group moves nothing.
func (n *Node) Trivial() bool { return len(n.Moved) == 0 }

// Widen gives each member of an orbit the loosest bound of any. It only enlarges the
// box, so it is always valid, and it keeps the group of the box as large as it was.
func (n *Node) Widen(box relax.Box) {
	for _, v := range n.Moved {
		l := symmetry.Lit(v, false)
		n.lows[l], n.lows[l.Flip()] = math.Inf(1), math.Inf(1)
	}
	for _, v := range n.Moved {
		for _, l := range [...]symmetry.Literal{symmetry.Lit(v, false), symmetry.Lit(v, true)} {
			if low := n.Low(box, l); low < n.lows[n.Leader[l]] {
				n.lows[n.Leader[l]] = low
			}
		}
	}
	for _, v := range n.Moved {
		l := symmetry.Lit(v, false)
		box[v] = relax.Interval{Lo: n.lows[n.Leader[l]], Hi: n.places[v].mirror - n.lows[n.Leader[l.Flip()]]}
	}
}

// Orbit returns the literals to which the node's group maps l, with l first.
func (n *Node) Orbit(l symmetry.Literal) []symmetry.Literal {
	orbit := []symmetry.Literal{l}
	for _, v := range n.Moved {
		for _, other := range [...]symmetry.Literal{symmetry.Lit(v, false), symmetry.Lit(v, true)} {
			if other != l && n.Leader[other] == n.Leader[l] {
				orbit = append(orbit, other)
			}
		}
	}
	return orbit
}
