package lp

import "math"

// The primal simplex method releases a slot whose reduced cost has the wrong sign, and
// follows that edge until another constraint becomes tight. Of those that do so within the
// tolerance it takes the one with the largest pivot (Harris, 1973).

// primal iterates from a feasible vertex until no edge leads downhill.
func (d *simplex) primal() Status {
	for {
		s := d.steepestSlot()
		if s < 0 {
			return Optimal
		}
		if d.interrupted() {
			return Stopped
		}
		d.trace(s)
		direction := -math.Copysign(1, d.reduced[s])
		i, length := d.blocking(s, direction)
		if i < 0 {
			return Unbounded
		}
		for _, k := range d.moving {
			d.value[k] += direction * length * d.edge[k]
		}
		if d.iterations++; i == int(d.tight[s]) {
			d.rest(s, direction > 0)
		} else if d.express(i); !d.exchange(s, i, direction*d.edge[i] > 0) {
			return Failed
		}
	}
}

// steepestSlot returns the slot whose release lowers the cost fastest, or -1. An equation
// is never released, only named after the side that binds.
func (d *simplex) steepestSlot() int {
	best, slope := -1, dualTolerance
	for s, reduced := range d.reduced {
		if math.Abs(reduced) <= slope || reduced*d.side[s] > 0 {
			continue
		}
		if i := d.tight[s]; d.lower[i] == d.upper[i] {
			d.side[s] = -d.side[s]
			continue
		}
		best, slope = s, math.Abs(reduced)
	}
	return best
}

// blocking returns the constraint that ends the edge of slot s, or -1, and the edge's length.
func (d *simplex) blocking(s int, direction float64) (blocker int, length float64) {
	limit := math.Inf(1)
	for _, i := range d.moving {
		if rate := d.edge[i]; math.Abs(rate) > pivotTolerance && (d.slot[i] == loose || int(d.slot[i]) == s) {
			limit = min(limit, (d.room(i, direction*rate)+d.tolerance)/math.Abs(rate))
		}
	}
	if math.IsInf(limit, 1) {
		return -1, limit
	}
	blocker, pivot := -1, pivotTolerance
	for _, i := range d.moving {
		rate := d.edge[i]
		if size := math.Abs(rate); size > pivot && (d.slot[i] == loose || int(d.slot[i]) == s) {
			if reach := d.room(i, direction*rate) / size; reach <= limit {
				blocker, pivot, length = int(i), size, reach
			}
		}
	}
	return blocker, length
}

// room returns how far constraint i can move in the direction of rate.
func (d *simplex) room(i int32, rate float64) float64 {
	if rate > 0 {
		return max(0, d.upper[i]-d.value[i])
	}
	return max(0, d.value[i]-d.lower[i])
}
