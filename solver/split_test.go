package solver_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/solver"
)

// splitInto splits m, and returns the folder and the full paths of the parts.
func splitInto(t testing.TB, m *problems.Model, parts int, s solver.Settings) (string, []string) {
	t.Helper()
	division, err := solver.Split(t.Context(), m, t.TempDir(), parts, s)
	noError(t, err)
	return division.Dir, partPaths(division)
}

func partPaths(division *solver.Division) (paths []string) {
	for _, part := range division.Parts {
		paths = append(paths, filepath.Join(division.Dir, part))
	}
	return paths
}

func solveParts(t testing.TB, s solver.Settings, paths ...string) {
	t.Helper()
	for _, path := range paths {
		_, err := solver.SolvePart(t.Context(), path, s)
		noError(t, err)
	}
}

func mergeParts(t testing.TB, dir string) *solver.Merged {
	t.Helper()
	merged, err := solver.Merge(t.Context(), dir)
	noError(t, err)
	return merged
}

func limited(s solver.Settings, nodes int64) solver.Settings {
	s.NodeLimit = nodes
	return s
}

func stateOf(part string) string { return strings.TrimSuffix(part, ".part") + ".state" }

func TestPartsAddUpToTheWhole(t *testing.T) {
	for k, mode := range everyMode {
		t.Run(mode.String(), func(t *testing.T) {
			m, optimum := colouring(uint64(k), 4)
			s := plainTree(mode)
			dir, parts := splitInto(t, m, 5, limited(s, 20))
			solveParts(t, limited(s, 2), parts[1:]...)
			if merged := mergeParts(t, dir); merged.Status != solver.Unknown || merged.Open == 0 || merged.Bound > optimum {
				t.Fatalf("%s with %d open nodes and bound %v, before the end", merged.Status, merged.Open, merged.Bound)
			}
			solveParts(t, s, parts...)
			wantOptimal(t, m, mergeParts(t, dir).Result, optimum)
		})
	}
}

func TestAPartCanBeSplitAgainAndAgain(t *testing.T) {
	m, optimum := colouring(1, 4)
	s := plainTree(solver.Off)
	dir, parts := splitInto(t, m, 2, limited(s, 4))
	solveParts(t, limited(s, 4), parts[0])
	again, err := solver.SplitPart(t.Context(), parts[0], 2, limited(s, 4))
	noError(t, err)
	deeper, err := solver.SplitPart(t.Context(), partPaths(again)[0], 11, limited(s, 4))
	noError(t, err)
	if _, err := solver.SolvePart(t.Context(), parts[0], s); !errors.Is(err, solver.ErrSplitAgain) {
		t.Errorf("running the old part: %v", err)
	}
	solveParts(t, s, parts[1], partPaths(again)[1])
	if merged := mergeParts(t, dir); merged.Message != "11 of 13 parts are not finished" {
		t.Errorf("%s: %s", merged.Status, merged.Message)
	}
	if _, err := solver.SplitPart(t.Context(), parts[1], 2, s); !errors.Is(err, solver.ErrRefused) {
		t.Errorf("splitting a finished part: %v", err)
	}
	solveParts(t, s, partPaths(deeper)...)
	wantOptimal(t, m, mergeParts(t, dir).Result, optimum)
}

func TestMergeBelievesOnlyAPartsOwnState(t *testing.T) {
	m, optimum := colouring(1, 3)
	s := plainTree(solver.Off)
	dir, parts := splitInto(t, m, 2, limited(s, 6))
	_, twins := splitInto(t, m, 2, limited(s, 6))
	solveParts(t, s, parts[0], parts[1], twins[0])
	read := func(path string) []byte {
		content, err := os.ReadFile(path)
		noError(t, err)
		return content
	}
	own := read(stateOf(parts[0]))
	for trouble, content := range map[string][]byte{
		"another split":     read(stateOf(twins[0])),
		"belongs to part 2": read(stateOf(parts[1])),
		"damaged":           own[:len(own)-1],
	} {
		noError(t, os.WriteFile(stateOf(parts[0]), content, 0o600))
		merged := mergeParts(t, dir)
		if part := merged.Parts[0]; merged.Status != solver.Unknown || part.Finished || !strings.Contains(fmt.Sprint(part.Trouble), trouble) {
			t.Errorf("%s: %s, with %+v", trouble, merged.Status, part)
		}
		solveParts(t, s, parts[0])
		wantOptimal(t, m, mergeParts(t, dir).Result, optimum)
	}

	noError(t, errors.Join(os.Remove(stateOf(parts[0])), os.WriteFile(parts[0], read(twins[0]), 0o600)))
	if _, err := solver.SolvePart(t.Context(), parts[0], s); !errors.Is(err, solver.ErrRefused) {
		t.Errorf("a part of another split: %v", err)
	}
	noError(t, os.Remove(parts[0]))
	if merged := mergeParts(t, dir); merged.Status != solver.Unknown || merged.Bound > optimum {
		t.Errorf("%s with bound %v, though a part is lost", merged.Status, merged.Bound)
	}
}

// waiter holds a search at its first node: it calls meanwhile, and waits until done says so.
type waiter struct {
	meanwhile func()
	done      func(*bnb.Node) bool
}

func (w *waiter) Tighten(n *bnb.Node) relax.Outcome {
	if w.meanwhile != nil {
		w.meanwhile()
		w.meanwhile = nil
		for patience := time.Now().Add(time.Minute); !w.done(n) && time.Now().Before(patience); {
			time.Sleep(time.Millisecond)
		}
	}
	return relax.Unchanged
}

func (w *waiter) settings() solver.Settings {
	return solver.Settings{Threads: 1, NodeLimit: 1, NoHeuristics: true, CheckpointInterval: time.Millisecond, Customize: func(s *bnb.Strategy) {
		s.Tighteners = []bnb.Plugin[bnb.Tightener]{{Name: "waiter", New: func(*problems.Model) bnb.Tightener { return w }}}
	}}
}

func TestARunningPartTakesUpTheSolutionsOfOthers(t *testing.T) {
	m, _ := colouring(1, 4)
	s := plainTree(solver.Off)
	_, parts := splitInto(t, m, 2, limited(s, 4))
	var other *solver.Result
	var otherErr error
	w := &waiter{
		meanwhile: func() { other, otherErr = solver.SolvePart(t.Context(), parts[1], s) },
		done:      func(n *bnb.Node) bool { x, _ := n.Incumbent(); return x != nil },
	}
	result, err := solver.SolvePart(t.Context(), parts[0], w.settings())
	if noError(t, errors.Join(err, otherErr)); !(result.Objective <= other.Objective) {
		t.Errorf("objective %v, though another part has found %v", result.Objective, other.Objective)
	}
}

func TestARunningPartStopsWhenItIsSplitAgain(t *testing.T) {
	m, _ := colouring(1, 4)
	s := limited(plainTree(solver.Off), 4)
	_, parts := splitInto(t, m, 2, s)
	var splitErr error
	w := &waiter{
		meanwhile: func() { _, splitErr = solver.SplitPart(t.Context(), parts[0], 2, s) },
		done:      func(n *bnb.Node) bool { return n.Context().Err() != nil },
	}
	result, err := solver.SolvePart(t.Context(), parts[0], w.settings())
	if noError(t, errors.Join(err, splitErr)); result.Status != solver.Interrupted {
		t.Errorf("status %s", result.Status)
	}
}

func TestSplittingAModelWhoseSymmetryIsBrokenByHand(t *testing.T) {
	for axes, points := range map[int]int{1: 6, 2: 4} {
		m, optimum := orderedPoints(t, points, axes)
		dir, parts := splitInto(t, m, 3, solver.Settings{Threads: 1})
		solveParts(t, solver.Settings{Threads: 1}, parts...)
		wantOptimal(t, m, mergeParts(t, dir).Result, optimum)
	}
}

func TestSplittingACheckpoint(t *testing.T) {
	m, optimum := colouring(3, 4)
	s := plainTree(solver.Full)
	s.Resume = stopEarly(t, m)
	dir, parts := splitInto(t, m, 4, s)
	solveParts(t, s, parts...)
	wantOptimal(t, m, mergeParts(t, dir).Result, optimum)
}

func TestSplittingWhatPresolveSettles(t *testing.T) {
	for side, want := range map[float64]solver.Status{1: solver.Optimal, 2: solver.Infeasible} {
		m := &problems.Model{}
		x := m.Continuous("x", 0, 1)
		m.Between("", side, x, math.Inf(1))
		m.Maximize(x)
		dir, parts := splitInto(t, m, 2, solver.Settings{})
		solveParts(t, solver.Settings{}, parts...)
		if merged := mergeParts(t, dir); merged.Status != want {
			t.Errorf("x >= %v: %s, want %s", side, merged.Status, want)
		}
	}
}

func TestASplitKeepsItsCutoff(t *testing.T) {
	m, optimum := colouring(1, 3)
	s := plainTree(solver.Full)
	s.Cutoff = new(optimum - 0.5)
	dir, parts := splitInto(t, m, 2, s)
	solveParts(t, plainTree(solver.Off), parts...)
	if merged := mergeParts(t, dir); merged.Status != solver.Infeasible || !strings.Contains(merged.Message, "cutoff") {
		t.Errorf("%s (%s)", merged.Status, merged.Message)
	}
}

func TestAProofOfUnboundednessSurvives(t *testing.T) {
	m := &problems.Model{}
	x, y := m.Continuous("x", 0, math.Inf(1)), m.Continuous("y", 1, math.Inf(1))
	m.AtLeast("", x.Times(y), problems.Const(1))
	m.Maximize(x.Plus(y))
	path := filepath.Join(t.TempDir(), "checkpoint")
	for run := range 2 {
		result, err := solver.Solve(t.Context(), m, solver.Settings{Checkpoint: path, Resume: path})
		if noError(t, err); result.Status != solver.Unbounded {
			t.Errorf("run %d: %s (%s)", run, result.Status, result.Message)
		}
	}
	dir, parts := splitInto(t, m, 2, solver.Settings{})
	solveParts(t, solver.Settings{}, parts...)
	if merged := mergeParts(t, dir); merged.Status != solver.Unbounded {
		t.Errorf("merged: %s (%s)", merged.Status, merged.Message)
	}
}

// The split stops before it has met the solution that shows the rows to be real restrictions.
func TestMergeClaimsNoOptimumThatOnlyARelaxationHas(t *testing.T) {
	m, optimum := orderedPoints(t, 4, 2)
	dir, parts := splitInto(t, m, 2, solver.Settings{Threads: 1, NoHeuristics: true, NodeLimit: 1})
	solveParts(t, solver.Settings{Threads: 1}, parts...)
	merged := mergeParts(t, dir)
	if merged.Status != solver.Unknown || !strings.Contains(merged.Message, "symmetry off") || merged.Bound < optimum || merged.Objective > optimum+1e-6 {
		t.Errorf("%s (%s), objective %v and bound %v; the optimum is %v", merged.Status, merged.Message, merged.Objective, merged.Bound, optimum)
	}
}

// Files of every version that was ever released must stay readable. Never rewrite the samples.
func TestStoredSamplesStillLeadToTheOptimum(t *testing.T) {
	samples, _ := filepath.Glob("testdata/stored/v*")
	if len(samples) == 0 {
		t.Fatal("no samples")
	}
	for _, sample := range samples {
		const optimum = 13.0 / 36
		dir := t.TempDir()
		noError(t, os.CopyFS(dir, os.DirFS(sample)))
		m, err := format.ReadFile(filepath.Join(dir, "model.lp"))
		noError(t, err)
		result, err := solver.Solve(t.Context(), m, solver.Settings{Symmetry: solver.Static, Resume: filepath.Join(dir, "checkpoint")})
		noError(t, err)
		wantOptimal(t, m, result, optimum)

		dir = filepath.Join(dir, "split")
		for _, part := range mergeParts(t, dir).Parts {
			if noError(t, part.Trouble); !part.Finished {
				solveParts(t, solver.Settings{}, filepath.Join(dir, part.Path))
			}
		}
		wantOptimal(t, m, mergeParts(t, dir).Result, optimum)
	}
}
