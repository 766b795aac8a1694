package presolve

// Floors, ceilings and conditions become integer variables, which the tree can branch on and cut:
// k = floor(u) says that k <= u < k + 1. A row cannot be strict. In integers, u moves in steps and
// the last step before the jump is exact. Otherwise the row stops a margin short of the jump, since
// a point any closer could not be told from one on it.

import (
	"fmt"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

const (
	// jumpMargin is that margin, for quantities of size 1, and jumpShare its share of larger ones.
	jumpMargin = 1e-7
	jumpShare  = 1e-8
	// maxJumpRange is the widest range of a condition, in its own units, that serves as a big M.
	maxJumpRange = 1e6
	// maxDenominator limits the fractions that coefficients are recognised as.
	maxDenominator = 100_000
)

func isJump(t problems.NonlinearTerm) bool {
	return t.Op == problems.OpFloor || t.Op == problems.OpCeil || t.Op == problems.OpStep
}

// mentions reports whether e has a term for which is reports true.
func mentions(e problems.Expr, is func(problems.NonlinearTerm) bool) bool {
	for level := range e.Levels() {
		if slices.ContainsFunc(level.Nonlinear, is) {
			return true
		}
	}
	return false
}

// jumps collects the variables that stand for jumps.
type jumps struct {
	*Reducer
	known  map[string]problems.Expr
	names  map[string]bool
	values []problems.Expr // of the new variables
	rows   []problems.Row
}

func (r *Reducer) lowerJumps() (changed bool) {
	j, first := jumps{Reducer: r, known: map[string]problems.Expr{}}, len(r.Vars)
	for k, row := range r.Rows {
		if mentions(row.Expr, isJump) {
			r.Rows[k], changed = newRow(row.Name, row.Expr.ReplaceTerms(j.replace), sides(row)), true
		}
	}
	if mentions(r.Objective, isJump) {
		r.Objective, changed = r.Objective.ReplaceTerms(j.replace), true
	}
	if r.Rows = append(r.Rows, j.rows...); len(j.values) > 0 {
		r.Move(func(x []float64) {
			for k, value := range j.values {
				x[first+k] = value.Eval(x)
			}
		})
	}
	return changed
}

func (j *jumps) replace(t problems.NonlinearTerm) (problems.Expr, bool) {
	if !isJump(t) {
		return problems.Expr{}, false
	}
	u, key := t.Args[0], fmt.Sprint(t)
	if _, ok := j.known[key]; ok {
		return j.known[key], true
	}
	values := t.Image(j.Activity)
	if values.Lo == values.Hi && u.IsTotal() {
		return problems.Expr{Constant: values.Lo}, true
	}
	k := j.introduce(t, values)
	switch name := j.Vars[k].Name; t.Op {
	case problems.OpFloor:
		j.roundDown(name, u, k.Expr())
	case problems.OpCeil:
		j.roundDown(name, u.Scale(-1), k.Scale(-1))
	default:
		j.compare(name, u, k)
	}
	j.known[key] = k.Expr()
	return k.Expr(), true
}

// introduce is Introduce, with one move for all the variables.
func (j *jumps) introduce(t problems.NonlinearTerm, values relax.Interval) problems.Var {
	if j.names == nil {
		j.names = map[string]bool{}
		for _, v := range j.Vars {
			j.names[v.Name] = true
		}
	}
	name := fmt.Sprintf("%v#%d", t.Op, len(j.values)+1)
	for j.names[name] {
		name += "'"
	}
	j.values, j.gone = append(j.values, t.Expr()), append(j.gone, false)
	return j.Integer(name, values.Lo, values.Hi)
}

// roundDown adds the row that makes k the floor of u.
func (j *jumps) roundDown(name string, u, k problems.Expr) {
	margin := 10 * jumpMargin
	if size := j.Activity(u).Magnitude(); size < math.Inf(1) {
		margin = min(jumpMargin*max(1, j.unit(u))+jumpShare*size, 1e3*jumpMargin)
	}
	u, scale, whole := j.inWholeNumbers(u)
	within := relax.Interval{Lo: 0, Hi: scale * (1 - margin)}
	if whole {
		within.Hi = scale - 1
	}
	j.rows = append(j.rows, newRow(name, u.Minus(k.Scale(scale)), within))
}

// compare adds the rows that make the binary z say whether u >= 0.
func (j *jumps) compare(name string, u problems.Expr, z problems.Var) {
	margin := 1.0
	if scaled, _, whole := j.inWholeNumbers(u); whole {
		u = scaled
	} else {
		unit := math.Exp2(math.Round(math.Log2(j.unit(u))))
		u = u.Scale(1 / unit)
		margin = max(jumpMargin+jumpShare*math.Abs(u.Constant), 1e-10/unit)
	}
	not, values := problems.Const(1).Expr().Minus(z), j.Activity(u)
	short := u.Plus(problems.Const(margin))
	above, below := u.Times(z), short.Times(not)
	if values.Lo >= -maxJumpRange*max(1, math.Abs(u.Constant)) {
		above = u.Minus(not.Scale(values.Lo))
	}
	if values.Hi <= maxJumpRange*max(1, math.Abs(u.Constant)) {
		below = short.Minus(z.Scale(values.Hi + margin))
	}
	j.rows = append(j.rows, newRow(name+" holds", above, relax.Interval{Lo: 0, Hi: math.Inf(1)}),
		newRow(name+" fails", below, relax.Interval{Lo: math.Inf(-1), Hi: 0}))
}

// unit returns how much u changes when a variable moves by 1, or across its range if that is less.
func (r *Reducer) unit(u problems.Expr) float64 {
	most := 0.0
	for _, t := range u.Linear {
		most = max(most, math.Abs(t.Coef)*min(1, r.Bounds(t.Var).Width()))
	}
	if !u.IsLinear() || !(most > 1e-100) {
		most = max(most, 1e-100, min(1, r.Activity(u).Width()))
	}
	return most
}

// inWholeNumbers returns u times a scale that makes its coefficients integers, if they are
// fractions, as in x / 12. If its variables are integers too, its constant is rounded down.
func (r *Reducer) inWholeNumbers(u problems.Expr) (scaled problems.Expr, scale float64, whole bool) {
	scaled, scale = u.Scale(1), 1
	var coefs []*float64
	for k := range scaled.Linear {
		coefs = append(coefs, &scaled.Linear[k].Coef)
	}
	for k := range scaled.Quadratic {
		coefs = append(coefs, &scaled.Quadratic[k].Coef)
	}
	for _, c := range coefs {
		if scale *= denominator(*c * scale); scale > maxDenominator || len(u.Nonlinear) > 0 {
			return u, 1, false
		}
	}
	if len(coefs) == 0 {
		return u, 1, false
	}
	for _, c := range coefs {
		*c = math.Round(*c * scale)
	}
	whole = !slices.ContainsFunc(u.Vars(), func(v problems.Var) bool { return r.Vars[v].Type != problems.Integer })
	if scaled.Constant *= scale; whole || denominator(scaled.Constant) == 1 {
		scaled.Constant = problems.Floor(problems.Const(scaled.Constant)).Constant
	}
	return scaled, scale, whole
}

// denominator returns that of the fraction which rounds to x, or +Inf if it has no small one. It
// follows the continued fraction of x.
func denominator(x float64) float64 {
	for rest, before, q := x, 0.0, 1.0; q <= maxDenominator; {
		if math.Abs(x*q-math.Round(x*q)) <= lastDigits*math.Abs(x*q) {
			return q
		}
		rest = 1 / (rest - math.Floor(rest))
		before, q = q, math.Floor(rest)*q+before
	}
	return math.Inf(1)
}
