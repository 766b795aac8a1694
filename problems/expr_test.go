package problems_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/kepler-minlp/kepler/problems"
)

const x, y, z problems.Var = 0, 1, 2

// twin is one formula twice: as an expression, and as plain arithmetic that gives NaN
// where the formula is undefined.
type twin struct {
	expr  problems.Expr
	value func(point []float64) float64
}

func where(defined bool, value float64) float64 {
	if !defined {
		return math.NaN()
	}
	return value
}

// drawTwin uses small whole numbers, so that zeros and the edges of domains are hit often.
func drawTwin(t *rapid.T, depth int) twin {
	c := float64(rapid.IntRange(-2, 2).Draw(t, "number"))
	if depth == 0 {
		if v := problems.Var(rapid.IntRange(-1, 2).Draw(t, "variable")); v >= 0 {
			return twin{v.Expr(), func(p []float64) float64 { return p[v] }}
		}
		return twin{problems.Const(c).Expr(), func([]float64) float64 { return c }}
	}
	a, b := drawTwin(t, depth-1), drawTwin(t, rapid.IntRange(0, depth-1).Draw(t, "depth"))
	cases := []struct {
		expr problems.Expr
		of   func(a, b float64) float64
	}{
		{a.expr.Plus(b.expr), func(a, b float64) float64 { return a + b }},
		{a.expr.Minus(b.expr), func(a, b float64) float64 { return a - b }},
		{a.expr.Times(b.expr), func(a, b float64) float64 { return a * b }},
		{a.expr.Over(b.expr), func(a, b float64) float64 { return where(b != 0, a/b) }},
		{a.expr.Scale(c), func(a, _ float64) float64 { return c * a }},
		{problems.Pow(a.expr, c), func(a, _ float64) float64 { return where(!math.IsNaN(a) && (a != 0 || c >= 0), math.Pow(a, c)) }},
		{problems.Sqrt(a.expr), func(a, _ float64) float64 { return math.Sqrt(a) }},
		{problems.Log(a.expr), func(a, _ float64) float64 { return where(a > 0, math.Log(a)) }},
		{problems.Abs(a.expr), func(a, _ float64) float64 { return math.Abs(a) }},
		{problems.Exp(problems.Sin(a.expr)), func(a, _ float64) float64 { return math.Exp(math.Sin(a)) }},
		{problems.Cos(a.expr), func(a, _ float64) float64 { return math.Cos(a) }},
	}
	pick := cases[rapid.IntRange(0, len(cases)-1).Draw(t, "operation")]
	return twin{pick.expr, func(p []float64) float64 { return pick.of(a.value(p), b.value(p)) }}
}

// drawPoint keeps to powers of two, so that an argument that should be 0 is exactly 0.
func drawPoint(t *rapid.T) []float64 {
	return rapid.SliceOfN(rapid.SampledFrom([]float64{-2, -1, 0, 0.5, 1, 2}), 3, 3).Draw(t, "point")
}

func sameValue(t *rapid.T, what string, got, want float64) {
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-9*(1+math.Abs(want)) {
		t.Fatalf("%s gives %v, want %v", what, got, want)
	}
}

func TestOperationsKeepValueAndDomain(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			f, point := drawTwin(t, 2), drawPoint(t)
			sameValue(t, "Eval", f.expr.Eval(point), f.value(point))
			sameValue(t, "Normal", f.expr.Normal().Eval(point), f.value(point))
		}
	})
}

func TestSubstituteComposes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			f, point := drawTwin(t, 2), drawPoint(t)
			shift := []problems.Expr{y.Scale(2), problems.Const(point[0]).Expr(), x.Minus(z)}
			inner := []float64{2 * point[y], point[0], point[x] - point[z]}
			composed := f.expr.Substitute(func(v problems.Var) problems.Expr { return shift[v] })
			sameValue(t, "Substitute", composed.Eval(point), f.value(inner))
			if diff := cmp.Diff(composed.Normal(), composed); diff != "" {
				t.Fatalf("the result is not in normal form:\n%s", diff)
			}
		}
	})
}

func TestNormalSortsAndCollects(t *testing.T) {
	e := problems.Expr{
		Linear:    []problems.LinearTerm{{Coef: 1, Var: z}, {Coef: 2, Var: x}, {Coef: -1, Var: z}, {Coef: 3, Var: x}},
		Quadratic: []problems.QuadraticTerm{{Coef: 1, I: z, J: x}, {Coef: 4, I: x, J: x}, {Coef: 2, I: x, J: z}},
	}
	linear, quadratic := slices.Clone(e.Linear), slices.Clone(e.Quadratic)
	want := problems.Expr{
		Linear:    []problems.LinearTerm{{Coef: 5, Var: x}},
		Quadratic: []problems.QuadraticTerm{{Coef: 4, I: x, J: x}, {Coef: 3, I: x, J: z}},
	}
	if diff := cmp.Diff(want, e.Normal()); diff != "" {
		t.Error(diff)
	}
	if !slices.Equal(e.Linear, linear) || !slices.Equal(e.Quadratic, quadratic) {
		t.Error("Normal changed its operand")
	}
}

func TestSumsDoNotShareSpareCapacity(t *testing.T) {
	base := problems.Sum(x, y, z)
	first, second := base.Plus(x), base.Plus(y)
	if got := [2]float64{first.Eval([]float64{1, 10, 100}), second.Eval([]float64{1, 10, 100})}; got != [2]float64{112, 121} {
		t.Errorf("got %v", got)
	}
}

func TestSimplifyingKeepsRestrictions(t *testing.T) {
	zero := func(problems.Var) problems.Expr { return problems.Expr{} }
	for name, e := range map[string]problems.Expr{
		"0 * log x":           problems.Log(x).Scale(0),
		"log x - log x":       problems.Log(x).Minus(problems.Log(x)),
		"0 / x":               problems.Expr{}.Over(x),
		"x / x":               x.Over(x),
		"(1 / x) ^ 0":         problems.Pow(problems.Pow(x, -1), 0),
		"sqrt(x - 1) ^ 2":     problems.Sqrt(x.Minus(problems.Const(1))).Square(),
		"y * log x at x, y=0": y.Times(problems.Log(x)).Substitute(zero),
		"y / 0":               y.Over(problems.Const(0)),
	} {
		if got := e.Normal().Eval([]float64{0, 1}); !math.IsNaN(got) {
			t.Errorf("%s is %v at x = 0, where it is undefined", name, got)
		}
	}
}

func TestLongSquareStaysASquare(t *testing.T) {
	vars := make([]problems.Var, 1000)
	for k := range vars {
		vars[k] = problems.Var(k)
	}
	e := x.Square().Substitute(func(problems.Var) problems.Expr { return problems.Sum(vars...) })
	if len(e.Quadratic) != 0 || len(e.Nonlinear) != 1 || e.Nonlinear[0].Op != problems.OpPow {
		t.Errorf("got %d products and the functions %v", len(e.Quadratic), e.Nonlinear)
	}
}

func TestSubstituteIsLinearInTheDepth(t *testing.T) {
	const depth = 2000
	e := x.Expr()
	for range depth {
		e = problems.Sin(e).Plus(y)
	}
	if n := testing.AllocsPerRun(1, func() { e.Substitute(problems.Var.Expr) }); n > 30*depth {
		t.Errorf("%v allocations for %d levels", n, depth)
	}
}

func TestRecurrenceIsRefusedAndNotWrittenOut(t *testing.T) {
	var m problems.Model
	e := m.Continuous("x", 0, 1).Expr()
	for range 80 {
		e = e.Times(problems.Const(1).Expr().Minus(e))
	}
	m.Minimize(e)
	if err := m.Validate(); err == nil || !strings.Contains(err.Error(), "written out") {
		t.Errorf("got %v", err)
	}
}

func TestVarsLooksInsideFunctions(t *testing.T) {
	if got := problems.Exp(z.Times(x)).Plus(z).Vars(); !slices.Equal(got, []problems.Var{x, z}) {
		t.Errorf("got %v", got)
	}
}
