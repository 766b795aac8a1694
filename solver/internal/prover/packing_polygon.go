package prover

// Polygons on the grid. Their corners are integers, held as floats. A cut is found in floating point,
// with a few units to spare for the zone, and what depends on orientation is tested exactly.

import "math"

const (
	// mostCorners limits a polygon. A cut that would need more is skipped.
	mostCorners = 14
	// spare is how far inside a forbidden zone a cut ends, and shallow the least depth of a cut.
	spare, shallow = 4, 16
)

type vector struct{ X, Y float64 }

func (a vector) plus(b vector) vector   { return vector{a.X + b.X, a.Y + b.Y} }
func (a vector) minus(b vector) vector  { return vector{a.X - b.X, a.Y - b.Y} }
func (a vector) times(c float64) vector { return vector{c * a.X, c * a.Y} }
func (a vector) dot(b vector) float64   { return a.X*b.X + a.Y*b.Y }

func (a vector) length() float64 { return math.Sqrt(a.dot(a)) }
func (a vector) squaredDistance(b vector) float64 {
	dx, dy := a.X-b.X, a.Y-b.Y
	return dx*dx + dy*dy
}

func (a vector) towards(b vector, t float64) vector {
	return vector{a.X + t*(b.X-a.X), a.Y + t*(b.Y-a.Y)}
}

// left reports exactly whether c is to the left of the line from a to b.
func left(a, b, c vector) bool {
	return int64(b.X-a.X)*int64(c.Y-a.Y) > int64(b.Y-a.Y)*int64(c.X-a.X)
}

// outside rounds a place on the edge from one corner to the next to the grid, away from the polygon.
func outside(v, from, to vector) vector {
	rounded := vector{math.Floor(v.X), math.Floor(v.Y)}
	if to.Y > from.Y {
		rounded.X = math.Ceil(v.X)
	}
	if to.X < from.X {
		rounded.Y = math.Ceil(v.Y)
	}
	return rounded
}

// lesser and greater are min and max without the care for NaN, which is slow.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

func greater(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

type rect struct{ Low, High [2]float64 }

func (r rect) width(axis int) float64 { return r.High[axis] - r.Low[axis] }

func (r rect) hull(s rect) rect {
	return rect{
		[2]float64{lesser(r.Low[0], s.Low[0]), lesser(r.Low[1], s.Low[1])},
		[2]float64{greater(r.High[0], s.High[0]), greater(r.High[1], s.High[1])},
	}
}

func (r rect) holds(s rect) bool {
	return s.Low[0] >= r.Low[0] && s.Low[1] >= r.Low[1] && s.High[0] <= r.High[0] && s.High[1] <= r.High[1]
}

func (r rect) overlaps(s rect) bool {
	return s.High[0] > r.Low[0] && s.High[1] > r.Low[1] && s.Low[0] < r.High[0] && s.Low[1] < r.High[1]
}

func (r rect) resembles(s rect) bool {
	both := r.hull(s)
	return 2*(both.width(0)+both.width(1))-r.width(0)-r.width(1)-s.width(0)-s.width(1) <= shallow
}

func (r rect) empty() bool { return r.Low[0] > r.High[0] || r.Low[1] > r.High[1] }

// shape is what is known of one point. Its box and its corners are the checker's.
type shape struct {
	Box rect
	// Cell is the box that the splits alone have made. The points of a class share it, and Leads marks the first.
	Cell  rect
	Leads bool
	// Announced is the area at which it last cut its neighbours.
	Announced float64
	Centre    vector
	Spread    float64 // the mean squared distance of the corners from the centre
	Count     int
	Corners   [mostCorners]vector
}

func boxAround(shapes []shape) rect {
	box := shapes[0].Box
	for k := 1; k < len(shapes); k++ {
		box = box.hull(shapes[k].Box)
	}
	return box
}

// start makes the polygon that the rule Plane does.
func (s *shape) start(leads bool) {
	low, high := vector{s.Box.Low[0] - 1, s.Box.Low[1] - 1}, vector{s.Box.High[0] + 1, s.Box.High[1] + 1}
	s.Cell, s.Leads, s.Announced = s.Box, leads, math.MaxFloat64
	s.take([]vector{low, {high.X, low.Y}, high, {low.X, high.Y}})
}

func (s *shape) take(corners []vector) {
	first := corners[0]
	low, high, sum, squares := first, first, vector{}, 0.0
	for k, v := range corners {
		s.Corners[k] = v
		low, high = vector{lesser(low.X, v.X), lesser(low.Y, v.Y)}, vector{greater(high.X, v.X), greater(high.Y, v.Y)}
		d := v.minus(first)
		sum, squares = vector{sum.X + d.X, sum.Y + d.Y}, squares+d.dot(d)
	}
	share := 1 / float64(len(corners))
	mean := sum.times(share)
	s.Count, s.Centre, s.Spread = len(corners), vector{first.X + mean.X, first.Y + mean.Y}, squares*share-mean.dot(mean)
	b := &s.Box
	b.Low[0], b.Low[1], b.High[0], b.High[1] = greater(b.Low[0], low.X), greater(b.Low[1], low.Y), lesser(b.High[0], high.X), lesser(b.High[1], high.Y)
}

func (s *shape) extent() float64 { return (s.Box.width(0) + s.Box.width(1)) / 2 }

// area returns the polygon's area, plus a little for its extent so that a sliver has some.
func (s *shape) area() float64 {
	last, twice := s.Corners[s.Count-1].minus(s.Centre), 0.0
	for _, v := range s.Corners[:s.Count] {
		v = v.minus(s.Centre)
		twice += last.X*v.Y - last.Y*v.X
		last = v
	}
	return twice/2 + 0.01*s.extent()*s.extent()
}

func (s *shape) next(k int) int {
	if k+1 == s.Count {
		return 0
	}
	return k + 1
}

func (s *shape) previous(k int) int {
	if k == 0 {
		return s.Count - 1
	}
	return k - 1
}

// verdict is the effect of a cut.
type verdict int

const (
	untouched verdict = iota
	shrunk
	emptied
)

// chord is the line of a cut. It is zero for one that takes the whole polygon.
type chord struct{ a, b vector }

// replace puts the ends of a chord in the place of the corners from first to last, if the checker
// would make the same polygon of that.
func (s *shape) replace(first, last int, c *chord) verdict {
	before, after := s.previous(first), s.next(last)
	c.a, c.b = outside(c.a, s.Corners[before], s.Corners[first]), outside(c.b, s.Corners[last], s.Corners[after])
	var room [mostCorners + 2]vector
	kept := room[:0]
	for k := after; k != first; k = s.next(k) {
		kept = append(kept, s.Corners[k])
	}
	n := len(kept)
	if n+2 > mostCorners || left(kept[n-1], s.Corners[first], c.a) || left(s.Corners[last], kept[0], c.b) ||
		!left(c.a, c.b, kept[0]) || !left(c.a, c.b, kept[n-1]) || left(c.a, c.b, s.Corners[first]) || left(c.a, c.b, s.Corners[last]) ||
		n > 1 && (!left(kept[n-2], kept[n-1], c.a) || !left(c.b, kept[0], kept[1])) {
		return untouched
	}
	s.take(append(kept, c.a, c.b))
	return shrunk
}

// clip cuts off what lies beyond normal·v = limit, for a unit normal, if it does so by more than depth.
func (s *shape) clip(normal vector, limit, depth float64, c *chord) verdict {
	var excess [mostCorners]float64
	worst, beyond := 0, 0
	for k, v := range s.Corners[:s.Count] {
		if excess[k] = normal.dot(v) - limit; excess[k] > excess[worst] {
			worst = k
		}
		if excess[k] > 0.5 {
			beyond++
		}
	}
	if beyond == s.Count {
		*c = chord{}
		return emptied
	}
	if excess[worst] < greater(depth, shallow) {
		return untouched
	}
	first, last := worst, worst
	for excess[s.previous(first)] > 0.5 {
		first = s.previous(first)
	}
	for excess[s.next(last)] > 0.5 {
		last = s.next(last)
	}
	exit := func(in, out int) vector {
		return s.Corners[in].towards(s.Corners[out], greater(0, excess[in]-spare)/(excess[in]-excess[out]))
	}
	*c = chord{exit(first, s.previous(first)), exit(last, s.next(last))}
	return s.replace(first, last, c)
}

// keepApart cuts off a run of corners that are within a distance of all of q's, if one is within deep.
func (s *shape) keepApart(q *shape, distance, deep float64, c *chord) verdict {
	others := q.Corners[:q.Count]
	// The mean squared distance to q's corners is the one to its centre plus its spread.
	deep *= deep
	near, first := deep-q.Spread, -1
	for k, v := range s.Corners[:s.Count] {
		if v.squaredDistance(q.Centre) < near && within(v, others, deep) {
			first = k
			break
		}
	}
	if first < 0 {
		return untouched
	}
	size, last := (distance-1)*(distance-1), first
	for s.next(last) != first && within(s.Corners[s.next(last)], others, size) {
		last = s.next(last)
	}
	if s.next(last) == first {
		*c = chord{}
		return emptied
	}
	for within(s.Corners[s.previous(first)], others, size) {
		first = s.previous(first)
	}
	size = (distance - spare) * (distance - spare)
	*c = chord{exit(s.Corners[first], s.Corners[s.previous(first)], others, size), exit(s.Corners[last], s.Corners[s.next(last)], others, size)}
	return s.replace(first, last, c)
}

func within(v vector, centres []vector, size float64) bool {
	for _, c := range centres {
		if v.squaredDistance(c) >= size {
			return false
		}
	}
	return true
}

// exit returns the place where the way from one corner to another first leaves one of the disks.
func exit(from, to vector, centres []vector, size float64) vector {
	way := to.minus(from)
	a := way.dot(way)
	for _, centre := range centres {
		offset := from.minus(centre)
		c := offset.dot(offset) - size
		if c >= 0 {
			return from
		}
		if to.squaredDistance(centre) <= size {
			continue
		}
		// Each form of the root is free of cancellation for its sign of b.
		b := offset.dot(way)
		root := math.Sqrt(b*b - a*c)
		t := (root - b) / a
		if b > 0 {
			t = -c / (b + root)
		}
		to = vector{from.X + t*way.X, from.Y + t*way.Y}
	}
	return to
}
