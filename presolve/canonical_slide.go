package presolve

// Points that all stay near each other are often given a box just as wide as they can spread. It is
// in the way of any fixed position, but restricts nothing: a layout without it can be slid along each
// axis until its least coordinate meets the lower bound, and then fits. So the bounds go, and the
// sliding becomes part of the way back.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/packing"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

// mostSlid limits the points, since the way back grows as their cube.
const mostSlid = 32

// slide frees the coordinates of a frame that can be translated, and reports whether it could.
func (r *Reducer) slide(f rigid.Frame) bool {
	if f.Centre != nil || len(f.Points) > mostSlid {
		return false
	}
	room := slices.Repeat([]relax.Interval{entire()}, f.Axes())
	for _, p := range f.Points {
		for axis, v := range p {
			room[axis] = room[axis].Intersect(r.Bounds(v))
		}
	}
	diameter := r.diameter(f) * (1 - 100*rounding)
	if slices.ContainsFunc(room, func(b relax.Interval) bool { return !b.IsBounded() || b.Hi-b.Lo < diameter }) {
		return false
	}
	back := substitution{}
	for axis, bounds := range room {
		var column []problems.Expr
		for _, p := range f.Points {
			column = append(column, p[axis].Expr())
		}
		shift := problems.Const(bounds.Lo).Expr().Minus(least(column))
		for _, p := range f.Points {
			back[p[axis]] = shift.Plus(p[axis])
			r.Vars[p[axis]].Lower, r.Vars[p[axis]].Upper = math.Inf(-1), math.Inf(1)
		}
	}
	r.extendWayBack(back)
	return true
}

// diameter bounds the distances between the points of f by the rows of their pairs.
func (r *Reducer) diameter(f rigid.Frame) float64 {
	d := packing.Find(&r.Model)
	if d == nil {
		return math.Inf(1)
	}
	in, box := pointsIn(f, len(r.Vars)), relax.Bounds(&r.Model)
	member := slices.Repeat([]int{-1}, len(d.Points))
	for k, point := range d.Points {
		var all problems.Expr
		for _, c := range point.At {
			if c < d.Variables {
				all = all.Plus(problems.Var(c))
			}
		}
		if found := in(all); len(found) == 1 && slices.Equal(all.Vars(), slices.Sorted(slices.Values(f.Points[found[0]]))) {
			member[k] = found[0]
		}
	}
	most, tethered := 0.0, map[[2]int]bool{}
	for _, pair := range d.Pairs {
		if i, j := member[pair.P], member[pair.Q]; pair.Near && i >= 0 && j >= 0 {
			most, tethered[[2]int{min(i, j), max(i, j)}] = max(most, d.Sizes[pair.Size].Range(box).Hi), true
		}
	}
	if n := len(f.Points); len(tethered) < n*(n-1)/2 {
		return math.Inf(1)
	}
	return math.Sqrt(most)
}

// least returns the minimum of some expressions, by min(a, b) = (a + b - |a - b|) / 2.
func least(values []problems.Expr) problems.Expr {
	if len(values) == 1 {
		return values[0]
	}
	a, b := least(values[:len(values)/2]), least(values[len(values)/2:])
	return a.Plus(b).Minus(problems.Abs(a.Minus(b))).Scale(0.5)
}
