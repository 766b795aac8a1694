package presolve

// The size of a packing need not be a length. It may be an area, whose root is in the walls, or a
// factor t with 1 / distance <= t. A power of it is a length, and takes its place. On positive numbers
// that is one to one.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

func (r *Reducer) raiseSize() bool {
	return r.hasDistances() && (r.replaceArea() || r.replaceReciprocal())
}

// radicand returns the variable of a term that is the root of a positive multiple of it.
func radicand(t problems.NonlinearTerm) (problems.LinearTerm, bool) {
	if arg := t.Args[0]; isRoot(t.Expr()) && arg.IsLinear() && arg.Constant == 0 && len(arg.Linear) == 1 {
		return arg.Linear[0], arg.Linear[0].Coef > 0
	}
	return problems.LinearTerm{}, false
}

// replaceArea takes a variable whose root is in most of its rows, and in those of several circles.
func (r *Reducer) replaceArea() bool {
	const several = 3
	roots := make([]int, len(r.Vars))
	for _, row := range r.Rows {
		mentions(row.Expr, func(t problems.NonlinearTerm) bool {
			area, ok := radicand(t)
			if ok {
				roots[area.Var]++
			}
			return ok
		})
	}
	v := problems.Var(slices.Index(roots, slices.Max(roots)))
	if roots[v] < several || r.Vars[v].Type != problems.Continuous || r.Vars[v].Upper <= 0 || 2*roots[v] <= len(r.usesOf(r.columns()[v]).rows) {
		return false
	}
	r.raise(v, 0.5)
	for k, row := range r.Rows {
		if slices.Contains(row.Expr.Vars(), v) {
			squared := row.Expr.Substitute(substitution{v: v.Square()}.of)
			r.Rows[k] = newRow(row.Name, squared.ReplaceTerms(func(t problems.NonlinearTerm) (problems.Expr, bool) {
				arg := t.Args[0]
				coef := squareCoef(arg, v)
				return v.Scale(math.Sqrt(coef)), isRoot(t.Expr()) && coef > 0 && terms(arg) == 1 && arg.Constant == 0
			}), sides(row))
		}
	}
	return true
}

// replaceReciprocal takes the objective's variable v, if each of its rows is a / b <= c v for positive a, b and c.
// That is c b >= a v for the reciprocal. Without an upper bound, it adds the points at which the new variable is 0;
// the check of solutions refuses them.
func (r *Reducer) replaceReciprocal() bool {
	vars := r.Objective.Vars()
	if len(vars) != 1 || r.Vars[vars[0]].Type != problems.Continuous || r.Vars[vars[0]].Upper <= 0 {
		return false
	}
	v, rows := vars[0], map[int]problems.Row{}
	for k, row := range r.Rows {
		if !slices.Contains(row.Expr.Vars(), v) {
			continue
		}
		limited := oneSided(row)
		if len(limited) != 1 || limited[0].Constant != 0 || len(row.Expr.Linear) != 1 || row.Expr.Linear[0].Var != v {
			return false
		}
		c := -limited[0].Linear[0].Coef
		a, b, ok := asFraction(without(limited[0], v))
		if !ok || c <= 0 || !a.IsConstant() || a.Constant <= 0 || r.Activity(b).Lo < 0 || slices.Contains(b.Vars(), v) {
			return false
		}
		rows[k] = newRow(row.Name, b.Scale(c).Minus(v.Scale(a.Constant)), atLeast(0))
	}
	if len(rows) == 0 {
		return false
	}
	for k, row := range rows {
		r.Rows[k] = row
	}
	r.raise(v, -1)
	return true
}

// raise lets v stand for a power of what it was, everywhere but in the rows.
func (r *Reducer) raise(v problems.Var, exponent float64) {
	back := substitution{v: problems.Pow(v, 1/exponent)}
	r.Move(substitution{v: problems.Pow(v, exponent)}.assign)
	r.extendWayBack(back)
	r.Objective = back.apply(r.Objective, sureDigits).expr()
	a, b := math.Pow(max(r.Vars[v].Lower, 0), exponent), math.Pow(r.Vars[v].Upper, exponent)
	r.Vars[v].Lower, r.Vars[v].Upper = min(a, b)*(1-lastDigits), max(a, b)*(1+lastDigits)
}
