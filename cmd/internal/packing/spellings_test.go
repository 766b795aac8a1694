package packing_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/kepler-minlp/kepler/cmd/internal/packing"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/solver"
)

// Each file has 20 equal circles in a square or a circle. Either the radius or the container is 1.
func TestEverySpellingIsDrawnInItsOwnUnits(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(os.Getenv("KEPLER_SHARED"), "spellings", "*.nl"))
	if len(files) == 0 {
		t.Skip("KEPLER_SHARED has no spellings")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			m, err := format.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			r, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1, NodeLimit: 1})
			if err != nil || !packing.Shown(m) {
				t.Fatalf("no picture: %v", err)
			}
			f := factsOf(packing.Read(m, r.Solution))
			size := f.Round
			if len(f.Widths) == 2 && near(f.Widths[0], f.Widths[1]) {
				size += f.Widths[0]
			}
			if len(f.Radii) != 20 || !near(f.Radii[0], f.Radii[19]) || near(size, 1) == near(f.Radii[0], 1) ||
				f.Contacts < 10 || f.Contacts > 50 || f.Footprints < 4 {
				t.Errorf("got %+v", f)
			}
		})
	}
}

func TestVariablesThatPresolveAddsOrRemovesLeaveThePictureRight(t *testing.T) {
	for name, respell := range map[string]func(m *problems.Model, x []float64) []float64{
		"walls as squares": func(m *problems.Model, x []float64) []float64 {
			m.Rows = slices.DeleteFunc(m.Rows, func(row problems.Row) bool { return row.Expr.IsLinear() })
			for v := range problems.Var(8) {
				m.Vars[v].Lower, m.Vars[v].Upper = -5, 5
				m.AtMost("", v.Minus(problems.Const(0.5)).Square(), problems.Var(8).Minus(problems.Const(0.5)).Square())
			}
			return x
		},
		"a name before the radius": func(m *problems.Model, x []float64) []float64 {
			radius, diameter := m.Continuous("radius", 0, 0.5), problems.Var(8)
			for k, row := range m.Rows {
				m.Rows[k].Expr = row.Expr.Substitute(func(v problems.Var) problems.Expr { return (v + v/diameter).Expr() })
			}
			m.Vars[diameter].Upper = 1
			m.Equal("", diameter, radius.Scale(2))
			return append(x[:8], 0.5, 0.25)
		},
	} {
		m := generate(t, "circles:4")
		x := respell(m, []float64{0.25, 0.25, 0.75, 0.25, 0.25, 0.75, 0.75, 0.75, 0.25})
		if f := factsOf(packing.Read(m, x)); len(f.Radii) != 4 || !near(f.Radii[0], 0.25) || f.Contacts != 4 || f.Footprints != 8 {
			t.Errorf("%s: got %+v", name, f)
		}
	}
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-7 }

func TestMirroredCirclesAreAllDrawn(t *testing.T) {
	m := generate(t, "circles:4")
	m.Equal("mirror", problems.Var(0).Plus(problems.Var(2)), problems.Const(1))
	p := packing.Read(m, []float64{0.25, 0.25, 0.75, 0.25, 0.25, 0.75, 0.75, 0.75, 0.25})
	if f := factsOf(p); len(f.Radii) != 4 || f.Contacts != 4 || f.Footprints != 8 {
		t.Errorf("got %+v", f)
	}
}
