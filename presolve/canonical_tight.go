package presolve

// Two arguments show that some optimum makes one of a family of rows tight. If all points
// are interchangeable, it may be taken to be the row of the first ones, which becomes an
// equation and costs the search one more dimension.
//
// The wall: each point is kept in a ball about the centre, and all other rows only gain
// when the points move apart. Scale them about the centre until one meets its wall. (If all
// are at the centre, move one there.)
//
// The contact: the points are on a sphere, and one variable, which the objective would
// like to push further, is held back only by one row for each pair. Push it until one is tight.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

// contact is a variable that can move toward limit until the row of some pair is tight.
type contact struct {
	variable problems.Var
	limit    float64
	// row is that of the first two points.
	row problems.Row
}

// farAway stands in for an infinite bound where a row is evaluated.
const farAway = 1e100

// sharpen turns a row of the first points into an equation, where that is valid.
func (r *Reducer) sharpen(pos *position) {
	if pos.Centre == nil || len(pos.peers) != len(pos.Points) {
		return
	}
	walls, ok := r.findWalls(pos)
	if !ok {
		return
	}
	first := &r.Rows[walls[0]]
	sphere := first.Lower == first.Upper
	if !sphere && r.onlySpreads(pos.Frame, walls) {
		for _, k := range walls {
			pos.walls = append(pos.walls, r.Rows[k])
		}
		side := outerSide(*first, pos.Points[0][0])
		first.Lower, first.Upper, pos.onWall = side, side, true
	}
	if first.Lower < first.Upper || len(first.Expr.Vars()) > pos.Axes() {
		return
	}
	// The wall has a constant radius, so the first point's place is known outright.
	radius := math.Sqrt(pos.squaredReach(*first, 0, make([]float64, len(r.Vars))))
	r.Narrow(pos.Points[0][0], point(pos.anchor[0]+radius))
	if pos.onWall = true; sphere {
		r.touch(pos, radius)
	}
}

// pointsIn returns a function that lists the points of f with a coordinate in an expression.
func pointsIn(f rigid.Frame, variables int) func(problems.Expr) []int {
	owner := slices.Repeat([]int{-1}, variables)
	for i, p := range f.Points {
		for _, v := range p {
			owner[v] = i
		}
	}
	return func(e problems.Expr) (points []int) {
		for _, v := range e.Vars() {
			if owner[v] >= 0 {
				points = append(points, owner[v])
			}
		}
		slices.Sort(points)
		return slices.Compact(points)
	}
}

// findWalls returns for each point its only row of the form |p - centre|^2 <= something.
// A polynomial in one point that rotations keep can have no other form.
func (r *Reducer) findWalls(pos *position) ([]int, bool) {
	in := pointsIn(pos.Frame, len(r.Vars))
	walls := slices.Repeat([]int{-1}, len(pos.Points))
	for k, row := range r.Rows {
		points := in(row.Expr)
		if len(points) != 1 || len(row.Expr.Nonlinear) > 0 || math.IsInf(outerSide(row, pos.Points[points[0]][0]), 0) {
			continue
		}
		if walls[points[0]] >= 0 {
			return nil, false
		}
		walls[points[0]] = k
	}
	return walls, !slices.Contains(walls, -1)
}

// outerSide returns the side of a row that stops v^2 from growing.
func outerSide(row problems.Row, v problems.Var) float64 {
	if squareCoef(row.Expr, v) > 0 {
		return row.Upper
	}
	return row.Lower
}

// squaredReach returns the squared radius of the wall of point i, with the other
// variables as in x.
func (pos *position) squaredReach(wall problems.Row, i int, x []float64) float64 {
	x = slices.Clone(x)
	for a, v := range pos.Points[i] {
		x[v] = pos.anchor[a]
	}
	v := pos.Points[i][0]
	return max(0, (outerSide(wall, v)-wall.Expr.Eval(x))/squareCoef(wall.Expr, v))
}

// onlySpreads reports whether the objective and all rows but the excepted can only gain
// when the points of f move apart. The part of each in those points is a quadratic form
// about the centre, so it is enough that the form is semidefinite with the right sign.
func (r *Reducer) onlySpreads(f rigid.Frame, except []int) bool {
	in := pointsIn(f, len(r.Vars))
	gains := func(e problems.Expr, limits relax.Interval) bool {
		if len(in(problems.Expr{Nonlinear: e.Nonlinear})) > 0 {
			return false
		}
		form := problems.Expr{Quadratic: slices.DeleteFunc(slices.Clone(e.Quadratic), func(t problems.QuadraticTerm) bool {
			return len(in(t.I.Expr())) == 0
		})}
		vars := form.Vars()
		switch {
		case len(vars) == 0:
			return len(in(e)) == 0
		case len(vars) > maxDenseForm:
			return false
		case math.IsInf(limits.Hi, 1):
			return convexMinimum(form, vars) == 0
		default:
			return math.IsInf(limits.Lo, -1) && convexMinimum(form.Scale(-1), vars) == 0
		}
	}
	except = slices.Sorted(slices.Values(except))
	for k, row := range r.Rows {
		if _, skip := slices.BinarySearch(except, k); !skip && !gains(row.Expr, sides(row)) {
			return false
		}
	}
	return gains(r.Objective, atMost(0))
}

// touch makes the row between the first two points on a sphere tight, if a contact exists.
func (r *Reducer) touch(pos *position, radius float64) {
	if len(r.Objective.Linear) != 1 || !r.Objective.IsLinear() || len(pos.Points) < 2 {
		return
	}
	goal := r.Objective.Linear[0]
	c := contact{variable: goal.Var, limit: min(r.Vars[goal.Var].Upper, farAway)}
	if goal.Coef > 0 {
		c.limit = max(r.Vars[goal.Var].Lower, -farAway)
	}
	k, ok := r.pairRow(pos, goal.Var)
	if !ok || r.Vars[goal.Var].Type != problems.Continuous {
		return
	}
	// The row must stop the variable before its bound does. It depends on the points
	// through their inner product alone, and linearly, so the two extremes decide.
	c.row = r.Rows[k]
	x := make([]float64, len(r.Vars))
	for a, at := range pos.anchor {
		x[pos.Points[0][a]], x[pos.Points[1][a]] = at, at
	}
	x[goal.Var], x[pos.Points[0][0]] = c.limit, pos.anchor[0]+radius
	for _, offset := range []float64{radius, -radius} {
		if x[pos.Points[1][0]] = pos.anchor[0] + offset; slack(c.row, x) > 0 {
			return
		}
	}
	side := c.row.Lower
	if math.IsInf(side, -1) {
		side = c.row.Upper
	}
	r.Rows[k].Lower, r.Rows[k].Upper, pos.contact = side, side, &c
}

// pairRow returns the row of v and the first two points. It reports false unless v is in
// nothing but polynomial inequalities with two points, one for each pair.
func (r *Reducer) pairRow(pos *position, v problems.Var) (int, bool) {
	in := pointsIn(pos.Frame, len(r.Vars))
	var firstPair []int
	for k, row := range r.Rows {
		vars := row.Expr.Vars()
		if !slices.Contains(vars, v) {
			continue
		}
		points := in(row.Expr)
		if len(points) != 2 || len(vars) != 2*pos.Axes()+1 || len(row.Expr.Nonlinear) > 0 || sides(row).IsBounded() {
			return 0, false
		}
		if points[1] == 1 {
			firstPair = append(firstPair, k)
		}
	}
	if len(firstPair) != 1 {
		return 0, false
	}
	return firstPair[0], true
}
