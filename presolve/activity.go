package presolve

// The activity of an expression is a range that holds all its values within the bounds.
// Interval arithmetic gives one, but cannot see that x^2 - 2xy + y^2 is never negative.
// So a small convex or concave quadratic is also minimised or maximised outright.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

const (
	// maxDenseForm is the most variables of a quadratic that is tested for convexity.
	maxDenseForm = 12
	// maxCorners is the most variables of one that is evaluated at each corner of their box.
	maxCorners = 6
	// flat is the relative curvature below which a quadratic counts as having none.
	flat = 1e-3
)

// Activity returns a range that holds, up to rounding, every value of e within the bounds.
func (r *Reducer) Activity(e problems.Expr) relax.Interval { return r.activity(e, false) }

// sharpActivity is slower, and also finds the other end for a small convex or concave quadratic.
func (r *Reducer) sharpActivity(e problems.Expr) relax.Interval { return r.activity(e, true) }

func (r *Reducer) activity(e problems.Expr, sharp bool) relax.Interval {
	curved := problems.Expr{Quadratic: e.Quadratic}
	vars := curved.Vars()
	sum, part := point(e.Constant), point(0)
	for _, t := range e.Linear {
		term := r.Bounds(t.Var).Scale(t.Coef)
		if _, found := slices.BinarySearch(vars, t.Var); found {
			curved.Linear, part = append(curved.Linear, t), part.Add(term)
		} else {
			sum = sum.Add(term)
		}
	}
	for _, t := range e.Quadratic {
		if t.I == t.J {
			part = part.Add(r.Bounds(t.I).Square().Scale(t.Coef))
		} else {
			part = part.Add(r.Bounds(t.I).Mul(r.Bounds(t.J)).Scale(t.Coef))
		}
	}
	if len(vars) > 0 && len(vars) <= maxDenseForm {
		direction := math.Copysign(1, e.Quadratic[0].Coef)
		convex, values := curved.Scale(direction), entire()
		// A sum of squares that has been multiplied out has its least value at 0, not near it.
		if values.Lo = convexMinimum(convex, vars); math.Abs(values.Lo+direction*e.Constant) < 10*rounding*math.Abs(e.Constant) ||
			math.IsInf(values.Lo, -1) && isSumOfSquares(convex, direction*e.Constant, vars) {
			values.Lo = -direction * e.Constant
		}
		if sharp && len(vars) <= maxCorners && part.IsBounded() && !math.IsInf(convexMinimum(problems.Expr{Quadratic: convex.Quadratic}, vars), -1) {
			values.Hi = r.cornerMaximum(convex, vars)
		}
		values = values.Scale(direction)
		part = relax.Interval{Lo: max(part.Lo, values.Lo) + 0, Hi: min(part.Hi, values.Hi) + 0}
	}
	for _, t := range e.Nonlinear {
		sum = sum.Add(t.Image(func(arg problems.Expr) relax.Interval { return r.activity(arg, sharp) }).Scale(t.Coef))
	}
	return sum.Add(part)
}

// isSumOfSquares reports whether a quadratic plus a constant is never negative. That is so if it is
// convex once a new variable stands in for the number 1.
func isSumOfSquares(e problems.Expr, constant float64, vars []problems.Var) bool {
	one := slices.Max(vars) + 1
	form := problems.Expr{Quadratic: e.Quadratic}.Plus(problems.Expr{Linear: e.Linear}.Times(one)).Plus(one.Square().Scale(constant))
	return constant > 0 && convexMinimum(form.Normal(), append(slices.Clip(vars), one)) == 0
}

// cornerMaximum returns the greatest value of a convex polynomial, which it has at a corner.
func (r *Reducer) cornerMaximum(e problems.Expr, vars []problems.Var) float64 {
	e = e.Substitute(func(v problems.Var) problems.Expr { return problems.Var(slices.Index(vars, v)).Expr() })
	x, most := make([]float64, len(vars)), math.Inf(-1)
	for corner := range 1 << len(vars) {
		for k, v := range vars {
			x[k] = [...]float64{r.Vars[v].Lower, r.Vars[v].Upper}[corner>>k&1]
		}
		most = max(most, e.Eval(x))
	}
	return most
}

// isDefined reports whether e has a value everywhere within the bounds.
func (r *Reducer) isDefined(e problems.Expr) bool {
	return !mentions(e, func(t problems.NonlinearTerm) bool {
		if t.Traits().IsTotal() {
			return false
		}
		values := r.Activity(t.Args[0])
		return len(t.Args) > 1 || t.Traits().Poles || values.Intersect(t.Traits().Domain) != values
	})
}

// convexMinimum returns the least value of the quadratic e = x'Qx + l'x over all real
// values of its variables, which is -l'Q⁻¹l/4, or -Inf unless Q is semidefinite. The
// diagonal grows by a rounding error, so that a singular Q has a Cholesky factor too.
func convexMinimum(e problems.Expr, vars []problems.Var) float64 {
	at := func(v problems.Var) int { return slices.Index(vars, v) }
	q := mat.NewSymDense(len(vars), nil)
	for _, t := range e.Quadratic {
		if t.I == t.J {
			q.SetSym(at(t.I), at(t.I), t.Coef*(1+rounding))
		} else {
			q.SetSym(at(t.I), at(t.J), t.Coef/2)
		}
	}
	factor, ok := lapack64.Potrf(q.RawSymmetric())
	if !ok {
		return math.Inf(-1)
	}
	for k := range vars {
		// Along a direction in which Q is flat, any linear term falls without end.
		if pivot := factor.Data[k*factor.Stride+k]; len(e.Linear) > 0 && pivot*pivot < flat*squareCoef(e, vars[k]) {
			return math.Inf(-1)
		}
	}
	l := blas64.Vector{N: len(vars), Inc: 1, Data: make([]float64, len(vars))}
	for _, t := range e.Linear {
		l.Data[at(t.Var)] = t.Coef
	}
	blas64.Trsv(blas.Trans, factor, l)
	return 0 - blas64.Dot(l, l)/4
}
