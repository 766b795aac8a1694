package placing

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/bnb/internal/layout"
	"github.com/kepler-minlp/kepler/problems"
)

// Fixed reports whether the container has a given size, which is then 1.
func (r *Reading) Fixed() bool { return len(r.vars) == 0 }

// Loose reports whether the bounds of the centres are so much wider than the container that a random
// point within them is no start for a local search.
func (r *Reading) Loose() bool {
	const widths = 1000
	_, unit := r.unitAt(r.typical)
	v := r.model.Vars[r.circles[0].At[0]]
	return v.Upper-v.Lower > widths*unit*math.Sqrt(r.Room(r.typical))
}

// readObjective reports whether the objective asks for a small container, for valuable circles or for nothing.
func (r *Reading) readObjective() bool {
	goal := r.model.Objective
	foreign := func(v problems.Var) bool { _, is := r.on[v]; return !is && !slices.Contains(r.vars, v) }
	switch {
	case slices.ContainsFunc(goal.Vars(), foreign):
		return false
	case !r.Fixed():
		larger := layout.Size{1.1 * r.typical[0], 1.1 * r.typical[1]}
		return !r.rigid() && (r.typical[1] > 0) == (len(r.vars) == 2) && r.objectiveAt(larger) > r.objectiveAt(r.typical)
	case len(r.on) == 0:
		return true
	}
	gains, total := map[problems.Var]float64{}, 0.0
	for _, t := range goal.Linear {
		gains[t.Var] = t.Coef * (1 - 2*r.on[t.Var])
		total += math.Abs(t.Coef)
	}
	for _, c := range r.circles {
		value := 2 * total // of a circle that must be placed
		if c.Switch != nil {
			value = gains[c.Switch.Var]
		}
		r.Values = append(r.Values, value)
	}
	return goal.IsLinear() && slices.Min(r.Values) > 0
}

// rigid reports whether no wall moves with the parameters, so that the size 1 stands for them all.
func (r *Reading) rigid() bool {
	return !slices.ContainsFunc(r.commonWalls(), func(w layout.Wall) bool { return w.Growth != layout.Size{} })
}

func (r *Reading) objectiveAt(size layout.Size) float64 {
	return r.model.Objective.Eval(r.Point(layout.Load{}, size))
}

// unitAt returns the parameters that give the container a size, and the unit there.
func (r *Reading) unitAt(size layout.Size) (u [2]float64, unit float64) {
	if r.scales() {
		return [2]float64{(1/size[0] - r.unit.constant) / r.unit.slope[0]}, 1 / size[0]
	}
	return size, 1
}

// Point returns the values of the variables for some circles in a container. The others are
// switched off, in its middle.
func (r *Reading) Point(l layout.Load, size layout.Size) []float64 {
	x := make([]float64, len(r.model.Vars))
	u, unit := r.unitAt(size)
	for k, v := range r.vars {
		x[v] = r.values(u)[k]
	}
	origin := r.origin.At(size)
	put := func(c circle, at layout.Point, placed bool) {
		x[c.At[0]], x[c.At[1]] = r.centre.X+unit*(origin.X+at.X), r.centre.Y+unit*(origin.Y+at.Y)
		if c.Switch != nil && placed == (c.Switch.On == 1) {
			x[c.Switch.Var] = 1
		} else if c.Switch != nil {
			x[c.Switch.Var] = 0
		}
	}
	for _, c := range r.circles {
		put(c, layout.Point{}, false)
	}
	for k, i := range l.Circles {
		put(r.circles[i], l.Centres[k], true)
	}
	return x
}

// Load is the inverse of [Reading.Point], for a solution.
func (r *Reading) Load(x []float64) (l layout.Load, size layout.Size) {
	size, unit := layout.Size(r.of(x)), 1.0
	if r.scales() {
		unit = r.unit.at(size)
		size = layout.Size{1 / unit}
	} else if r.Fixed() {
		size = layout.Size{1}
	}
	origin := r.origin.At(size)
	for i, c := range r.circles {
		if c.Switch == nil || math.Abs(x[c.Switch.Var]-c.Switch.On) < 0.5 {
			at := layout.Point{X: (x[c.At[0]]-r.centre.X)/unit - origin.X, Y: (x[c.At[1]]-r.centre.Y)/unit - origin.Y}
			l.Circles, l.Centres = append(l.Circles, i), append(l.Centres, at)
		}
	}
	return l, size
}

// Bound returns an objective that no solution is below: +Inf if the circles cannot fit, and -Inf if
// nothing can be said.
//
// Every solution is a layout of the problem, so its container is no smaller than the problem's bound,
// or its circles are worth no more. That bound gives way by a share of the container's extent, which
// covers the rounding of this reading unless the container lies far from the model's origin.
func (r *Reading) Bound() float64 {
	goal, origin := r.model.Objective, r.origin.At(r.typical)
	_, unit := r.unitAt(r.typical)
	far := math.Hypot(r.centre.X/unit+origin.X, r.centre.Y/unit+origin.Y) > 100*math.Sqrt(r.Room(r.typical))
	switch {
	case r.assumed || far:
	case r.Values != nil:
		values := slices.Clone(r.Values)
		for i, c := range r.circles {
			if c.Switch == nil {
				values[i] = 0
			}
		}
		return r.objectiveAt(r.typical) - r.SelectionBound(values)*(1+exact)
	case r.Fixed() && !r.Admits()(r.typical):
		return math.Inf(1)
	case len(r.vars) == 1 && len(goal.Nonlinear) == 0:
		if size := r.Problem.Bound(); size > 0 && r.risesFrom(size) {
			return r.objectiveAt(layout.Size{size})
		}
	case len(r.vars) == 2 && len(goal.Linear)+len(goal.Nonlinear) == 0 && len(goal.Quadratic) == 1 && goal.Quadratic[0].I != goal.Quadratic[0].J:
		if size := r.Problem.Bound(); size > 0 {
			return r.objectiveAt(layout.Size{size, size})
		}
	}
	return math.Inf(-1)
}

// risesFrom reports whether an objective that is at most quadratic in its one variable, such as an area,
// never falls as the container grows from a size. Its slope is linear, so the two ends of the range decide.
func (r *Reading) risesFrom(size float64) bool {
	v, goal := r.vars[0], r.model.Objective
	from, to, direction := r.Point(layout.Load{}, layout.Size{size})[v], r.model.Vars[v].Upper, 1.0
	if r.Point(layout.Load{}, layout.Size{2 * size})[v] < from {
		to, direction = r.model.Vars[v].Lower, -1
	}
	rises := func(at float64) bool {
		slope := 0.0
		for _, t := range goal.Linear {
			slope += t.Coef
		}
		for _, t := range goal.Quadratic {
			slope += 2 * t.Coef * at
		}
		return direction*slope >= 0
	}
	return rises(from) && rises(to)
}
