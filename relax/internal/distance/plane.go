package distance

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
	"github.com/kepler-minlp/kepler/relax/packing"
)

const (
	// cutDepth is the share of a polygon's extent that a cut must be deep to be made.
	cutDepth = 0.008
	// newsworthy is the share of its area that a polygon must lose before it cuts its
	// neighbours again.
	newsworthy = 0.03
	// relativeMargin, times the largest coordinate, exceeds the rounding errors of mostCuts cuts.
	relativeMargin = 1e-10
	mostCuts       = 20_000
	// mostFrames limits the memory of polygons.
	mostFrames = 256
)

// plane propagates the rows of two-dimensional points on polygons.
//
// A node is only a box, so polygons live here. They hold every feasible point of the box
// on which they were computed, and so of any box inside it: a search that goes depth-first
// finds those of its parent at the top of a stack.
type plane struct {
	model         *packing.Description
	ranges, sizes []interval.Interval
	rows
	points     []int32 // those of dimension 2
	frames     []frame
	depth      int
	limits     []reach // by size
	queue      propagate.Queue
	slants     [][]slant // by point
	directions []vector  // of the slants
	eldest     []int32   // by point, its first twin
	twinSizes  []int32   // by eldest, the size between its twins
	radii      []float64 // by point, at typical sizes
	crowd      []int32   // the leaders that are being counted
	former     []int32   // whom the new leaders of a frame have left
	outline    outline
}

// frame is the outcome of one run.
type frame struct {
	box    []interval.Interval // at its start
	sizes  []interval.Interval
	margin float64
	// leader gives each point the first of its twins with the same box, and leaders lists those.
	leader, leaders []int32
	// The rest is by leader: how many points it stands for, their polygon, and the leaders that they may touch.
	members  []int32
	polygons []polygon
	close    sets
}

// reach is a size as distances, with the margin given away.
type reach struct{ least, most float64 }

func newPlane(g *packing.Description, ranges, sizes []interval.Interval) *plane {
	p := &plane{
		model: g, ranges: ranges, sizes: sizes, queue: propagate.NewQueue(len(g.Points)),
		rows: newRows(g), limits: make([]reach, len(sizes)), radii: g.Radii(nil),
	}
	for point := range g.Points {
		if len(g.Points[point].At) == 2 {
			p.points = append(p.points, int32(point))
		}
	}
	p.findSlants()
	p.findTwins()
	return p
}

func (p *plane) run() bool {
	p.queue.Clear()
	f := p.open()
	for k, size := range p.sizes {
		p.limits[k] = reach{
			least: math.Sqrt(greater(0, size.Lo))*(1-Rounding) - 4*f.margin,
			most:  math.Sqrt(greater(0, size.Hi))*(1+Rounding) + 4*f.margin,
		}
	}
	if !p.fit(f) || !p.propagate(f) || !p.countNested(f) || !p.enclose(f) {
		return false
	}
	p.depth++
	return true
}

// open returns a frame for the current box, with the polygons of the last box around it.
func (p *plane) open() *frame {
	box := p.ranges[:p.model.Variables]
	for p.depth > 0 && (p.depth == mostFrames || !propagate.Covers(p.frames[p.depth-1].box, box)) {
		p.depth--
	}
	if n := len(p.model.Points); p.depth == len(p.frames) {
		p.frames = append(p.frames, frame{leader: make([]int32, n), members: make([]int32, n), polygons: make([]polygon, n), close: newSets(n)})
	}
	f := &p.frames[p.depth]
	f.box, f.sizes = append(f.box[:0], box...), append(f.sizes[:0], p.sizes...)
	grown := p.depth == 0
	if grown {
		clear(f.polygons)
		f.margin = relativeMargin * p.magnitude()
		p.joinTwins(f)
	} else {
		parent := &p.frames[p.depth-1]
		f.inherit(parent)
		grown = !slices.EqualFunc(f.sizes, parent.sizes, func(now, before interval.Interval) bool { return now.Lo == before.Lo && now.Hi >= before.Hi })
	}
	if p.partTwins(f); grown {
		p.reconsider(f)
	}
	return f
}

func (f *frame) inherit(parent *frame) {
	f.margin, f.leaders = parent.margin, append(f.leaders[:0], parent.leaders...)
	copy(f.leader, parent.leader)
	copy(f.members, parent.members)
	copy(f.polygons, parent.polygons)
	copy(f.close.words, parent.close.words)
}

// reconsider takes up every pair again, as new sizes require.
func (p *plane) reconsider(f *frame) {
	clear(f.close.words)
	for _, point := range f.leaders {
		f.polygons[point].announced = math.Inf(1)
		p.queue.Push(point)
		for _, other := range f.leaders {
			if p.between(point, other) >= 0 {
				f.close.add(point, other)
			}
		}
	}
}

// magnitude returns the largest finite bound of any coordinate.
func (p *plane) magnitude() float64 {
	largest := 0.0
	for _, point := range p.points {
		for _, c := range p.model.Points[point].At {
			if r := p.ranges[c]; r.IsBounded() {
				largest = greater(largest, r.Magnitude())
			}
		}
	}
	return largest
}

// fit clips each polygon to its box and its walls, and queues those that shrink. It counts
// their points at once, which ends most runs before any neighbour has been looked at.
func (p *plane) fit(f *frame) bool {
	for _, point := range f.leaders {
		shape := &f.polygons[point]
		result := p.fitBox(shape, point, f.margin)
		if result != emptied && p.directions != nil {
			result = max(result, p.fitSlants(shape, point, f.margin))
		}
		if result == untouched {
			continue
		}
		if shape.measure(); result == emptied || !p.countTwins(f, point) {
			return false
		}
		p.queue.Push(point)
	}
	return true
}

func (p *plane) fitBox(shape *polygon, point int32, margin float64) verdict {
	x, y := p.boxOf(point)
	if shape.count == 0 || shape.cuts > mostCuts {
		// The margin must cover the coordinates, which an unbounded range outgrows.
		if shape.count = 0; !(greater(x.Magnitude(), y.Magnitude())*relativeMargin <= margin) {
			return untouched
		}
		shape.setRectangle(vector{x.Lo, y.Lo}, vector{x.Hi, y.Hi})
		return shrunk
	}
	low, high := vector{x.Lo - margin, y.Lo - margin}, vector{x.Hi + margin, y.Hi + margin}
	if shape.low.x >= low.x && shape.low.y >= low.y && shape.high.x <= high.x && shape.high.y <= high.y {
		return untouched
	}
	for _, side := range [...]struct {
		normal      vector
		limit, over float64
	}{
		{vector{1, 0}, high.x, shape.high.x - high.x}, {vector{-1, 0}, -low.x, low.x - shape.low.x},
		{vector{0, 1}, high.y, shape.high.y - high.y}, {vector{0, -1}, -low.y, low.y - shape.low.y},
	} {
		if side.over > margin && shape.clip(side.normal, side.limit, &p.outline) == emptied {
			return emptied
		}
	}
	return shrunk
}

func (p *plane) boxOf(point int32) (x, y interval.Interval) {
	at := p.model.Points[point].At
	return p.ranges[at[0]], p.ranges[at[1]]
}

// propagate revises the polygons that shrank until none has news for its neighbours.
func (p *plane) propagate(f *frame) bool {
	for visits := 4 * visitsPerPoint * len(p.points); visits > 0 && !p.queue.IsEmpty(); visits-- {
		point := p.queue.Pop()
		if f.polygons[point].count > 0 && !p.revise(f, point) {
			return false
		}
	}
	return true
}

// revise lets the neighbours cut the new corners of a polygon, and then lets it cut them.
func (p *plane) revise(f *frame, point int32) bool {
	own := &f.polygons[point]
	if f.members[point] > 1 {
		if twin := *own; p.cutApart(own, &twin, p.amongTwins(point)) == emptied {
			return false
		}
	}
	for other := range f.close.of(point) {
		if p.cutApart(own, &f.polygons[other], p.limits[p.between(point, other)].least) == emptied {
			return false
		}
	}
	for _, row := range p.others[point] {
		if f.leader[row.point] == row.point && p.cut(own, &f.polygons[row.point], row) == emptied {
			return false
		}
	}
	if own.measure(); own.area > (1-newsworthy)*own.announced {
		return true
	}
	own.announced = own.area
	return p.countTwins(f, point) && p.announce(f, point)
}

// announce lets a polygon cut its neighbours, and forgets those that are out of its reach.
func (p *plane) announce(f *frame, point int32) bool {
	own := &f.polygons[point]
	for other := range f.close.of(point) {
		shape, distance := &f.polygons[other], p.limits[p.between(point, other)].least
		if shape.count > 0 && own.squaredGap(shape.low, shape.high) > distance*distance {
			f.close.remove(point, other)
			f.close.remove(other, point)
		} else if !p.note(other, p.cutApart(shape, own, distance)) {
			return false
		}
	}
	for _, row := range p.others[point] {
		if f.leader[row.point] == row.point && !p.note(row.point, p.cut(&f.polygons[row.point], own, row)) {
			return false
		}
	}
	return true
}

// note queues a point whose polygon has shrunk, and reports whether any of it is left.
func (p *plane) note(point int32, result verdict) bool {
	if result == shrunk {
		p.queue.Push(point)
	}
	return result != emptied
}

func (p *plane) cut(shape, by *polygon, row neighbour) verdict {
	switch limit := &p.limits[row.size]; {
	case !row.near:
		return p.cutApart(shape, by, limit.least)
	case shape.count == 0 || by.count == 0:
		return untouched
	default:
		return shape.keepNear(by, limit.most, cutDepth*shape.extent(), &p.outline)
	}
}

func (p *plane) cutApart(shape, by *polygon, distance float64) verdict {
	deep := distance - cutDepth*min(shape.extent(), distance/2)
	// The forbidden zone lies in a disk around the centre.
	if shape.squaredGap(by.centre, by.centre) >= deep*deep-by.spread || deep <= 0 || shape.count == 0 || by.count == 0 {
		return untouched
	}
	return shape.keepApart(by, distance*distance, deep*deep, &p.outline)
}

// enclose shrinks the ranges to the polygons.
func (p *plane) enclose(f *frame) bool {
	for _, point := range p.points {
		shape := &f.polygons[f.leader[point]]
		if shape.count == 0 {
			continue
		}
		bounds := [...]interval.Interval{{Lo: shape.low.x, Hi: shape.high.x}, {Lo: shape.low.y, Hi: shape.high.y}}
		for k, c := range p.model.Points[point].At {
			if r := &p.ranges[c]; c < p.model.Variables {
				r.Lo, r.Hi = greater(r.Lo, bounds[k].Lo-f.margin), lesser(r.Hi, bounds[k].Hi+f.margin)
				if r.Lo > r.Hi {
					return false
				}
			}
		}
	}
	return true
}
