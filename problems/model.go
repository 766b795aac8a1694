package problems

import "math"

// Var is the position of a variable in [Model.Vars], and of its value in a point.
type Var int

// VarType says which values between its bounds a variable may take.
type VarType int

// The types of variable. A binary variable is an Integer between 0 and 1.
const (
	Continuous VarType = iota
	Integer
)

// Variable describes one unknown. An absent bound is infinite.
type Variable struct {
	Name         string
	Type         VarType
	Lower, Upper float64
}

// Row is the constraint Lower <= Expr <= Upper. An absent side is infinite.
type Row struct {
	Name         string
	Expr         Expr
	Lower, Upper float64
}

// Sense is the direction of the objective.
type Sense int

// The two senses.
const (
	Minimize Sense = iota
	Maximize
)

// Model is a mixed-integer nonlinear program. The zero value is an empty model,
// ready to use.
type Model struct {
	Name      string
	Vars      []Variable
	Rows      []Row
	Objective Expr
	Sense     Sense
	// Sets, Indicators and Semis are the disjunctions, which must hold besides the rows.
	Sets       []SOS
	Indicators []Indicator
	Semis      []Semi
}

// Continuous adds a real variable between lower and upper.
func (m *Model) Continuous(name string, lower, upper float64) Var {
	return m.add(Variable{Name: name, Type: Continuous, Lower: lower, Upper: upper})
}

// Integer adds an integer variable between lower and upper.
func (m *Model) Integer(name string, lower, upper float64) Var {
	return m.add(Variable{Name: name, Type: Integer, Lower: lower, Upper: upper})
}

// Binary adds a variable that is 0 or 1.
func (m *Model) Binary(name string) Var { return m.Integer(name, 0, 1) }

func (m *Model) add(v Variable) Var {
	m.Vars = append(m.Vars, v)
	return Var(len(m.Vars) - 1)
}

// AtMost adds the row left <= right.
func (m *Model) AtMost(name string, left, right Operand) {
	m.Between(name, math.Inf(-1), left.Expr().Minus(right), 0)
}

// AtLeast adds the row left >= right.
func (m *Model) AtLeast(name string, left, right Operand) {
	m.Between(name, 0, left.Expr().Minus(right), math.Inf(1))
}

// Equal adds the row left = right.
func (m *Model) Equal(name string, left, right Operand) {
	m.Between(name, 0, left.Expr().Minus(right), 0)
}

// Between adds the row lower <= body <= upper. The constant of body moves to the sides.
func (m *Model) Between(name string, lower float64, body Operand, upper float64) {
	m.Rows = append(m.Rows, newRow(name, lower, body, upper))
}

func newRow(name string, lower float64, body Operand, upper float64) Row {
	e := body.Expr().Normal()
	lower, upper, e.Constant = lower-e.Constant, upper-e.Constant, 0
	return Row{Name: name, Expr: e, Lower: lower, Upper: upper}
}

// Minimize sets the objective, to be made as small as possible.
func (m *Model) Minimize(objective Operand) {
	m.Objective, m.Sense = objective.Expr().Normal(), Minimize
}

// Maximize sets the objective, to be made as large as possible.
func (m *Model) Maximize(objective Operand) {
	m.Objective, m.Sense = objective.Expr().Normal(), Maximize
}

// IsBinary reports whether v is an integer that can only be 0 or 1.
func (v Variable) IsBinary() bool { return v.Type == Integer && v.Lower > -1 && v.Upper < 2 }
