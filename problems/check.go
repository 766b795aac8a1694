package problems

import (
	"fmt"
	"math"
	"slices"

	"github.com/cockroachdb/errors"
)

// Check is the verdict of [Model.Check] on a point.
type Check struct {
	// Objective is the objective's value, NaN where it is undefined.
	Objective float64
	// MaxViolation is the largest absolute amount by which the point misses a bound, an
	// integer, a side of a row or a disjunction. It is +Inf where an expression is undefined.
	MaxViolation float64
	// Where names the place of that violation. It is empty when there is none.
	Where string
}

// Check measures how far the point x is from satisfying m. It evaluates the model as
// written and shares no code with the search, so it can judge the search's results.
//
// Rows are added up without cancellation, with each integer variable at the integer that it
// stands for. A row counts as met if the rounding of its decimal coefficients and of the
// continuous values explains the miss. A row of integers has no such excuse. A quotient that
// is so close to 0 / 0 that rounding decides it counts as undefined.
func (m *Model) Check(x []float64) (Check, error) {
	if err := m.Validate(); err != nil {
		return Check{}, err
	}
	if len(x) != len(m.Vars) {
		return Check{}, errors.Newf("the point has %d values, the model %d variables", len(x), len(m.Vars))
	}
	c := Check{Objective: m.Objective.evalClosely(x)}
	if m.Objective.isNoise(x) {
		c.Objective = math.NaN()
	}
	for k, v := range m.Vars {
		if miss := outside(x[k], v.Lower, v.Upper); miss > c.MaxViolation {
			c.MaxViolation, c.Where = miss, fmt.Sprintf("bounds of %q", v.Name)
		}
		if miss := math.Abs(x[k] - math.Round(x[k])); v.Type == Integer && miss > c.MaxViolation {
			c.MaxViolation, c.Where = miss, fmt.Sprintf("integrality of %q", v.Name)
		}
	}
	worstRow, whole := -1, m.withWholeNumbers(x)
	for k, row := range m.Rows {
		if miss, side := row.miss(whole); miss > c.MaxViolation && !(miss <= m.roundingError(row.Expr, side, whole) && finite(miss)) {
			c.MaxViolation, worstRow = miss, k
		}
	}
	if worstRow >= 0 {
		c.Where = m.rowLabel(worstRow)
	}
	m.checkDisjunctions(&c, whole)
	if !finite(c.Objective) && !math.IsInf(c.MaxViolation, 1) {
		c.MaxViolation, c.Where = math.Inf(1), "objective"
	}
	return c, nil
}

// withWholeNumbers returns x with the integer variables rounded, where they are close. Else
// a binary of 1e-9 would open a row with a big M, and a solver could not claim infeasibility.
func (m *Model) withWholeNumbers(x []float64) []float64 {
	const near = 1e-4
	x = slices.Clone(x)
	for k, v := range m.Vars {
		if whole := math.Round(x[k]); v.Type == Integer && math.Abs(x[k]-whole) <= near {
			x[k] = whole
		}
	}
	return x
}

// miss returns the amount by which x misses the row, and the side that it misses.
func (r Row) miss(x []float64) (amount, side float64) {
	sum := r.Expr.sumClosely(x)
	if !finite(sum.high+sum.low) || r.Expr.isNoise(x) {
		return math.Inf(1), 0
	}
	if below := r.Lower - sum.high - sum.low; below > 0 {
		return below, r.Lower
	}
	return max(0, sum.high-r.Upper+sum.low), r.Upper
}

func outside(value, lower, upper float64) float64 {
	if !finite(value) {
		return math.Inf(1)
	}
	return max(0, lower-value, value-upper)
}

func (m *Model) rowLabel(k int) string { return label("row", m.Rows[k].Name, k) }

// label names item k of a kind for a message, by its position if it has no name.
func label(kind, name string, k int) string {
	if name != "" {
		return fmt.Sprintf("%s %q", kind, name)
	}
	return fmt.Sprintf("%s %d", kind, k+1)
}

// checkDisjunctions updates c with what the point x misses them by.
func (m *Model) checkDisjunctions(c *Check, x []float64) {
	for k, s := range m.Sets {
		if _, miss := s.Window(x); miss > c.MaxViolation {
			c.MaxViolation, c.Where = miss, label("special ordered set", s.Name, k)
		}
	}
	for k, i := range m.Indicators {
		miss, side := i.miss(x)
		if excused := finite(miss) && (!i.Binds(x) || miss <= m.roundingError(i.Expr, side, x)); miss > c.MaxViolation && !excused {
			c.MaxViolation, c.Where = miss, label("indicator", i.Name, k)
		}
	}
	for _, s := range m.Semis {
		if miss := min(math.Abs(x[s.Var]), outside(x[s.Var], s.Lower, s.Upper)); miss > c.MaxViolation {
			c.MaxViolation, c.Where = miss, fmt.Sprintf("semi-continuity of %q", m.Vars[s.Var].Name)
		}
	}
}
