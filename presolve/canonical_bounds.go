package presolve

// A box is not round, so bounds spoil every rigid motion, unless they say nothing that the
// rows do not. Propagation without them decides that. For a frame that can be translated
// the rows bound nothing, so the test is made with its first point held: if the others
// then stay within a reach that fits the box somewhere, every solution of the model without
// bounds has an image that meets them.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/packing"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

// mayMove is a quick test that most models fail. Points can move only if they have no bounds,
// or if some row can hold them in instead: by squares on two axes, or by a function.
func (r *Reducer) mayMove() bool {
	free := func(v problems.Variable) bool {
		return v.Type == problems.Continuous && math.IsInf(v.Lower, -1) && math.IsInf(v.Upper, 1)
	}
	confines := func(row problems.Row) bool {
		squares := 0
		for _, t := range row.Expr.Quadratic {
			if t.I == t.J && (t.Coef > 0 && row.Upper < math.Inf(1) || t.Coef < 0 && row.Lower > math.Inf(-1)) {
				squares++
			}
		}
		return squares > 1 || len(row.Expr.Nonlinear) > 0
	}
	for k, v := range r.Vars {
		if free(v) && !r.gone[k] {
			return true
		}
	}
	return slices.ContainsFunc(r.Rows, confines)
}

// admit returns a canonical position for each frame, or part of a frame, whose bounds do not count.
func (r *Reducer) admit(frames []rigid.Frame) []*position {
	reach := relax.Bounds(&r.Model)
	for _, f := range frames {
		for _, v := range coordinates(f) {
			reach[v] = entire()
		}
		for a := 0; f.Centre == nil && a < f.Axes(); a++ {
			reach[f.Points[0][a]] = point(0)
		}
	}
	reach, feasible := relax.ImpliedBounds(&r.withBounds(reach).Model)
	if !feasible {
		return nil
	}
	var positions []*position
	for _, f := range frames {
		if pos := r.admitAxes(f, reach); pos != nil {
			positions = append(positions, pos)
		}
	}
	return positions
}

// makeRoom tries harder for the frame of a packing whose bounds are in the way.
func (r *Reducer) makeRoom(f rigid.Frame) []*position {
	if packing.Find(&r.Model) == nil {
		return nil
	}
	before, frames := r.clone(), []rigid.Frame{f}
	mayRestate := slices.ContainsFunc(r.plan.Reductions, func(step Reduction) bool { return step.Restates })
	slide := func() bool { return mayRestate && r.slide(f) }
	for _, step := range [...]func() bool{slide, r.boundByIncumbent, slide} {
		if step() {
			if positions := r.admit(frames); len(positions) > 0 {
				return positions
			}
		}
	}
	*r = *before
	return nil
}

// admitAxes keeps the axes of f on which the bounds hold the reach of every point.
func (r *Reducer) admitAxes(f rigid.Frame, reach relax.Box) *position {
	radii := radii(f, reach)
	var axes []int
	var anchor []float64
	for a := range f.Axes() {
		if at, ok := r.anchorOn(f, a, radii); ok {
			axes, anchor = append(axes, a), append(anchor, at)
		}
	}
	if len(axes) == 0 || len(axes) == 1 && f.Centre != nil {
		return nil
	}
	return &position{Frame: f.Restrict(axes), anchor: anchor, radii: radii}
}

// radii returns how far each point can be from the centre, or from the first point where
// there is no centre. Rotations make that the same on all axes.
func radii(f rigid.Frame, reach relax.Box) []float64 {
	radii := make([]float64, len(f.Points))
	for i, p := range f.Points {
		radii[i] = math.Inf(1)
		for a, v := range p {
			offset := reach[v]
			if f.Centre != nil {
				offset = offset.Sub(point(f.Centre[a]))
			}
			radii[i] = min(radii[i], offset.Magnitude())
		}
	}
	return radii
}

// anchorOn returns a place on one axis around which all points, each with its radius, are
// within their bounds: the centre, or else the one nearest to 0.
func (r *Reducer) anchorOn(f rigid.Frame, axis int, radii []float64) (float64, bool) {
	places := entire()
	for i, p := range f.Points {
		b := r.Bounds(p[axis])
		radius := radii[i] * (1 - rounding)
		if !math.IsInf(b.Lo, -1) {
			places.Lo = max(places.Lo, b.Lo+radius)
		}
		if !math.IsInf(b.Hi, 1) {
			places.Hi = min(places.Hi, b.Hi-radius)
		}
	}
	if f.Centre != nil {
		at := f.Centre[axis]
		return at, !exceeds(places.Lo, at) && !exceeds(at, places.Hi)
	}
	if places.IsEmpty() || math.IsInf(places.Lo, 1) || math.IsInf(places.Hi, -1) {
		return 0, false
	}
	for _, round := range []float64{0, math.Ceil(places.Lo), math.Floor(places.Hi)} {
		if places.Contains(round) && !math.IsInf(round, 0) {
			return round, true
		}
	}
	return places.Mid(), true
}
