package presolve

// The size of a container is often just declared to be not negative. The rows then seem to allow an R
// below r in (R - r)², and a density seems to have a pole. Propagation refutes such sizes at once,
// so it is asked about both ends of the range, and what it refutes is cut off.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/packing"
)

const (
	// mostShavedVariables spares large packings two dozen rounds of propagation.
	mostShavedVariables = 250
	// Sizes are tried at the powers of two up to farthestOctave either way, and then halvings times between two of them.
	farthestOctave, halvings = 30, 4
)

func (r *Reducer) shaveSize() (changed bool) {
	vars := r.Objective.Vars()
	if len(vars) != 1 || r.Vars[vars[0]].Type != problems.Continuous || r.remaining() > mostShavedVariables {
		return false
	}
	v, d := vars[0], r.described()
	if d == nil {
		return false
	}
	unsigned := func(s packing.Size) bool { return s.Root != nil && sign(r.Activity(*s.Root)) == 0 }
	if d.Pure && isFinite(r.Vars[v].Lower) && !slices.ContainsFunc(d.Sizes, unsigned) {
		return false
	}
	// Crowd branching needs circles that cannot shrink to nothing, and any solution rules that out.
	if g := relax.FindGeometry(&r.Model); !g.Pure && g.Spacing(relax.Bounds(&r.Model)) <= 0 {
		changed = r.boundByIncumbent()
	}
	now := r.result()
	propagator, place := relax.NewPropagator(now.Model), slices.Index(now.kept, v)
	for _, direction := range [...]float64{1, -1} {
		values := r.Bounds(v).Scale(direction)
		least := lastRefuted(values, func(limit float64) bool {
			box := relax.Bounds(now.Model)
			box[place] = values.Intersect(atMost(limit)).Scale(direction)
			return r.ctx.Err() == nil && propagator.Tighten(box, math.Inf(1)) == relax.Infeasible
		})
		changed = r.Narrow(v, atLeast(least).Scale(direction)) || changed
	}
	return changed
}

// remaining counts the variables that have not been eliminated.
func (r *Reducer) remaining() (count int) {
	for _, gone := range r.gone {
		if !gone {
			count++
		}
	}
	return count
}

// lastRefuted bisects for a round number within the values that is refuted, or else returns the least of them.
func lastRefuted(values relax.Interval, refuted func(limit float64) bool) float64 {
	limits := []float64{0}
	for octave := -farthestOctave; octave <= farthestOctave; octave++ {
		limits = append(limits, math.Ldexp(1, octave), math.Ldexp(-1, octave))
	}
	limits = slices.DeleteFunc(limits, func(limit float64) bool { return limit <= values.Lo || limit >= values.Hi })
	slices.Sort(limits)
	for len(limits) > 0 {
		if k := len(limits) / 2; refuted(limits[k]) {
			values.Lo, limits = limits[k], limits[k+1:]
		} else {
			values.Hi, limits = limits[k], limits[:k]
		}
	}
	for k := 0; k < halvings && values.IsBounded(); k++ {
		if middle := values.Mid(); refuted(middle) {
			values.Lo = middle
		} else {
			values.Hi = middle
		}
	}
	return values.Lo
}
