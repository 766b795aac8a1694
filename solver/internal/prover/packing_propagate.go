package prover

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kepler-minlp/kepler/problems/proof"
)

const (
	// cutDepth is the share of a polygon's extent that a cut must be deep to be made.
	cutDepth = 0.015
	// newsworthy is the share of its area that a polygon must lose before it cuts its neighbours again.
	newsworthy = 0.03
)

// reason is why an event holds.
type reason uint8

const (
	byNeighbour reason = iota // other is a point
	byBound                   // other is twice the axis, plus 1 for the upper side
	byWall                    // other is one of the point's walls
	byImage                   // the point goes above a split, as the point other has
)

// event is a step of a node, held back until it is known whether the node's end needs it.
type event struct {
	reason       reason
	point, other int32
	chord
	// touch is where the tangent of a round wall does, in the model's units.
	touch vector
}

// flush writes the events that the points of a set depend on.
func (p *packer) flush(needed uint64) {
	for k := len(p.events) - 1; k >= 0; k-- {
		switch e := &p.events[k]; {
		case needed>>e.point&1 == 0:
			e.point = -1
		case e.reason == byNeighbour:
			needed |= 1 << e.other
		case e.reason == byWall:
			needed |= 1 // a led wall depends on the first point
		}
	}
	for k := range p.events {
		if e := &p.events[k]; e.point >= 0 {
			p.writeEvent(e)
		}
	}
	p.events = p.events[:0]
}

func (p *packer) writeEvent(e *event) {
	at, step := p.points[e.point].at, &p.step
	step.Rule, step.Terms, step.Bounds = proof.Cut, step.Terms[:0], step.Bounds[:0]
	step.Args = append(step.Args[:0], e.point, -1, int32(e.a.X), int32(e.a.Y), int32(e.b.X-e.a.X), int32(e.b.Y-e.a.Y))
	switch e.reason {
	case byNeighbour:
		step.Args[1] = e.other
	case byBound:
		step.Terms = append(step.Terms, proof.Term{Weight: 1, A: proof.LowerFactor(at[e.other/2])})
		if e.other%2 == 1 {
			step.Terms[0].A = proof.UpperFactor(at[e.other/2])
		}
	case byWall:
		w := p.points[e.point].walls[e.other]
		if step.Terms = append(step.Terms, byRow(w.row, 1)); w.round {
			step.Terms = append(step.Terms,
				proof.Term{Kind: proof.Square, Weight: 1, Form: proof.Polynomial{constant(-e.touch.X), linear(at[0], 1)}},
				proof.Term{Kind: proof.Square, Weight: 1, Form: proof.Polynomial{constant(-e.touch.Y), linear(at[1], 1)}})
		}
	case byImage:
		step.Rule, step.Args = proof.Image, p.appendSwap(append(step.Args[:0], p.Lemmas-1), int(e.point), int(e.other))
		step.Bounds = append(step.Bounds, p.bound(int(e.point), int(e.a.X), false, e.a.Y))
	}
	p.write(step)
}

// note records a cut, and reports whether it has closed the frame.
func (p *packer) note(s *shape, v verdict, e *event) bool {
	if v == untouched {
		return false
	}
	p.events = append(p.events, *e)
	if v != emptied && !s.Box.empty() {
		return false
	}
	if p.flush(1 << e.point); v != emptied {
		p.write(&proof.Step{Rule: proof.Combine})
	}
	return true
}

// fitBound clips a polygon to one side of its box.
func (p *packer) fitBound(s *shape, point, axis int, upper bool) (closed bool) {
	if s.Box.empty() {
		p.flush(1 << point)
		p.write(&proof.Step{Rule: proof.Combine})
		return true
	}
	e := event{reason: byBound, point: int32(point), other: int32(2 * axis)}
	normal, limit := [...]vector{{-1, 0}, {0, -1}}[axis], -s.Box.Low[axis]
	if upper {
		normal, limit, e.other = normal.times(-1), s.Box.High[axis], e.other+1
	}
	return p.note(s, s.clip(normal, limit, 0, &e.chord), &e)
}

// fitWalls clips a polygon to its straight walls, and by tangents to its round ones.
func (p *packer) fitWalls(shapes []shape, point int) (closed bool) {
	s := &shapes[point]
	for k, w := range p.points[point].walls {
		e := event{reason: byWall, point: int32(point), other: int32(k)}
		if !w.round {
			length := math.Hypot(w.x, w.y)
			if p.note(s, s.clip(vector{-w.x / length, -w.y / length}, w.c/length/p.unit, 0, &e.chord), &e) {
				return true
			}
			continue
		}
		centre, radius := p.circle(w, shapes)
		for range mostCorners {
			far := slices.MaxFunc(s.Corners[:s.Count], func(a, b vector) int { return int(a.squaredDistance(centre) - b.squaredDistance(centre)) }).minus(centre)
			length, depth := far.length(), cutDepth*lesser(s.extent(), radius/2)
			if length < radius+depth || radius < 1<<16 {
				break
			}
			normal := far.times(1 / length)
			e.touch = centre.plus(normal.times(radius)).times(p.unit)
			v := s.clip(normal, normal.dot(centre)+radius, depth, &e.chord)
			if p.note(s, v, &e) {
				return true
			}
			if v == untouched {
				break
			}
		}
	}
	return false
}

func (p *packer) circle(w wall, shapes []shape) (centre vector, radius float64) {
	if centre = w.centre().times(1 / p.unit); w.led {
		return centre, greater(shapes[0].Box.High[0]-centre.X, 1<<16)
	}
	return centre, w.radius() / p.unit
}

// propagate revises the polygons of a set, and those that shrink in turn, until none has news for its neighbours.
func (p *packer) propagate(shapes []shape, waiting uint64) (closed bool) {
	const visitsPerPoint = 40
	n, point := len(shapes), -1
	for visits := 0; waiting != 0 && visits < visitsPerPoint*n; visits++ {
		if later := waiting >> (point + 1); later != 0 {
			point += 1 + bits.TrailingZeros64(later)
		} else {
			point = bits.TrailingZeros64(waiting)
		}
		waiting &^= 1 << point
		own, reach := &shapes[point], p.reach[point*n:][:n]
		if len(p.points[point].walls) > 0 && p.fitWalls(shapes, point) {
			return true
		}
		p.near = p.near[:0]
		for k := range shapes {
			a, b, d := &own.Box, &shapes[k].Box, reach[k]
			if k == point || a.Low[0]-b.High[0] >= d || b.Low[0]-a.High[0] >= d || a.Low[1]-b.High[1] >= d || b.Low[1]-a.High[1] >= d {
				continue
			}
			p.near = append(p.near, k)
			if p.cutBy(shapes, point, k, d) == emptied {
				return true
			}
		}
		area := own.area()
		if area > (1-newsworthy)*own.Announced {
			continue
		}
		own.Announced = area
		for _, k := range p.near {
			if v := p.cutBy(shapes, k, point, reach[k]); v == emptied {
				return true
			} else if v == shrunk {
				waiting |= 1 << k
			}
		}
	}
	return false
}

// cutBy takes from one point's polygon what is too close to another's. If it returns emptied, the frame is closed.
func (p *packer) cutBy(shapes []shape, point, other int, distance float64) (result verdict) {
	s, by := &shapes[point], &shapes[other]
	deep := distance - shallow - cutDepth*lesser(s.extent(), distance/2)
	// Along each axis, the forbidden zone ends within reach of the far side of the polygon.
	if a, b := &s.Box, &by.Box; a.Low[0] >= b.Low[0]+deep || a.High[0] <= b.High[0]-deep || a.Low[1] >= b.Low[1]+deep || a.High[1] <= b.High[1]-deep {
		return untouched
	}
	for {
		e := event{point: int32(point), other: int32(other)}
		v := s.keepApart(by, distance, deep, &e.chord)
		if p.note(s, v, &e) {
			return emptied
		}
		if v == untouched {
			return result
		}
		result = shrunk
	}
}
