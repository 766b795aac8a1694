package solver_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
	"github.com/kepler-minlp/kepler/symmetry"
)

// disguisedTriple has three interchangeable variables a, b and c. Presolve removes a fixed variable before
// them and the multiples that follow them, so their numbers change.
func disguisedTriple() *problems.Model {
	m := &problems.Model{}
	objective := m.Continuous("fixed", 2, 2).Expr()
	var total problems.Expr
	for _, name := range []string{"a", "b", "c"} {
		x, twice := m.Continuous(name, -1, 1), m.Continuous(name+"2", -9, 9)
		m.Between("", 0, twice.Minus(x.Scale(2)), 0)
		objective, total = objective.Minus(problems.Exp(twice.Square().Scale(0.25))), total.Plus(x.Square())
	}
	m.AtMost("", total, problems.Const(1.5))
	m.Minimize(objective)
	return m
}

type failing struct{}

func (failing) Propose(context.Context, *problems.Model) ([]symmetry.Permutation, error) {
	panic("out of order")
}

// swapEnds proposes a true generator and a false one.
type swapEnds struct{}

func (swapEnds) Propose(context.Context, *problems.Model) ([]symmetry.Permutation, error) {
	return []symmetry.Permutation{{2, 0, 4, 6}, {6, 2, 4, 0}}, nil
}

func TestTheGroupIsTheOneAskedFor(t *testing.T) {
	plain := &problems.Model{}
	a, b, c, d := plain.Continuous("a", 0, 1), plain.Continuous("b", 0, 1), plain.Continuous("c", 0, 1), plain.Continuous("d", 0, 1)
	plain.AtMost("", problems.Sum(a, b, c, d, d), problems.Const(1.5))
	plain.Maximize(problems.Sum(a.Square(), b.Square(), c.Square(), d.Square()))
	triple := 1 - math.E - math.Sqrt(math.E)
	for name, c := range map[string]struct {
		m     *problems.Model
		s     solver.Settings
		order int64
		want  float64
		note  string
	}{
		"detected":   {disguisedTriple(), solver.Settings{}, 48, triple, ""},
		"a cycle":    {disguisedTriple(), solver.Settings{Group: symmetry.Cycles("(a b c)(a2 b2 c2)")}, 3, triple, ""},
		"signed":     {disguisedTriple(), solver.Settings{Group: symmetry.Cycles("(a b -a -b)(a2 b2 -a2 -b2)")}, 4, triple, ""},
		"none":       {disguisedTriple(), solver.Settings{Group: symmetry.Generators{}}, 1, triple, ""},
		"in off":     {plain, solver.Settings{Group: symmetry.Cycles("(a b)"), Symmetry: solver.Off, Enable: []string{"orbital-branching"}}, 2, 1.25, ""},
		"a detector": {plain, solver.Settings{Detector: swapEnds{}}, 2, 1.25, "false generators (1)"},
	} {
		var log strings.Builder
		c.s.Threads, c.s.OnEvent = 1, func(e solver.Event) { log.WriteString(e.Message) }
		r, err := solver.Solve(t.Context(), c.m, c.s)
		if err != nil || r.Status != solver.Optimal || math.Abs(r.Objective-c.want) > 1e-5 || r.Symmetry.Order.Int64() != c.order {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
		if !strings.Contains(log.String(), c.note) || strings.Contains(log.String(), "given group") {
			t.Errorf("%s: the log is %q", name, log.String())
		}
	}
}

func TestUnusableGroupsAndDetectorsAreRefused(t *testing.T) {
	for want, s := range map[string]solver.Settings{
		"generator 1 is no symmetry": {Group: symmetry.Generators{{0, 6, 4, 2, 8, 10, 12}}},
		"not a signed permutation":   {Group: symmetry.Generators{{0, 0}}},
		"out of order":               {Detector: failing{}},
		"building the graph paper2":  {Detector: symmetry.Paper2},
		"unknown graph":              {Detector: symmetry.Graph(9)},
	} {
		if _, err := solver.Solve(t.Context(), disguisedTriple(), s); !errors.Is(err, solver.ErrSetting) || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}

// The list of optima needs the group of the model as written, which a detector may refuse after it
// has taken the presolved one.
func TestADetectorThatFailsOnTheUnreducedModelIsBlamed(t *testing.T) {
	m := &problems.Model{}
	a, b := m.Binary("a"), m.Binary("b")
	m.AtLeast("", a.Plus(b), problems.Exp(m.Continuous("fixed", 0, 0)))
	m.Minimize(a.Plus(b))
	s := solver.Settings{Detector: symmetry.Paper2}
	if _, err := solver.Solve(t.Context(), m, s); err != nil {
		t.Fatal(err)
	}
	s.AllOptima = true
	if _, err := solver.Solve(t.Context(), m, s); !errors.Is(err, solver.ErrSetting) {
		t.Errorf("want an error that blames the settings, got %v", err)
	}
}
