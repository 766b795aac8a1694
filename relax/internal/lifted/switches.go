package lifted

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/relax/internal/curve"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/interval"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// A binary variable b often switches a part of the model off. Propagating b = 0 and b = 1 shows
// which (probing; Savelsbergh, 1994). If a quantity is at least l0 in the first case and l1 in the
// second, it is at least l0 + (l1 - l0) b in both. For a variable that is an implied bound, for a
// row it is a smaller big M, and for the distance between a curve and one of its tangents it is
// a perspective cut (Frangioni and Gentile, 2006).

const (
	// maxProbing limits the binaries that are probed, times the size of the graph.
	maxProbing = 2 << 20
	// maxSwitches limits the findings that are kept.
	maxSwitches = 50_000
	// minSwitchDepth is the relative violation below which such a cut is not worth adding.
	minSwitchDepth = 1e-3
)

// switched is a node whose range depends on a binary variable.
type switched struct {
	binary, node dag.ID
	when         [2]interval.Interval // the node's range, by the binary's value
	operand      [2]interval.Interval // the same for the operand of a curve
}

// findSwitches probes the binary variables on the root box, without a cutoff. The
// findings are grouped by node.
func findSwitches(g *dag.Graph, root []interval.Interval) [][]switched {
	engine, box, off, on := propagate.New(g), slices.Clone(root[:g.Vars]), slices.Clone(root), slices.Clone(root)
	isRow, size := make([]bool, len(g.Nodes)), len(g.Nodes)
	for _, row := range g.Rows {
		isRow[row.Node], size = true, size+len(g.Nodes[row.Node].Relaxed[0].Terms)
	}
	probe := func(b dag.ID, value float64, into []interval.Interval) bool {
		box[b] = interval.Point(value)
		ranges, feasible := engine.Run(box, math.Inf(1))
		box[b] = root[b]
		copy(into, ranges)
		for _, row := range g.Rows { // The engine passes over those that have room.
			into[row.Node] = into[row.Node].Intersect(g.Nodes[row.Node].Image(into))
		}
		return feasible
	}
	byNode, found := make([][]switched, len(g.Nodes)), 0
	engine.Run(box, math.Inf(1)) // each probe starts from this result
	for b, work := dag.ID(0), 0; int(b) < g.Vars && work < maxProbing && found < maxSwitches; b++ {
		if !g.IsBinary(b) || box[b].Width() == 0 {
			continue
		}
		if work += size; !probe(b, 0, off) || !probe(b, 1, on) {
			continue
		}
		for id := range dag.ID(len(g.Nodes)) {
			s := switched{binary: b, node: id, when: [2]interval.Interval{off[id], on[id]}}
			switch n := &g.Nodes[id]; {
			case id == b || off[id] == on[id] || off[id].IsEmpty() || on[id].IsEmpty():
			case n.Kind == dag.Curve && (isPinned(off[n.A], root[n.A]) || isPinned(on[n.A], root[n.A])):
				s.operand = [2]interval.Interval{off[n.A], on[n.A]}
				byNode[id], found = append(byNode[id], s), found+1
			case n.Kind == dag.Variable || isRow[id]:
				byNode[id], found = append(byNode[id], s), found+1
			}
		}
	}
	return slices.DeleteFunc(byNode, func(group []switched) bool { return group == nil })
}

// isPinned reports whether next to nothing is left of a range.
func isPinned(r, of interval.Interval) bool { return r.Width() < 1e-6*min(of.Width(), 1) }

// switchCut says that side * (node - line) is at least what the binary's value makes it. The
// line is the tangent at a place if the node is a curve, and otherwise 0.
type switchCut struct {
	*switched
	side curve.Side
	at   float64
}

// levels returns the slope of the line, and the least values of side * (node - slope * operand)
// for each value of the binary.
func (c switchCut) levels(r *Relaxation) (slope float64, least [2]float64, ok bool) {
	n, side := &r.graph.Nodes[c.node], float64(c.side)
	floor := r.ranges[c.node].Scale(side).Lo
	if n.Kind == dag.Curve {
		line, ok := r.line(c.node, c.side, c.at)
		if !ok {
			return 0, least, false
		}
		slope, floor = line.Slope, side*line.Offset
	}
	for v := range least {
		least[v] = max(floor, c.when[v].Sub(c.operand[v].Scale(slope)).Scale(side).Lo)
	}
	return slope, least, math.Abs(least[1]-least[0]) < maxCoefficient
}

func (c switchCut) draw(r *Relaxation, owner *lp.Position) {
	slope, least, ok := c.levels(r)
	if !ok || r.ranges[c.binary].Width() == 0 && *owner == lp.Basic {
		return
	}
	sum, n, side := &r.combination, &r.graph.Nodes[c.node], float64(c.side)
	if n.Kind == dag.Sum {
		for _, t := range n.Relaxed[0].Terms {
			sum.add(interval.Point(side*t.Coef), t.Node)
		}
		sum.addConstant(n.Relaxed[0].Offset(r.ranges).Scale(side))
	} else {
		sum.add(interval.Point(side), c.node)
	}
	if slope != 0 {
		sum.add(interval.Point(-side*slope), n.A)
	}
	sum.add(interval.Point(least[0]).Sub(interval.Point(least[1])), c.binary)
	sum.addConstant(interval.Point(-least[0]))
	r.addCombination(owner)
}

// depth returns the relative amount by which the optimum violates the cut.
func (c switchCut) depth(r *Relaxation) float64 {
	slope, least, ok := c.levels(r)
	if !ok {
		return 0
	}
	n, value := &r.graph.Nodes[c.node], r.values[c.node]
	if n.Kind == dag.Sum {
		value = n.Relaxed[0].At(r.values)
	}
	step := least[1] - least[0]
	miss := least[0] + step*r.values[c.binary] - float64(c.side)*(value-slope*r.values[n.A])
	return miss / (1e-3 + math.Abs(step))
}

// touchingPlace returns where a curve's operand would be if the optimum were a mixture of
// the case that pins it and the other case. The tangent there cuts deepest.
func (s *switched) touchingPlace(r *Relaxation) float64 {
	operand, pinned, share := r.graph.Nodes[s.node].A, s.operand[0], r.values[s.binary]
	if s.operand[1].Width() < pinned.Width() {
		pinned, share = s.operand[1], 1-share
	}
	return r.ranges[operand].Clamp(pinned.Mid() + (r.values[operand]-pinned.Mid())/share)
}

// separateSwitches offers, for each node and side, the cut that the optimum violates most.
func (r *Relaxation) separateSwitches() {
	if !r.isFractional() {
		return
	}
	for _, group := range r.switches() {
		var best [2]offered
		for k := range group {
			if b := r.values[group[k].binary]; min(b, 1-b) > 1e-4 {
				r.trySwitch(&group[k], &best)
			}
		}
		for _, o := range best {
			if o.recipe != nil {
				r.offer(o.recipe, o.depth)
			}
		}
	}
}

// trySwitch keeps in best, by side, the cuts of s that are deeper.
func (r *Relaxation) trySwitch(s *switched, best *[2]offered) {
	isCurve := r.graph.Nodes[s.node].Kind == dag.Curve
	for k, side := range bothSides {
		c := switchCut{switched: s, side: side}
		if isCurve {
			if r.layout.pushes[s.node]&against(side) == 0 {
				continue
			}
			c.at = s.touchingPlace(r)
		}
		if depth := c.depth(r); depth > max(minSwitchDepth, best[k].depth) {
			best[k] = offered{c, depth}
		}
	}
}
