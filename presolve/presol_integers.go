package presolve

// Two rewritings that change nothing at integer points and tighten the relaxation between them.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// flattenBinarySquares writes x for x^2 where x is binary. A square stays if x also
// occurs in a product of the same expression, since it may be what makes that convex.
func (r *Reducer) flattenBinarySquares() (changed bool) {
	flatten := func(e *problems.Expr) {
		binarySquare := func(t problems.QuadraticTerm) bool { return t.I == t.J && r.isBinary(t.I) }
		if !slices.ContainsFunc(e.Quadratic, binarySquare) {
			return
		}
		multiplied := map[problems.Var]bool{}
		for _, t := range e.Quadratic {
			if t.I != t.J {
				multiplied[t.I], multiplied[t.J] = true, true
			}
		}
		flat := problems.Expr{Constant: e.Constant, Linear: slices.Clone(e.Linear), Nonlinear: e.Nonlinear}
		for _, t := range e.Quadratic {
			if binarySquare(t) && !multiplied[t.I] {
				flat.Linear, changed = append(flat.Linear, problems.LinearTerm{Coef: t.Coef, Var: t.I}), true
			} else {
				flat.Quadratic = append(flat.Quadratic, t)
			}
		}
		*e = substitution{}.apply(flat, sureDigits).expr()
	}
	flatten(&r.Objective)
	for k := range r.Rows {
		flatten(&r.Rows[k].Expr)
	}
	return changed
}

// shrinkBigM tightens coefficients (Savelsbergh, 1994). Let the activity of a linear
// inequality pass its side by at most g. An integer with a coefficient above g switches
// the row off as soon as it leaves its worst bound, and a coefficient of g does the same.
// That leaves g as it was, so all integers of a row are treated at once and alike.
func (r *Reducer) shrinkBigM() (changed bool) {
	for k, row := range r.Rows {
		sign, side := 1.0, row.Upper
		if math.IsInf(row.Upper, 1) {
			sign, side = -1, row.Lower
		} else if !math.IsInf(row.Lower, -1) {
			continue
		}
		if !row.Expr.IsLinear() {
			continue
		}
		worst := func(t problems.LinearTerm) float64 {
			if sign*t.Coef > 0 {
				return r.Vars[t.Var].Upper
			}
			return r.Vars[t.Var].Lower
		}
		atWorst := func(t problems.LinearTerm) decimal {
			return meant(t.Coef, sureDigits).times(meant(worst(t), sureDigits))
		}
		// Most rows are ruled out by a rough value.
		gap := -sign * side
		for _, t := range row.Expr.Linear {
			gap += sign * t.Coef * worst(t)
		}
		tooBig := func(t problems.LinearTerm) bool {
			return r.Vars[t.Var].Type == problems.Integer && math.Abs(t.Coef) > gap*(1+minShrink)
		}
		if !(gap > minGap) || !slices.ContainsFunc(row.Expr.Linear, tooBig) {
			continue
		}
		excess := meant(-side, sureDigits)
		for _, t := range row.Expr.Linear {
			excess = excess.plus(atWorst(t))
		}
		if gap = sign*excess.nearest + excess.doubt; !(gap > minGap+2*excess.doubt) || !slices.ContainsFunc(row.Expr.Linear, tooBig) {
			continue
		}
		terms, lost := slices.Clone(row.Expr.Linear), decimal{}
		for j, t := range terms {
			if tooBig(t) {
				terms[j].Coef = math.Copysign(gap, t.Coef)
				lost = lost.plus(atWorst(t)).minus(atWorst(terms[j]))
			}
		}
		limits := shifted(sides(row), lost, sureDigits, 0)
		r.Rows[k], changed = problems.Row{Name: row.Name, Expr: problems.Expr{Linear: terms}, Lower: limits.Lo, Upper: limits.Hi}, true
	}
	return changed
}

const (
	// minShrink is the least relative change of a coefficient that is worth making.
	minShrink = 1e-3
	// minGap keeps a coefficient from shrinking to where tolerances would hide it.
	minGap = 1e-6
)
