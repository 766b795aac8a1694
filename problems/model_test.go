package problems_test

import (
	"math"
	"strings"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
)

// sample is: minimise 1/z subject to x * y <= 4, x + 1 >= y and log x <= 1, y integer.
func sample() *problems.Model {
	var m problems.Model
	m.Continuous("x", -1, 5)
	m.Integer("y", 0, 9)
	m.Continuous("z", math.Inf(-1), math.Inf(1))
	m.AtMost("area", x.Times(y), problems.Const(4))
	m.AtLeast("", x.Plus(problems.Const(1)), y)
	m.AtMost("log", problems.Log(x), problems.Const(1))
	m.Minimize(problems.Pow(z, -1))
	return &m
}

func TestCheckNamesTheWorstViolation(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		point     []float64
		violation float64
		where     string
	}{
		{[]float64{2, 2, 1}, 0, ""},
		{[]float64{2.5, 2, 1}, 1, `row "area"`},
		{[]float64{1, 4, 1}, 2, "row 2"},
		{[]float64{2, 1.25, 1}, 0.25, `integrality of "y"`},
		{[]float64{2, -3, 1}, 3, `bounds of "y"`},
		{[]float64{0, 0, 1}, inf, `row "log"`},
		{[]float64{2, 2, 0}, inf, "objective"},
		{[]float64{2, 2, math.NaN()}, inf, `bounds of "z"`},
		{[]float64{2, 2, inf}, inf, `bounds of "z"`},
	} {
		got, err := sample().Check(c.point)
		if err != nil || got.MaxViolation != c.violation || got.Where != c.where {
			t.Errorf("%v: got %+v, %v; want %v at %s", c.point, got, err, c.violation, c.where)
		}
	}
	if _, err := sample().Check([]float64{1}); err == nil {
		t.Error("a short point was accepted")
	}
}

func TestRowsMoveTheirConstantToTheSides(t *testing.T) {
	var m problems.Model
	m.Between("range", 1, m.Binary("b").Plus(problems.Const(3)), 7)
	m.Equal("equal", x, problems.Const(2))
	for k, want := range [][2]float64{{-2, 4}, {2, 2}} {
		if row := m.Rows[k]; row.Expr.Constant != 0 || [2]float64{row.Lower, row.Upper} != want {
			t.Errorf("got %+v, want the sides %v", row, want)
		}
	}
}

func TestValidate(t *testing.T) {
	cyclic := []problems.Expr{{}}
	cyclic[0].Nonlinear = []problems.NonlinearTerm{{Coef: 1, Op: problems.OpSin, Args: cyclic}}
	for want, spoil := range map[string]func(m *problems.Model){
		"variable 1 has no name":                 func(m *problems.Model) { m.Vars[y].Name = "" },
		`two variables are named "x"`:            func(m *problems.Model) { m.Vars[y].Name = "x" },
		"unknown type":                           func(m *problems.Model) { m.Vars[y].Type = 7 },
		"unknown objective sense":                func(m *problems.Model) { m.Sense = 7 },
		`variable "x": a bound is NaN`:           func(m *problems.Model) { m.Vars[x].Upper = math.NaN() },
		"row 2: the lower bound is +infinity":    func(m *problems.Model) { m.Rows[1].Lower = math.Inf(1) },
		"row 2: the upper bound is -infinity":    func(m *problems.Model) { m.Rows[1].Upper = math.Inf(-1) },
		"objective: variable 9 does not belong":  func(m *problems.Model) { m.Minimize(problems.Exp(problems.Var(9))) },
		"objective: variable -1 does not belong": func(m *problems.Model) { m.Minimize(x.Times(problems.Var(-1))) },
		`the coefficient of "x" is +Inf`:         func(m *problems.Model) { m.Rows[0].Expr.Quadratic[0].Coef = math.Inf(1) },
		"the constant is NaN":                    func(m *problems.Model) { m.Objective.Constant = math.NaN() },
		"the exponent NaN":                       func(m *problems.Model) { m.Minimize(problems.Pow(x, math.NaN())) },
		"unsupported function Op(99)":            func(m *problems.Model) { m.Objective.Nonlinear[0].Op = 99 },
		"div takes 2 arguments, not 1":           func(m *problems.Model) { m.Objective.Nonlinear[0].Op = problems.OpDiv },
		"nested more than":                       func(m *problems.Model) { m.Minimize(cyclic[0]) },
	} {
		m := sample()
		spoil(m)
		if err := m.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	crossed := sample()
	crossed.Vars[x].Lower = 6
	for _, m := range []*problems.Model{{}, sample(), crossed} {
		if err := m.Validate(); err != nil {
			t.Error(err)
		}
	}
	if (*problems.Model)(nil).Validate() == nil {
		t.Error("a nil model was accepted")
	}
}

func TestCheckSeesThroughProductsThatCancel(t *testing.T) {
	var m problems.Model
	x, y := m.Continuous("x", 0, math.Inf(1)), m.Continuous("y", 0, math.Inf(1))
	m.AtMost("near", x.Minus(y).Square(), problems.Const(0))
	m.Minimize(problems.Sqrt(x.Minus(y).Square()))
	got, err := m.Check([]float64{0x1p30, 0x1p30 + 0.5})
	if err != nil {
		t.Fatal(err)
	}
	if got.MaxViolation != 0.25 || got.Objective != 0.5 {
		t.Errorf("violation %v and objective %v, want 0.25 and 0.5", got.MaxViolation, got.Objective)
	}
}
