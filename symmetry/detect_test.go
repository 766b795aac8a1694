package symmetry_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/symmetry"
)

func parse(t testing.TB, text string) *problems.Model {
	t.Helper()
	m, err := format.Read(strings.NewReader(strings.ReplaceAll(text, "; ", "\n")+"\nEnd\n"), "test.lp")
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestOrderOfQuadraticModels(t *testing.T) {
	const unit = "; Bounds; 0 <= x <= 1; 0 <= y <= 1"
	tests := []struct {
		name, model string
		order       int64
	}{
		{"duplicate rows", "min; x + y; st; x + 2 y <= 1; 2 x + 4 y <= 2; y + 2 x <= 1", 2},
		{"rows that only trade places", "min; x + 2 y; st; x + y <= 1; x + y <= 1", 1},
		{"an equation and its negative", "min; x + y; st; x - y = 0", 2},
		{"an equation and two inequalities", "min; x + y; st; x + 2 y = 1; y + 2 x <= 1; 3 y + 6 x >= 3", 2},
		{"thirds to 15 digits", "min; x + y; st; x + 3 y <= 1; x + 0.333333333333333 y <= 0.333333333333333", 2},
		{"a difference in the 12th digit", "min; x + 1.00000000001 y", 1},
		{"large whole numbers", "min; 1000000000000001 x + 1000000000000002 y", 1},
		{"tiny numbers", "min; 1e-30 x + 2e-30 y", 1},
		{"numbers that overflow", "min; x + y; st; 1e-300 x >= 1e15; 1e-300 y >= 2e15", 1},
		{"free variables", "min; [ x^2 + y^2 ] / 2; Bounds; x free; y free", 8},
		{"half-lines", "min; [ x^2 + y^2 ] / 2", 2},
		{"variables that occur nowhere", "min; z" + unit, 8},
		{"fixed variables", "min; z + x + y; Bounds; x = 1; y = 1", 1},
		{"a fixed variable is a constant", "min; x + y; st; x + 2 z <= 7; [ y * z ] <= 3; Bounds; z = 3", 2},
		{"integer bounds are rounded", "min; [ x^2 + y^2 ] / 2 - x - y; Bounds; -0.5 <= x <= 2.9; 0 <= y <= 2; Generals; x y", 8},
		{"types differ", "min; x + y" + unit + "; Generals; y", 1},
		{"cancellation when centring", "min; [ 0.6 x^2 ] / 2 - 0.24 x; Bounds; 0.1 <= x <= 0.7", 2},
		{"nearly a mirror", "min; [ 0.6 x^2 ] / 2 - 0.24000000001 x; Bounds; 0.1 <= x <= 0.7", 1},
		{"bounds that stand for none", "min; x + y + z; st; x <= 5; y <= 6; z <= 5; Bounds; x <= 1e15; y <= 1e15; z <= 1e15", 2},
		{"crossed bounds", "min; x + y; Bounds; 2 <= x <= 1; 2 <= y <= 1", 1},
	}
	for _, test := range tests {
		if g := detect(t, parse(t, test.model), symmetry.Options{}); g.Order().Int64() != test.order {
			t.Errorf("%s: order %v, want %d", test.name, g.Order(), test.order)
		}
	}
}

// Centring a wide box drowns the difference between the sides. Verification sees it.
func TestWideBoxFallsBackToPermutations(t *testing.T) {
	m := parse(t, "min; t; st; [ 0.1 x^2 ] - 0.3 t <= 0.1; [ 0.1 y^2 ] - 0.3 t <= 0.1001; [ 0.1 z^2 ] - 0.3 t <= 0.1; "+
		"Bounds; x <= 8000000; y <= 8000000; z <= 8000000")
	d, err := symmetry.Detect(t.Context(), m, symmetry.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if len(d.Rejected) == 0 {
		t.Error("nothing was rejected")
	}
	checkSameGroup(t, d.Group, []symmetry.Permutation{{0, 2, 4, 6}, {0, 6, 4, 2}})
}

func TestOrderOfNonlinearModels(t *testing.T) {
	const x, y, z = problems.Var(0), problems.Var(1), problems.Var(2)
	sum, pow, one := problems.Sum[problems.Expr], problems.Pow, problems.Const(1).Expr()
	tests := []struct {
		name         string
		lower, upper float64
		objective    problems.Expr
		order        int64
	}{
		{"abs is even", -1, 1, sum(problems.Abs(x), problems.Abs(y), z.Expr()), 8},
		{"cos is even in a difference", 0, 5, sum(problems.Cos(x.Minus(y)), z.Expr()), 4},
		{"sin is odd", -1, 1, sum(problems.Sin(x), problems.Sin(y).Scale(-1), z.Expr()), 2},
		{"exp is neither", -1, 1, sum(problems.Exp(x), problems.Exp(y).Scale(-1), z.Expr()), 1},
		{"exp of opposites", -1, 1, sum(problems.Exp(x), problems.Exp(y.Scale(-1)), z.Expr()), 2},
		{"even and odd powers", -inf, inf, sum(pow(x, 4), pow(y, 3), pow(z, 3).Scale(-1)), 4},
		{"huge powers", -1, 1, sum(pow(x, 1000), pow(y, 1001), pow(z, 1001).Scale(-1)), 4},
		{"a fractional power is not even", -1, 1, sum(pow(x, 2.5), pow(y, 2.5), pow(z, 1.5)), 2},
		{"products associate", -inf, inf, x.Times(y).Times(z), 24},
		{"products of functions commute", 1, inf, problems.Log(x).Times(problems.Log(y)).Times(problems.Log(z)), 6},
		{"quotients do not commute", 1, 2, sum(x.Over(y), z.Expr()), 1},
		{"quotients have signs", -inf, inf, sum(x.Over(y), z.Expr()), 2},
		{"x/x has a domain", -1, 1, sum(x.Over(x), z.Scale(2)), 4},
		{"zero times a function has a domain", -1, 1, sum(problems.Log(x).Scale(0), z.Expr()), 2},
		{"like terms add up", 0, inf, sum(problems.Exp(x), problems.Exp(x), problems.Exp(y).Scale(2), z.Expr()), 2},
		{"two functions of one argument", -1, 1, sum(problems.Sin(x).Times(problems.Cos(x)), problems.Cos(y).Times(problems.Sin(y)), z.Expr()), 2},
		{"a distance", 0, 1, sum(problems.Sqrt(x.Minus(y).Square().Plus(one)), z.Expr()), 4},
		{"a reflected cubic", 0, 1, sum(x.Times(y).Times(z), one.Minus(x).Times(one.Minus(y)).Times(z), z.Expr()), 4},
		{"a quartic multiplied out", 0, 2, sum(pow(x, 4), pow(x, 3).Scale(-4), x.Square().Scale(6), x.Scale(-4), y.Expr(), z.Scale(2)), 2},
		{"powers of distant numbers", 999, 1001, sum(pow(x.Minus(problems.Const(1000)), 8), y.Expr(), z.Scale(2)), 2},
	}
	for _, test := range tests {
		m := &problems.Model{Objective: test.objective}
		for _, name := range []string{"x", "y", "z"} {
			m.Continuous(name, test.lower, test.upper)
		}
		if g := detect(t, m, symmetry.Options{}); g.Order().Int64() != test.order {
			t.Errorf("%s: order %v, want %d", test.name, g.Order(), test.order)
		}
	}
}

func TestSharedCases(t *testing.T) {
	shared := os.Getenv("KEPLER_SHARED")
	if shared == "" {
		t.Skip("KEPLER_SHARED is not set")
	}
	answers, err := os.ReadFile(filepath.Join(shared, "cases", "answers.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(answers)), "\n")[1:] {
		fields := strings.Split(line, "\t")
		if fields[2] == "-" {
			continue
		}
		m, err := format.ReadFile(filepath.Join(shared, "cases", fields[0]))
		if err != nil {
			t.Fatal(err)
		}
		for k, want := range fields[2:4] {
			if got := detect(t, m, symmetry.Options{NoReflections: k == 1}).Order(); got.String() != want {
				t.Errorf("%s, column %d: order %v, want %s", fields[0], k+3, got, want)
			}
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	cubic := &problems.Model{}
	cubic.Minimize(problems.Pow(cubic.Continuous("x", 0, 1), 3))
	tests := []struct {
		model *problems.Model
		graph symmetry.Graph
		want  string
	}{
		{nil, symmetry.Exact, "nil"},
		{&problems.Model{Objective: problems.Const(math.NaN()).Expr()}, symmetry.Exact, "NaN"},
		{cubic, symmetry.Paper1, "not quadratic"},
		{cubic, symmetry.Paper2, "not quadratic"},
		{cubic, 9, "unknown graph"},
	}
	for _, test := range tests {
		if _, err := symmetry.Detect(t.Context(), test.model, symmetry.Options{Graph: test.graph}); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got the error %v, want %q", err, test.want)
		}
	}
}

func TestEmptyModel(t *testing.T) {
	for graph := range symmetry.DAG + 1 {
		if g := detect(t, &problems.Model{}, symmetry.Options{Graph: graph}); g.String() != "no symmetry" {
			t.Errorf("%v: %v", graph, g)
		}
	}
}

// knapsack returns a model of n interchangeable blocks of the given size.
func knapsack(n, size int) *problems.Model {
	m := &problems.Model{}
	var total []problems.Expr
	for i := range n {
		var block []problems.Expr
		for k := range size {
			block = append(block, m.Binary(fmt.Sprintf("x%d_%d", i, k)).Scale(float64(k+1)))
		}
		if size > 1 {
			m.AtMost("", problems.Sum(block...), problems.Const(2))
		}
		total = append(total, block...)
	}
	m.Maximize(problems.Sum(total...))
	m.AtMost("", m.Objective, problems.Const(7))
	return m
}

func TestManyInterchangeableVariables(t *testing.T) {
	g := detect(t, disguise(knapsack(1000, 1), 1), symmetry.Options{WorkLimit: 1e7})
	if g.Order().Cmp(factorialTimes(1000, 1)) != 0 || g.String() != "1000 interchangeable variables" || len(g.BreakingRows()) != 999 {
		t.Errorf("got %q with %d breaking rows", g, len(g.BreakingRows()))
	}
}

func TestWorkLimitGivesGrowingSubgroups(t *testing.T) {
	m := generate(t, "points:8")
	whole, previous, sizes := detect(t, m, symmetry.Options{}), big.NewInt(0), 0
	for work := int64(1); previous.Cmp(whole.Order()) < 0; work += 5000 {
		d, err := symmetry.Detect(t.Context(), m, symmetry.Options{WorkLimit: work})
		if err != nil {
			t.Fatal(err)
		}
		order := d.Group.Order()
		if d.Complete && order.Cmp(whole.Order()) != 0 || order.Cmp(previous) < 0 {
			t.Fatalf("work %d: complete %v with order %v after %v", work, d.Complete, order, previous)
		}
		stabilizer, _ := d.Group.Stabilizer(t.Context(), append([]int32{1}, make([]int32, 2*len(m.Vars)-1)...))
		for _, p := range append(stabilizer, d.Group.Generators()...) {
			if !whole.Contains(p) || !d.Group.Contains(p) {
				t.Fatalf("work %d: %v does not belong", work, p)
			}
		}
		sizes, previous = sizes+order.Cmp(previous), order
	}
	if sizes < 5 {
		t.Errorf("only %d different subgroups", sizes)
	}
}

func TestCancellingOneDetectionLeavesOthersAlone(t *testing.T) {
	large, small := generate(t, "points:35"), generate(t, "points:12")
	var workers sync.WaitGroup
	workers.Go(func() {
		for wait := range 15 {
			if _, err := symmetry.Detect(t.Context(), large, symmetry.Options{TimeLimit: time.Duration(wait+1) * time.Millisecond}); err != nil {
				t.Error(err)
			}
		}
	})
	for range 40 {
		if order := detect(t, small, symmetry.Options{}).Order(); order.Cmp(factorialTimes(12, 8)) != 0 {
			t.Errorf("order %v", order)
		}
	}
	workers.Wait()
}

func TestEndedContextGivesTheTrivialGroup(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for graph := range symmetry.DAG + 1 {
		d, err := symmetry.Detect(ctx, generate(t, "points:4"), symmetry.Options{Graph: graph})
		if err != nil || d.Complete || !d.Group.IsTrivial() {
			t.Errorf("%v: got %+v, %v", graph, d, err)
		}
	}
}
