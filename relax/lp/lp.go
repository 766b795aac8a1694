// Package lp is the interface between Kepler and linear programming solvers.
//
// A back end is never trusted: bounds and infeasibility are recomputed from the
// multipliers that it returns, with outward rounding. One that is inaccurate costs
// time, never correctness.
package lp

import "context"

// Program is the linear program
//
//	minimise Cost·x  subject to  RowLower <= Ax <= RowUpper,  Lower <= x <= Upper.
//
// Absent bounds are infinite. Row r of A has the entries Start[r] to Start[r+1]-1 of
// Column and Value, each column at most once.
type Program struct {
	Cost, Lower, Upper []float64
	RowLower, RowUpper []float64
	Start, Column      []int32
	Value              []float64
	// Ceiling, if not nil, lets a back end stop as soon as its multipliers bound the cost above that.
	Ceiling *float64
}

// Position is the place of a column, or of a row's activity, in a simplex basis.
type Position uint8

// The positions. A free nonbasic column counts as AtLower.
const (
	Basic Position = iota
	AtLower
	AtUpper
)

// Basis gives a position for each column and each row. As a start it is only a hint: it
// may be empty, singular, or have too many or too few basic entries.
type Basis struct {
	Columns, Rows []Position
}

// Status is a back end's claim about a program.
type Status int

// The claims.
const (
	// Failed means numerical trouble or cancellation; the solution holds nothing.
	Failed Status = iota
	// Optimal comes with X, Duals and Basis.
	Optimal
	// Infeasible comes with a ray in Duals.
	Infeasible
	// Unbounded comes with a feasible X, where the back end has one.
	Unbounded
	// Stopped means that the iteration limit or the ceiling was reached; it comes with X, Duals and Basis.
	Stopped
)

// Solution is a back end's answer. Its slices are valid until the next call of Solve.
type Solution struct {
	Status Status
	X      []float64
	// Duals has one multiplier y for each row, positive where the lower side binds and
	// negative where the upper side does, so that the reduced costs are Cost - A'y.
	// A ray has the same signs, with Cost taken as zero.
	Duals      []float64
	Basis      Basis
	Iterations int
}

// Solver is an LP back end. Each is used by one goroutine at a time.
type Solver interface {
	// Solve solves p from the basis start, in at most maxIterations simplex iterations.
	Solve(ctx context.Context, p *Program, start Basis, maxIterations int) Solution
	// Close frees what the solver holds.
	Close()
}

// Tableau is an optional extension of a [Solver], for separators that read the simplex tableau.
type Tableau interface {
	// InverseRow returns the row of the basis inverse for a basic column of the last optimum:
	// multipliers y, one for each row, such that A'y is 1 at that column and 0 at the other basic
	// ones, and y is 0 at the basic rows. It returns nil if it cannot. The slice is valid until the next call.
	InverseRow(column int) []float64
}

// Reset empties p and keeps its memory.
func (p *Program) Reset() {
	p.Cost, p.Lower, p.Upper = p.Cost[:0], p.Lower[:0], p.Upper[:0]
	p.RowLower, p.RowUpper = p.RowLower[:0], p.RowUpper[:0]
	p.Start, p.Column, p.Value = append(p.Start[:0], 0), p.Column[:0], p.Value[:0]
	p.Ceiling = nil
}

// AddColumn appends a column and returns its index.
func (p *Program) AddColumn(cost, lower, upper float64) int {
	p.Cost, p.Lower, p.Upper = append(p.Cost, cost), append(p.Lower, lower), append(p.Upper, upper)
	return len(p.Cost) - 1
}

// AddEntry appends an entry to the row that the next EndRow closes.
func (p *Program) AddEntry(column int, value float64) {
	p.Column, p.Value = append(p.Column, int32(column)), append(p.Value, value)
}

// EndRow makes a row of the entries added since the last one, and returns its index.
func (p *Program) EndRow(lower, upper float64) int {
	if len(p.Start) == 0 {
		p.Start = append(p.Start, 0)
	}
	p.Start = append(p.Start, int32(len(p.Column)))
	p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
	return len(p.RowLower) - 1
}
