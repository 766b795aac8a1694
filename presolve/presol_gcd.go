package presolve

// Branching cannot refute 6x - 10y + 14z = 7, whose left side is even: in unbounded integers it
// goes on for ever. Number theory does so at once.

import (
	"math"
	"math/big"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

const (
	// mostDecimals is the most decimal places of coefficients that count as scaled integers.
	mostDecimals = 4
	// latticeWork limits the machine words that the elimination of equations may compute.
	latticeWork = 2_000_000
	// narrowRange is the width up to which an integer is left to branching.
	narrowRange = 8
)

// wholeMultiple returns a power of ten that makes integers of the coefficients of a linear
// expression in integer variables, or 0.
func (r *Reducer) wholeMultiple(e problems.Expr) float64 {
	continuous := func(t problems.LinearTerm) bool { return r.Vars[t.Var].Type != problems.Integer }
	if !e.IsLinear() || e.IsConstant() || slices.ContainsFunc(e.Linear, continuous) {
		return 0
	}
	for places := range mostDecimals + 1 {
		scale := math.Pow10(places)
		if !slices.ContainsFunc(e.Linear, func(t problems.LinearTerm) bool {
			whole := math.Round(t.Coef * scale)
			return whole/scale != t.Coef || math.Abs(whole) > 1<<53 || places > 0 && math.Abs(whole) > 1e12
		}) {
			return scale
		}
	}
	return 0
}

// divideByGCD divides a row in integers by the greatest common divisor of its coefficients.
// Its value is then an integer, so its sides may be rounded inward.
func (r *Reducer) divideByGCD() (changed bool) {
	for k, row := range r.Rows {
		scale, divisor := r.wholeMultiple(row.Expr), 0.0
		if scale == 0 {
			continue
		}
		for _, t := range row.Expr.Linear {
			for c := math.Abs(math.Round(t.Coef * scale)); c > 0 && divisor != 1; {
				divisor, c = c, math.Mod(divisor, c)
			}
		}
		whole := wholePart(over(sides(row), divisor/scale))
		if whole == sides(row) && divisor == scale {
			continue
		}
		terms := slices.Clone(row.Expr.Linear)
		for j, t := range terms {
			terms[j].Coef = math.Round(t.Coef*scale) / divisor
		}
		r.Rows[k], changed = newRow(row.Name, problems.Expr{Linear: terms}, whole), true
	}
	return changed
}

// refuteByLattice finds out whether the equations in integers contradict each other even without
// bounds, as x = 2a and x = 2b + 1 do. Adding a whole multiple of one column to another maps
// integer points to integer points. By Euclid's algorithm that leaves one entry in an equation,
// which then fixes its variable or refutes the system (Hermite's normal form).
func (r *Reducer) refuteByLattice() bool {
	columns, target, equations := r.integerEquations()
	work := 0
	for k := 0; k < equations && work < latticeWork; k++ {
		var pivot latticeColumn
		var rest []latticeColumn
		for _, c := range columns {
			for c[k] != nil && pivot != nil && work < latticeWork {
				if work += c.reduce(pivot, k); c[k] != nil {
					c, pivot = pivot, c
				}
			}
			if work++; c[k] != nil && pivot == nil {
				pivot = c
			} else {
				rest = append(rest, c)
			}
		}
		if columns = rest; target[k] == nil {
			continue
		}
		if pivot != nil {
			work += target.reduce(pivot, k)
		}
		if target[k] != nil && work < latticeWork {
			r.Refute()
			return true
		}
	}
	return false
}

// latticeColumn holds the entries of a column by equation.
type latticeColumn map[int]*big.Int

// reduce subtracts from a the multiple of b that leaves the least remainder in equation k.
func (a latticeColumn) reduce(b latticeColumn, k int) (work int) {
	factor := new(big.Int).Quo(a[k], b[k])
	for i, entry := range b {
		if a[i] == nil {
			a[i] = new(big.Int)
		}
		if work += 1 + len(a[i].Bits()); a[i].Sub(a[i], new(big.Int).Mul(factor, entry)).Sign() == 0 {
			delete(a, i)
		}
	}
	return work
}

// integerEquations returns the columns and the right side of the equations in integers. It returns none
// if all their variables have narrow ranges, which branching settles as well.
func (r *Reducer) integerEquations() (columns []latticeColumn, right latticeColumn, equations int) {
	byVar, wide := make([]latticeColumn, len(r.Vars)), false
	right = latticeColumn{}
	for _, row := range r.Rows {
		if row.Lower != row.Upper || row.Lower != math.Trunc(row.Lower) || math.Abs(row.Lower) > 1<<53 || r.wholeMultiple(row.Expr) != 1 {
			continue
		}
		for _, t := range row.Expr.Linear {
			if byVar[t.Var] == nil {
				byVar[t.Var] = latticeColumn{}
				columns = append(columns, byVar[t.Var])
			}
			byVar[t.Var][equations], wide = big.NewInt(int64(t.Coef)), wide || r.Bounds(t.Var).Width() > narrowRange
		}
		if row.Lower != 0 {
			right[equations] = big.NewInt(int64(row.Lower))
		}
		equations++
	}
	if !wide {
		return nil, nil, 0
	}
	return columns, right, equations
}
