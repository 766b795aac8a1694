package prover

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/problems/proof"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

// fixMotions moves the first point of a rigid frame to the origin if it can be shifted, turns the next onto an axis,
// the next into a plane, and so on. That gives up the bounds of the points, so it is done only if the rows bring
// such bounds back. It returns a model with the symmetries that are left, or nil.
func (o *opening) fixMotions(ctx context.Context, m *problems.Model) (*problems.Model, error) {
	frames, err := rigid.Find(ctx, m)
	if err != nil || len(frames) == 0 {
		return nil, err
	}
	f, before := frames[0], slices.Clone(o.Box)
	all := f.Points
	if f.Centre == nil {
		if !o.shiftToOrigin(f, before) {
			return nil, nil
		}
		f = rigid.Frame{Points: f.Points[1:], Centre: make([]float64, f.Axes())}
	}
	onSphere := slices.ContainsFunc(m.Rows, func(row problems.Row) bool { return row.Lower == row.Upper })
	for k := range min(len(f.Centre)-1, len(f.Points)) {
		if k > 0 || !onSphere {
			o.leadFarthest(f, k)
		}
		for axis := k + 1; axis < f.Axes(); axis++ {
			turn := proof.Step{Rule: proof.Turn}
			for _, p := range slices.Concat(f.Points[k:], all[:len(all)-len(f.Points)+k]) {
				turn.Args = append(turn.Args, int32(p[k]), int32(p[axis]))
			}
			turn.Bounds = []proof.Bound{{Var: turn.Args[0], Value: f.Centre[k]}, {Var: turn.Args[1], Value: f.Centre[axis]}}
			if !o.try(&turn) {
				return nil, nil
			}
		}
		if !o.restoreBounds(before) {
			return nil, nil
		}
	}
	o.methods += ", the fixing of rigid motions"
	turned := &problems.Model{Vars: slices.Clone(m.Vars), Rows: slices.Clone(m.Rows), Objective: m.Objective}
	for v, r := range o.Box {
		turned.Vars[v].Lower, turned.Vars[v].Upper = r.Lo, r.Hi
	}
	return turned, nil
}

// shiftToOrigin also moves the box that the points had, so that it reaches its width to either side.
func (o *opening) shiftToOrigin(f rigid.Frame, box []interval.Interval) bool {
	for axis := range f.Axes() {
		shift := proof.Step{Rule: proof.Shift}
		for _, p := range f.Points {
			width := box[p[axis]].Width()
			shift.Args, box[p[axis]] = append(shift.Args, int32(p[axis])), interval.Interval{Lo: -width, Hi: width}
		}
		if !o.try(&shift) {
			return false
		}
	}
	return o.restoreBounds(box)
}

// leadFarthest lets point k be the one farthest from the axes before k, of those that can take its place. A
// point on them would fix no rotation.
func (o *opening) leadFarthest(f rigid.Frame, k int) {
	own, lead := f.Points[k], proof.Step{Rule: proof.Lead, Forms: make([]proof.Polynomial, 1)}
	for axis := k; axis < f.Axes(); axis++ {
		v := int32(own[axis])
		lead.Forms[0] = append(lead.Forms[0], linear(v, -2*f.Centre[axis]), proof.Monomial{I: v, J: v, Coef: 1})
	}
	for _, other := range f.Points[k+1:] {
		if swap, ok := o.declareImages(exchange(own, other)); ok {
			lead.Args = append(lead.Args, swap)
		}
	}
	o.try(&lead)
	o.maps = 0 // the turn that follows forgets them
}

// restoreBounds reports whether the rows give back a box, nearly. If so, it makes that part of the model.
// The ends are rounded outward, so that what is symmetric but for rounding becomes so exactly.
func (o *opening) restoreBounds(before []interval.Interval) bool {
	o.propagate()
	var bounds []proof.Bound
	for v, r := range o.Box {
		if slack := 1e-6 * before[v].Width(); !r.IsBounded() || r.Lo < before[v].Lo-slack || r.Hi > before[v].Hi+slack {
			return false
		}
		if grid := math.Ldexp(1, math.Ilogb(r.Magnitude())-30); grid > 0 && !o.Integer[v] {
			r = interval.Interval{Lo: grid * math.Floor(r.Lo/grid), Hi: grid * math.Ceil(r.Hi/grid)}
		}
		bounds = append(bounds, proof.Bound{Var: int32(v), Value: r.Lo}, proof.Bound{Var: int32(v), Upper: true, Value: r.Hi})
	}
	return o.keepRows(bounds)
}
