package lp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The dual simplex method makes a violated constraint tight, and releases the slot whose
// reduced cost would first change sign. The constraint is chosen by Devex weights and the
// slot with a tolerance that favours large pivots (both Harris, 1973). A slot with two
// bounds need not be released: it can flip to its other bound, and the step go on (Fourer, 1994).

// perturbation is the size of the cost shifts that break ties.
const perturbation = 1e-8

// shiftCosts makes the vertex dual feasible: by moving a slot to its other bound where it
// has one, and otherwise by changing its reduced cost. All are then pushed off zero by
// amounts that differ from slot to slot and from round to round.
func (d *simplex) shiftCosts(round int) {
	for s, reduced := range d.reduced {
		if reduced*d.side[s] < -perturbation {
			d.rest(s, reduced < 0)
		}
		noise := float64(uint32(s+1+round*d.n)*2654435769) / (1 << 32) //nolint:gosec // wraps on purpose
		d.reduced[s] = d.side[s] * (max(0, reduced*d.side[s]) + perturbation*(1+noise))
	}
}

// dual iterates until no constraint is violated.
func (d *simplex) dual() Status {
	d.weight = resize(d.weight, d.n+d.m)
	for i := range d.weight {
		d.weight[i] = 1
	}
	for first, doubted := d.iterations, 0; ; {
		i, shortfall := d.mostViolated(d.tolerance)
		if i < 0 {
			return Optimal
		}
		if d.interrupted() {
			return Stopped
		}
		if d.isPastCeiling() {
			d.pause, d.limit = d.iterations, d.iterations
			return Stopped
		}
		if d.express(i); d.isSteepest() && !d.confirmWeight(i) && doubted < d.iterations {
			doubted = d.iterations // One second choice an iteration is enough.
			continue
		}
		switch s := d.chooseSlot(shortfall); {
		case s >= 0:
			d.applyFlips()
			if !d.dualStep(s, i, shortfall < 0) {
				return Failed
			}
		case d.provesInfeasible(i, math.Copysign(1, shortfall)):
			return Infeasible
		case math.Abs(shortfall) < maxTolerance && d.iterations == first:
			d.tolerance = 2 * math.Abs(shortfall) // even a fresh inverse cannot tell it from a rounding error
		default:
			d.minPivot = max(d.minPivot/100, dropTolerance)
			return Failed
		}
	}
}

// isPastCeiling reports whether the multipliers bound the cost above the program's ceiling. The cost
// of the vertex says when that may be, and the true reduced costs whether it is.
func (d *simplex) isPastCeiling() bool {
	if d.iterations < d.nextLook {
		return false
	}
	cost := floats.Dot(d.cost, d.value[:d.n])
	if d.nextLook = d.iterations + 2; !(cost > d.ceiling) {
		return false
	}
	d.inverse.toSlots(d.steps, d.columns[:d.n], d.cost)
	for s, reduced := range d.steps {
		if i := d.tight[s]; math.Abs(reduced) > dualTolerance && !(reduced*d.side[s] > 0) && d.lower[i] < d.upper[i] {
			if cost -= math.Abs(reduced) * (d.upper[i] - d.lower[i]); int(i) >= d.n {
				cost = math.Inf(-1) // a row may lack the other side
			}
		}
	}
	d.nextLook += 2 + d.iterations/4
	return cost > d.ceiling
}

// provesInfeasible puts in d.duals the ray of constraint i, which is in d.row and cannot
// move far enough in the given direction, and reports whether the ray holds up.
func (d *simplex) provesInfeasible(i int, direction float64) bool {
	d.duals = d.byRows(d.duals, d.row, -direction)
	if i >= d.n {
		d.duals[i-d.n] = direction / d.scale[i]
	}
	return separates(d.program, d.duals, d.edge[:d.n])
}

// suspectAll lists every violated constraint, after all values have changed.
func (d *simplex) suspectAll() {
	d.suspects, d.isSuspect = d.suspects[:0], resize(d.isSuspect, d.n+d.m)
	clear(d.isSuspect)
	for i, v := range d.value {
		d.watch(int32(i), v)
	}
}

// watch lists constraint i, which has moved to v, if it is violated there.
func (d *simplex) watch(i int32, v float64) {
	if (v < d.lower[i]-d.tolerance || v > d.upper[i]+d.tolerance) && !d.isSuspect[i] {
		d.suspects, d.isSuspect[i] = append(d.suspects, i), true
	}
}

// mostViolated returns a constraint that is violated by over tolerance, or -1, and the change that it needs.
func (d *simplex) mostViolated(tolerance float64) (worst int, shortfall float64) {
	values, kept := d.value, d.suspects[:0]
	lower, upper, weight := d.lower[:len(values)], d.upper[:len(values)], d.weight[:len(values)]
	worst, score := -1, 0.0
	for _, i := range d.suspects {
		need := max(lower[i]-values[i], values[i]-upper[i]) - tolerance
		if !(need > 0) || d.slot[i] != loose {
			d.isSuspect[i] = false
			continue
		}
		if kept = append(kept, i); need*need > score*weight[i] {
			worst, score = int(i), need*need/weight[i]
		}
	}
	if d.suspects = kept; worst < 0 {
		return worst, 0
	}
	return worst, min(max(values[worst], lower[worst]), upper[worst]) - values[worst]
}

// candidate is a slot whose release would reduce the violation.
type candidate struct {
	slot         int32
	pivot, ratio float64 // the size of its entry in the row; the dual step at which its reduced cost is zero
	limit        float64 // the dual step at which its reduced cost exceeds the tolerance
}

// chooseSlot returns the slot to release so that d.row can change by shortfall, and lists
// in d.flips those to flip first. If flipping all is not enough, it returns -1.
func (d *simplex) chooseSlot(shortfall float64) int {
	candidates := d.findCandidates(math.Copysign(1, shortfall))
	remaining := math.Abs(shortfall)
	d.flips = d.flips[:0]
	for len(candidates) > 0 {
		limit := math.Inf(1)
		for k := range candidates {
			if candidates[k].limit < limit {
				limit = candidates[k].limit
			}
		}
		best, pivot := 0, 0.0
		for k := range candidates {
			if c := &candidates[k]; c.ratio <= limit && c.pivot > pivot {
				best, pivot = k, c.pivot
			}
		}
		s := candidates[best].slot
		remaining -= pivot * (d.upper[d.tight[s]] - d.lower[d.tight[s]])
		if !(remaining > d.tolerance) {
			return int(s)
		}
		d.flips = append(d.flips, s)
		candidates[best] = candidates[len(candidates)-1]
		candidates = candidates[:len(candidates)-1]
	}
	return -1
}

func (d *simplex) findCandidates(direction float64) []candidate {
	candidates := d.candidates[:0]
	for _, s := range d.support {
		side := d.side[s]
		pivot := direction * side * d.row[s]
		if side == 0 {
			pivot = math.Abs(d.row[s])
		}
		if pivot > d.minPivot {
			room, reciprocal := side*d.reduced[s], 1/pivot
			candidates = append(candidates, candidate{s, pivot, room * reciprocal, (room + dualTolerance) * reciprocal})
		}
	}
	d.candidates = candidates
	return candidates
}

func (d *simplex) applyFlips() {
	if len(d.flips) == 0 {
		return
	}
	clear(d.steps)
	for _, s := range d.flips {
		i := d.tight[s]
		d.steps[s], d.side[s] = d.side[s]*(d.upper[i]-d.lower[i]), -d.side[s]
	}
	d.inverse.toColumns(d.steps)
	d.follow()
	d.advance(1, 0)
}

// advance moves along d.edge, and raises each weight to growth times the square of its rate.
func (d *simplex) advance(step, growth float64) {
	edge := d.edge
	values, weight := d.value[:len(edge)], d.weight[:len(edge)]
	for _, k := range d.moving {
		rate := edge[k]
		values[k] += step * rate
		weight[k] = max(weight[k], rate*rate*growth)
		d.watch(k, values[k])
	}
}

// dualStep releases slot s until constraint i, which is in d.row, reaches its violated bound.
func (d *simplex) dualStep(s, i int, high bool) (accurate bool) {
	if d.reduced[s]*d.side[s] < 0 {
		d.reduced[s] = 0
	}
	bound := d.lower[i]
	if high {
		bound = d.upper[i]
	}
	released, step, growth := int(d.tight[s]), (bound-d.value[i])/d.row[s], d.weight[i]/(d.row[s]*d.row[s])
	if d.trace(s); d.isSteepest() {
		d.advanceSteepest(s, step, growth)
	} else {
		d.advance(step, growth)
	}
	accurate = d.exchange(s, i, high)
	d.weight[released] = max(1, growth)
	d.iterations++
	return accurate
}
