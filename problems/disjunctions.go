package problems

// Special ordered sets (Beale and Tomlin, 1970), indicators and semi-continuous variables each
// offer a choice between convex pieces. They only add to the bounds and rows, so whoever
// ignores them works on a relaxation.

import (
	"math"
	"slices"
)

// SOS is a special ordered set. Its nonzero variables must lie among Type neighbours in Vars:
// one variable for type 1, and two that follow each other for type 2.
type SOS struct {
	Name string
	Type int
	Vars []Var
}

// Indicator is a row that must hold only where the binary variable If is 1, or 0 if Negated.
// Its functions must be defined in either case.
type Indicator struct {
	If      Var
	Negated bool
	Row
}

// Semi confines a variable to 0 and the range from Lower to Upper. The variable's own type
// and bounds hold as well.
type Semi struct {
	Var          Var
	Lower, Upper float64
}

// HasDisjunctions reports whether m has any special ordered set, indicator or semi-continuous variable.
func (m *Model) HasDisjunctions() bool { return len(m.Sets)+len(m.Indicators)+len(m.Semis) > 0 }

// SOS1 allows at most one of vars to be nonzero.
func (m *Model) SOS1(name string, vars ...Var) {
	m.Sets = append(m.Sets, SOS{Name: name, Type: 1, Vars: slices.Clone(vars)})
}

// SOS2 allows at most two of vars to be nonzero, which must then be neighbours in the list.
func (m *Model) SOS2(name string, vars ...Var) {
	m.Sets = append(m.Sets, SOS{Name: name, Type: 2, Vars: slices.Clone(vars)})
}

// SemiContinuous adds a real variable that is 0 or between lower and upper.
func (m *Model) SemiContinuous(name string, lower, upper float64) Var {
	return m.OrZero(m.Continuous(name, lower, upper))
}

// SemiInteger adds an integer variable that is 0 or between lower and upper.
func (m *Model) SemiInteger(name string, lower, upper float64) Var {
	return m.OrZero(m.Integer(name, lower, upper))
}

// OrZero lets v be 0 as well as within its present bounds, which it widens to reach 0. It returns v.
func (m *Model) OrZero(v Var) Var {
	if v < 0 || int(v) >= len(m.Vars) {
		m.Semis = append(m.Semis, Semi{Var: v}) // for Validate to report
	} else if variable := &m.Vars[v]; variable.Lower > 0 || variable.Upper < 0 {
		m.Semis = append(m.Semis, Semi{Var: v, Lower: variable.Lower, Upper: variable.Upper})
		variable.Lower, variable.Upper = min(variable.Lower, 0), max(variable.Upper, 0)
	}
	return v
}

// Condition adds indicators to a model, with methods like those by which the model adds rows.
type Condition struct {
	model   *Model
	binary  Var
	negated bool
}

// If returns the condition that a binary variable is 1.
func (m *Model) If(binary Var) Condition { return Condition{m, binary, false} }

// Unless returns the condition that a binary variable is 0.
func (m *Model) Unless(binary Var) Condition { return Condition{m, binary, true} }

// AtMost requires left <= right under the condition.
func (c Condition) AtMost(name string, left, right Operand) {
	c.Between(name, math.Inf(-1), left.Expr().Minus(right), 0)
}

// AtLeast requires left >= right under the condition.
func (c Condition) AtLeast(name string, left, right Operand) {
	c.Between(name, 0, left.Expr().Minus(right), math.Inf(1))
}

// Equal requires left = right under the condition.
func (c Condition) Equal(name string, left, right Operand) {
	c.Between(name, 0, left.Expr().Minus(right), 0)
}

// Between requires lower <= body <= upper under the condition.
func (c Condition) Between(name string, lower float64, body Operand, upper float64) {
	c.model.Indicators = append(c.model.Indicators, Indicator{If: c.binary, Negated: c.negated, Row: newRow(name, lower, body, upper)})
}

// Binds reports whether the row must hold at the point x.
func (i Indicator) Binds(x []float64) bool { return (x[i.If] > 0.5) != i.Negated }

// Window returns the position in Vars of the Type neighbours that are best left nonzero at the
// point x, and the largest magnitude outside them.
func (s SOS) Window(x []float64) (first int, outside float64) {
	from := make([]float64, len(s.Vars)+s.Type+1) // the largest magnitude from each position on
	for k, v := range slices.Backward(s.Vars) {
		from[k] = max(from[k+1], math.Abs(x[v]))
	}
	before := 0.0
	outside = from[s.Type]
	for k := 1; k+s.Type <= len(s.Vars); k++ {
		before = max(before, math.Abs(x[s.Vars[k-1]]))
		if rest := max(before, from[k+s.Type]); rest < outside {
			first, outside = k, rest
		}
	}
	return first, outside
}
