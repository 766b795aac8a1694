package solver_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/problems/geometry"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/solver"
)

var everyMode = []solver.Mode{solver.Off, solver.Static, solver.Orbital, solver.Full}

func noError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func packingModel(t testing.TB, spec string) *problems.Model {
	t.Helper()
	m, err := geometry.Generate(spec)
	noError(t, err)
	return m
}

func wantOptimal(t testing.TB, m *problems.Model, got *solver.Result, want float64) {
	t.Helper()
	if got.Status != solver.Optimal || math.Abs(got.Objective-want) > 2e-6*math.Abs(want)+2e-7 {
		t.Fatalf("%s (%s) with objective %.9g, want the optimum %.9g", got.Status, got.Message, got.Objective, want)
	}
	if check, err := m.Check(got.Solution); err != nil || check.MaxViolation > 1e-6 || math.Abs(check.Objective-got.Objective) > 1e-9 {
		t.Fatalf("the solution does not bear the result out: %+v, %v", check, err)
	}
}

// colouring gives each vertex one of three colours, so that the edges within a colour weigh
// least. The colours are interchangeable, and so are the vertices in pairs. It returns the
// optimum too, by brute force.
func colouring(seed uint64, pairs int) (*problems.Model, float64) {
	rng, m := rand.New(rand.NewPCG(seed, 1)), &problems.Model{Name: "colouring"}
	x := make([][3]problems.Var, 2*pairs)
	for i := range x {
		var chosen problems.Expr
		for c := range x[i] {
			x[i][c] = m.Binary(fmt.Sprintf("x%d_%d", i, c))
			chosen = chosen.Plus(x[i][c])
		}
		m.Equal("", chosen, problems.Const(1))
	}
	weights := make([]float64, pairs*pairs)
	for k := range weights {
		weights[k] = float64(1 + rng.IntN(50))
	}
	var clashes problems.Expr
	for i := range x {
		for j := range i {
			for c := range x[i] {
				clashes = clashes.Plus(x[i][c].Times(x[j][c]).Scale(weights[i/2*pairs+j/2]))
			}
		}
	}
	m.Minimize(clashes)
	optimum, point := math.Inf(1), make([]float64, len(m.Vars))
	for code := range int(math.Pow(3, float64(len(x)))) {
		clear(point)
		for i := range x {
			point[x[i][code%3]], code = 1, code/3
		}
		optimum = min(optimum, m.Objective.Eval(point))
	}
	return m, optimum
}

// plainTree leaves it to branching alone to find the optimum, so that one which is lost stays lost.
func plainTree(mode solver.Mode) solver.Settings {
	return solver.Settings{Symmetry: mode, Threads: 1, NoHeuristics: true, Customize: func(s *bnb.Strategy) {
		s.Tighteners = []bnb.Plugin[bnb.Tightener]{bnb.Propagation()}
		s.Branchers = []bnb.Plugin[bnb.Brancher]{bnb.Widest()}
		s.Cuts = s.Cuts[:0]
	}}
}

// inRuns solves m through one checkpoint, with the settings that next gives for each run,
// and checks the bound at each stop. It returns the last result and the number of runs.
func inRuns(t *testing.T, m *problems.Model, optimum float64, next func(run int) solver.Settings) (*solver.Result, int) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "checkpoint")
	for run := range 5000 {
		s := next(run)
		s.Checkpoint, s.Resume = path, path
		result, err := solver.Solve(t.Context(), m, s)
		noError(t, err)
		if result.Status != solver.NodeLimit {
			return result, run + 1
		}
		if excess := result.Bound - optimum; math.Abs(excess) > 1e-7 && (excess > 0) == (m.Sense == problems.Minimize) {
			t.Fatalf("run %d: the bound %v has passed the optimum %v", run, result.Bound, optimum)
		}
	}
	t.Fatal("the search does not end")
	return nil, 0
}

func TestResumingKeepsTheOptimumWhateverTheModes(t *testing.T) {
	// The first modes are taken in turn, and the last one for all the runs that follow.
	var schedules [][]solver.Mode
	for _, a := range everyMode {
		for _, b := range everyMode {
			schedules = append(schedules, []solver.Mode{a, b}, []solver.Mode{a, b, solver.Static})
		}
	}
	for k, modes := range schedules {
		t.Run(fmt.Sprint(modes), func(t *testing.T) {
			m, optimum := colouring(uint64(k), 3)
			result, runs := inRuns(t, m, optimum, func(run int) solver.Settings {
				s := plainTree(modes[min(run, len(modes)-1)])
				s.NodeLimit, s.Threads = int64(2+4*run), 1+run%3
				return s
			})
			if wantOptimal(t, m, result, optimum); runs < 2 {
				t.Error("the search was never resumed")
			}
		})
	}
}

func TestStaticRowsAreUsedOnlyIfTheyAlwaysWere(t *testing.T) {
	m, _ := colouring(1, 4)
	path := filepath.Join(t.TempDir(), "checkpoint")
	for run, step := range []struct {
		mode solver.Mode
		rows bool
	}{{solver.Static, true}, {solver.Static, true}, {solver.Off, false}, {solver.Static, false}} {
		s := plainTree(step.mode)
		s.Checkpoint, s.Resume, s.NodeLimit = path, path, 2
		result, err := solver.Solve(t.Context(), m, s)
		noError(t, err)
		if rows := result.Stats.Symmetry.Rows; (rows > 0) != step.rows {
			t.Errorf("run %d in mode %s used %d static rows", run, step.mode, rows)
		}
	}
}

// interrupter cancels the solve from within a node.
type interrupter struct {
	calls  int
	cancel context.CancelFunc
}

func (i *interrupter) Tighten(*bnb.Node) relax.Outcome {
	if i.calls--; i.calls == 0 {
		i.cancel()
	}
	return relax.Unchanged
}

func TestAnInterruptionWithinANodeLosesNothing(t *testing.T) {
	coloured, optimum := colouring(2, 4)
	for m, optimum := range map[*problems.Model]float64{coloured: optimum, packingModel(t, "points:6"): 13.0 / 36} {
		path := filepath.Join(t.TempDir(), "checkpoint")
		result, runs := &solver.Result{Status: solver.Interrupted}, 0
		for ; result.Status == solver.Interrupted; runs++ {
			ctx, cancel := context.WithCancel(t.Context())
			var err error
			without := []string{"hypermetric"} // which would end the colouring at its root
			result, err = solver.Solve(ctx, m, solver.Settings{Threads: 1, Checkpoint: path, Resume: path, Disable: without, Customize: func(s *bnb.Strategy) {
				s.Tighteners = append(s.Tighteners, bnb.Plugin[bnb.Tightener]{Name: "interrupter", New: func(*problems.Model) bnb.Tightener {
					return &interrupter{calls: 1 + runs*runs, cancel: cancel}
				}})
			}})
			cancel()
			noError(t, err)
		}
		if wantOptimal(t, m, result, optimum); runs < 2 {
			t.Errorf("%s was never interrupted", m.Name)
		}
	}
}

// orderedPoints returns points:n with the points in order along so many axes, and its
// optimum. One axis only breaks symmetry; two look the same, and cut the optimum off.
func orderedPoints(t *testing.T, n, axes int) (*problems.Model, float64) {
	t.Helper()
	m := packingModel(t, fmt.Sprintf("points:%d", n))
	for i := 1; i < n; i++ {
		for axis := range axes {
			m.AtMost("", problems.Var(2*i-2+axis), problems.Var(2*i+axis))
		}
	}
	whole, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1})
	noError(t, err)
	wantOptimal(t, m, whole, whole.Objective)
	return m, whole.Objective
}

func TestResumingAModelWhoseSymmetryIsBrokenByHand(t *testing.T) {
	for axes, points := range map[int]int{1: 6, 2: 4} {
		m, optimum := orderedPoints(t, points, axes)
		result, runs := inRuns(t, m, optimum, func(run int) solver.Settings {
			return solver.Settings{Threads: 1, NodeLimit: 2 << (2 * run)}
		})
		if wantOptimal(t, m, result, optimum); runs < 2 {
			t.Errorf("%d axes: the search was never resumed", axes)
		}
	}
}

// stopEarly leaves a checkpoint of a few nodes of m, and returns its path.
func stopEarly(t *testing.T, m *problems.Model) string {
	t.Helper()
	s := plainTree(solver.Full)
	s.Checkpoint, s.NodeLimit = filepath.Join(t.TempDir(), "checkpoint"), 5
	_, err := solver.Solve(t.Context(), m, s)
	noError(t, err)
	return s.Checkpoint
}

func TestACheckpointOfAnotherModelIsRefused(t *testing.T) {
	original, _ := colouring(1, 3)
	path := stopEarly(t, original)
	for reason, change := range map[string]func(*problems.Model){
		"19 and 6":          func(m *problems.Model) { m.Binary("extra") },
		`variable "x0_1"`:   func(m *problems.Model) { m.Vars[1].Type = problems.Continuous },
		"row 3":             func(m *problems.Model) { m.Rows[2].Upper = math.Nextafter(1, 2) },
		"row 1":             func(m *problems.Model) { m.Rows[0].Expr.Linear[0].Coef = 2 },
		"objective differs": func(m *problems.Model) { m.Sense = problems.Maximize },
	} {
		m, _ := colouring(1, 3)
		change(m)
		_, err := solver.Solve(t.Context(), m, solver.Settings{Resume: path})
		if !errors.Is(err, solver.ErrRefused) || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want a refusal with %q", err, reason)
		}
	}
}

func TestAStartIsTakenUpOnResuming(t *testing.T) {
	m, optimum := colouring(1, 4)
	whole, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1})
	noError(t, err)
	s := plainTree(solver.Full)
	s.Resume, s.Start, s.NodeLimit = stopEarly(t, m), whole.Solution, 1
	result, err := solver.Solve(t.Context(), m, s)
	if noError(t, err); result.Objective != optimum {
		t.Errorf("objective %v, want the start's %v", result.Objective, optimum)
	}
}

func TestAWiderGapIsNotPassedOffAsANarrowOne(t *testing.T) {
	m, path := packingModel(t, "points:6"), filepath.Join(t.TempDir(), "checkpoint")
	_, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1, Gap: 0.1, Checkpoint: path})
	noError(t, err)
	result, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1, Resume: path})
	if noError(t, err); result.Status != solver.Unknown || !strings.Contains(result.Message, "wider gap") {
		t.Errorf("%s (%s), want no proof", result.Status, result.Message)
	}
}

func TestAStopBeforeTheTreeLeavesACheckpoint(t *testing.T) {
	m, optimum := colouring(1, 3)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	path := filepath.Join(t.TempDir(), "checkpoint")
	_, err := solver.Solve(ctx, m, solver.Settings{Checkpoint: path})
	noError(t, err)
	result, err := solver.Solve(t.Context(), m, solver.Settings{Resume: path})
	noError(t, err)
	wantOptimal(t, m, result, optimum)
}

func TestACheckpointThatIsNotResumedIsKept(t *testing.T) {
	m, _ := colouring(1, 3)
	path := stopEarly(t, m)
	before, err := os.ReadFile(path)
	noError(t, err)
	_, err = solver.Solve(t.Context(), m, solver.Settings{Checkpoint: path})
	noError(t, err)
	after, err := os.ReadFile(path + ".old")
	if noError(t, err); !slices.Equal(before, after) {
		t.Error("the old checkpoint has changed")
	}
}

func TestACheckpointOfFormat1OpensThoughItsFunctionsAreReadAnew(t *testing.T) {
	m, err := format.ReadFile("testdata/stored/functions/model.nl")
	noError(t, err)
	s := solver.Settings{Threads: 1, Resume: "testdata/stored/functions/checkpoint"}
	result, err := solver.Solve(t.Context(), m, s)
	if noError(t, err); result.Status != solver.Optimal || math.Abs(result.Objective+1.421523208) > 1e-5 {
		t.Errorf("%+v", result)
	}
	m.Rows[0].Expr.Nonlinear[0].Coef *= 1.000001
	if _, err := solver.Solve(t.Context(), m, s); !errors.Is(err, solver.ErrRefused) {
		t.Errorf("another model gives %v", err)
	}
}
