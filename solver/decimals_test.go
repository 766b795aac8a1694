package solver_test

import (
	"math"
	"strings"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/solver"
)

// wantOptimum solves an LP file with and without symmetry and heuristics.
func wantOptimum(t *testing.T, text string, want float64) {
	t.Helper()
	m, err := format.Read(strings.NewReader(text), "model.lp")
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range []solver.Settings{{Symmetry: solver.Off}, {NoHeuristics: true}} {
		s.Threads, s.NodeLimit = 1, 20_000
		r, err := solver.Solve(t.Context(), m, s)
		if err != nil {
			t.Fatal(err)
		}
		if r.Status != solver.Optimal || math.Abs(r.Objective-want) > 2e-6*(1+math.Abs(want)) {
			t.Errorf("symmetry %v: %s at %v, want optimal at %v", s.Symmetry, r.Status, r.Objective, want)
		}
	}
}

// Each optimum meets its rows exactly in decimals, and misses them in binary.
func TestDecimalDataKeepTheirSolutions(t *testing.T) {
	for name, c := range map[string]struct {
		model string
		want  float64
	}{
		"the better of two roots": {`Maximize
			obj: x
			Subject To
			 5.1 x + [ - 1.5 x * n ] = 2.94
			Bounds
			 -98.6 <= x <= 1.4
			 2 <= n <= 5
			Generals
			 n
			End`, 1.4},
		"redundant equations": {`Minimize
			obj: y
			Subject To
			 - 1.5 y + [ - 2 x ^2 + 2.7 y ^2 ] = -6.78
			 - 0.2 x + [ 2.2 y ^2 ] = 8.26
			 0.5 x + [ - 0.9 n ^2 + 1.8 n * y - 0.9 y ^2 ] <= 1.35
			Bounds
			 x = 2.7
			 n = 2
			 -98 <= y <= 2.7
			End`, 2},
		"a bound at zero": {`Maximize
			obj: y
			Subject To
			 x + z + [ 0.7 z ^2 ] <= 0.363
			 [ x * y ] >= 0
			 [ z ^2 ] = 0.09
			Bounds
			 -1 <= x <= 1
			 -1 <= y <= 1
			End`, 1},
		"a coefficient that cancels": {`Maximize
			obj: b
			Subject To
			 1.8 x - 3.6 b + [ - 0.9 x ^2 + 1.8 x * b - 0.9 b ^2 ] >= -1.125
			 7.5 x = 18.75
			Binaries
			 b
			End`, 1},
	} {
		t.Run(name, func(t *testing.T) { wantOptimum(t, c.model, c.want) })
	}
}

func TestACutoffAtTheOptimumKeepsIt(t *testing.T) {
	var m problems.Model
	a, b := m.Binary("a"), m.Binary("b")
	m.Maximize(a.Scale(0.1).Plus(b.Scale(0.7)))
	r, err := solver.Solve(t.Context(), &m, solver.Settings{Cutoff: new(0.8)})
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != solver.Optimal || math.Abs(r.Objective-0.8) > 1e-12 {
		t.Errorf("%s at %v, want optimal at 0.8", r.Status, r.Objective)
	}
}
