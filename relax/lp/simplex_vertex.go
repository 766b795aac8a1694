package lp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// vertex is the state of the simplex method. Each of its n slots holds a tight
// constraint, and x is the inverse times their values.
type vertex struct {
	tight   []int32   // by slot: the constraint
	side    []float64 // by slot: 1 at the lower bound, -1 at the upper, 0 for a free column at rest
	reduced []float64 // by slot: the change of the cost per unit of the constraint's value
	slot    []int32   // by constraint: its slot, or loose
	oldSlot []int32
	value   []float64 // by constraint; the first n are x

	inverse     inverse // one of the next two
	explicit    explicit
	factors     factors
	elimination elimination

	newRow
	columns []int32   // 0 to n - 1
	edge    []float64 // by constraint: its change per unit of the slot that is to be released
	moving  []int32   // where edge is not zero
	steps   []float64 // by column: a move
}

const loose = -1

// inverse converts between the columns and the slots.
type inverse interface {
	// toColumns turns values of the slots into those of the columns.
	toColumns(v []float64)
	// column sets v to toColumns of a step of 1 in slot s.
	column(s int, v []float64)
	// toSlots sets form to a linear form in the columns, in terms of the slots.
	toSlots(form []float64, columns []int32, values []float64)
	exchange(x *newRow)
	// isWorn reports whether it would pay to start afresh.
	isWorn() bool
}

// newRow is the constraint that is to become tight.
type newRow struct {
	row            []float64 // by slot: the constraint in terms of the slots
	support        []int32   // where row is not zero
	constraint, at int       // its number, and the slot that it takes
	reciprocal     float64   // of row at that slot
}

// substitute rewrites a linear form in the slots for the exchange.
func (x *newRow) substitute(form []float64) {
	factor, row := form[x.at]*x.reciprocal, x.row[:len(form)]
	if 4*len(x.support) > len(form) {
		floats.AddScaled(form, -factor, row)
	} else {
		for _, k := range x.support {
			form[k] -= factor * row[k]
		}
	}
	form[x.at] = factor
}

// install makes as much of start tight as is regular, and the other columns too.
func (d *simplex) install(start Basis) {
	n, all, e := d.n, d.n+d.m, &d.elimination
	d.tight, d.side, d.reduced, d.row = resize(d.tight, n), resize(d.side, n), resize(d.reduced, n), resize(d.row, n)
	d.slot, d.value, d.edge, e.active = resize(d.slot, all), resize(d.value, all), resize(d.edge, all), resize(e.active, all)
	d.steps, d.factors.reciprocal = resize(d.steps, n), resize(d.factors.reciprocal, n)
	for j := len(d.columns); j < n; j++ {
		d.columns = append(d.columns, int32(j))
	}
	position := func(i int) Position {
		switch {
		case i < min(n, len(start.Columns)):
			return start.Columns[i]
		case i < n:
			return AtLower
		case i-n < len(start.Rows) && (d.lower[i] > -huge || d.upper[i] < huge):
			return start.Rows[i-n]
		}
		return Basic
	}
	for i := range all {
		e.active[i] = (position(i) == Basic) == (i < n)
	}
	if d.dense {
		d.inverse = &d.explicit
		d.invert()
	} else {
		d.inverse = &d.factors
		d.factorise()
	}
	for s, i := range d.tight {
		d.rest(s, position(int(i)) == AtUpper)
	}
	d.price()
}

// refresh factorises the same vertex anew, and reports whether it is still regular.
func (d *simplex) refresh() bool {
	for i, s := range d.slot {
		d.elimination.active[i] = (s == loose) == (i < d.n)
	}
	d.oldSlot = append(d.oldSlot[:0], d.slot...)
	copy(d.row, d.reduced)
	copy(d.steps, d.side)
	d.factorise()
	regular := true
	for s, i := range d.tight {
		if old := d.oldSlot[i]; old != loose {
			d.reduced[s], d.side[s] = d.row[old], d.steps[old]
		} else {
			d.side[s], regular = 1, false
		}
	}
	return regular
}

// rest chooses the side of slot s: the one asked for, if it is finite.
func (d *simplex) rest(s int, high bool) {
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
func (d *simplex) target(s int) float64 {
	switch {
	case d.side[s] > 0:
		return d.lower[d.tight[s]]
	case d.side[s] < 0:
		return d.upper[d.tight[s]]
	}
	return 0
}

// locate computes all values afresh, and returns the largest relative error in a tight row.
func (d *simplex) locate() (drift float64) {
	targets := d.row
	for s := range targets {
		targets[s] = d.target(s)
	}
	copy(d.value, targets)
	d.inverse.toColumns(d.value[:d.n])
	for j, s := range d.slot[:d.n] {
		if s != loose {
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
	d.suspectAll()
	return drift
}

// price computes the reduced costs afresh, from the true costs.
func (d *simplex) price() {
	d.inverse.toSlots(d.reduced, d.columns[:d.n], d.cost)
}

var one = []float64{1}

// express sets d.row and d.support to constraint i.
func (d *simplex) express(i int) {
	row := d.row
	if i < d.n {
		d.inverse.toSlots(row, d.columns[i:i+1], one)
	} else {
		columns, values := d.byRow.line(i - d.n)
		d.inverse.toSlots(row, columns, values)
	}
	d.support = nonzeros(d.support, row)
}

// trace sets d.edge to slot s.
func (d *simplex) trace(s int) {
	d.inverse.column(s, d.steps)
	d.follow()
}

// follow sets d.edge to the effect of moving the columns by d.steps.
func (d *simplex) follow() {
	clear(d.edge)
	for j, step := range d.steps {
		if math.Abs(step) > dropTolerance {
			d.edge[j] = step
			d.byColumn.subtractLine(d.edge, j, -step)
		}
	}
	d.moving = nonzeros(d.moving, d.edge)
}

// nonzeros lists where v is not negligible, in the memory of list.
func nonzeros(list []int32, v []float64) []int32 {
	least := math.Float64bits(dropTolerance) << 1 // Comparing the bits spares a branch that cannot be predicted.
	list, count := resize(list, len(v)), 0
	for k, x := range v {
		list[count] = int32(k)
		if math.Float64bits(x)<<1 > least {
			count++
		}
	}
	return list[:count]
}

// exchange puts constraint i, which is in d.row, into slot s, which is in d.edge. It reports
// whether the inverse is still accurate: both give the pivot, and must agree.
func (d *simplex) exchange(s, i int, high bool) bool {
	accurate := d.dense || math.Abs(d.row[s]-d.edge[i]) <= maxPivotError*math.Abs(d.row[s])
	d.replace(s, i)
	d.substitute(d.reduced)
	d.rest(s, high)
	return accurate && (!d.inverse.isWorn() || d.refresh())
}

func (d *simplex) replace(s, i int) {
	d.constraint, d.at, d.reciprocal = i, s, 1/d.row[s]
	d.inverse.exchange(&d.newRow)
	d.slot[d.tight[s]], d.slot[i], d.tight[s] = loose, int32(s), int32(i)
}
