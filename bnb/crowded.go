package bnb

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Crowded branches on points that keep a distance from each other. While several share a
// box, their rows say nothing, so it first splits the box with the most points per
// volume, across its longest side. Once each point has a box of its own, it follows the
// rows that the LP violates.
func Crowded() Plugin[Brancher] {
	return Plugin[Brancher]{Name: "crowded", New: func(m *problems.Model) Brancher {
		if c := newCrowds(m); c != nil {
			return c
		}
		return nil
	}}
}

// Uncrowded asks for an LP once each point has a box of its own. Before that the
// relaxation lets the points of a box coincide, and prunes nothing. After that it closes
// the gap near an optimum, and tells the points that are jammed from the loose ones.
func Uncrowded() Plugin[Gate] {
	return Plugin[Gate]{Name: "uncrowded", New: func(m *problems.Model) Gate {
		if c := newCrowds(m); c != nil {
			return c
		}
		return nil
	}}
}

type crowds struct {
	relax.Geometry
	counted []bool
}

func newCrowds(m *problems.Model) *crowds {
	g := relax.FindGeometry(m)
	if g.Points == nil {
		return nil
	}
	return &crowds{Geometry: g, counted: make([]bool, len(g.Points))}
}

func (c *crowds) WantsLP(n *Node) bool {
	box := n.Box()
	for i, point := range c.Points {
		shares := func(other []problems.Var) bool { return sameBox(box, point, other) }
		if slices.ContainsFunc(c.Points[i+1:], shares) && halvable(box[longest(box, point)]) {
			return false
		}
	}
	return true
}

func (c *crowds) Branch(n *Node) (Split, bool) {
	box := n.Box()
	if v, ok := c.densest(box); ok {
		return Split{Var: v, At: crowdCut(box[v], n.Root()[v], c.Spacing(box))}, true
	}
	best, most := problems.Var(0), 0.0
	for v, score := range n.Violation() {
		if score > most && halvable(box[v]) {
			best, most = problems.Var(v), score
		}
	}
	return Split{Var: best, At: box[best].Mid()}, most > 0
}

// densest returns the longest side of the shared box with the most points per volume.
func (c *crowds) densest(box relax.Box) (side problems.Var, found bool) {
	most := 0.0
	clear(c.counted)
	for i, point := range c.Points {
		if c.counted[i] {
			continue
		}
		density := 1.0
		for j := i + 1; j < len(c.Points); j++ {
			if sameBox(box, point, c.Points[j]) {
				c.counted[j] = true
				density++
			}
		}
		if v := longest(box, point); density > 1 && halvable(box[v]) {
			for _, u := range point {
				density /= max(box[u].Width(), 1e-3*box[v].Width())
			}
			if density > most {
				side, most = v, density
			}
		}
	}
	return side, most > 0
}

var kTau, kMode, kSide, kFrac = knob("TAU", 1.4), knob("MODE", 0), knob("SIDE", 1), knob("FRAC", 0.25)

// crowdCut places the split of a shared range. One that is several spacings long loses a
// thin slice on its inner side: counting is sharp in a strip, and few counts survive it.
// Halving there takes about four times the nodes.
func crowdCut(r, root relax.Interval, spacing float64) float64 {
	offset := r.Mid() - root.Mid()
	if r.Width() < kTau*spacing || !(math.Abs(offset) > 0.05*r.Width()) || spacing == 0 {
		return r.Mid()
	}
	part := kFrac * r.Width()
	if kMode == 1 {
		part = kFrac * spacing
	}
	if (offset > 0) == (kSide == 1) {
		return r.Lo + part
	}
	return r.Hi - part
}

func sameBox(box relax.Box, p, q []problems.Var) bool {
	if box[p[0]] != box[q[0]] || len(p) != len(q) {
		return false
	}
	for k, v := range p {
		if box[v] != box[q[k]] {
			return false
		}
	}
	return true
}

func longest(box relax.Box, point []problems.Var) problems.Var {
	best := point[0]
	for _, v := range point[1:] {
		if box[v].Width() > box[best].Width() {
			best = v
		}
	}
	return best
}

func halvable(r relax.Interval) bool { return r.IsBounded() && splittable(r) }
