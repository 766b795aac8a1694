package packing_test

import (
	"strings"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/geometry"
	"github.com/kepler-minlp/kepler/relax/packing"
)

func generate(t *testing.T, spec string) *problems.Model {
	t.Helper()
	m, err := geometry.Generate(spec)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestEachFamilyIsNamed(t *testing.T) {
	for spec, want := range map[string]string{
		"circles:20":       "recognised 20 equal circles in a square",
		"points:2":         "recognised 2 points in a square",
		"cube:5":           "recognised 5 points in a cube",
		"disk:5":           "recognised 5 points in a circle",
		"tammes:5":         "recognised 5 points on a sphere",
		"spheres:5":        "recognised 5 equal spheres in a sphere",
		"triangle:5":       "recognised 5 equal circles in a triangle",
		"two-sizes:5":      "recognised 5 circles of 2 sizes in a circle",
		"unequal-square:5": "recognised 5 circles of 5 sizes in a square",
		"unequal-strip:5":  "recognised 5 circles of 5 sizes in a rectangle",
		"sum-radii:5":      "recognised 5 circles of variable radii in a square",
		"sheet:5":          "recognised a choice among 5 equal circles in a rectangle",
		"knapsack:5":       "recognised a choice among 5 circles of 5 sizes in a square",
		"ratio:5":          "recognised 5 equal circles that also stay near each other",
		"least-area:5":     "recognised 5 equal circles in a rectangle\nonly partly solved as a packing: the objective is not linear",
		"heilbronn:5":      "",
	} {
		if got := strings.Join(packing.Explain(generate(t, spec)), "\n"); got != want {
			t.Errorf("%s: got %q, want %q", spec, got, want)
		}
	}
}

func TestWhatStandsInTheWayIsNamed(t *testing.T) {
	const x1, y1, x2, y2 = problems.Var(0), problems.Var(1), problems.Var(2), problems.Var(3)
	add := func(e problems.Expr) func(*problems.Model) {
		return func(m *problems.Model) { m.Rows[0].Expr = m.Rows[0].Expr.Plus(e) }
	}
	for _, c := range []struct {
		spec  string
		spoil func(*problems.Model)
		want  string
	}{
		{"points:4", add(x1.Scale(1e-6)), `partly solved as a packing: row "apart_1_2" is almost a distance`},
		{"points:2", add(x1.Times(x2).Scale(1e-6)), `not recognised as a packing: row "apart_1_2" is almost a distance`},
		{"points:4", add(y1.Minus(y2).Square()), `row "apart_1_2" weighs the axes`},
		{"points:4", add(problems.Exp(x1)), `row "apart_1_2" has a distance in or beside a function`},
		{"points:4", func(m *problems.Model) { m.AtMost("hyperbola", x1.Times(y1), problems.Const(0.5)) }, `row "hyperbola" is neither`},
		{"points:4", func(m *problems.Model) { m.AtMost("", x1, m.Binary("open")) }, `the integer "open" switches no circle off`},
		{"disk:4", func(m *problems.Model) { m.Rows[6].Expr = m.Rows[6].Expr.Plus(y1.Square()) }, `row "inside_1" is neither`},
		{"sum-radii:4", func(m *problems.Model) { m.Rows = m.Rows[:len(m.Rows)-1] }, "only 5 of the 6 pairs"},
	} {
		m := generate(t, c.spec)
		c.spoil(m)
		if got := strings.Join(packing.Explain(m), "\n"); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.spec, got, c.want)
		}
	}
}

func TestExplainIsLinearInTheDepth(t *testing.T) {
	const depth = 1000
	var m problems.Model
	e := m.Continuous("x", 0, 1).Expr()
	for range depth {
		e = problems.Sin(e)
	}
	m.AtLeast("", e, problems.Const(0))
	if allocations := testing.AllocsPerRun(1, func() { packing.Explain(&m) }); allocations > 50*depth {
		t.Errorf("%v allocations for a depth of %d", allocations, depth)
	}
}
