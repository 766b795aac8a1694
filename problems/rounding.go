package problems

// What floating point does to a row. Its terms may cancel: around 1e6, x^2 - 2e6 x + 1e12 errs
// by 1e-4 in plain arithmetic. And its numbers were rounded when they were read, so that even
// an exact solution misses it a little.

import (
	"maps"
	"math"
	"slices"
)

// lastDigits is the relative error of a number that has been rounded up to four times.
const lastDigits = 0x1p-51

// doubled is a sum in twice the working precision (Ogita, Rump and Oishi, 2005).
type doubled struct{ high, low float64 }

// add adds the product of a and b.
func (s *doubled) add(a, b float64) {
	product := float64(a * b)
	sum := s.high + product
	part := sum - s.high
	s.low += s.high - (sum - part) + (product - part) + math.FMA(a, b, -product)
	s.high = sum
}

func (e Expr) sumClosely(x []float64) doubled {
	sum := doubled{high: e.Constant}
	for _, t := range e.Linear {
		sum.add(t.Coef, x[t.Var])
	}
	for _, t := range e.Quadratic {
		factor := float64(t.Coef * x[t.I])
		sum.add(factor, x[t.J])
		sum.low += math.FMA(t.Coef, x[t.I], -factor) * x[t.J]
	}
	for _, t := range e.Nonlinear {
		sum.add(t.Coef, t.eval(x, Expr.evalClosely))
	}
	return sum
}

// evalClosely is Eval without the errors of cancellation.
func (e Expr) evalClosely(x []float64) float64 {
	sum := e.sumClosely(x)
	if !finite(sum.high) {
		return sum.high
	}
	return sum.high + sum.low
}

// roundingError bounds how far e can be from side at x, if it meets it at a point that rounds
// to x, with data that round to its own. The rounding of a variable counts by the slope of the
// whole polynomial, which is small where large terms cancel.
func (m *Model) roundingError(e Expr, side float64, x []float64) float64 {
	// functionDigits allows for functions that magnify the errors of their arguments.
	const functionDigits = 32
	size := rounded(side)*math.Abs(side) + rounded(e.Constant)*math.Abs(e.Constant)
	slopes := map[Var]float64{}
	for _, t := range e.Linear {
		size += rounded(t.Coef) * math.Abs(t.Coef*x[t.Var])
		slopes[t.Var] += t.Coef
	}
	for _, t := range e.Quadratic {
		size += rounded(t.Coef) * math.Abs(t.Coef*x[t.I]*x[t.J])
		slopes[t.I] += t.Coef * x[t.J]
		slopes[t.J] += t.Coef * x[t.I]
	}
	for _, v := range slices.Sorted(maps.Keys(slopes)) {
		if m.Vars[v].Type == Continuous {
			size += math.Abs(slopes[v] * x[v])
		}
	}
	for _, t := range e.Nonlinear {
		if value := t.eval(x, Expr.evalClosely); value != math.Trunc(value) || rounded(t.Coef) > 0 || math.Abs(value) > 1<<53 {
			size += functionDigits * math.Abs(t.Coef*value)
		}
	}
	return lastDigits * size
}

// rounded returns 0 for a number that is taken to be meant exactly, and 1 for any other.
func rounded(x float64) float64 {
	if scaled := x * 1024; x == math.Trunc(x) && math.Abs(x) <= 1<<53 || scaled == math.Trunc(scaled) && math.Abs(x) < 1<<30 {
		return 0
	}
	return 1
}

// LargestTerm returns the magnitude of the largest linear or quadratic term of any row at the
// point x. A search in floating point meets the rows no more closely than to its last digits.
func (m *Model) LargestTerm(x []float64) (largest float64) {
	for _, row := range m.Rows {
		for _, t := range row.Expr.Linear {
			largest = max(largest, math.Abs(t.Coef*x[t.Var]))
		}
		for _, t := range row.Expr.Quadratic {
			largest = max(largest, math.Abs(t.Coef*x[t.I]*x[t.J]))
		}
	}
	return largest
}
