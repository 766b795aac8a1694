package distance

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// Filter shrinks boxes by the distance rows. Points in the plane get polygons, and the
// others get shaved boxes. It is not safe for concurrent use.
type Filter struct {
	model  *packing.Description
	ranges []interval.Interval
	sizes  []interval.Interval
	plane  *plane
	shaver *shaver
	ring   *ring
}

// NewFilter returns a filter for the rows of g.
func NewFilter(g *packing.Description) *Filter {
	f := &Filter{model: g, ranges: Ranges(g), sizes: make([]interval.Interval, len(g.Sizes)), ring: newRing(g)}
	if slices.ContainsFunc(g.Points, func(p packing.Point) bool { return len(p.At) == 2 }) {
		f.plane = newPlane(g, f.ranges, f.sizes)
	}
	if slices.ContainsFunc(g.Points, func(p packing.Point) bool { return len(p.At) != 2 }) {
		f.shaver = newShaver(g, f.ranges, f.sizes)
	}
	return f
}

// Run returns a part of box that holds all its points that satisfy the distance rows, or
// false if there are none. The result is valid until the next call.
func (f *Filter) Run(box []interval.Interval) ([]interval.Interval, bool) {
	copy(f.ranges, box)
	for k := range f.sizes {
		f.sizes[k] = f.model.Sizes[k].Range(box)
	}
	ok := (f.plane == nil || f.plane.run()) && (f.shaver == nil || f.shaver.run()) &&
		(f.ring == nil || f.ring.fits(f.ranges, f.sizes))
	return f.ranges[:len(box)], ok
}
