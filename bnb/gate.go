package bnb

import (
	"math"

	"github.com/kepler-minlp/kepler/relax"
)

// lpGate learns at which sizes of box an LP pays. On wide boxes the relaxation of a
// packing prunes nothing, and near an optimum it alone closes the gap.
type lpGate struct {
	sizes [64]gateRecord
	size  *gateRecord // of the current node
}

// gateRecord is the history of the boxes of one size.
type gateRecord struct {
	seen, solved, pruned float64
}

var (
	// gatePays is the share of LPs that must prune their node.
	gatePays = knob("PAYS", 0.3)
	// gateNarrow is the mean relative width below which every node gets an LP.
	gateNarrow = knob("NARROW", 0.02)
)

// opens reports whether the node should get an LP.
func (g *lpGate) opens(n *Node, root relax.Box) bool {
	width := 0.0
	for v, r := range n.box {
		if whole := root[v].Width(); whole > 0 && !math.IsInf(whole, 1) {
			width += r.Width() / whole
		}
	}
	width /= float64(len(root))
	g.size = &g.sizes[int(min(max(-8*math.Log2(width), 0), float64(len(g.sizes)-1)))]
	g.size.seen++
	exploring := g.size.solved*g.size.solved < g.size.seen
	return exploring || width < gateNarrow || math.IsInf(n.bound, -1) || g.size.pruned >= gatePays*g.size.solved
}

// record notes the outcome of the LP for which the gate last opened.
func (g *lpGate) record(pruned bool) {
	g.size.solved++
	if pruned {
		g.size.pruned++
	}
}
