package presolve

// A round container of radius R is often put in the first quadrant, around (R, R). Measured from that
// centre, the points have the usual wall |p| <= R - r, and their distances are what they were. The change
// of variables is one to one; it is made only if the bounds of the points are not in the wall's way.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/packing"
)

func (r *Reducer) followCentre() bool {
	if !r.Objective.IsLinear() || len(r.Objective.Linear) != 1 {
		return false
	}
	goal := r.Objective.Linear[0].Var
	drifts := r.drifts(goal)
	if len(drifts) == 0 || packing.Find(&r.Model) == nil {
		return false
	}
	written := r.Vars[goal]
	if r.measureFromCentre(goal, drifts) || r.boundByIncumbent() && r.measureFromCentre(goal, drifts) {
		r.Note("the points are measured from the centre of their container, which moves with " + written.Name)
		return true
	}
	r.Vars[goal] = written
	return false
}

// drifts returns the s of each variable x that a row confines by (x - s goal + c)².
func (r *Reducer) drifts(goal problems.Var) map[problems.Var]float64 {
	drifts := map[problems.Var]float64{}
	for _, row := range r.Rows {
		if len(row.Expr.Quadratic) > 2*mostAxes+1 {
			continue
		}
		for _, t := range row.Expr.Quadratic {
			if x := t.I + t.J - goal; t.I != t.J && (t.I == goal || t.J == goal) && r.Vars[x].Type == problems.Continuous {
				if square := squareCoef(row.Expr, x); square > 0 && isFinite(row.Upper) || square < 0 && isFinite(row.Lower) {
					drifts[x] = quotient(-t.Coef, 2*square)
				}
			}
		}
	}
	return drifts
}

// measureFromCentre makes the change, and reports whether it did.
func (r *Reducer) measureFromCentre(goal problems.Var, drifts map[problems.Var]float64) bool {
	moved, back, forth := r.clone(), substitution{}, substitution{}
	for x, drift := range drifts {
		back[x], forth[x] = x.Plus(goal.Scale(drift)), x.Minus(goal.Scale(drift))
	}
	moved.Move(forth.assign)
	moved.substitute(back, allDigits)
	d, confined := packing.Find(&moved.Model), map[problems.Var]bool{}
	if d == nil || len(d.Rest) > 0 || len(moved.drifts(goal)) > 0 {
		return false
	}
	if moved.signWalls() {
		r.Narrow(goal, moved.Bounds(goal))
	}
	for _, pair := range d.Pairs {
		pair = fixedLast(d, pair)
		point, centre, root := d.Points[pair.P], d.Points[pair.Q], d.Sizes[pair.Size].Root
		if !pair.Near || !centre.Fixed || root == nil || !slices.Equal(root.Vars(), []problems.Var{goal}) {
			continue
		}
		for axis, c := range point.At {
			x, at := problems.Var(c), d.Constants[centre.At[axis]-d.Variables]
			if drift, ok := drifts[x]; ok && r.holdsWall(x, goal, line{drift, at}, lineOf(*root)) {
				reach := r.Activity(*root).Magnitude()
				moved.Vars[x].Lower, moved.Vars[x].Upper, confined[x] = at-reach, at+reach, true
			}
		}
	}
	if len(confined) < len(drifts) {
		return false
	}
	*r = *moved
	return true
}

// holdsWall reports whether the bounds of x hold all that lies within the radius of the centre.
func (r *Reducer) holdsWall(x, goal problems.Var, centre, radius line) bool {
	for _, outward := range []float64{-1, 1} {
		rim := r.Activity(line{centre.slope + outward*radius.slope, centre.offset + outward*radius.offset}.of(goal))
		slack := rounding * (math.Abs(centre.offset) + math.Abs(radius.offset))
		if wide := r.Bounds(x).Add(relax.Interval{Lo: -slack, Hi: slack}); wide.Hull(rim) != wide {
			return false
		}
	}
	return true
}
