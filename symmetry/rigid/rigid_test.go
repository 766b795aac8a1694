package rigid_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/geometry"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

func ExampleFind() {
	m, _ := geometry.Generate("tammes:4")
	frames, _ := rigid.Find(context.Background(), m)
	fmt.Println(len(frames[0].Points), "points rotate about", frames[0].Centre)
	// Output: 4 points rotate about [0 0 0]
}

// scene is a random model of points, built from quantities that rigid motions keep.
type scene struct {
	problems.Model
	points [][]problems.Var
	centre []float64 // nil if no row refers to one
}

func drawScene(rng *rand.Rand) *scene {
	s := &scene{}
	n, axes := 3+rng.IntN(3), 2+rng.IntN(2)
	var vars []problems.Var
	for k := range n * axes {
		vars = append(vars, s.Continuous(fmt.Sprint("v", k), -9, 9))
	}
	rng.Shuffle(len(vars), func(i, j int) { vars[i], vars[j] = vars[j], vars[i] })
	s.points = slices.Collect(slices.Chunk(vars, axes))
	other := s.Continuous("other", 0, 1)
	offset := func(i, j, a int) problems.Expr {
		if j < 0 {
			return s.points[i][a].Minus(problems.Const(s.centre[a]))
		}
		return s.points[i][a].Minus(s.points[j][a])
	}
	add := func(i, j int) {
		var e problems.Expr
		for a := range axes {
			e = e.Plus(offset(i, j, a).Square())
		}
		e = []problems.Expr{e, e, problems.Sqrt(e), problems.Pow(e, -3)}[rng.IntN(4)]
		s.AtLeast("", e.Scale(rng.NormFloat64()), other)
	}
	for i := range n {
		for j := range i {
			add(i, j)
		}
	}
	if axes == 2 && rng.IntN(2) == 0 { // The signed area of a triangle, which mirrors do not keep.
		s.Rows = slices.Insert(s.Rows, 0, problems.Row{Upper: 1,
			Expr: offset(1, 0, 0).Times(offset(2, 0, 1)).Minus(offset(1, 0, 1).Times(offset(2, 0, 0))).Normal()})
	}
	if rng.IntN(2) == 0 {
		for range axes {
			s.centre = append(s.centre, float64(rng.IntN(3))*0.3)
		}
		add(rng.IntN(n), -1)
	}
	return s
}

// keeps reports whether a random motion of the frame leaves all rows as they are.
func keeps(m *problems.Model, f rigid.Frame, rng *rand.Rand) bool {
	x := make([]float64, len(m.Vars))
	for k := range x {
		x[k] = 3 * rng.NormFloat64()
	}
	y, centre := slices.Clone(x), f.Centre
	if centre == nil {
		centre = x // Any place will do.
		for a := range f.Axes() {
			shift := rng.NormFloat64()
			for _, p := range f.Points {
				y[p[a]] += shift
			}
		}
	}
	for a := 1; a < f.Axes(); a++ {
		sin, cos := math.Sincos(rng.NormFloat64())
		for _, p := range f.Points {
			u, w := y[p[a-1]]-centre[a-1], y[p[a]]-centre[a]
			y[p[a-1]], y[p[a]] = centre[a-1]+cos*u-sin*w, centre[a]+sin*u+cos*w
		}
	}
	return !slices.ContainsFunc(m.Rows, func(row problems.Row) bool {
		before := row.Expr.Eval(x)
		return math.Abs(row.Expr.Eval(y)-before) > 1e-9*(1+math.Abs(before))
	})
}

func find(t *testing.T, m *problems.Model) []rigid.Frame {
	t.Helper()
	frames, err := rigid.Find(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return frames
}

func TestFindsTheMotionsOfRandomScenes(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		s := drawScene(rng)
		frames := find(t, &s.Model)
		if len(frames) != 1 || len(frames[0].Points) != len(s.points) || frames[0].Axes() != len(s.points[0]) ||
			(frames[0].Centre == nil) != (s.centre == nil) {
			t.Fatalf("seed %d: found %v, want %v about %v", seed, frames, s.points, s.centre)
		}
		if !keeps(&s.Model, frames[0], rng) {
			t.Fatalf("seed %d: moving %v changes a row", seed, frames[0])
		}
	}
}

// Whatever survives a change of one coefficient must still be a true motion, and the
// whole frame must not, however slight the change.
func TestAlmostInvariantScenes(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		s := drawScene(rng)
		e := &s.Rows[rng.IntN(len(s.Rows))].Expr
		if len(e.Nonlinear) > 0 {
			e = &e.Nonlinear[0].Args[0]
		}
		e.Quadratic[rng.IntN(len(e.Quadratic))].Coef *= 1 + []float64{1e-11, 0.5}[seed%2]
		for _, f := range find(t, &s.Model) {
			if f.Axes() == len(s.points[0]) || !keeps(&s.Model, f, rng) {
				t.Fatalf("seed %d: %v is no symmetry", seed, f)
			}
		}
	}
}

func TestFailures(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := rigid.Find(ended, &drawScene(rand.New(rand.NewPCG(0, 0))).Model); !errors.Is(err, context.Canceled) {
		t.Errorf("with an ended context: %v", err)
	}
	if _, err := rigid.Find(t.Context(), &problems.Model{Objective: problems.Var(1).Expr()}); err == nil {
		t.Error("a variable that does not exist was accepted")
	}
}
