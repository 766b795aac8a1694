package bnb

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Crowded branches on points that keep a distance from each other. While several share a
// box, their rows say nothing, so it first halves the box with the most points per
// volume, across its longest side. Once each point has a box of its own, it follows the
// rows that the LP violates.
func Crowded() Plugin[Brancher] {
	return Plugin[Brancher]{Name: "crowded", New: func(m *problems.Model) Brancher {
		points := relax.FindGeometry(m).Points
		if points == nil {
			return nil
		}
		return &crowded{points: points, counted: make([]bool, len(points))}
	}}
}

type crowded struct {
	points  [][]problems.Var
	counted []bool
}

var (
	kPow = knob("CPOW", 1)
	kVol = knob("VPOW", 1)
)

func (c *crowded) Branch(n *Node) (Split, bool) {
	box := n.Box()
	if split, ok := c.densest(box); ok {
		return split, true
	}
	best, most := problems.Var(0), 0.0
	for v, score := range n.Violation() {
		if score > most && halvable(box[v]) {
			best, most = problems.Var(v), score
		}
	}
	if most == 0 {
		for _, point := range c.points {
			if v := longest(box, point); box[v].Width() > most && halvable(box[v]) {
				best, most = v, box[v].Width()
			}
		}
	}
	return Split{Var: best, At: box[best].Mid()}, most > 0
}

// densest returns the split of the shared box with the most points per volume.
func (c *crowded) densest(box relax.Box) (Split, bool) {
	var best Split
	most := 0.0
	clear(c.counted)
	for i, point := range c.points {
		if c.counted[i] {
			continue
		}
		count := 1.0
		for j := i + 1; j < len(c.points); j++ {
			if sameBox(box, point, c.points[j]) {
				c.counted[j] = true
				count++
			}
		}
		if v := longest(box, point); count > 1 && halvable(box[v]) {
			volume := 1.0
			for _, u := range point {
				volume *= max(box[u].Width(), 1e-3*box[v].Width())
			}
			if density := math.Pow(count, kPow) / math.Pow(volume, kVol); density > most {
				best, most = Split{Var: v, At: box[v].Mid()}, density
			}
		}
	}
	return best, most > 0
}

func sameBox(box relax.Box, p, q []problems.Var) bool {
	if len(p) != len(q) {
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
