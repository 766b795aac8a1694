package lp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// vertex is the state of the dense simplex method. Each of its n slots holds a tight
// constraint, and x is the inverse times their values.
type vertex struct {
	tight   []int32   // by slot: the constraint
	side    []float64 // by slot: 1 at the lower bound, -1 at the upper, 0 for a free column at rest
	reduced []float64 // by slot: the change of the cost per unit of the constraint's value
	slot    []int32   // by constraint: its slot, or loose
	value   []float64 // by constraint; the first n are x
	inverse []float64 // row j gives x[j] in terms of the slots

	row     []float64 // by slot: the constraint that is to become tight, in terms of the slots
	support []int32   // where row is not zero
	edge    []float64 // by constraint: its change per unit of the slot that is to be released
	moving  []int32   // the columns at which edge is not zero
}

const loose = -1

// minStartPivot is the least pivot for which a row of the starting basis is made tight.
const minStartPivot = 1e-6

func (d *dense) inverseRow(j int) []float64 { return d.inverse[j*d.n : (j+1)*d.n] }

// install builds the inverse for as much of start as is regular: it begins with every
// column tight, and exchanges the start's basic columns for its tight rows.
func (d *dense) install(start Basis) {
	n, all := d.n, d.n+d.m
	d.tight, d.side, d.reduced, d.row = resize(d.tight, n), resize(d.side, n), resize(d.reduced, n), resize(d.row, n)
	d.slot, d.value, d.edge = resize(d.slot, all), resize(d.value, all), resize(d.edge, all)
	d.inverse = resize(d.inverse, n*n)
	clear(d.inverse)
	copy(d.reduced, d.cost)
	for i := range d.slot {
		d.slot[i] = loose
	}
	for j := range n {
		d.tight[j], d.slot[j], d.inverse[j*n+j] = int32(j), int32(j), 1
		d.rest(j, j < len(start.Columns) && start.Columns[j] == AtUpper)
	}
	for r, position := range start.Rows[:min(d.m, len(start.Rows))] {
		if position == Basic || (math.IsInf(d.lower[n+r], 0) && math.IsInf(d.upper[n+r], 0)) {
			continue
		}
		if n > 200 && d.ctx.Err() != nil {
			return
		}
		d.express(n + r)
		if s := d.startPivot(start.Columns); s >= 0 {
			d.findMoving(s)
			d.exchange(s, n+r)
			d.rest(s, position == AtUpper)
		}
	}
}

// startPivot returns the slot of the largest entry of d.row that holds a column which should be basic, or -1.
func (d *dense) startPivot(columns []Position) int {
	best, size := -1, minStartPivot
	for _, s := range d.support {
		if j := int(d.tight[s]); j < min(d.n, len(columns)) && columns[j] == Basic && math.Abs(d.row[s]) > size {
			best, size = int(s), math.Abs(d.row[s])
		}
	}
	return best
}

// rest chooses the side of slot s: the one asked for, if it is finite.
func (d *dense) rest(s int, high bool) {
	i := d.tight[s]
	switch hasLower, hasUpper := d.lower[i] > -math.MaxFloat64, d.upper[i] < math.MaxFloat64; {
	case hasUpper && (high || !hasLower):
		d.side[s] = -1
	case hasLower:
		d.side[s] = 1
	default:
		d.side[s] = 0
	}
}

// target returns the value at which slot s holds its constraint.
func (d *dense) target(s int) float64 {
	switch {
	case d.side[s] > 0:
		return d.lower[d.tight[s]]
	case d.side[s] < 0:
		return d.upper[d.tight[s]]
	}
	return 0
}

// locate computes all values afresh, and returns the largest relative error in a tight row.
func (d *dense) locate() (drift float64) {
	targets := d.row
	for s := range targets {
		targets[s] = d.target(s)
	}
	for j, s := range d.slot[:d.n] {
		if s == loose {
			d.value[j] = floats.Dot(d.inverseRow(j), targets)
		} else {
			d.value[j] = targets[s]
		}
	}
	for r := range d.m {
		columns, values := d.byRow.line(r)
		activity, size := 0.0, 1.0
		for k, j := range columns {
			term := values[k] * d.value[j]
			activity, size = activity+term, size+math.Abs(term)
		}
		if s := d.slot[d.n+r]; s != loose {
			drift, activity = max(drift, math.Abs(activity-targets[s])/size), targets[s]
		}
		d.value[d.n+r] = activity
	}
	return drift
}

// price computes the reduced costs afresh, from the true costs.
func (d *dense) price() {
	clear(d.reduced)
	for j, cost := range d.cost {
		if cost != 0 {
			d.addColumn(d.reduced, cost, j)
		}
	}
}

// addColumn adds factor times column j, in terms of the slots, to sum.
func (d *dense) addColumn(sum []float64, factor float64, j int) {
	if s := d.slot[j]; s != loose {
		sum[s] += factor
	} else {
		floats.AddScaled(sum, factor, d.inverseRow(j))
	}
}

// express sets d.row and d.support to constraint i.
func (d *dense) express(i int) {
	row := d.row
	if i < d.n {
		copy(row, d.inverseRow(i))
	} else {
		clear(row)
		columns, values := d.byRow.line(i - d.n)
		for k, j := range columns {
			d.addColumn(row, values[k], int(j))
		}
	}
	support, count := resize(d.support, d.n), 0
	for s, v := range row {
		support[count] = int32(s)
		if math.Abs(v) > dropTolerance {
			count++
		}
	}
	d.support = support[:count]
}

// findMoving lists the columns that move when slot s is released.
func (d *dense) findMoving(s int) {
	moving, inverse, n, count := resize(d.moving, d.n), d.inverse, d.n, 0
	for j := range moving {
		moving[count] = int32(j)
		if math.Abs(inverse[j*n+s]) > dropTolerance {
			count++
		}
	}
	d.moving = moving[:count]
}

// trace sets d.edge and d.moving to slot s.
func (d *dense) trace(s int) {
	d.findMoving(s)
	clear(d.edge)
	for _, j := range d.moving {
		d.move(d.edge, int(j), d.inverse[int(j)*d.n+s])
	}
}

// move adds to values, by constraint, the effect of a step in column j.
func (d *dense) move(values []float64, j int, step float64) {
	values[j] += step
	rows, entries := d.byColumn.line(j)
	for k, i := range rows {
		values[i] += step * entries[k]
	}
}

// exchange puts constraint i, which is in d.row, into slot s, which is in d.moving.
func (d *dense) exchange(s, i int) {
	reciprocal := 1 / d.row[s]
	for _, j := range d.moving {
		d.substitute(d.inverseRow(int(j)), s, reciprocal)
	}
	d.substitute(d.reduced, s, reciprocal)
	d.slot[d.tight[s]], d.slot[i], d.tight[s] = loose, int32(s), int32(i)
	if i < d.n {
		unit := d.inverseRow(i)
		clear(unit)
		unit[s] = 1
	}
}

// substitute rewrites a linear form in the slots for an exchange at slot s.
func (d *dense) substitute(form []float64, s int, reciprocal float64) {
	factor, row := form[s]*reciprocal, d.row[:len(form)]
	if 4*len(d.support) > len(form) {
		floats.AddScaled(form, -factor, row)
	} else {
		for _, k := range d.support {
			form[k] -= factor * row[k]
		}
	}
	form[s] = factor
}
