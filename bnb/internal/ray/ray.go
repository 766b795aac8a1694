// Package ray proves models unbounded. A relaxation without a bound proves nothing, nor do
// ever better solutions. The proof is a feasible point x and a direction d such that x + t d
// is feasible for all large t, while its objective falls without end. Floating-point numbers
// are rational, so infinitely many t keep the integer variables whole.
package ray

import (
	"math"
	"math/big"

	"github.com/kepler-minlp/kepler/problems"
)

// cancelled is the share of its terms below which the slope of a linear sum counts as zero:
// a direction in floating point cannot follow an equation such as 3x = y more closely.
const cancelled = 1e-14

// Ray is the half line From + t Direction, for t >= 0. Its numbers are finite.
type Ray struct{ From, Direction []float64 }

// Proves reports whether the ray shows that the minimisation m is unbounded, given that
// its start is feasible.
func (r Ray) Proves(m *problems.Model) bool {
	for v, d := range r.Direction {
		if d > 0 && !math.IsInf(m.Vars[v].Upper, 1) || d < 0 && !math.IsInf(m.Vars[v].Lower, -1) {
			return false
		}
	}
	if !math.IsInf(r.follow(m.Objective).limit, -1) {
		return false
	}
	for _, row := range m.Rows {
		end := r.follow(row.Expr)
		aboveLower := end.limit > row.Lower || math.IsInf(end.limit, -1) && math.IsInf(row.Lower, -1)
		belowUpper := end.limit < row.Upper || math.IsInf(end.limit, 1) && math.IsInf(row.Upper, 1)
		if end.moves && (!aboveLower || !belowUpper) {
			return false
		}
	}
	return true
}

// fate is what becomes of an expression along the ray.
type fate struct {
	// limit is NaN if it is not known, or if the expression may become undefined.
	limit float64
	moves bool
}

func (r Ray) follow(e problems.Expr) fate {
	sum := fate{limit: problems.Expr{Constant: e.Constant, Linear: e.Linear, Quadratic: e.Quadratic}.Eval(r.From)}
	sign, sure := r.growth(e)
	if math.IsInf(sum.limit, 0) || !sure {
		return fate{limit: math.NaN(), moves: true}
	}
	if sign != 0 {
		sum = fate{limit: math.Inf(sign), moves: true}
	}
	for _, t := range e.Nonlinear {
		term := r.followTerm(t)
		sum = fate{limit: sum.limit + t.Coef*term.limit, moves: sum.moves || term.moves}
	}
	return sum
}

// growth returns the sign of the leading coefficient in t of the quadratic part of e, or 0 if
// that part is constant. It is not sure of a sign that the rounding of the coefficients may have
// made, as in a sum of squared differences that has been multiplied out.
func (r Ray) growth(e problems.Expr) (sign int, sure bool) {
	x, d := r.From, r.Direction
	first, second, size := new(big.Rat), new(big.Rat), 0.0
	for _, t := range e.Linear {
		addProduct(first, t.Coef, d[t.Var], 1)
		size += math.Abs(t.Coef * d[t.Var])
	}
	if cancels(first, size) {
		first.SetInt64(0)
	}
	secondSize := 0.0
	for _, t := range e.Quadratic {
		addProduct(first, t.Coef, d[t.I], x[t.J])
		addProduct(first, t.Coef, x[t.I], d[t.J])
		addProduct(second, t.Coef, d[t.I], d[t.J])
		size += math.Abs(t.Coef*d[t.I]*x[t.J]) + math.Abs(t.Coef*x[t.I]*d[t.J])
		secondSize += math.Abs(t.Coef * d[t.I] * d[t.J])
	}
	if second.Sign() != 0 {
		return second.Sign(), !cancels(second, secondSize)
	}
	return first.Sign(), first.Sign() == 0 || !cancels(first, size)
}

// cancels reports whether a sum is only the rounding error of terms of the given total size.
func cancels(sum *big.Rat, size float64) bool {
	value, _ := sum.Float64()
	return math.Abs(value) <= cancelled*size
}

func addProduct(sum *big.Rat, a, b, c float64) {
	if b != 0 && c != 0 {
		product := new(big.Rat).SetFloat64(a)
		product.Mul(product, new(big.Rat).SetFloat64(b))
		sum.Add(sum, product.Mul(product, new(big.Rat).SetFloat64(c)))
	}
}

// followTerm applies a function to the limits of its arguments. Floating point already knows
// the rules, such as exp(-Inf) = 0, and gives NaN where there is none, as for Inf * 0.
func (r Ray) followTerm(t problems.NonlinearTerm) fate {
	unknown := fate{limit: math.NaN(), moves: true}
	at := problems.NonlinearTerm{Coef: 1, Op: t.Op, Exponent: t.Exponent}
	moves, infinite := false, false
	for _, arg := range t.Args {
		end := r.follow(arg)
		if domain := t.Traits().Domain; end.moves && !math.IsInf(end.limit, 0) && (end.limit <= domain.Lo || end.limit >= domain.Hi) ||
			!domain.Contains(end.limit) {
			return unknown
		}
		at.Args = append(at.Args, problems.Expr{Constant: end.limit})
		moves, infinite = moves || end.moves, infinite || math.IsInf(end.limit, 0)
	}
	limit := at.Expr().Eval(nil)
	if math.IsInf(limit, 0) && !infinite {
		return unknown // an overflow
	}
	return fate{limit: limit, moves: moves}
}
