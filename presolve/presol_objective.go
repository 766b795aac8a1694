package presolve

// An objective that rises with one variable, as an area does with a radius, has the same optima as
// that variable; and a rising function has the same as its argument. The simpler one is searched.
// The gap is still judged on the user's, through [Result.Outer].

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

func (r *Reducer) unwrapObjective() bool {
	if r.Objective.IsLinear() {
		return false
	}
	vars := r.Objective.Vars()
	if len(vars) != 1 {
		return r.unwrapFunction()
	}
	v := vars[0]
	if !r.followsVariable(v) {
		// The bounds as written may reach a pole, or the wrong side of a parabola.
		implied, feasible := relax.ImpliedBounds(&r.Model)
		within := r.clone()
		if within.Narrow(v, implied[v]); !feasible || !within.followsVariable(v) {
			return false
		}
		r.Narrow(v, implied[v])
	}
	direction := r.trend(r.Objective, v)
	r.restateObjective(v.Scale(direction), r.Objective.Substitute(func(problems.Var) problems.Expr { return problems.Var(0).Scale(direction) }))
	return true
}

// followsVariable reports whether the objective is monotone in v, and has a value at the best end
// of its range. Otherwise it might have a limit where v has none, or an infimum that is no solution.
func (r *Reducer) followsVariable(v problems.Var) bool {
	direction := r.trend(r.Objective, v)
	x := make([]float64, v+1)
	x[v] = direction * r.Bounds(v).Scale(direction).Lo
	if math.IsInf(x[v], 0) {
		mayLevelOff := func(t problems.NonlinearTerm) bool {
			return t.Op != problems.OpPow || t.Exponent <= 0 || !t.Args[0].IsLinear()
		}
		return direction != 0 && !slices.ContainsFunc(r.Objective.Nonlinear, mayLevelOff)
	}
	return direction != 0 && isFinite(r.Objective.Eval(x))
}

// unwrapFunction applies to an objective that is one function, and a constant.
func (r *Reducer) unwrapFunction() bool {
	e := r.Objective
	if len(e.Linear)+len(e.Quadratic) > 0 || len(e.Nonlinear) != 1 || len(e.Nonlinear[0].Args) != 1 {
		return false
	}
	t := e.Nonlinear[0]
	direction := r.curveTrend(t) * math.Copysign(1, t.Coef)
	inner := t.Args[0].Scale(direction)
	if best := r.Activity(inner).Lo; direction == 0 || !isFinite(best) || !isFinite(t.Curve().At(direction*best)) {
		return false
	}
	t.Args = []problems.Expr{problems.Var(0).Scale(direction)}
	r.restateObjective(inner, problems.Expr{Constant: e.Constant, Nonlinear: []problems.NonlinearTerm{t}})
	return true
}
