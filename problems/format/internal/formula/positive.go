package formula

import (
	"math"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// Finish checks what had to wait for the bounds: that the base of every power with a
// variable exponent is positive. Otherwise exp(y log x) would lose points such as 0 ^ 2.
func (b *Builder) Finish(vars []problems.Variable) error {
	for _, base := range b.bases {
		if lowest(base, vars) > 0 {
			continue
		}
		about := "a constant"
		if used := base.Vars(); len(used) > 0 {
			about = "in " + source.Quote(vars[used[0]].Name)
		}
		return errors.WithHint(errors.Newf("a power with a variable exponent is supported only where the bounds keep its base (%s) above 0", about),
			"raise the lower bound, or write exp(y * log(x))")
	}
	return b.err
}

// lowest returns a lower bound on e that is simple rather than tight.
func lowest(e problems.Expr, vars []problems.Variable) float64 {
	bound := e.Constant
	for _, t := range e.Linear {
		bound += min(t.Coef*vars[t.Var].Lower, t.Coef*vars[t.Var].Upper)
	}
	for _, t := range e.Quadratic {
		x, y := vars[t.I], vars[t.J]
		switch {
		case t.Coef > 0 && x.Lower >= 0 && y.Lower >= 0:
			bound += t.Coef * x.Lower * y.Lower
		case t.Coef < 0 || t.I != t.J:
			return math.Inf(-1)
		}
	}
	for _, t := range e.Nonlinear {
		if t.Coef < 0 || t.Op != problems.OpExp && t.Op != problems.OpAbs {
			return math.Inf(-1)
		}
	}
	return bound
}
