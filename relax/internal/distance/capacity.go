package distance

// Counting. While several points share a box, their polygons are too large to cut each
// other. But a region holds only so many points at a distance d from each other:
//
//   - By Oler's inequality (1961), a convex one of area A and perimeter P holds at most
//     2A/(√3 d²) + P/(2d) + 1.
//   - In a strip narrower than d, of height h, the points are at least √(d² - h²) apart
//     lengthwise. Any rectangle is a stack of such strips.
//
// The d used here is short by the plane's margin, which outweighs the rounding errors.

import "math"

// countTwins reports whether the points that share a polygon may fit into it.
func (p *plane) countTwins(f *frame, leader int32) bool {
	if f.members[leader] == 1 {
		return true
	}
	p.crowd = append(p.crowd[:0], leader)
	return p.holds(f, f.members[leader], p.amongTwins(leader))
}

// countNested does the same for each box that holds the boxes of other points. Those join only if rows keep
// them apart from every member, and not if they are smaller than the box's own: all would count as small.
func (p *plane) countNested(f *frame) bool {
	for _, first := range f.leaders {
		x, y := p.boxOf(first)
		p.crowd = append(p.crowd[:0], first)
		count, least := f.members[first], p.amongCrowd(f, first, nil)
		for point := range f.close.of(first) {
			u, v := p.boxOf(point)
			outside := bit(u.Lo < x.Lo) | bit(u.Hi > x.Hi) | bit(v.Lo < y.Lo) | bit(v.Hi > y.Hi)
			if outside == 1 || p.radii[point] < p.radii[first] && !p.model.Points[point].Fixed {
				continue
			}
			if d := p.amongCrowd(f, point, p.crowd); d > 0 {
				p.crowd, count, least = append(p.crowd, point), count+f.members[point], lesser(least, d)
			}
		}
		if len(p.crowd) > 1 && !p.holds(f, count, least) {
			return false
		}
	}
	return true
}

// amongCrowd returns how far the points of a leader must keep from each other and from those of some others, or 0.
func (p *plane) amongCrowd(f *frame, leader int32, others []int32) float64 {
	least := math.Inf(1)
	if f.members[leader] > 1 {
		least = p.amongTwins(leader)
	}
	for _, other := range others {
		size := p.between(leader, other)
		if size < 0 {
			return 0
		}
		least = lesser(least, p.limits[size].least)
	}
	return least
}

// holds reports whether the hull of the crowd's polygons may have room for count points at a distance d.
func (p *plane) holds(f *frame, count int32, d float64) bool {
	if d <= 0 {
		return true
	}
	hull := emptyOctagon
	for _, point := range p.crowd {
		hull.include(&f.polygons[point])
	}
	room := hull.capacity(d)
	if p.directions != nil && room >= float64(count) && room < math.Inf(1) {
		room = p.capacityAlongSlants(f, p.crowd, &hull, d)
	}
	return !(room < float64(count))
}

// octagon encloses a region by its extremes in eight directions, counterclockwise from
// the x axis. The diagonal ones are not normalised.
type octagon [8]float64

var emptyOctagon = octagon{
	math.Inf(-1), math.Inf(-1), math.Inf(-1), math.Inf(-1), math.Inf(-1), math.Inf(-1), math.Inf(-1), math.Inf(-1),
}

func (o *octagon) include(p *polygon) {
	if p.count == 0 {
		o[0] = math.Inf(1)
		return
	}
	o[0], o[2], o[4], o[6] = greater(o[0], p.high.x), greater(o[2], p.high.y), greater(o[4], -p.low.x), greater(o[6], -p.low.y)
	for _, v := range p.corners[:p.count] {
		o[1], o[5] = greater(o[1], v.x+v.y), greater(o[5], -v.x-v.y)
		o[3], o[7] = greater(o[3], v.y-v.x), greater(o[7], v.x-v.y)
	}
}

// capacity bounds the number of points at mutual distances of at least d.
func (o *octagon) capacity(d float64) float64 {
	if math.IsInf(o[0], 1) {
		return o[0]
	}
	width, height := o[0]+o[4], o[2]+o[6]
	area, perimeter := width*height, 2*(width+height)
	for k := 1; k < len(o); k += 2 {
		leg := greater(0, o[k-1]+o[(k+1)%len(o)]-o[k]) // of the corner that the diagonal cuts off
		area -= leg * leg / 2
		perimeter -= leg * (2 - math.Sqrt2)
	}
	return lesser(oler(area, perimeter, d), lesser(inStrips(width, height, d), inStrips(height, width, d)))
}

func oler(area, perimeter, d float64) float64 {
	return 2/math.Sqrt(3)*area/(d*d) + perimeter/(2*d) + 1 + countNoise
}

// countNoise is added to a real bound on a count before it is rounded down.
const countNoise = 1e-9

// inStrips bounds the points in a rectangle by the two coarsest stacks of narrow strips.
func inStrips(length, height, d float64) float64 {
	best, fewest := math.Inf(1), math.Floor(height/d)+1
	for _, strips := range [...]float64{fewest, fewest + 1} {
		if h := height / strips; h < 0.99*d {
			best = lesser(best, strips*math.Floor(1+countNoise+length/math.Sqrt(d*d-h*h)))
		}
	}
	return best
}
