package solver_test

import (
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/geometry"
	"github.com/kepler-minlp/kepler/solver"
)

// contradiction wants x = 1 and x = 1 + by, so the least violation is half of that.
func contradiction(by float64) *problems.Model {
	m := &problems.Model{}
	x, y := m.Continuous("x", 0, 5), m.Continuous("y", -2, 3)
	m.Equal("one", x, problems.Const(1))
	m.Equal("other", x, problems.Const(1+by))
	m.Maximize(x.Times(y.Square()))
	return m
}

func violation(t *testing.T, m *problems.Model, x []float64) float64 {
	t.Helper()
	check, err := m.Check(x)
	noError(t, err)
	return check.MaxViolation
}

func TestTheToleranceHasOneMeaning(t *testing.T) {
	for _, c := range []struct {
		by, tolerance float64
		want          solver.Status
	}{
		{1e-8, 0, solver.Optimal}, {1e-6, 0, solver.Optimal}, {1.95e-6, 0, solver.Optimal}, {2.05e-6, 0, solver.Infeasible},
		{1e-8, -1, solver.Infeasible}, {1e-6, 1e-7, solver.Infeasible}, {1e-3, 1e-3, solver.Optimal}, {3e-3, 1e-3, solver.Infeasible},
	} {
		m := contradiction(c.by)
		result, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1, FeasTol: c.tolerance})
		if noError(t, err); result.Status != c.want {
			t.Errorf("%+v: %s %s", c, result.Status, result.Message)
		} else if c.want == solver.Optimal {
			missed, said := violation(t, m, result.Solution), "misses row"
			if c.by == 1.95e-6 {
				said = "misses " // The bounds give way too, and the optimum misses one by as much as a row.
			}
			if missed > 0.63*c.by+3e-9 || math.Abs(result.Objective-9) > 20*c.by || !strings.Contains(result.Message, said) {
				t.Errorf("%+v: objective %v, violation %g, message %q", c, result.Objective, missed, result.Message)
			}
		}
	}
}

func TestBoundsGiveWayOnlyWhenRowsCannot(t *testing.T) {
	m := &problems.Model{}
	x := m.Continuous("x", 0, 0.3333333)
	m.Equal("third", x.Scale(3000), problems.Const(1000))
	m.Minimize(x)
	result, err := solver.Solve(t.Context(), m, solver.Settings{})
	if noError(t, err); result.Status != solver.Optimal || violation(t, m, result.Solution) > 5e-8 {
		t.Errorf("%+v", result)
	}
}

func TestAnInexactStartIsKeptUntilBeaten(t *testing.T) {
	m := &problems.Model{}
	x, bonus := m.Continuous("x", 0, 1), m.Binary("bonus")
	m.AtLeast("earned", x, bonus.Scale(1.0000005))
	m.Maximize(x.Plus(bonus.Scale(10)))
	for _, c := range []struct {
		start []float64
		want  float64
	}{{nil, 1}, {[]float64{1, 1}, 11}, {[]float64{-5e-7, 0}, 1}, {[]float64{0.99, 1}, 1}} {
		result, err := solver.Solve(t.Context(), m, solver.Settings{Start: c.start})
		if noError(t, err); result.Status != solver.Optimal || result.Objective != c.want || result.Bound < c.want {
			t.Errorf("from %v: %+v", c.start, result)
		}
	}
}

// roundedPoints asks six points for a squared distance that is a little more than they can have.
func roundedPoints(t *testing.T, excess float64) *problems.Model {
	t.Helper()
	m, err := geometry.Generate("points:6")
	noError(t, err)
	m.AtLeast("enough", m.Objective, problems.Const(13.0/36+excess))
	return m
}

func TestAWidenedSearchIsResumedAndMerged(t *testing.T) {
	m := roundedPoints(t, 5e-7)
	result, runs := inRuns(t, m, math.NaN(), func(int) solver.Settings { return solver.Settings{Threads: 1, NodeLimit: 6, NoHeuristics: true} })
	if result.Status != solver.Optimal || runs < 3 || violation(t, m, result.Solution) > 1e-6 {
		t.Errorf("after %d runs: %+v", runs, result)
	}
	for excess, want := range map[float64]solver.Status{5e-7: solver.Optimal, 1e-4: solver.Infeasible} {
		dir := filepath.Join(t.TempDir(), "split")
		division, err := solver.Split(t.Context(), roundedPoints(t, excess), dir, 2, solver.Settings{Threads: 1})
		noError(t, err)
		for _, part := range division.Parts {
			solveParts(t, solver.Settings{}, filepath.Join(dir, part))
		}
		if merged := mergeParts(t, dir); merged.Status != want {
			t.Errorf("excess %g: %s %s", excess, merged.Status, merged.Message)
		}
	}
}

func TestACutoffIsForExactSolutionsIfThereAreAny(t *testing.T) {
	exact, err := solver.Solve(t.Context(), fourPoints(t), solver.Settings{Cutoff: new(1 + 1e-7), ExplainTime: time.Minute})
	noError(t, err)
	rounded, err := solver.Solve(t.Context(), contradiction(1e-7), solver.Settings{Cutoff: new(8.0)})
	if noError(t, err); exact.Status != solver.Infeasible || exact.Conflict != nil || rounded.Status != solver.Optimal {
		t.Errorf("%+v\n%+v", exact, rounded)
	}
}

func TestAConflictIsIrreducible(t *testing.T) {
	m := &problems.Model{}
	var x []problems.Var
	for k := range 40 {
		x = append(x, m.Continuous("x"+strconv.Itoa(k), 0, 10))
	}
	for k := range 39 {
		m.AtMost("chain", x[k].Times(x[k+1]), problems.Const(60))
	}
	m.AtMost("disk", x[3].Square().Plus(x[30].Square()), problems.Const(2))
	m.AtLeast("far", x[3].Plus(x[30]).Plus(x[17]), problems.Const(13))
	result, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1, ExplainTime: time.Hour})
	noError(t, err)
	c := result.Conflict
	if c == nil || !c.Irreducible || !slices.Equal(c.Rows, []int{39, 40}) || len(c.Lower) > 0 || !slices.Equal(c.Upper, x[17:18]) {
		t.Fatalf("%+v", c)
	}
	// With both coordinates at a, the rows are missed by 2 a^2 - 2 = 3 - 2 a.
	if least := 4 - math.Sqrt(11); math.Abs(violation(t, m, c.Nearest)-least) > 1e-3 {
		t.Errorf("the least violation is %v, not %v", least, violation(t, m, c.Nearest))
	}
}

// The side has lost the last term's 0.036, which is less than its rounding.
func TestWhatCheckAcceptsOfAHugeSideIsNotInfeasible(t *testing.T) {
	m := &problems.Model{}
	x, y := m.Continuous("x", 0, 500_000), m.Continuous("y", 9, 10)
	m.Between("huge", 1.1642499998e16, problems.Sum(x.Square().Scale(46570), x.Scale(-4), y.Scale(-0.004)), math.Inf(1))
	m.Minimize(x.Plus(y))
	if missed := violation(t, m, []float64{500_000, 9}); missed > 1e-6 {
		t.Fatalf("the corner misses the row by %g", missed)
	}
	result, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1})
	if noError(t, err); result.Status != solver.Optimal || math.Abs(result.Objective-500_009) > 1 {
		t.Errorf("%s %v: %s", result.Status, result.Objective, result.Message)
	}
}
