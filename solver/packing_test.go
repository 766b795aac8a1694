package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
)

// bestKnown returns the published packings by generator, or skips the test.
func bestKnown(t *testing.T) map[string]float64 {
	t.Helper()
	shared := os.Getenv("KEPLER_SHARED")
	if shared == "" {
		t.Skip("KEPLER_SHARED is not set")
	}
	values := map[string]float64{}
	for spec, text := range readAnswers(t, filepath.Join(shared, "reference", "geometry.tsv")) {
		value, err := strconv.ParseFloat(text, 64)
		noError(t, err)
		values[spec] = value
	}
	return values
}

// disguised returns m with its variables and rows shuffled, and its rows scaled.
func disguised(m *problems.Model, seed uint64) *problems.Model {
	random := rand.New(rand.NewPCG(seed, 0))
	place := random.Perm(len(m.Vars))
	moved := func(v problems.Var) problems.Expr { return problems.Var(place[v]).Expr() }
	out := &problems.Model{Vars: make([]problems.Variable, len(m.Vars)), Objective: m.Objective.Substitute(moved), Sense: m.Sense}
	for v, variable := range m.Vars {
		variable.Name = fmt.Sprint("v", place[v])
		out.Vars[place[v]] = variable
	}
	for _, k := range random.Perm(len(m.Rows)) {
		row, scale := m.Rows[k], []float64{-3.7, -1, 0.3, 4}[random.IntN(4)]
		out.Between("", min(scale*row.Lower, scale*row.Upper), row.Expr.Substitute(moved).Scale(scale), max(scale*row.Lower, scale*row.Upper))
	}
	return out
}

// prove solves m and checks the optimum, the bound and the solution.
func prove(t *testing.T, m *problems.Model, s solver.Settings, want float64) *solver.Result {
	t.Helper()
	got, err := solver.Solve(t.Context(), m, s)
	noError(t, err)
	if got.Status != solver.Optimal || math.Abs(got.Objective-want) > 1.1e-6*max(want, 0.1) || got.Bound < want-5e-8 {
		t.Fatalf("got %s with objective %.10f and bound %.10f, want %.10f", got.Status, got.Objective, got.Bound, want)
	}
	check, err := m.Check(got.Solution)
	noError(t, err)
	if check.MaxViolation > 1e-9 {
		t.Fatalf("the solution violates %s by %g", check.Where, check.MaxViolation)
	}
	return got
}

func TestPackingsReachThePublishedOptima(t *testing.T) {
	known := bestKnown(t)
	for family, sizes := range map[string][2]int{"points": {2, 16}, "circles": {2, 16}, "cube": {3, 9}} {
		for n := sizes[0]; n <= sizes[1]; n++ {
			spec := fmt.Sprint(family, ":", n)
			t.Run(spec, func(t *testing.T) {
				prove(t, packingModel(t, spec), solver.Settings{Threads: 1}, known[spec])
				prove(t, disguised(packingModel(t, spec), uint64(n)), solver.Settings{Threads: 3}, known[spec])
			})
		}
	}
}

// With the cutoff just short of the optimum, the optimal packings are all that the tree may
// not prune. A reduction that is wrong by a hair loses them.
func TestTheTreeKeepsTheOnlyPackingsLeft(t *testing.T) {
	known := bestKnown(t)
	for family, sizes := range map[string][2]int{"points": {5, 18}, "circles": {5, 14}, "cube": {5, 9}} {
		for n := sizes[0]; n <= sizes[1]; n++ {
			spec := fmt.Sprint(family, ":", n)
			t.Run(spec, func(t *testing.T) {
				s := solver.Settings{Threads: 1, NoHeuristics: true, Cutoff: new(known[spec] * (1 - 1e-7))}
				prove(t, disguised(packingModel(t, spec), 1), s, known[spec])
			})
		}
	}
}

const sixPoints = 13.0 / 36

func TestEveryModeFindsAPackingUnaidedAndKeepsItsImages(t *testing.T) {
	m := packingModel(t, "points:6")
	optimum := prove(t, m, solver.Settings{Threads: 1}, sixPoints).Solution
	for _, mode := range allModes {
		prove(t, m, solver.Settings{Symmetry: mode, Threads: 1, NoHeuristics: true}, sixPoints)
		prove(t, m, solver.Settings{Symmetry: mode, Threads: 1, DebugSolution: optimum}, sixPoints)
	}
}

func TestSymmetryShrinksTheTree(t *testing.T) {
	nodes := map[solver.Mode]int64{}
	for _, mode := range allModes {
		nodes[mode] = prove(t, packingModel(t, "points:6"), solver.Settings{Symmetry: mode, Threads: 1}, sixPoints).Nodes
	}
	if off := nodes[solver.Off]; off < 50*nodes[solver.Full] || off < 10*nodes[solver.Orbital] || off < 10*nodes[solver.Static] {
		t.Errorf("nodes by mode: %v", nodes)
	}
}

func TestTreesStaySmallAndRepeatExactly(t *testing.T) {
	for spec, most := range map[string]int64{"points:10": 297, "points:14": 5_412, "points:20": 12_523} {
		var runs [2]*solver.Result
		for k := range runs {
			var err error
			runs[k], err = solver.Solve(t.Context(), packingModel(t, spec), solver.Settings{Threads: 1})
			noError(t, err)
		}
		if a, b := runs[0], runs[1]; a.Status != solver.Optimal || a.Nodes > most || a.Nodes != b.Nodes || a.LPs != b.LPs {
			t.Errorf("%s: %s in %d nodes and %d LPs, then %d and %d; want at most %d nodes", spec, a.Status, a.Nodes, a.LPs, b.Nodes, b.LPs, most)
		}
	}
}

func TestALimitLeavesAValidBoundThatImproves(t *testing.T) {
	const optimum = 0.0738819
	m, last := packingModel(t, "points:21"), math.Inf(1)
	for _, limit := range []int64{1, 2_000, 50_000} {
		got, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1, NodeLimit: limit, Disable: []string{"capacity"}})
		noError(t, err)
		if got.Status != solver.NodeLimit || got.Bound < optimum || got.Bound >= last {
			t.Fatalf("after %d nodes: %s with the bound %v, after %v", limit, got.Status, got.Bound, last)
		}
		last = got.Bound
	}
}
