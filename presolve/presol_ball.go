package presolve

// Equal balls in a round container of variable size. The centres lie within ρ of the middle and at
// least d apart, where both are linear in the objective's variable R. Dividing all by ρ leaves the
// unit ball and the one variable t = (d/ρ)², from which R follows since t is monotone in it. Solutions
// correspond one to one. The wall then stands still, so a point that is turned against it has an
// exact place, and the tree need not repeat itself for each range of R.
//
// Where ρ² and d² are the linear ones, the same holds.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// line is slope * R + offset.
type line struct{ slope, offset float64 }

func (l line) at(x float64) float64 {
	if l.slope == 0 {
		return l.offset
	}
	return l.slope*x + l.offset
}

func (l line) of(e problems.Operand) problems.Expr {
	return e.Expr().Scale(l.slope).Plus(problems.Const(l.offset)).Normal()
}

func lineOf(e problems.Expr) line {
	l := line{offset: e.Constant}
	for _, t := range e.Linear {
		l.slope += t.Coef
	}
	return l
}

// ball is a model whose only rows keep each point near one centre, and all pairs equally far apart.
type ball struct {
	points [][]problems.Var
	centre []float64
	// wall and spacing are ρ² and d², in no variable but the objective's.
	wall, spacing *packing.Size
	// flat holds the walls of each point if there is no round one.
	flat [][]packing.Wall
	goal problems.LinearTerm
}

// findBall returns nil if the model is anything more than a ball, with a round wall or with flat ones.
func (r *Reducer) findBall() *ball {
	if !r.Objective.IsLinear() || len(r.Objective.Linear) != 1 {
		return nil
	}
	d := r.described()
	if d == nil || len(d.Rest) > 0 || len(d.Pairs)+len(d.Flat) != len(r.Rows) {
		return nil
	}
	b, seen, coordinates := &ball{goal: r.Objective.Linear[0]}, map[[2]int]bool{}, map[int]bool{}
	for _, pair := range d.Pairs {
		size := &b.spacing
		if pair.Near && d.Points[pair.P].Fixed != d.Points[pair.Q].Fixed {
			size = &b.wall
		} else if !d.Separates(pair) {
			return nil
		}
		if *size == nil {
			*size = &d.Sizes[pair.Size]
		}
		if !alike(*size, &d.Sizes[pair.Size]) {
			return nil
		}
		seen[[2]int{min(pair.P, pair.Q), max(pair.P, pair.Q)}] = true
	}
	for _, point := range d.Points {
		var vars []problems.Var
		for _, c := range point.At {
			switch {
			case point.Fixed:
				b.centre = append(b.centre, d.Constants[c-d.Variables])
			case c >= d.Variables || coordinates[c] || problems.Var(c) == b.goal.Var || r.Vars[c].Type != problems.Continuous:
				return nil
			default:
				vars, coordinates[c] = append(vars, problems.Var(c)), true
			}
		}
		if vars != nil {
			b.points, b.flat = append(b.points, vars), append(b.flat, point.Walls)
		}
	}
	n := len(b.points)
	all, sizes := n, b.spacing.Vars()
	if b.wall != nil {
		all, sizes = n+1, append(sizes, b.wall.Vars()...)
	}
	foreign := func(v problems.Var) bool { return v != b.goal.Var }
	if (b.wall == nil) == (len(d.Flat) == 0) || all != len(d.Points) || len(seen) != all*(all-1)/2 ||
		r.Vars[b.goal.Var].Type != problems.Continuous || slices.ContainsFunc(sizes, foreign) {
		return nil
	}
	// A container that is to grow without end would be scaled to a limit that is no solution, and hide the ray.
	if b.spacing.IsConstant() && math.IsInf(r.Bounds(b.goal.Var).Scale(b.goal.Coef).Lo, -1) && b.gainsByGrowing() {
		return nil
	}
	return b
}

// gainsByGrowing reports whether no wall closes in as the objective improves.
func (b *ball) gainsByGrowing() bool {
	if b.wall != nil {
		return !b.wall.IsLinear() || lineOf(b.wall.Expr).slope*b.goal.Coef < 0
	}
	return !slices.ContainsFunc(b.flat[0], func(w packing.Wall) bool { return lineOf(w.Offset).slope*b.goal.Coef > 0 })
}

// alike reports whether two sizes differ by no more than the scaling of their rows explains.
func alike(a, b *packing.Size) bool {
	same := func(x, y float64) bool { return math.Abs(x-y) <= rounding*math.Abs(x) }
	return math.Abs(a.Constant-b.Constant) <= rounding*a.Noise &&
		slices.EqualFunc(a.Linear, b.Linear, func(s, t problems.LinearTerm) bool { return s.Var == t.Var && same(s.Coef, t.Coef) }) &&
		slices.EqualFunc(a.Quadratic, b.Quadratic, func(s, t problems.QuadraticTerm) bool { return s.I == t.I && s.J == t.J && same(s.Coef, t.Coef) })
}

// isClear reports whether the bounds of the coordinates leave all of the ball free.
func (r *Reducer) isClear(b *ball) bool {
	radius := math.Sqrt(b.wall.Range(relax.Bounds(&r.Model)).Hi) * (1 - 100*rounding)
	for _, p := range b.points {
		for axis, v := range p {
			if r.Vars[v].Lower > b.centre[axis]-radius || r.Vars[v].Upper < b.centre[axis]+radius {
				return false
			}
		}
	}
	return true
}

// scaleToUnitBall restates a ball whose wall moves.
func (r *Reducer) scaleToUnitBall() bool {
	b := r.findBall()
	if b == nil || b.wall == nil || b.wall.IsConstant() {
		return false
	}
	goal := b.goal.Var
	written := r.Vars[goal]
	if r.isClear(b) || r.boundByIncumbent() && r.isClear(b) {
		if s, ok := newScaling(b, r.Bounds(goal)); ok {
			r.restateBall(b, s, slices.Repeat(relax.Box{{Lo: -1, Hi: 1}}, len(b.centre)))
			r.Note("the container is scaled to radius 1, and the squared distance of the centres takes the place of " + written.Name)
			return true
		}
	}
	r.Vars[goal] = written
	return false
}

// scaling gives ρ and d, or else their squares, on the range of R in which there can be solutions.
type scaling struct {
	wall, spacing line
	squared       bool
	within        relax.Interval
}

func newScaling(b *ball, within relax.Interval) (s scaling, ok bool) {
	switch {
	case b.wall.Root != nil && b.spacing.Root != nil:
		s = scaling{wall: lineOf(*b.wall.Root), spacing: lineOf(*b.spacing.Root), within: within}
		for _, root := range [...]*line{&s.spacing, &s.wall} { // Either sign is a root.
			if root.at(within.Lo)+root.at(within.Hi) < 0 {
				*root = line{-root.slope, -root.offset}
			}
		}
	case b.wall.IsLinear() && b.spacing.IsLinear():
		s = scaling{wall: lineOf(b.wall.Expr), spacing: lineOf(b.spacing.Expr), within: within, squared: true}
	default:
		return s, false
	}
	// A negative ρ² leaves no solution, and two points are at most 2ρ apart.
	if zero := -s.wall.offset / s.wall.slope; s.squared && s.wall.slope > 0 {
		s.within.Lo = max(s.within.Lo, zero)
	} else if s.squared {
		s.within.Hi = min(s.within.Hi, zero)
	}
	for _, end := range [...]float64{s.within.Lo, s.within.Hi} {
		if s.wall.at(end) < -rounding*math.Abs(s.wall.offset) || s.spacing.at(end) < 0 {
			return s, false
		}
	}
	return s, !s.within.IsEmpty() && math.Abs(s.determinant()) > 1e-9*math.Abs(s.spacing.slope*s.wall.offset)
}

// determinant has the sign of the derivative of t by R.
func (s scaling) determinant() float64 {
	return s.spacing.slope*s.wall.offset - s.spacing.offset*s.wall.slope
}

// ratio returns t at a value of R.
func (s scaling) ratio(at float64) float64 {
	t := s.spacing.at(at) / max(s.wall.at(at), 0)
	if math.IsInf(at, 0) {
		t = s.spacing.slope / s.wall.slope
	}
	if !s.squared {
		t *= t
	}
	return t
}

// restateBall keeps the variables, with new meanings: R's place goes to t, and each point lies in the
// box. Flat walls are left out.
func (r *Reducer) restateBall(b *ball, s scaling, box relax.Box) {
	goal := b.goal.Var
	// With the quotient e of the two lines, the wall's is -determinant / (ρ' e - d'), and R follows from it.
	wallAt := func(e problems.Expr) problems.Expr {
		if !s.squared {
			e = problems.Sqrt(e)
		}
		return problems.Const(-s.determinant()).Expr().Over(line{s.wall.slope, -s.spacing.slope}.of(e))
	}
	goalAt := func(t problems.Expr) problems.Expr {
		return line{1 / s.wall.slope, -s.wall.offset / s.wall.slope}.of(wallAt(t))
	}
	radius, oldRadius, t := wallAt(goal.Expr()), s.wall.of(goal), s.spacing.of(goal).Over(s.wall.of(goal))
	if s.squared {
		radius, oldRadius = problems.Sqrt(radius), problems.Sqrt(oldRadius)
	} else {
		t = problems.Pow(t, 2)
	}
	back := substitution{goal: goalAt(goal.Expr())}
	forth := substitution{goal: t}
	r.Move(forth.assign)
	owner := map[problems.Var][]problems.Var{}
	for _, p := range b.points {
		for axis, v := range p {
			centre := problems.Const(b.centre[axis])
			back[v], forth[v], owner[v] = radius.Times(v).Plus(centre), v.Minus(centre).Over(oldRadius), p
			r.Vars[v].Lower, r.Vars[v].Upper = box[axis].Lo, box[axis].Hi
		}
	}
	r.extendWayBack(back)
	r.DropRows(func(row *problems.Row) bool { return row.Expr.IsLinear() })
	for k, row := range r.Rows {
		r.Rows[k] = unitRow(row, owner, goal)
	}
	diameter := 4.0 // squared
	if b.wall == nil {
		diameter = 0
		for _, extent := range box {
			diameter += extent.Width() * extent.Width()
		}
	}
	ends := [...]float64{s.ratio(s.within.Lo), s.ratio(s.within.Hi)}
	if min(ends[0], ends[1]) > diameter*(1+feasibility) {
		r.Refute() // Not even two points fit at any R.
	}
	r.Vars[goal].Lower, r.Vars[goal].Upper = min(ends[0], ends[1], diameter), min(max(ends[0], ends[1]), diameter)
	sign := math.Copysign(1, b.goal.Coef*s.determinant())
	r.restateObjective(goal.Scale(sign), line{b.goal.Coef, r.Objective.Constant}.of(goalAt(problems.Var(0).Scale(sign))))
}

// unitRow returns the wall or the pair's row that takes the place of one, in the unit ball.
func unitRow(row problems.Row, owner map[problems.Var][]problems.Var, t problems.Var) problems.Row {
	var p, q []problems.Var
	for _, v := range row.Expr.Vars() {
		if point := owner[v]; p == nil {
			p = point
		} else if point != nil && point[0] != p[0] {
			q = point
		}
	}
	var squares problems.Expr
	for axis, v := range p {
		difference := v.Expr()
		if q != nil {
			difference = v.Minus(q[axis])
		}
		squares = squares.Plus(difference.Square())
	}
	if q == nil {
		return newRow(row.Name, squares, atMost(1))
	}
	return newRow(row.Name, squares.Minus(t), atLeast(0))
}
