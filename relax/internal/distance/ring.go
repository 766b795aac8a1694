package distance

// Counting angles, as in Graham's proof for a few points in a disk. Take points at least d
// apart in a disk of radius R. If two are more than R - d²/R from the centre, the angle
// between them is at least that of a chord of length d: for that angle the squared distance
// is convex in each radius, and at most d² at the ends of their range. The angles must fit
// in a full turn. This holds wherever the points are, so it settles packings whose optima
// form a continuum that no boxes could cover, such as six points in a disk.
// In a ball or on a sphere the angles are the same, and the directions form a spherical code.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// ring is a set of points that all keep apart, and the centre of their disk or ball.
type ring struct {
	model  *packing.Description
	centre int
	// members are the points. The size of a row that keeps one near the centre is in walls, and of
	// one that keeps it away in floors.
	members       []int
	walls, floors map[int]int
	codes         codes
	// spacings are the sizes of the rows between members.
	spacings []int
}

// newRing returns the ring around the fixed point that most points stay near, or nil.
func newRing(g *packing.Description) *ring {
	neighbours := neighboursOf(g, func(dimension int) bool { return dimension >= 2 })
	r := &ring{model: g, codes: codes{}}
	for point, list := range neighbours {
		if !g.Points[point].Fixed {
			continue
		}
		if walls := sizesOf(list, true); len(walls) > max(1, len(r.walls)) {
			r.centre, r.walls, r.floors = point, walls, sizesOf(list, false)
		}
	}
	if r.walls == nil {
		return nil
	}
	// A point that presolve has pinned has lost its wall, but belongs with the others.
	for _, walled := range []bool{true, false} {
		for point, list := range neighbours {
			if _, ok := r.walls[point]; ok == walled && point != r.centre {
				r.admit(point, list)
			}
		}
	}
	return r
}

// sizesOf returns by neighbour the size of a row that keeps it near, or else of one that keeps it away.
func sizesOf(rows []neighbour, near bool) map[int]int {
	sizes := map[int]int{}
	for _, other := range rows {
		if other.near == near {
			sizes[int(other.point)] = int(other.size)
		}
	}
	return sizes
}

// admit makes a point a member if it keeps apart from all members so far.
func (r *ring) admit(point int, rows []neighbour) {
	spacing := sizesOf(rows, false)
	if slices.ContainsFunc(r.members, func(member int) bool { _, ok := spacing[member]; return !ok }) {
		return
	}
	for _, member := range r.members {
		if !slices.Contains(r.spacings, spacing[member]) {
			r.spacings = append(r.spacings, spacing[member])
		}
	}
	r.members = append(r.members, point)
}

// fits reports whether the members may have room around the centre.
func (r *ring) fits(ranges, sizes []interval.Interval) bool {
	squaredRadius, squaredSpacing := 0.0, math.Inf(1)
	for _, point := range r.members {
		reach := r.squaredOffset(point, ranges).Hi
		if wall, ok := r.walls[point]; ok {
			reach = min(reach, sizes[wall].Hi)
		}
		squaredRadius = max(squaredRadius, reach)
	}
	for _, size := range r.spacings {
		squaredSpacing = min(squaredSpacing, sizes[size].Lo)
	}
	radius, d := math.Sqrt(squaredRadius)*(1+Rounding), math.Sqrt(squaredSpacing)*(1-Rounding)
	if len(r.members) < 3 || !(d > 0 && d < 2*radius) || math.IsInf(radius, 1) {
		return true
	}
	inner, outside := radius-d*d/radius+Rounding*radius, 0
	for _, point := range r.members {
		least := r.squaredOffset(point, ranges).Lo
		if floor, ok := r.floors[point]; ok {
			least = max(least, sizes[floor].Lo)
		}
		if inner < 0 || math.Sqrt(least) > inner {
			outside++
		}
	}
	if 2*inner < d { // The inner disk has no room for two.
		outside = max(outside, len(r.members)-1)
	}
	if dimension := len(r.model.Points[r.centre].At); dimension > 2 {
		return r.codes.mayExist(dimension, outside, 1-d*d/(2*radius*radius)+Rounding)
	}
	return float64(outside)*math.Asin(d/(2*radius)) <= math.Pi*(1+Rounding)
}

// squaredOffset encloses the squared distance of a point from the centre.
func (r *ring) squaredOffset(point int, ranges []interval.Interval) interval.Interval {
	var sum interval.Interval
	for axis, c := range r.model.Points[r.centre].At {
		sum = sum.Add(ranges[r.model.Points[point].At[axis]].Sub(ranges[c]).Square())
	}
	return sum
}
