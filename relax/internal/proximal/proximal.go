// Package proximal solves a linear program roughly, without factorising anything. It adds to the cost
// the squared distance from a centre, improves the multipliers of that program one row at a time
// (Hildreth, 1957), and moves the centre to the resulting point (Rockafellar, 1976).
//
// That is worth it where all columns have short ranges, rows are short, and vertices are degenerate: a
// sweep over the rows then costs less than one simplex iteration. Any multipliers give a valid bound.
package proximal

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/relax/lp"
)

const (
	// sweepsPerMove is the number of sweeps after which the centre moves. Only the first of them
	// looks at the rows without a multiplier.
	sweepsPerMove = 4
	// movesPerLook is the number of moves after which the bound is computed.
	movesPerLook = 8
	// stride is how far a column of average cost would go in one move, if no row held it back.
	stride = 2
	// accuracy is the share of the distance to the ceiling within which point and bound must agree.
	accuracy = 0.06
	// maxChange is how far a row may then still move the point.
	maxChange = 0.02
)

// Solver keeps its memory between programs. Its zero value is ready.
type Solver struct {
	// Entries counts the entries of the matrix that the last call has read.
	Entries int

	p          *lp.Program
	step       float64   // the inverse of the weight of the distance
	centre     []float64 // by column
	free       []float64 // by column: where it would be without its bounds
	x          []float64 // by column: that, within its bounds
	y, best    []float64 // by row: the multipliers, and those with the best bound
	reciprocal []float64 // by row: of step times its squared length
	loaded     []int32   // the rows that have a multiplier
	basis      lp.Basis
}

// Solve starts from the point x and the multipliers y. The program must have a ceiling, and finite bounds.
// The status is Optimal if the point and the bound nearly agree, and else Stopped. The basis only says
// which rows have a multiplier, and which columns are at a bound.
func (s *Solver) Solve(ctx context.Context, p *lp.Program, x, y []float64, maxSweeps int) lp.Solution {
	s.load(p, x, y)
	status, bound, sweeps := lp.Stopped, math.Inf(-1), 0
	for status == lp.Stopped && sweeps < maxSweeps && bound <= *p.Ceiling && ctx.Err() == nil {
		change := 0.0
		for range movesPerLook {
			change = s.move()
		}
		sweeps += movesPerLook * sweepsPerMove
		cost, next := s.measure()
		if next > bound {
			bound, s.best = next, append(s.best[:0], s.y...)
		}
		if change < maxChange && math.Abs(cost-bound) < accuracy*(*p.Ceiling-bound) {
			status = lp.Optimal
		}
	}
	if math.IsInf(bound, 0) {
		return lp.Solution{}
	}
	return lp.Solution{Status: status, X: s.x, Duals: s.best, Basis: s.positions(), Iterations: sweeps}
}

func (s *Solver) load(p *lp.Program, x, y []float64) {
	total := 1e-100
	for _, cost := range p.Cost {
		total += math.Abs(cost)
	}
	s.p, s.step, s.Entries = p, stride*float64(len(x))/total, 0
	s.x, s.y, s.reciprocal = append(s.x[:0], x...), append(s.y[:0], y...), s.reciprocal[:0]
	s.centre, s.free = append(s.centre[:0], x...), s.free[:0]
	for j, cost := range p.Cost {
		s.free = append(s.free, x[j]-s.step*cost)
	}
	for r := range y {
		if y[r] > 0 && math.IsInf(p.RowLower[r], 0) || y[r] < 0 && math.IsInf(p.RowUpper[r], 0) {
			s.y[r] = 0
		}
		squares := 1e-100
		for k := p.Start[r]; k < p.Start[r+1]; k++ {
			squares += p.Value[k] * p.Value[k]
			s.free[p.Column[k]] += s.step * s.y[r] * p.Value[k]
		}
		s.reciprocal = append(s.reciprocal, 1/(s.step*squares))
	}
	for j := range x {
		s.x[j] = s.within(j, s.free[j])
	}
}

func (s *Solver) within(j int, value float64) float64 {
	return min(max(value, s.p.Lower[j]), s.p.Upper[j])
}

// move sweeps a few times, moves the centre, and returns the largest change of a column in the last sweep.
func (s *Solver) move() (change float64) {
	s.loaded = s.loaded[:0]
	for r := range int32(len(s.y)) { //nolint:gosec // a program's rows fit
		if s.improve(r); s.y[r] != 0 {
			s.loaded = append(s.loaded, r)
		}
	}
	for range sweepsPerMove - 1 {
		change = 0
		for _, r := range s.loaded {
			change = max(change, s.improve(r))
		}
	}
	for j, x := range s.x {
		s.free[j] += x - s.centre[j]
		s.centre[j], s.x[j] = x, s.within(j, s.free[j])
	}
	return change
}

// improve moves the multiplier of a row toward its best value, given the others. It returns by how much.
func (s *Solver) improve(r int32) float64 {
	p, x := s.p, s.x
	columns := p.Column[p.Start[r]:p.Start[r+1]]
	values, activity := p.Value[p.Start[r]:][:len(columns)], 0.0
	for k, j := range columns {
		activity += values[k] * x[j]
	}
	s.Entries += len(columns)
	old := s.y[r]
	y := old + (p.RowLower[r]-activity)*s.reciprocal[r]
	if y <= 0 {
		if y = old + (p.RowUpper[r]-activity)*s.reciprocal[r]; y > 0 {
			y = 0
		}
	}
	if y == old {
		return 0
	}
	s.y[r], s.Entries = y, s.Entries+len(columns)
	change, free, lower, upper := s.step*(y-old), s.free[:len(x)], p.Lower[:len(x)], p.Upper[:len(x)]
	for k, j := range columns {
		v := free[j] + change*values[k]
		if free[j] = v; v < lower[j] {
			v = lower[j]
		} else if v > upper[j] {
			v = upper[j]
		}
		x[j] = v
	}
	return math.Abs(change)
}

// measure returns the cost of the centre, and the bound of the multipliers.
func (s *Solver) measure() (cost, bound float64) {
	p := s.p
	for _, r := range s.loaded {
		if y := s.y[r]; y > 0 {
			bound += y * p.RowLower[r]
		} else if y < 0 {
			bound += y * p.RowUpper[r]
		}
	}
	for j, x := range s.centre {
		reduced := (x - s.free[j]) / s.step
		cost, bound = cost+p.Cost[j]*x, bound+min(reduced*p.Lower[j], reduced*p.Upper[j])
	}
	return cost, bound
}

func (s *Solver) positions() lp.Basis {
	b := &s.basis
	b.Columns, b.Rows = slices.Grow(b.Columns[:0], len(s.x)), slices.Grow(b.Rows[:0], len(s.y))
	for j, x := range s.x {
		b.Columns = append(b.Columns, position(x == s.p.Lower[j], x == s.p.Upper[j]))
	}
	for _, y := range s.best {
		b.Rows = append(b.Rows, position(y > 0, y < 0))
	}
	return *b
}

func position(low, high bool) lp.Position {
	switch {
	case low:
		return lp.AtLower
	case high:
		return lp.AtUpper
	}
	return lp.Basic
}
