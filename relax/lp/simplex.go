package lp

import (
	"context"
	"math"
)

// In a search, programs are small, change at every node and have far more rows than columns, so
// a general solver spends most of its time on setting up and on slack rows. These back ends run the
// simplex method in its active-set form instead: a vertex is where n constraints (bounds or rows) are
// tight, and only their n×n matrix is inverted, however many rows there are.
//
// The dual method runs first, on costs shifted so that the start is dual feasible and not
// degenerate. The primal method then removes the shifts, usually in no iterations.

const (
	maxDenseColumns = 2000 // the inverse then takes 32 MB
	maxRounds       = 40   // of the dual and the primal method, each on a fresh inverse

	// The tolerances apply to rows of length 1 and to costs of at most 1.
	primalTolerance = 1e-10
	maxTolerance    = 1e-6 // to which primalTolerance may be loosened
	dualTolerance   = 1e-11
	pivotTolerance  = 1e-9
	maxDrift        = 1e-11 // relative error beyond which the inverse is rebuilt
	maxPivotError   = 1e-6
	dropTolerance   = 1e-14
)

// NewDense returns a back end in pure Go for small programs, on which it is several times
// faster than CLP and does not allocate. Its memory and its time for an iteration grow with
// the square of the number of columns; with over 2000 it reports Failed.
func NewDense() Solver { return &simplex{dense: true} }

// NewSparse returns the same back end with a factorised inverse, for up to some thousands of columns.
func NewSparse() Solver { return &simplex{} }

type simplex struct {
	dense bool // the inverse is explicit
	scaled
	vertex
	trivial trivial

	ctx        context.Context //nolint:containedctx // for the length of one Solve
	program    *Program
	iterations int
	limit      int     // of the iterations
	ceiling    float64 // the scaled cost beyond which the caller has no use for the optimum
	nextLook   int     // the iteration at which the cost is next compared with that
	pause      int     // the iteration at which the current round ends
	tolerance  float64 // for the violation of a constraint
	minPivot   float64 // lowered when larger pivots lead nowhere

	weight     []float64 // by constraint: the Devex weight
	suspects   []int32   // include all violated constraints
	isSuspect  []bool
	candidates []candidate
	flips      []int32

	x, duals []float64
	basis    Basis

	optimal     bool // the vertex is the last answer
	multipliers []float64
}

// Close implements Solver.
func (d *simplex) Close() { *d = simplex{dense: d.dense} }

// Solve implements Solver.
func (d *simplex) Solve(ctx context.Context, p *Program, start Basis, maxIterations int) Solution {
	if d.optimal = false; ctx.Err() != nil || d.dense && len(p.Cost) > maxDenseColumns {
		return Solution{}
	}
	if s, ok := d.trivial.solve(p); ok {
		return s
	}
	d.ctx, d.program, d.iterations, d.limit = ctx, p, 0, maxIterations
	d.tolerance, d.minPivot = primalTolerance, pivotTolerance
	d.load(p)
	if d.nextLook = math.MaxInt; p.Ceiling != nil {
		d.ceiling, d.nextLook = *p.Ceiling/d.costScale, 1
	}
	for round := range maxRounds {
		d.pause = min(maxIterations, d.iterations+100+2*d.n)
		d.install(start)
		status := d.solveRound(round)
		switch {
		case ctx.Err() != nil:
			return Solution{Iterations: d.iterations}
		case status == Stopped && d.iterations < d.limit, status == Failed:
			start = d.currentBasis()
		default:
			return d.answer(status)
		}
	}
	return Solution{Iterations: d.iterations}
}

// solveRound goes on from the installed vertex. Stopped and Failed ask for a fresh inverse.
func (d *simplex) solveRound(round int) Status {
	first := d.iterations
	d.shiftCosts(round)
	d.locate()
	status := d.dual()
	if status != Optimal {
		return status
	}
	d.price()
	if status = d.primal(); status != Optimal {
		return status
	}
	// The values have been updated step by step, and may have drifted.
	if drift := max(d.locate(), d.dualDrift()); !(drift < maxTolerance) || (drift > maxDrift && d.iterations > first) {
		return Failed
	}
	if worst, _ := d.mostViolated(100 * d.tolerance); worst >= 0 {
		d.tolerance = min(2*d.tolerance, maxTolerance)
		return Failed
	}
	return Optimal
}

// dualDrift returns the largest relative error in the reduced cost of a basic column, which should be zero.
func (d *simplex) dualDrift() (drift float64) {
	residual, size := d.edge[:d.n], 1.0
	copy(residual, d.cost)
	for s, i := range d.tight {
		if y := d.reduced[s]; y != 0 && int(i) >= d.n {
			size += math.Abs(y)
			d.byRow.subtractLine(residual, int(i)-d.n, y)
		}
	}
	for j, v := range residual {
		if d.slot[j] == loose && math.Abs(v) > drift {
			drift = math.Abs(v)
		}
	}
	return drift / size
}

// interrupted reports whether the round must end before another iteration.
func (d *simplex) interrupted() bool {
	return d.iterations >= d.pause || (d.iterations%16 == 15 && d.ctx.Err() != nil)
}

// answer translates the current vertex back to the caller's scale. The multipliers of a
// proof of infeasibility are in d.duals already.
func (d *simplex) answer(status Status) Solution {
	d.x = resize(d.x, d.n)
	for j := range d.x {
		d.x[j] = d.value[j] * d.scale[j]
	}
	if status == Stopped {
		d.price()
	}
	if status != Infeasible {
		d.duals = d.byRows(d.duals, d.reduced, d.costScale)
	}
	for _, v := range d.x {
		if math.IsNaN(v - v) {
			return Solution{Iterations: d.iterations}
		}
	}
	d.optimal = status == Optimal
	return Solution{Status: status, X: d.x, Duals: d.duals, Basis: d.currentBasis(), Iterations: d.iterations}
}

// InverseRow implements Tableau.
func (d *simplex) InverseRow(column int) []float64 {
	if !d.optimal || column < 0 || column >= d.n || d.slot[column] != loose {
		return nil
	}
	d.express(column)
	d.multipliers = d.byRows(d.multipliers, d.row, d.scale[column])
	return d.multipliers
}

// byRows gives the rows factor times the multipliers of their slots, in the memory of y.
func (d *simplex) byRows(y, bySlot []float64, factor float64) []float64 {
	y = resize(y, d.m)
	clear(y)
	for s, i := range d.tight {
		if r := int(i) - d.n; r >= 0 {
			y[r] = factor * bySlot[s] / d.scale[i]
		}
	}
	return y
}

func (d *simplex) currentBasis() Basis {
	d.basis = Basis{Columns: resize(d.basis.Columns, d.n), Rows: resize(d.basis.Rows, d.m)}
	clear(d.basis.Columns)
	clear(d.basis.Rows)
	for s, i := range d.tight {
		position := AtLower
		if d.side[s] < 0 {
			position = AtUpper
		}
		if r := int(i) - d.n; r >= 0 {
			d.basis.Rows[r] = position
		} else {
			d.basis.Columns[i] = position
		}
	}
	return d.basis
}
