package bnb

// Which crowd is split, and where. Lengths are in units of the distance that the points must keep.
// The constants were fitted to the trees of 19 to 33 points in a square, the larger ones by sampling.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/packing"
)

const (
	boxPadding     = 0.3  // added to each side of a box, so that a flat one has a volume
	slenderWeight  = 0.1  // the power of a box's proportion in its tightness
	pressureWeight = 0.35 // of the pressure on a unit of its outline
	pressureReach  = 1.25 // from which a neighbour presses
)

// tightest returns the waiting crowd of the last survey that is likeliest to end the node.
func (c *crowds) tightest(box relax.Box) crowd {
	best, most := -1, 0.0
	for k := range c.found {
		if own := &c.found[k]; own.waiting {
			if score := c.tightness(box, own); best < 0 || score > most {
				best, most = k, score
			}
		}
	}
	return c.found[best]
}

// tightness is the logarithm of the points per volume, raised in the plane for a box that
// is slender or hemmed in. The latter keeps the search next to the points that it has placed.
func (c *crowds) tightness(box relax.Box, own *crowd) float64 {
	density, length := float64(own.count), box[own.side].Width()
	for _, v := range own.vars {
		density /= box[v].Width() + max(boxPadding*own.spacing, 1e-3*length)
	}
	if !own.isPlanar() {
		return math.Log(density)
	}
	w, h := length/own.spacing, box[own.shorterSide()].Width()/own.spacing
	return math.Log(density) + slenderWeight*math.Log(w/(h+boxPadding)) + pressureWeight*c.pressure(box, own)/(w+h+2)
}

func (own *crowd) isPlanar() bool { return len(own.vars) == 2 && own.spacing > 0 }

func (own *crowd) shorterSide() problems.Var {
	if own.vars[0] == own.side {
		return own.vars[1]
	}
	return own.vars[0]
}

// pressure adds up how deep the other boxes reach into that of a crowd. Each gives at most 1,
// and less the further away or the larger it is.
func (c *crowds) pressure(box relax.Box, own *crowd) (total float64) {
	x, y := box[own.vars[0]], box[own.vars[1]]
	for k := range c.found {
		other := &c.found[k]
		if other == own || len(other.vars) != 2 {
			continue
		}
		u, v := box[other.vars[0]], box[other.vars[1]]
		a, b, w, h := (u.Lo+u.Hi)/2, (v.Lo+v.Hi)/2, u.Hi-u.Lo, v.Hi-v.Lo
		dx, dy, reach := min(0, a-x.Lo, x.Hi-a), min(0, b-y.Lo, y.Hi-b), pressureReach*(own.spacing+other.spacing)/2
		if share := (dx*dx + dy*dy + (w*w+h*h)/4) / (reach * reach); share < 1 {
			total += 1 - share
		}
	}
	return total
}

// cut splits a crowd across its longest side. A slice comes off the inner end of a shared range.
// A range in the middle of all points is halved, which keeps the reflections.
func (c *crowds) cut(box relax.Box, own crowd) Split {
	r, breadth := box[own.side], 0.0
	if own.count == 1 {
		return Split{Var: own.side, At: r.Mid()}
	}
	if own.isPlanar() {
		breadth = box[own.shorterSide()].Width()
	}
	slice, sliced := packing.Slice(r.Width(), breadth, own.spacing)
	switch offset := (r.Mid() - c.span(box, own.side).Mid()) / r.Width(); {
	case sliced && offset > 0.05:
		return Split{Var: own.side, At: r.Lo + slice}
	case sliced && offset < -0.05:
		return Split{Var: own.side, At: r.Hi - slice}
	default:
		return Split{Var: own.side, At: r.Mid()}
	}
}

// span returns the range that all points together take on the axis of the coordinate v.
func (c *crowds) span(box relax.Box, v problems.Var) relax.Interval {
	own := c.circles[c.owner[v]].vars
	span, axis := box[v], slices.Index(own, v)
	for _, other := range c.circles {
		if len(other.vars) == len(own) && other.isOn(box) {
			span = span.Hull(box[other.vars[axis]])
		}
	}
	return span
}
