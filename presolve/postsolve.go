package presolve

// The ways between the user's model and the presolved one.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

// Restore turns a point of Model into a point of the user's model.
func (r *Result) Restore(x []float64) []float64 {
	restored := make([]float64, len(r.Original))
	for k, e := range r.Original {
		restored[k] = e.Eval(x)
	}
	return restored
}

// Project turns a point of the user's model into a point of Model. The image of a
// solution is a solution that is at least as good. An unknown value, NaN, stays unknown,
// and an unknown coordinate makes its whole frame unknown.
func (r *Result) Project(x []float64) []float64 {
	x = append(slices.Clone(x), make([]float64, max(0, r.width-len(x)))...)
	for _, move := range r.moves {
		move(x)
	}
	projected := make([]float64, len(r.kept))
	for k, bounds := range relax.Bounds(r.Model) {
		if projected[k] = math.NaN(); r.kept[k] >= 0 {
			projected[k] = bounds.Clamp(x[r.kept[k]])
		}
	}
	return projected
}

// UserObjective turns a value of Model's objective, or a bound on it, into one of the user's
// objective, negated if the user maximises.
func (r *Result) UserObjective(value float64) float64 {
	if math.IsInf(value, 1) {
		return value
	}
	for _, outer := range r.Outer {
		at := sides(outer).Clamp(value)
		switch value = outer.Expr.Eval([]float64{at}); {
		case !math.IsNaN(value):
		// There is no value only at a pole, which lies at an end, or after an overflow.
		case at == outer.Upper || at > max(0, outer.Lower):
			value = math.Inf(1)
		default:
			value = math.Inf(-1)
		}
	}
	return value
}

// ModelObjective is the inverse of [Result.UserObjective]. It returns the greatest value of Model's
// objective at which the user's is at most the given one; if there is none, one below all its values.
func (r *Result) ModelObjective(user float64) float64 {
	if r.Outer == nil || math.IsInf(user, 0) {
		return user
	}
	lo, hi := max(r.Outer[0].Lower, -math.MaxFloat64), min(r.Outer[0].Upper, math.MaxFloat64)
	switch {
	case r.UserObjective(lo) > user:
		return max(lo-max(1, math.Abs(lo)), -math.MaxFloat64)
	case r.UserObjective(hi) <= user:
		return math.Inf(1)
	}
	for mid := lo/2 + hi/2; lo < mid && mid < hi; mid = lo/2 + hi/2 {
		if r.UserObjective(mid) <= user {
			lo = mid
		} else {
			hi = mid
		}
	}
	return lo
}

// invertOriginal finds the way to Model from the way back, where that is affine in one variable
// besides those already found.
func (r *Result) invertOriginal() {
	inverse := substitution{}
	r.kept, r.moves = slices.Repeat([]problems.Var{-1}, len(r.Model.Vars)), []func([]float64){inverse.assign}
	for k, e := range r.Original {
		if user := problems.Var(k); e.IsLinear() && len(e.Linear) == 1 {
			r.kept[e.Linear[0].Var] = user
			inverse[user] = divide(user.Minus(problems.Const(e.Constant)), e.Linear[0].Coef)
		}
	}
	for k, e := range r.Original {
		unknown := slices.DeleteFunc(slices.Clone(e.Linear), func(t problems.LinearTerm) bool { return r.kept[t.Var] >= 0 })
		if user := problems.Var(k); e.IsLinear() && len(unknown) == 1 {
			rest := e.Minus(problems.Expr{Linear: unknown}).Normal().Substitute(func(v problems.Var) problems.Expr { return inverse[r.kept[v]] })
			r.kept[unknown[0].Var], inverse[user] = user, divide(user.Minus(rest), unknown[0].Coef)
		}
	}
}

// inUserTerms moves the centre of a frame to where it is in the user's coordinates.
func (r *Reducer) inUserTerms(f rigid.Frame) rigid.Frame {
	if f.Centre == nil {
		return f
	}
	x := slices.Repeat([]float64{1}, len(r.Vars))
	for a, v := range f.Points[0] {
		x[v] = f.Centre[a]
	}
	f.Centre = slices.Clone(f.Centre)
	for a, v := range f.Points[0] {
		if int(v) < len(r.original) {
			f.Centre[a] = r.original[v].Eval(x)
		}
	}
	return f
}
