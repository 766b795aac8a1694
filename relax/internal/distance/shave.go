package distance

// Shaving. One row tightens a coordinate only if its neighbour's forbidden zone covers a
// whole face of the box, which is rare while the box is wide. Cut into slices, the box
// has narrow faces, and different neighbours can deal with different slices. Every point
// of the box is in some slice, so the hull of what is left of them keeps it.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
	"github.com/kepler-minlp/kepler/relax/packing"
)

const (
	// shaveSlices is how many slices a box is cut into, along each axis in turn.
	shaveSlices = 8
	// shaveGain is the share of a range that must go for the neighbours to be looked at again.
	shaveGain = 0.15
	// visitsPerPoint ends a propagation that creeps.
	visitsPerPoint = 16
)

// shaver propagates the rows of points of any dimension on boxes.
type shaver struct {
	model         *packing.Description
	ranges, sizes []interval.Interval
	neighbours    [][]neighbour
	queue         propagate.Queue

	// The point under revision, and the rows that can affect it with the boxes of their other ends.
	own, slice, hull []interval.Interval
	active           []limit
	others           []interval.Interval
	squares          []float64
}

// limit is a squared distance that must be kept, or if near, not exceeded.
type limit struct {
	size float64
	near bool
}

func newShaver(g *packing.Description, ranges, sizes []interval.Interval) *shaver {
	return &shaver{
		model: g, ranges: ranges, sizes: sizes, queue: propagate.NewQueue(len(g.Points)),
		neighbours: neighboursOf(g, func(dimension int) bool { return dimension != 2 }),
		squares:    make([]float64, g.Variables),
	}
}

func (s *shaver) run() bool {
	s.queue.Clear()
	for point, list := range s.neighbours {
		if len(list) > 0 {
			s.queue.Push(int32(point))
		}
	}
	for visits := visitsPerPoint * len(s.neighbours); visits > 0 && !s.queue.IsEmpty(); visits-- {
		if !s.revise(s.queue.Pop()) {
			return false
		}
	}
	return true
}

// revise shaves one point against all its rows.
func (s *shaver) revise(point int32) bool {
	coordinates := s.model.Points[point].At
	s.own = s.own[:0]
	width := 0.0
	for _, c := range coordinates {
		s.own = append(s.own, s.ranges[c])
		width += s.ranges[c].Width()
	}
	if width == 0 && coordinates[0] >= s.model.Variables || math.IsInf(width, 1) || !s.gather(point) {
		return true
	}
	if !s.narrow(s.own) {
		return false
	}
	for axis := range s.own {
		if len(s.own) > 1 && s.own[axis].Width() > 0 && !s.shave(axis) {
			return false
		}
	}
	gained := false
	for k, c := range coordinates {
		if c < s.model.Variables {
			gained = gained || s.own[k].Width() < (1-shaveGain)*s.ranges[c].Width()
			s.ranges[c] = s.own[k]
		}
	}
	if gained {
		for _, other := range s.neighbours[point] {
			s.queue.Push(other.point)
		}
	}
	return true
}

// gather lists the rows that rule out some part of the point's box, and reports whether
// there are any.
func (s *shaver) gather(point int32) bool {
	s.active, s.others = s.active[:0], s.others[:0]
	for _, other := range s.neighbours[point] {
		known, nearest := len(s.others), 0.0
		for k, c := range s.model.Points[other.point].At {
			r := s.ranges[c]
			middle := (r.Lo + r.Hi) / 2
			far := r.Width()/2 + greater(0, greater(s.own[k].Lo-middle, middle-s.own[k].Hi))
			nearest += far * far
			s.others = append(s.others, r)
		}
		switch size := s.sizes[other.size]; {
		case other.near:
			s.active = append(s.active, limit{size: size.Hi * (1 + Rounding), near: true})
		case nearest < size.Lo:
			s.active = append(s.active, limit{size: size.Lo * (1 - Rounding)})
		default:
			s.others = s.others[:known]
		}
	}
	return len(s.active) > 0
}

// shave replaces the point's box by the hull of its narrowed slices along one axis. It goes from both
// ends inward, since a slice that the hull already holds can add nothing.
func (s *shaver) shave(axis int) bool {
	whole := s.own[axis]
	border := func(k int) float64 {
		if k == shaveSlices {
			return whole.Hi
		}
		return lesser(whole.Hi, whole.Lo+whole.Width()*float64(k)/shaveSlices)
	}
	s.hull = s.hull[:0]
	for turn := range shaveSlices {
		k := turn / 2
		if turn%2 == 1 {
			k = shaveSlices - 1 - k
		}
		s.slice = append(s.slice[:0], s.own...)
		s.slice[axis] = interval.Interval{Lo: border(k), Hi: border(k + 1)}
		if slices.EqualFunc(s.hull, s.slice, holds) || !s.narrow(s.slice) {
			continue
		}
		if len(s.hull) == 0 {
			s.hull = append(s.hull, s.slice...)
		}
		for i, r := range s.slice {
			s.hull[i] = interval.Interval{Lo: lesser(s.hull[i].Lo, r.Lo), Hi: greater(s.hull[i].Hi, r.Hi)}
		}
	}
	copy(s.own, s.hull)
	return len(s.hull) > 0
}

func holds(outer, inner interval.Interval) bool { return outer.Lo <= inner.Lo && inner.Hi <= outer.Hi }

// narrow tightens a box by each active row, and returns false if nothing is left.
func (s *shaver) narrow(box []interval.Interval) bool {
	for k, row := range s.active {
		other := s.others[k*len(box):][:len(box)]
		if row.near && !s.keepNear(box, other, row.size) || !row.near && !s.keepApart(box, other, row.size) {
			return false
		}
	}
	return true
}

// keepApart uses that one difference must make up what the others cannot. If it must be
// at least d, the coordinate cannot lie within d of both ends of the other's range.
func (s *shaver) keepApart(box, other []interval.Interval, size float64) bool {
	total, squares := 0.0, s.squares[:len(box)]
	for k, r := range box {
		far := greater(r.Hi-other[k].Lo, other[k].Hi-r.Lo)
		squares[k] = far * far
		total += squares[k]
	}
	missing := size - total*(1+Rounding)
	if missing > 0 {
		return false
	}
	for k := range box {
		room, r := missing+squares[k], &box[k]
		if reach := lesser(greater(r.Lo-other[k].Lo, other[k].Hi-r.Lo), greater(r.Hi-other[k].Lo, other[k].Hi-r.Hi)); !(room > reach*reach) {
			continue // neither end is within d of all of the other's range
		}
		d := math.Sqrt(room)
		from, to := interval.Up(other[k].Hi-d), interval.Down(other[k].Lo+d)
		if from < r.Lo && r.Lo < to {
			r.Lo = to
		}
		if from < r.Hi && r.Hi < to {
			r.Hi = from
		}
		if r.Lo > r.Hi {
			return false
		}
	}
	return true
}

// keepNear uses that one difference can be at most what the others leave of the size.
func (s *shaver) keepNear(box, other []interval.Interval, size float64) bool {
	total, squares := 0.0, s.squares[:len(box)]
	for k, r := range box {
		gap := greater(0, greater(r.Lo-other[k].Hi, other[k].Lo-r.Hi))
		squares[k] = gap * gap
		total += squares[k]
	}
	spare := size - total*(1-Rounding)
	if spare < 0 {
		return false
	}
	for k := range box {
		d, r := math.Sqrt(spare+squares[k]), &box[k]
		r.Lo, r.Hi = greater(r.Lo, interval.Down(other[k].Lo-d)), lesser(r.Hi, interval.Up(other[k].Hi+d))
		if r.Lo > r.Hi {
			return false
		}
	}
	return true
}

// greater and lesser are max and min without their costly care for NaN and signed zeros.
// They return a if b is NaN.
func greater(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}
