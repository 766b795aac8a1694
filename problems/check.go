package problems

import (
	"fmt"
	"math"

	"github.com/cockroachdb/errors"
)

// Check is the verdict of [Model.Check] on a point.
type Check struct {
	// Objective is the objective's value, NaN where it is undefined.
	Objective float64
	// MaxViolation is the largest absolute amount by which the point misses a bound, an
	// integer or a side of a row. It is +Inf where an expression is undefined.
	MaxViolation float64
	// Where names the place of that violation. It is empty when there is none.
	Where string
}

// Check measures how far the point x is from satisfying m. It evaluates the model as
// written and shares no code with the search, so it can judge the search's results.
func (m *Model) Check(x []float64) (Check, error) {
	if err := m.Validate(); err != nil {
		return Check{}, err
	}
	if len(x) != len(m.Vars) {
		return Check{}, errors.Newf("the point has %d values, the model %d variables", len(x), len(m.Vars))
	}
	c := Check{Objective: m.Objective.evalClosely(x)}
	for k, v := range m.Vars {
		if miss := outside(x[k], v.Lower, v.Upper); miss > c.MaxViolation {
			c.MaxViolation, c.Where = miss, fmt.Sprintf("bounds of %q", v.Name)
		}
		if miss := math.Abs(x[k] - math.Round(x[k])); v.Type == Integer && miss > c.MaxViolation {
			c.MaxViolation, c.Where = miss, fmt.Sprintf("integrality of %q", v.Name)
		}
	}
	worstRow := -1
	for k, row := range m.Rows {
		plain, closer := row.Expr.Eval(x), row.Expr.evalClosely(x)
		if miss := max(outside(plain, row.Lower, row.Upper), outside(closer, row.Lower, row.Upper)); miss > c.MaxViolation {
			c.MaxViolation, worstRow = miss, k
		}
	}
	if worstRow >= 0 {
		c.Where = m.rowLabel(worstRow)
	}
	if !finite(c.Objective) && !math.IsInf(c.MaxViolation, 1) {
		c.MaxViolation, c.Where = math.Inf(1), "objective"
	}
	return c, nil
}

// evalClosely is Eval, unless the products cancel so far that its rounding errors show. They are
// then added up in twice the precision: around 1e9, x^2 - 2xy + y^2 errs by hundreds, and any
// point could pass for feasible.
func (e Expr) evalClosely(x []float64) float64 {
	const visible, cancelling = 1e6, 1e3
	var products, lost, size float64
	for _, t := range e.Quadratic {
		factor := float64(t.Coef * x[t.I])
		term := float64(factor * x[t.J])
		next := products + term
		part := next - products
		lost += products - (next - part) + (term - part)
		lost += math.FMA(factor, x[t.J], -term) + math.FMA(t.Coef, x[t.I], -factor)*x[t.J]
		products, size = next, size+math.Abs(term)
	}
	polynomial := Expr{Constant: e.Constant, Linear: e.Linear, Quadratic: e.Quadratic}
	if size > max(visible, cancelling*math.Abs(products)) {
		polynomial.Constant, polynomial.Quadratic = e.Constant+(products+lost), nil
	}
	sum := polynomial.Eval(x)
	for _, t := range e.Nonlinear {
		sum += t.Coef * t.eval(x, Expr.evalClosely)
	}
	return sum
}

func outside(value, lower, upper float64) float64 {
	if !finite(value) {
		return math.Inf(1)
	}
	return max(0, lower-value, value-upper)
}

// rowLabel names row k for a message, by its position if it has no name.
func (m *Model) rowLabel(k int) string {
	if name := m.Rows[k].Name; name != "" {
		return fmt.Sprintf("row %q", name)
	}
	return fmt.Sprintf("row %d", k+1)
}
