package presolve

// The hull of a disjunction is written with perspectives, such as (b + e) f(x / (b + e)) for a binary
// b that holds x at 0. Relaxed step by step, that is neither convex nor
// well scaled. But if one value of b fixes every other variable of the nonlinear terms g(x, b), at x0, then
//
//	g(x, b) = g(x, on) + (g(x0, off) - g(x0, on)) [b is off]
//
// at every feasible point, however g is spelt. The probing cuts then find the perspective again.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// implied names a variable in the case that a binary has one of its values.
type implied struct {
	variable, binary problems.Var
	value            float64
}

// variableBounds holds the ranges that rows in two variables imply.
type variableBounds map[implied]relax.Interval

// unwrapPerspectives takes binaries out of the nonlinear terms whose other variables they switch off.
func (r *Reducer) unwrapPerspectives() bool {
	bounds := r.variableBounds()
	return len(bounds) > 0 && r.rewrite(func(e problems.Expr) (problems.Expr, bool) { return r.withoutPerspective(e, bounds) })
}

func (r *Reducer) isBinary(v problems.Var) bool {
	return r.Vars[v].Type == problems.Integer && r.Bounds(v) == relax.Interval{Hi: 1}
}

func (r *Reducer) variableBounds() variableBounds {
	bounds := variableBounds{}
	for _, row := range r.Rows {
		if len(row.Expr.Linear) != 2 || !row.Expr.IsLinear() {
			continue
		}
		for k, b := range row.Expr.Linear {
			for value := 0.0; value <= 1 && r.isBinary(b.Var); value++ {
				x := row.Expr.Linear[1-k]
				key := implied{x.Var, b.Var, value}
				known, ok := bounds[key]
				if !ok {
					known = r.Bounds(x.Var)
				}
				bounds[key] = known.Intersect(over(shifted(sides(row), meant(value*b.Coef, sureDigits), sureDigits, 0), x.Coef))
			}
		}
	}
	return bounds
}

// withoutPerspective rewrites each product or quotient of e that has such a binary.
func (r *Reducer) withoutPerspective(e problems.Expr, bounds variableBounds) (_ problems.Expr, changed bool) {
	if len(e.Nonlinear) == 0 {
		return e, false
	}
	parts := []problems.Expr{{Constant: e.Constant, Linear: e.Linear, Quadratic: e.Quadratic}}
	for k, t := range e.Nonlinear {
		g, scaled := problems.Expr{Nonlinear: e.Nonlinear[k : k+1]}, t.Op == problems.OpMul || t.Op == problems.OpDiv
		for _, b := range slices.DeleteFunc(g.Vars(), func(v problems.Var) bool { return !scaled || !r.isBinary(v) }) {
			if plain, ok := bounds.unwrap(g, b); ok {
				g, changed = plain, true
				break
			}
		}
		parts = append(parts, g)
	}
	return problems.Sum(parts...).Normal(), changed
}

// unwrap returns the right side of the identity above, if it applies to g and the binary b.
func (bounds variableBounds) unwrap(g problems.Expr, b problems.Var) (problems.Expr, bool) {
	for off, isOff := range []problems.Expr{literal(b, false), literal(b, true)} {
		pinned := true
		at := func(v problems.Var) problems.Expr {
			if v == b {
				return problems.Expr{Constant: float64(off)}
			}
			within, ok := bounds[implied{v, b, float64(off)}]
			pinned = pinned && ok && within.Lo == within.Hi
			return problems.Expr{Constant: within.Lo}
		}
		whenOff := g.Substitute(at)
		if !pinned {
			continue
		}
		whenOn := g.Substitute(substitution{b: {Constant: float64(1 - off)}}.of)
		// A function that is undefined at x0 stays a term, and keeps that value of b out.
		if step := whenOff.Minus(whenOn.Substitute(at)).Normal(); step.IsConstant() && math.Abs(step.Constant) < 1e9 {
			return whenOn.Plus(isOff.Scale(step.Constant)), true
		}
	}
	return g, false
}
