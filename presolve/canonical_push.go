package presolve

// If the points in a ball must be further apart than its radius, all may be taken to lie on its
// surface. For two of them, 2 (p - q)·p = |p - q|² + |p|² - |q|² is positive, since no point is as far
// from the centre as from another. So p gains distance from every q as it moves outward, and it is
// not at the centre. Up to twelve spheres in a sphere lose a dimension each.

import (
	"math"

	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

// pushToSurface makes equations of the walls, where that is valid.
func (r *Reducer) pushToSurface() {
	b := r.findBall()
	// In the plane, counting angles settles these few points at once.
	if b == nil || len(b.centre) < 3 || !r.isClear(b) {
		return
	}
	isHollow := func() bool {
		box := relax.Bounds(&r.Model)
		return b.wall.Range(box).Hi < b.spacing.Range(box).Lo
	}
	if written := r.Vars[b.goal.Var]; !isHollow() && (!r.boundByIncumbent() || !isHollow()) {
		r.Vars[b.goal.Var] = written
		return
	}
	r.Move(b.push)
	for k, row := range r.Rows {
		if vars := row.Expr.Vars(); len(vars) <= len(b.centre)+1 {
			coordinate := vars[0]
			if coordinate == b.goal.Var {
				coordinate = vars[1]
			}
			side := outerSide(row, coordinate)
			r.Rows[k].Lower, r.Rows[k].Upper = side, side
		}
	}
	r.Note("no point has room inside the others, so all are put on the boundary")
	r.describeAnew()
}

// push moves each point of x outward to the wall.
func (b *ball) push(x []float64) {
	radius, pos := math.Sqrt(b.wall.Eval(x)), position{Frame: rigid.Frame{Points: b.points}, anchor: b.centre}
	for i, p := range b.points {
		length := pos.distance(x, i, 0)
		for axis, v := range p {
			x[v] = b.centre[axis] + pos.offset(x, i, axis)*radius/length
		}
	}
}
