package presolve

// Equal balls between flat walls that move with the objective's variable L, as in the least square or
// triangle. If all walls pass through one point c at some L0, the room for the centres is one fixed
// polytope, scaled about c by a multiple ρ of L - L0. Dividing by ρ then works as it does for a round
// container: the walls stand still, and the tree need not repeat itself for each range of L.

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

const (
	// mostAxes limits the sets of bounds that are tried as walls.
	mostAxes = 3
	// wallNoise is the relative difference between walls that the scaling of their rows explains.
	wallNoise = 1e-13
)

// facet is normal·p <= offset, for a normal of length 1.
type facet struct {
	normal []float64
	offset line
}

func (f facet) numbers() []float64 {
	return append(slices.Clone(f.normal), f.offset.slope, f.offset.offset)
}

func (f facet) equals(g facet) bool {
	return floats.EqualFunc(f.numbers(), g.numbers(), func(x, y float64) bool { return math.Abs(x-y) <= wallNoise*max(math.Abs(x), math.Abs(y)) })
}

// polytope is the room for a centre: the apex plus ρ times a point that meets the facets.
type polytope struct {
	apex   []float64
	scale  line // ρ
	facets []facet
	box    relax.Box
}

func (r *Reducer) scaleToUnitPolytope() bool {
	b := r.findBall()
	if b == nil || b.wall != nil || !b.spacing.IsConstant() || b.spacing.Constant <= 0 || len(b.points[0]) > mostAxes {
		return false
	}
	goal := b.goal.Var
	written := r.Vars[goal]
	p := r.findPolytope(b)
	if p == nil && r.boundByIncumbent() {
		p = r.findPolytope(b)
	}
	if p == nil {
		r.Vars[goal] = written
		return false
	}
	s := scaling{wall: p.scale, spacing: line{offset: math.Sqrt(b.spacing.Constant)}, within: r.Bounds(goal)}
	s.within = s.within.Intersect(over(atLeast(-s.wall.offset), s.wall.slope))
	if s.within.IsEmpty() {
		r.Refute()
		return true
	}
	b.centre = p.apex
	r.restateBall(b, s, p.box)
	for _, point := range b.points {
		for _, f := range p.facets {
			r.addHalfSpace("wall", f.normal, [][]problems.Var{point}, problems.Expr{Constant: f.offset.offset})
		}
	}
	r.Note("the container is scaled to a fixed size, and the squared distance of the centres takes the place of " + written.Name)
	return true
}

// findPolytope returns nil unless all points have the same one. Some of their bounds may be walls
// of it; the others must not be in the way.
func (r *Reducer) findPolytope(b *ball) *polytope {
	var walls []facet
	for k := range b.points {
		own, ok := facetsOf(b, k)
		if k == 0 {
			walls = own
		}
		if !ok || !covers(walls, own) || !covers(own, walls) {
			return nil
		}
	}
	bounds := r.commonBounds(b.points)
	fewestFirst := func(x, y int) int { return bits.OnesCount(uint(x)) - bits.OnesCount(uint(y)) }
	for _, chosen := range sortedIndices(1<<len(bounds), fewestFirst) {
		facets := slices.Clone(walls)
		for k, bound := range bounds {
			if chosen>>k&1 == 1 {
				facets = append(facets, bound)
			}
		}
		if p := newPolytope(facets); p != nil && r.isWithinBounds(p, b) {
			return p
		}
	}
	return nil
}

func covers(all, some []facet) bool {
	return !slices.ContainsFunc(some, func(f facet) bool { return !slices.ContainsFunc(all, f.equals) })
}

// facetsOf returns the walls of point k, and whether they depend on no variable but the objective's.
func facetsOf(b *ball, k int) (facets []facet, ok bool) {
	for _, wall := range b.flat[k] {
		if slices.ContainsFunc(wall.Offset.Vars(), func(v problems.Var) bool { return v != b.goal.Var }) {
			return nil, false
		}
		length := floats.Norm(wall.Normal, 2)
		f := facet{slices.Clone(wall.Normal), lineOf(divide(wall.Offset, length))}
		for axis := range f.normal {
			// The sine of a half turn comes as 1e-16, and would hide the mirrors of a square.
			if f.normal[axis] /= length; math.Abs(f.normal[axis]) < lastDigits {
				f.normal[axis] = 0
			}
		}
		facets = append(facets, f)
	}
	return facets, true
}

// commonBounds returns the finite bounds that all points have.
func (r *Reducer) commonBounds(points [][]problems.Var) (bounds []facet) {
	for axis, first := range points[0] {
		for _, outward := range []float64{-1, 1} {
			limit := r.Bounds(first).Scale(outward).Hi
			differs := func(p []problems.Var) bool {
				return !(math.Abs(r.Bounds(p[axis]).Scale(outward).Hi-limit) <= wallNoise*math.Abs(limit))
			}
			if isFinite(limit) && !slices.ContainsFunc(points, differs) {
				bounds = append(bounds, facet{make([]float64, len(points[0])), line{offset: limit}})
				bounds[len(bounds)-1].normal[axis] = outward
			}
		}
	}
	return bounds
}

// newPolytope returns nil unless the walls meet in one apex, and enclose a bounded room on one side of it.
func newPolytope(walls []facet) *polytope {
	axes, spread := len(walls[0].normal), 0.0
	if len(walls) <= axes {
		return nil
	}
	system, offsets := mat.NewDense(len(walls), axes+1, nil), mat.NewVecDense(len(walls), nil)
	for k, f := range walls {
		system.SetRow(k, append(slices.Clone(f.normal), -f.offset.slope))
		offsets.SetVec(k, f.offset.offset)
		spread += 2 * f.offset.slope / float64(len(walls)) // which makes a square's side 1
	}
	var meeting, miss mat.VecDense
	if meeting.SolveVec(system, offsets) != nil || mat.Cond(system, 2) > maxLink*maxLink || spread == 0 {
		return nil
	}
	size := mat.Norm(offsets, math.Inf(1))
	miss.MulVec(system, &meeting)
	if miss.SubVec(&miss, offsets); !(mat.Norm(&miss, math.Inf(1)) <= wallNoise*size) {
		return nil
	}
	p := &polytope{apex: meeting.RawVector().Data[:axes], scale: line{spread, -spread * meeting.AtVec(axes)}}
	room := &Reducer{}
	var point []problems.Var
	for axis := range axes {
		point = append(point, room.Continuous(string(rune('x'+axis)), math.Inf(-1), math.Inf(1)))
	}
	for _, f := range walls {
		p.facets = append(p.facets, facet{f.normal, line{offset: f.offset.slope / spread}})
		room.addHalfSpace("", f.normal, [][]problems.Var{point}, problems.Expr{Constant: f.offset.slope / spread})
	}
	// A bounded polytope with an inside has no points for a negative ρ.
	var feasible bool
	p.box, feasible = relax.ImpliedBounds(&room.Model)
	if !feasible || slices.ContainsFunc(p.box, func(a relax.Interval) bool { return !a.IsBounded() || a.Width() < 1/maxLink }) {
		return nil
	}
	return p
}

// isWithinBounds reports whether the bounds of the points leave all of the polytope free.
func (r *Reducer) isWithinBounds(p *polytope, b *ball) bool {
	goal := r.Bounds(b.goal.Var)
	scales := atLeast(0).Intersect(goal.Scale(p.scale.slope).Add(point(p.scale.offset)))
	for _, vars := range b.points {
		for axis, v := range vars {
			reach := scales.Mul(p.box[axis]).Add(point(p.apex[axis]))
			slack := 10 * wallNoise * (math.Abs(p.apex[axis]) + math.Abs(p.scale.offset))
			if r.Vars[v].Lower > reach.Lo+slack || r.Vars[v].Upper < reach.Hi-slack {
				return false
			}
		}
	}
	return true
}
