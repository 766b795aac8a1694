package bnb

// Which of the placed circles are in each other's way? The LP cannot tell, since it puts a loose
// circle in any corner of its box. So its layout is relaxed by successive projection: each overlap
// pushes two circles apart, and the boxes and walls push back. Circles that have room come to
// rest, and those that are still being pushed after some sweeps are jammed.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/packing"
)

const (
	mostSweeps     = 20
	overRelaxation = 1.5
	// calm is the share of a distance below which a push counts as rest.
	calm = 1e-3
	// fading is the share of its stress that a point keeps from one sweep to the next.
	fading = 0.3
)

// trial has the placed circles at trial positions.
type trial struct {
	*packing.Description
	box relax.Box
	// at and stress are by coordinate. The stress adds up the pushes, with the early ones faded.
	at, stress []float64
	contacts   []contact
	slants     []slant
}

// contact is a pair that the box lets be violated, with the distance that it demands or allows.
type contact struct {
	packing.Pair
	distance float64
}

// slant is a wall of a point that its box does not stand for.
type slant struct {
	point  int
	normal []float64
	offset float64
}

// reset starts from x, or from the middle of the box if that is nil, with the points that take part
// and the easiest sizes in the box.
func (l *trial) reset(box relax.Box, x []float64, takesPart func(point int) bool) {
	l.box, l.at = box, append(l.at[:0], x...)
	for _, r := range box[len(x):] {
		l.at = append(l.at, r.Mid())
	}
	l.at = append(l.at, l.Constants...)
	l.contacts, l.slants = l.contacts[:0], l.slants[:0]
	l.stress = append(l.stress[:0], make([]float64, len(l.at))...)
	for _, pair := range l.Pairs {
		if !takesPart(pair.P) || !takesPart(pair.Q) {
			continue
		}
		if size := l.Sizes[pair.Size].Range(box); pair.Near {
			l.contacts = append(l.contacts, contact{pair, math.Sqrt(max(size.Hi, 0))})
		} else if l.squaredGap(pair) < size.Lo {
			l.contacts = append(l.contacts, contact{pair, math.Sqrt(size.Lo)})
		}
	}
	for k, point := range l.Points {
		for _, wall := range point.Walls {
			if takesPart(k) && floats.Norm(wall.Normal, 1) > floats.Norm(wall.Normal, math.Inf(1)) {
				l.slants = append(l.slants, slant{k, wall.Normal, greatest(wall.Offset, box)})
			}
		}
	}
}

// squaredGap is at most the squared distance between the boxes of a pair.
func (l *trial) squaredGap(pair packing.Pair) (total float64) {
	for axis, a := range l.Points[pair.P].At {
		if b := l.Points[pair.Q].At[axis]; a < l.Variables && b < l.Variables {
			gap := max(0, l.box[a].Lo-l.box[b].Hi, l.box[b].Lo-l.box[a].Hi)
			total += gap * gap
		}
	}
	return total
}

// settle sweeps until the circles rest, and reports whether they did.
func (l *trial) settle() (rests bool) {
	for sweep := 0; sweep < mostSweeps && !rests; sweep++ {
		floats.Scale(fading, l.stress)
		for _, wall := range l.slants {
			l.pushInside(wall)
		}
		rests = true
		for _, c := range l.contacts {
			rests = l.pushApart(c) <= calm*c.distance && rests
		}
	}
	return rests
}

// pushApart moves the points of a contact toward their distance, and returns how far off they were.
func (l *trial) pushApart(c contact) float64 {
	p, q, squared := l.Points[c.P].At, l.Points[c.Q].At, 0.0
	for axis, a := range p {
		d := l.at[a] - l.at[q[axis]]
		squared += d * d
	}
	if (squared < c.distance*c.distance) == c.Near {
		return 0
	}
	length, share := math.Sqrt(squared)+1e-300, overRelaxation/2
	if l.Points[c.P].Fixed || l.Points[c.Q].Fixed {
		share *= 2
	}
	push := c.distance - length
	for axis, a := range p {
		step := share * push * ((l.at[a] - l.at[q[axis]]) / length)
		l.move(a, step, push)
		l.move(q[axis], -step, push)
	}
	return math.Abs(push)
}

func (l *trial) pushInside(wall slant) {
	at, length, beyond := l.Points[wall.point].At, floats.Norm(wall.normal, 2), -wall.offset
	for axis, c := range at {
		beyond += wall.normal[axis] * l.at[c]
	}
	for axis := 0; axis < len(at) && beyond > 0; axis++ {
		l.move(at[axis], -beyond/length*wall.normal[axis]/length, beyond/length)
	}
}

func (l *trial) move(coordinate int, step, push float64) {
	if coordinate < l.Variables {
		l.at[coordinate] = l.box[coordinate].Clamp(l.at[coordinate] + step)
		l.stress[coordinate] += math.Abs(push)
	}
}
