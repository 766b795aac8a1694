package solver_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
	"github.com/kepler-minlp/kepler/symmetry"
)

var disjunctionSeeds = flag.Uint64("disjunctions.seeds", 80, "the number of random models with disjunctions to solve")

// drawDisjunctions draws a model whose rows are symmetric in the variables after the first two,
// which are binary. Its disjunctions need not be. In every other model those variables are
// unbounded, and only the objective, which is convex, keeps them near.
func drawDisjunctions(seed uint64) *problems.Model {
	r, m := rand.New(rand.NewPCG(seed, 5)), &problems.Model{}
	number := func(n int) problems.Const { return problems.Const(float64(r.IntN(2*n+1)-n) / 2) }
	switches := []problems.Var{m.Binary("a"), m.Binary("b")}
	lower, upper := []float64{0, -3}[r.IntN(2)], 4.0
	if seed%2 == 0 {
		lower, upper = []float64{0, math.Inf(-1)}[r.IntN(2)], math.Inf(1)
	}
	var vars []problems.Var
	add, target := m.Continuous, number(6)
	if r.IntN(3) == 0 {
		add = m.Integer
	}
	cost := switches[0].Scale(r.NormFloat64()).Plus(switches[1].Scale(r.NormFloat64()))
	for k := range 3 + r.IntN(3) {
		vars = append(vars, add(fmt.Sprint("x", k), lower, upper))
		cost = cost.Plus(vars[k].Minus(target).Square())
	}
	m.Minimize(cost)
	if m.AtLeast("sum", problems.Sum(vars...), number(8)); r.IntN(3) == 0 {
		m.Rows[0].Upper = m.Rows[0].Lower
	}
	r.Shuffle(len(vars), func(i, j int) { vars[i], vars[j] = vars[j], vars[i] })
	if kind := r.IntN(3); kind > 0 {
		m.Sets = []problems.SOS{{Type: kind, Vars: vars[r.IntN(2):]}}
	}
	for range r.IntN(3) {
		condition := []func(problems.Var) problems.Condition{m.If, m.Unless}[r.IntN(2)](switches[r.IntN(2)])
		relation := []func(string, problems.Operand, problems.Operand){condition.AtMost, condition.AtLeast, condition.Equal}[r.IntN(3)]
		relation("", vars[r.IntN(3)].Plus(vars[r.IntN(3)].Scale(float64(number(2)))), number(6))
	}
	for _, v := range vars[:r.IntN(3)] {
		m.Semis = append(m.Semis, []problems.Semi{{Var: v, Lower: 1.5, Upper: upper}, {Var: v, Lower: -2.5, Upper: -1}}[r.IntN(2)])
	}
	return m
}

// bestByCases solves m as plain models, one for each way to satisfy its disjunctions.
func bestByCases(t *testing.T, m problems.Model) (value float64, x []float64) {
	t.Helper()
	var cases [][]problems.Row
	zero := func(v problems.Var) problems.Row { return problems.Row{Expr: v.Expr()} }
	switch {
	case len(m.Sets) > 0:
		s := m.Sets[0]
		for first := range len(s.Vars) + 1 - s.Type {
			cases = append(cases, nil)
			for _, v := range slices.Concat(s.Vars[:first], s.Vars[first+s.Type:]) {
				cases[first] = append(cases[first], zero(v))
			}
		}
		m.Sets = m.Sets[1:]
	case len(m.Indicators) > 0:
		i := m.Indicators[0]
		excused := problems.Row{Expr: i.If.Expr()}
		if i.Negated {
			excused.Lower, excused.Upper = 1, 1
		}
		cases, m.Indicators = [][]problems.Row{{excused}, {i.Row}}, m.Indicators[1:]
	case len(m.Semis) > 0:
		s := m.Semis[0]
		cases, m.Semis = [][]problems.Row{{zero(s.Var)}, {{Expr: s.Var.Expr(), Lower: s.Lower, Upper: s.Upper}}}, m.Semis[1:]
	default:
		result, err := solver.Solve(t.Context(), &m, solver.Settings{Threads: 1, Symmetry: solver.Off, NoHeuristics: true, NodeLimit: 1e4})
		if noError(t, err); result.Solution == nil {
			return math.Inf(1), nil
		}
		return result.Objective, result.Solution
	}
	value, rows := math.Inf(1), m.Rows
	for _, more := range cases {
		m.Rows = slices.Concat(rows, more)
		if found, at := bestByCases(t, m); found < value {
			value, x = found, at
		}
	}
	return value, x
}

func TestDisjunctionsAgreeWithTheirCases(t *testing.T) {
	for seed := range *disjunctionSeeds {
		m := drawDisjunctions(seed)
		want, x := bestByCases(t, *m)
		s := solver.Settings{Threads: 1, NodeLimit: 1e4, NoHeuristics: seed%3 == 0}
		if seed%5 == 0 {
			s.DebugSolution = x
		}
		got, err := solver.Solve(t.Context(), m, s)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if x == nil && got.Status != solver.Infeasible || x != nil && (got.Status != solver.Optimal || math.Abs(got.Objective-want) > 1e-5*(1+math.Abs(want))) {
			t.Errorf("seed %d: %s at %v after %d nodes (%s), want %v", seed, got.Status, got.Objective, got.Nodes, got.Message, want)
		}
	}
}

// The weights of two distant breakpoints would reach below the concave curve.
func TestLongSetsAllowEachSegmentAndNoChord(t *testing.T) {
	for _, breakpoints := range []int{17, 21} {
		for segment := range breakpoints - 1 {
			var m problems.Model
			var weights []problems.Var
			var x, y problems.Expr
			for k := range breakpoints {
				weights = append(weights, m.Continuous(fmt.Sprint("w", k), 0, math.Inf(1)))
				x, y = x.Plus(weights[k].Scale(float64(k))), y.Minus(weights[k].Scale(float64(k*k)))
			}
			m.SOS2("", weights...)
			m.Equal("", problems.Sum(weights...), problems.Const(1))
			m.Equal("", x, problems.Const(float64(segment)+0.5))
			m.Minimize(y)
			got, err := solver.Solve(t.Context(), &m, solver.Settings{Threads: 1, NoHeuristics: true})
			noError(t, err)
			wantOptimal(t, &m, got, -float64(segment*segment+segment)-0.5)
		}
	}
}

func TestIndicatorsOnUnboundedVariables(t *testing.T) {
	for want, rate := range map[solver.Status]float64{solver.Optimal: -1, solver.Unbounded: 1} {
		var m problems.Model
		x, y, b := m.Continuous("x", 0, math.Inf(1)), m.Continuous("y", 0, math.Inf(1)), m.Binary("b")
		m.If(b).AtMost("", x, problems.Const(3e8))
		m.Unless(b).AtMost("", x, y.Scale(0.5).Plus(problems.Const(7)))
		m.Maximize(x.Plus(y.Scale(rate)).Minus(b))
		got, err := solver.Solve(t.Context(), &m, solver.Settings{Threads: 1, Gap: 1e-9})
		if noError(t, err); got.Status != want || want == solver.Optimal && got.Objective != 3e8-1 {
			t.Errorf("%s at %v (%s), want %s", got.Status, got.Objective, got.Message, want)
		}
	}
}

func TestSymmetryRespectsDisjunctions(t *testing.T) {
	const b problems.Var = 4
	for want, add := range map[int64]func(*problems.Model){
		24: func(m *problems.Model) { m.SOS1("", 0, 1, 2, 3) },
		2:  func(m *problems.Model) { m.SOS2("", 0, 1, 2, 3) },
		4:  func(m *problems.Model) { m.If(b).AtMost("", problems.Sum[problems.Var](0, 1), problems.Const(1)) },
		6:  func(m *problems.Model) { m.Semis = []problems.Semi{{Var: 2, Lower: 1, Upper: 3}} },
	} {
		var m problems.Model
		for k := range 4 {
			m.Continuous(fmt.Sprint("x", k), 0, 3)
		}
		m.Maximize(problems.Sum(0, 1, 2, 3, m.Binary("b")))
		add(&m)
		d, err := symmetry.Detect(t.Context(), &m, symmetry.Options{})
		if noError(t, err); d.Group.Order().Int64() != want {
			t.Errorf("the order is %v, want %d", d.Group.Order(), want)
		}
		for _, exchange := range []symmetry.Detector{symmetry.Cycles("(x1 x2)"), symmetry.Generators{{0, 4, 2, 6, 8}}} {
			if _, err := symmetry.Verify(t.Context(), &m, exchange); (err == nil) != (want == 24) {
				t.Errorf("in the group of order %d, %v gives the error %v", want, exchange, err)
			}
		}
	}
}

func TestCheckpointsKnowDisjunctions(t *testing.T) {
	build := func() *problems.Model {
		m, _ := colouring(1, 2)
		m.SOS2("", 0, 1, m.SemiContinuous("s", 1, 2))
		m.If(2).AtMost("", problems.Var(3), problems.Var(4))
		return m
	}
	path := filepath.Join(t.TempDir(), "search")
	first, err := solver.Solve(t.Context(), build(), solver.Settings{Threads: 1, Checkpoint: path})
	noError(t, err)
	again, err := solver.Solve(t.Context(), build(), solver.Settings{Threads: 1, Resume: path})
	noError(t, err)
	wantOptimal(t, build(), again, first.Objective)
	for _, change := range []func(*problems.Model){
		func(m *problems.Model) { m.Sets[0].Type = 1 },
		func(m *problems.Model) { m.Indicators[0].Negated = true },
		func(m *problems.Model) { m.Semis[0].Lower = 0.5 },
	} {
		m := build()
		change(m)
		if _, err := solver.Solve(t.Context(), m, solver.Settings{Resume: path}); !errors.Is(err, solver.ErrRefused) {
			t.Errorf("the checkpoint of another model gave %v", err)
		}
	}
}

func TestSetsThatRuleNothingOut(t *testing.T) {
	var m problems.Model
	x, y := m.Continuous("x", 0, 1), m.Continuous("y", 0, 2)
	m.Maximize(x.Plus(y))
	m.SOS1("")
	m.SOS1("", x)
	m.SOS2("")
	m.SOS2("", x, y)
	got, err := solver.Solve(t.Context(), &m, solver.Settings{Threads: 1})
	noError(t, err)
	wantOptimal(t, &m, got, 3)
}
