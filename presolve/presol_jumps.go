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

// jumps collects the variables that stand for jumps.
type jumps struct {
	extension
	known map[string]problems.Expr
	rows  []problems.Row
}

func (r *Reducer) lowerJumps() bool {
	j := jumps{extension: extension{Reducer: r}, known: map[string]problems.Expr{}}
	changed := r.rewrite(func(e problems.Expr) (problems.Expr, bool) {
		if !mentions(e, isJump) {
			return e, false
		}
		return e.ReplaceTerms(j.replace), true
	})
	if r.Rows = append(r.Rows, j.rows...); len(j.fills) > 0 {
		r.Move(j.fill)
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
	name := fmt.Sprintf("%v#%d", t.Op, len(j.fills)+1)
	k := j.add(problems.Variable{Name: name, Type: problems.Integer, Lower: values.Lo, Upper: values.Hi}, "'", t.Expr().Eval)
	switch name = j.Vars[k].Name; t.Op {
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
	not, values := literal(z, false), j.Activity(u)
	short := u.Plus(problems.Const(margin))
	above, below := u.Times(z), short.Times(not)
	if values.Lo >= -maxJumpRange*max(1, math.Abs(u.Constant)) {
		above = u.Minus(not.Scale(values.Lo))
	}
	if values.Hi <= maxJumpRange*max(1, math.Abs(u.Constant)) {
		below = short.Minus(z.Scale(values.Hi + margin))
	}
	j.rows = append(j.rows, newRow(name+" holds", above, atLeast(0)),
		newRow(name+" fails", below, atMost(0)))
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
	eachCoefficient(u, func(coef *float64) { scale *= denominator(*coef * scale) })
	if scale > maxDenominator || len(u.Nonlinear) > 0 || u.IsConstant() {
		return u, 1, false
	}
	eachCoefficient(scaled, func(coef *float64) { *coef = math.Round(*coef * scale) })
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
