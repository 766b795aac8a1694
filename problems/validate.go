package problems

import (
	"math"
	"slices"

	"github.com/cockroachdb/errors"
)

// maxNesting is the deepest that functions may be nested. It also stops an expression
// that was made to contain itself.
const maxNesting = 10_000

// maxArguments is the most arguments of functions in one expression, counting a shared
// one at each use, as everything that walks the expression does.
const maxArguments = 1 << 24

// Validate reports the first thing that makes m meaningless: a variable that does not
// exist, a missing or repeated variable name, a NaN, an infinite coefficient, an
// unknown function or an expression too large to evaluate.
// Bounds that cross are no error; such a model is infeasible.
func (m *Model) Validate() error {
	if m == nil {
		return errors.New("the model is nil")
	}
	if m.Sense != Minimize && m.Sense != Maximize {
		return errors.Newf("unknown objective sense %d", m.Sense)
	}
	seen := make(map[string]bool, len(m.Vars))
	for k, v := range m.Vars {
		switch {
		case v.Name == "":
			return errors.Newf("variable %d has no name", k)
		case seen[v.Name]:
			return errors.Newf("two variables are named %q", v.Name)
		case v.Type != Continuous && v.Type != Integer:
			return errors.Newf("variable %q has the unknown type %d", v.Name, v.Type)
		}
		if err := validateSides(v.Lower, v.Upper); err != nil {
			return errors.Wrapf(err, "variable %q", v.Name)
		}
		seen[v.Name] = true
	}
	for k, row := range m.Rows {
		err := validateSides(row.Lower, row.Upper)
		if err == nil {
			err = m.validateExpr(row.Expr, 0, new(int))
		}
		if err != nil {
			return errors.Wrap(err, m.rowLabel(k))
		}
	}
	if err := m.validateDisjunctions(); err != nil {
		return err
	}
	return errors.Wrap(m.validateExpr(m.Objective, 0, new(int)), "objective")
}

func validateSides(lower, upper float64) error {
	switch {
	case math.IsNaN(lower) || math.IsNaN(upper):
		return errors.New("a bound is NaN")
	case math.IsInf(lower, 1):
		return errors.New("the lower bound is +infinity")
	case math.IsInf(upper, -1):
		return errors.New("the upper bound is -infinity")
	}
	return nil
}

func (m *Model) validateExpr(e Expr, depth int, arguments *int) error {
	if depth > maxNesting {
		return errors.Newf("functions are nested more than %d deep", maxNesting)
	}
	if *arguments++; *arguments > maxArguments {
		return errors.WithHint(errors.Newf("written out, the expression has more than %d arguments of functions", maxArguments),
			"give the subexpressions that are used most a variable and an equation of their own")
	}
	if !finite(e.Constant) {
		return errors.Newf("the constant is %v", e.Constant)
	}
	for _, t := range e.Linear {
		if err := m.validateTerm(t.Coef, t.Var, t.Var); err != nil {
			return err
		}
	}
	for _, t := range e.Quadratic {
		if err := m.validateTerm(t.Coef, t.I, t.J); err != nil {
			return err
		}
	}
	for _, t := range e.Nonlinear {
		switch o := t.Op.operator(); {
		case o == nil && t.Op >= firstRegistered:
			return errors.WithHint(errors.New("a function is used that this program has not registered"),
				"a model with a function of one's own can be solved only by a program that calls problems.Register for it")
		case o == nil:
			return errors.Newf("unsupported function %v", t.Op)
		case len(t.Args) != o.arity():
			return errors.Newf("%v takes %d arguments, not %d", t.Op, o.arity(), len(t.Args))
		case !finite(t.Coef) || !finite(t.Exponent):
			return errors.Newf("%v has the coefficient %v and the exponent %v", t.Op, t.Coef, t.Exponent)
		}
		for _, arg := range t.Args {
			if err := m.validateExpr(arg, depth+1, arguments); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *Model) validateTerm(coef float64, i, j Var) error {
	for _, v := range [...]Var{i, j} {
		if v < 0 || int(v) >= len(m.Vars) {
			return errors.Newf("variable %d does not belong to this model", v)
		}
	}
	if !finite(coef) {
		return errors.Newf("the coefficient of %q is %v", m.Vars[i].Name, coef)
	}
	return nil
}

func (m *Model) validateDisjunctions() error {
	for k, s := range m.Sets {
		err := m.validateDistinct(s.Vars)
		if s.Type != 1 && s.Type != 2 {
			err = errors.Newf("the type is %d, not 1 or 2", s.Type)
		}
		if err != nil {
			return errors.Wrap(err, label("special ordered set", s.Name, k))
		}
	}
	for k, i := range m.Indicators {
		if err := m.validateIndicator(i); err != nil {
			return errors.Wrap(err, label("indicator", i.Name, k))
		}
	}
	var semis []Var
	for _, s := range m.Semis {
		if err := validateSides(s.Lower, s.Upper); err != nil {
			return errors.Wrap(err, "semi-continuous variables")
		}
		semis = append(semis, s.Var)
	}
	return errors.Wrap(m.validateDistinct(semis), "semi-continuous variables")
}

func (m *Model) validateIndicator(i Indicator) error {
	if err := errors.CombineErrors(m.validateTerm(1, i.If, i.If), validateSides(i.Lower, i.Upper)); err != nil {
		return err
	}
	if v := m.Vars[i.If]; !v.IsBinary() {
		return errors.Newf("the variable %q is not binary", v.Name)
	}
	return m.validateExpr(i.Expr, 0, new(int))
}

func (m *Model) validateDistinct(vars []Var) error {
	sorted := slices.Sorted(slices.Values(vars))
	for k, v := range sorted {
		if err := m.validateTerm(1, v, v); err != nil {
			return err
		}
		if k > 0 && sorted[k-1] == v {
			return errors.Newf("%q is listed twice", m.Vars[v].Name)
		}
	}
	return nil
}
