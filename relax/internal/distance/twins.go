package distance

// Twins are points with the same rows: the same distance to every third point, and the same
// walls. While some also have the same box, whatever forbids a place to one forbids it to all,
// so they share a polygon. Their leader stands for them, and the work is done once.

import "slices"

// findTwins sets p.eldest. Being twins is an equivalence, so a point is compared with one of each kind.
func (p *plane) findTwins() {
	p.eldest = make([]int32, len(p.model.Points))
	p.twinSizes = make([]int32, len(p.model.Points))
	var kinds []int32
	for _, point := range p.points {
		k := slices.IndexFunc(kinds, func(first int32) bool { return p.areTwins(first, point) })
		if k < 0 {
			p.eldest[point], kinds = point, append(kinds, point)
			continue
		}
		p.eldest[point], p.twinSizes[kinds[k]] = kinds[k], p.between(kinds[k], point)
	}
}

func (p *plane) areTwins(a, b int32) bool {
	return p.between(a, b) >= 0 && p.radii[a] == p.radii[b] &&
		!slices.ContainsFunc(p.points, func(c int32) bool { return c != a && c != b && p.between(a, c) != p.between(b, c) }) &&
		sameSet(p.others[a], p.others[b], func(r, s neighbour) bool { return r == s }) && sameSet(p.slants[a], p.slants[b], slant.equal)
}

func sameSet[T neighbour | slant](a, b []T, equal func(T, T) bool) bool {
	exceeds := func(a, b []T) bool {
		return slices.ContainsFunc(a, func(x T) bool { return !slices.ContainsFunc(b, func(y T) bool { return equal(x, y) }) })
	}
	return !exceeds(a, b) && !exceeds(b, a)
}

// amongTwins returns the distance that a point must keep from its twins, of which it has some.
func (p *plane) amongTwins(point int32) float64 { return p.limits[p.twinSizes[p.eldest[point]]].least }

// joinTwins lets the eldest of each kind lead all the others.
func (p *plane) joinTwins(f *frame) {
	copy(f.leader, p.eldest)
	clear(f.members)
	clear(f.close.words)
	f.leaders = f.leaders[:0]
	for _, point := range p.points {
		if f.members[f.leader[point]]++; f.leader[point] == point {
			f.leaders = append(f.leaders, point)
		}
	}
}

// partTwins finds a new leader for each point whose box is no longer that of its old one.
func (p *plane) partTwins(f *frame) {
	known := len(f.leaders)
	p.former = p.former[:0]
	for _, point := range p.points {
		old := f.leader[point]
		if old == point || p.sameBox(point, old) {
			continue
		}
		k := 0
		for k < len(p.former) && (p.former[k] != old || !p.sameBox(point, f.leaders[known+k])) {
			k++
		}
		if k == len(p.former) {
			p.former = append(p.former, old)
			f.secede(point, old)
		}
		f.leader[point] = f.leaders[known+k]
		f.members[f.leader[point]]++
		f.members[old]--
	}
}

// secede makes a point a leader, with all that is known about its old one.
func (f *frame) secede(point, old int32) {
	f.leaders, f.polygons[point] = append(f.leaders, point), f.polygons[old]
	for other := range f.close.of(old) {
		f.close.add(point, other)
		f.close.add(other, point)
	}
	f.close.add(point, old)
	f.close.add(old, point)
}

func (p *plane) sameBox(a, b int32) bool {
	x, y := p.boxOf(a)
	u, v := p.boxOf(b)
	return x == u && y == v
}
