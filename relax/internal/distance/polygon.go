package distance

// Polygons as domains (de Groot, Peikert and Würtz, 1990; Markót and Csendes, 2005). A
// place is forbidden to a point if it is too close to every corner of a neighbour's
// polygon, for then it is too close to all of that polygon. The forbidden zone is an
// intersection of disks, and so convex: where it holds a run of corners, it holds all that
// the chord between the two crossings cuts off.
//
// The arithmetic is plain floating point. Each cut moves the outline by rounding errors of
// about 1e-16 of the coordinates, so every feasible place stays that close to the polygon,
// times the number of cuts. The plane keeps that below a margin, and gives way by the
// margin in every comparison.

import (
	"math"
	"math/bits"
)

// mostCorners limits a polygon. A cut that would need more is skipped.
const mostCorners = 14

type vector struct{ x, y float64 }

func (a vector) plus(b vector) vector  { return vector{a.x + b.x, a.y + b.y} }
func (a vector) minus(b vector) vector { return vector{a.x - b.x, a.y - b.y} }
func (a vector) dot(b vector) float64  { return a.x*b.x + a.y*b.y }

// towards returns the point at the share t of the way from a to b.
func (a vector) towards(b vector, t float64) vector {
	return vector{a.x + t*(b.x-a.x), a.y + t*(b.y-a.y)}
}

func (a vector) squaredDistance(b vector) float64 {
	dx, dy := a.x-b.x, a.y-b.y
	return dx*dx + dy*dy
}

// polygon is a convex region. One without corners is the whole plane.
type polygon struct {
	// The measures date from the last call of measure, so the bounding box may be too large.
	low, high vector  // the bounding box
	centre    vector  // the mean of the corners
	spread    float64 // their mean squared distance from the centre
	area      float64 // with a little added for the extent, so that a sliver has some
	announced float64 // the area at which it last cut its neighbours
	count     int32
	cuts      int32
	corners   [mostCorners]vector
}

// outline is a polygon under construction. A cut can at most double the corners.
type outline struct {
	count   int
	corners [2 * mostCorners]vector
}

func (o *outline) add(v vector) {
	o.corners[o.count] = v
	o.count++
}

// verdict is the effect of a cut.
type verdict int

const (
	untouched verdict = iota
	shrunk
	emptied
)

// take makes an outline the polygon.
func (p *polygon) take(o *outline) verdict {
	if o.count == 0 {
		return emptied
	}
	if o.count > mostCorners {
		return untouched
	}
	p.corners, p.count = [mostCorners]vector(o.corners[:]), int32(o.count)
	p.cuts++
	return shrunk
}

// measure brings the measures up to date.
func (p *polygon) measure() {
	first := p.corners[0]
	var low, negatedHigh, sum, last vector // min is cheaper than max
	squares, twice := 0.0, 0.0
	for _, v := range p.corners[1:p.count] {
		v = v.minus(first)
		low, negatedHigh = vector{min(low.x, v.x), min(low.y, v.y)}, vector{min(negatedHigh.x, -v.x), min(negatedHigh.y, -v.y)}
		sum, squares, twice, last = sum.plus(v), squares+v.dot(v), twice+last.x*v.y-last.y*v.x, v
	}
	share := 1 / float64(p.count)
	mean := vector{sum.x * share, sum.y * share}
	p.low, p.high, p.centre, p.spread = first.plus(low), first.minus(negatedHigh), first.plus(mean), squares*share-mean.dot(mean)
	p.area = twice/2 + 0.01*p.extent()*p.extent()
}

func (p *polygon) setRectangle(low, high vector) {
	p.corners[0], p.corners[1], p.corners[2], p.corners[3] = low, vector{high.x, low.y}, high, vector{low.x, high.y}
	p.count, p.cuts, p.announced = 4, 0, math.Inf(1)
	p.measure()
}

// extent is the polygon's mean width.
func (p *polygon) extent() float64 { return (p.high.x - p.low.x + p.high.y - p.low.y) / 2 }

// squaredGap returns the squared distance between the bounding box and a rectangle.
func (p *polygon) squaredGap(low, high vector) float64 {
	gap := vector{min(0, high.x-p.low.x, p.high.x-low.x), min(0, high.y-p.low.y, p.high.y-low.y)}
	return gap.dot(gap)
}

// support returns how far the polygon reaches in a direction.
func (p *polygon) support(direction vector) float64 {
	most := math.Inf(-1)
	for _, v := range p.corners[:p.count] {
		most = greater(most, direction.dot(v))
	}
	return most
}

// clip keeps the part with normal·v <= limit.
func (p *polygon) clip(normal vector, limit float64, o *outline) verdict {
	o.count = 0
	last := p.corners[p.count-1]
	before := normal.dot(last) - limit
	for _, v := range p.corners[:p.count] {
		now := normal.dot(v) - limit
		if before < 0 && now > 0 || before > 0 && now < 0 {
			o.add(last.towards(v, before/(before-now)))
		}
		if now <= 0 {
			o.add(v)
		}
		last, before = v, now
	}
	return p.take(o)
}

// keepApart cuts off what lies within the squared distance size of all of q. Only corners
// within the smaller squared distance deep count, which ends the creeping of tiny cuts.
func (p *polygon) keepApart(q *polygon, size, deep float64, o *outline) verdict {
	for result := untouched; ; result = shrunk {
		n, forbidden := int(p.count), p.within(q, deep)
		switch forbidden {
		case 0:
			return result
		case 1<<n - 1:
			return emptied
		}
		// Going round twice, every run of forbidden corners is seen whole.
		twice := forbidden | forbidden<<n
		first := bits.TrailingZeros32(twice &^ (twice<<1 | 1))
		run := bits.TrailingZeros32(^(twice >> first))
		if !p.cutRun(first%n, run, q.corners[:q.count], size, o) {
			return result
		}
		if run == bits.OnesCount32(forbidden) {
			return shrunk
		}
	}
}

// within has a bit for each corner that lies within a squared distance of all of q. No
// branch of its loops depends on the geometry, which a processor could not predict.
func (p *polygon) within(q *polygon, size float64) (set uint32) {
	// The mean squared distance to q's corners is the one to its centre plus its spread.
	centre, reach := q.centre, size-q.spread
	for k := p.count - 1; k >= 0; k-- {
		set = set<<1 | bit(p.corners[k].squaredDistance(centre) < reach)
	}
	for rest := set; rest != 0; rest &= rest - 1 {
		v, all := p.corners[bits.TrailingZeros32(rest)], uint32(1)
		for _, c := range q.corners[:q.count] {
			all &= bit(v.squaredDistance(c) < size)
		}
		set &^= rest & -rest & (all - 1)
	}
	return set
}

func bit(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

// cutRun replaces a run of corners that lie in all the disks by the places where the outline
// leaves the first of them. It reports whether the polygon has room for those.
func (p *polygon) cutRun(first, run int, centres []vector, size float64, o *outline) bool {
	n := int(p.count)
	if n-run+2 > mostCorners {
		return false
	}
	*(*[mostCorners]vector)(o.corners[:]) = p.corners
	*(*[mostCorners]vector)(o.corners[n:]) = p.corners
	kept := o.corners[first+run : first+n]
	count := copy(p.corners[:], kept)
	for _, edge := range [...]struct{ inside, outside *vector }{{&o.corners[first], &kept[count-1]}, {&o.corners[first+run-1], &kept[0]}} {
		t := exit(*edge.inside, *edge.outside, centres, size)
		p.corners[count] = edge.inside.towards(*edge.outside, t)
		count += int(bit(t < 1))
	}
	p.count = int32(count)
	p.cuts++
	return true
}

// exit returns the share of the way from inside to outside, at most 1, that lies in all the disks.
// Where the root cancels, the place still moves by no more than a rounding error of the radius.
func exit(inside, outside vector, centres []vector, size float64) float64 {
	way := outside.minus(inside)
	a := way.dot(way)
	least := a
	for _, centre := range centres {
		from := inside.minus(centre)
		b := from.dot(way)
		least = min(least, math.Sqrt(b*b+a*(size-from.dot(from)))-b)
	}
	return least / a
}

// keepNear cuts off corners that are further than radius + slack from all of q, by
// tangents of the region within radius of it.
func (p *polygon) keepNear(q *polygon, radius, slack float64, o *outline) verdict {
	result := untouched
	for range mostCorners {
		var normal vector
		limit, worst := 0.0, slack
		for _, v := range p.corners[:p.count] {
			away := v.minus(q.centre)
			if away.dot(away) <= (radius+worst)*(radius+worst) {
				continue
			}
			length := math.Sqrt(away.dot(away))
			away = vector{away.x / length, away.y / length}
			support := q.support(away)
			if excess := away.dot(v) - support - radius; excess > worst {
				normal, limit, worst = away, support+radius, excess
			}
		}
		if worst == slack {
			break
		}
		cut := p.clip(normal, limit, o)
		if result = max(result, cut); cut != shrunk {
			break
		}
	}
	return result
}
