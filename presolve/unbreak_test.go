package presolve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
)

func unbreak(t testing.TB, m *problems.Model) *presolve.Unbroken {
	t.Helper()
	u, err := presolve.Unbreak(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return u
}

// ordered makes key increase from each point to the next, starting at the given one.
func (c *cloud) ordered(from int, key func(p []problems.Var) problems.Expr) *cloud {
	for i := from + 1; i < len(c.points); i++ {
		c.AtMost("", key(c.points[i-1]), key(c.points[i]))
	}
	return c
}

func abscissa(p []problems.Var) problems.Expr { return p[0].Expr() }

// pointpack breaks the symmetry of points in a square as the models of that name do.
func pointpack(n int) *cloud {
	c := newCloud(n, 2, 0, 1).ordered(0, func(p []problems.Var) problems.Expr { return p[0].Scale(-1) })
	c.AtLeast("", c.points[0][1], c.points[1][1])
	for _, p := range c.points[:(n+1)/2] {
		c.Vars[p[0]].Lower = 0.5
	}
	return c
}

// Where rows and bounds only break symmetry, every solution without them has an image.
func TestEverySolutionHasAnImage(t *testing.T) {
	square := func() *cloud { return newCloud(6, 2, 0, 1) }
	strip := func() *cloud {
		return square().with(func(c *cloud) {
			for _, p := range c.points {
				c.Vars[p[0]].Upper = 2
			}
		})
	}
	for _, c := range []struct {
		name           string
		plain, broken  *cloud
		centre, radius float64
		onSphere       bool
		order          int64
	}{
		{"pointpack", newCloud(12, 2, 0, 1), pointpack(12), 0.5, 0.5, false, 479001600 * 8},
		{"a strip keeps its shape", strip(), strip().ordered(0, abscissa), 0.5, 0.5, false, 720 * 4},
		{"by a sum", square(), square().ordered(0, func(p []problems.Var) problems.Expr { return p[0].Plus(p[1].Scale(2)) }), 0.5, 0.5, false, 720 * 8},
		{"by the norm", disk(6), disk(6).ordered(0, func(p []problems.Var) problems.Expr { return squaredDistance(p, []num{0, 0}) }), 0, 1, false, 720 * 8},
		{"the first is greatest, and bounds are rows", square(), square().with(func(c *cloud) {
			for _, p := range c.points[1:] {
				c.AtLeast("", c.points[0][1], p[1])
			}
			c.AtMost("", c.points[0][0], num(0.5))
		}), 0.5, 0.5, false, 720 * 8},
		{"bounds alone", square(), square().with(func(c *cloud) {
			for _, p := range c.points[3:] {
				c.Vars[p[1]].Upper = 0.5
			}
		}), 0.5, 0.5, false, 720 * 8},
		{"a position fixed by hand", sphere(6), sphere(6).ordered(2, abscissa).with(func(c *cloud) {
			for a, at := range []float64{0, 0, -1} {
				c.Equal("", c.points[0][a], num(at))
			}
			c.Equal("", c.points[1][0], num(0))
			c.Vars[c.points[1][1]].Upper = 0
		}), 0, 1, true, 720 * 48},
	} {
		t.Run(c.name, func(t *testing.T) {
			for seed := range uint64(4) {
				rng := rand.New(rand.NewPCG(seed, 4))
				m, carry := disguise(&c.broken.Model, rng)
				u := unbreak(t, m)
				if u == nil || u.Group.Order().Int64() != c.order {
					t.Fatalf("seed %d: got %v, want a group of order %d", seed, u, c.order)
				}
				for range 10 {
					requireImage(t, u, m, carry(c.plain.sample(t, rng, c.centre, c.radius, c.onSphere)))
				}
			}
		})
	}
}

func requireImage(t *testing.T, u *presolve.Unbroken, m *problems.Model, x []float64) {
	t.Helper()
	want, ok := judge(t, u.Model, x)
	if !ok {
		t.Fatalf("%v does not solve the relaxation", x)
	}
	y, found := u.Image(t.Context(), x)
	if !found {
		t.Fatalf("%v has no image", x)
	}
	if got, ok := judge(t, m, y); !ok || math.Abs(got-want) > 1e-9 {
		t.Fatalf("the image %v has cost %v, want %v; feasible: %v", y, got, want, ok)
	}
}

// In Kallrath's models the height is a variable, and so is the mirror that puts the first
// circle in the lower half.
func TestAMirrorThatMoves(t *testing.T) {
	c := newCloud(4, 2, 0, 2).ordered(0, abscissa)
	height := c.Continuous("height", 0, 2)
	c.Maximize(spacing.Minus(height))
	for _, p := range c.points {
		c.AtMost("", p[1], height)
	}
	c.Vars[c.points[0][1]].Upper = 1
	odd := []problems.Var{c.Continuous("x", 0.2, 1.8), c.Continuous("y", 0.2, 1.8)}
	c.AtMost("", odd[1].Plus(num(0.2)), height)
	for _, p := range c.points {
		c.AtLeast("", squaredDistance(p, odd), num(0.25))
	}
	u := unbreak(t, &c.Model)
	if u == nil {
		t.Fatal("nothing was found")
	}
	requireImage(t, u, &c.Model, []float64{0.1, 0, 1.5, 0.5, 0, 1, 0.7, 1.5, 0.2, 1.5, 1.2, 1.3})
}

func TestANearSolutionKeepsItsImageWhateverTheScales(t *testing.T) {
	c := newCloud(4, 2, 0, 1).ordered(0, abscissa)
	c.Rows[0].Expr = c.Rows[0].Expr.Scale(1.0 / 64)
	x := []float64{0.25 + 1e-6, 0.5, 0, 1, 0, 0, 0.4, 0.3, 1} // Only the first pair is too close.
	if _, found := unbreak(t, &c.Model).Image(t.Context(), x); !found {
		t.Error("no image was found")
	}
}

func TestARealRestrictionLeavesNoImage(t *testing.T) {
	c := newCloud(4, 2, 0, 1).ordered(0, abscissa).ordered(0, func(p []problems.Var) problems.Expr { return p[1].Expr() })
	u := unbreak(t, &c.Model)
	if u == nil {
		t.Fatal("nothing was found")
	}
	if y, found := u.Image(t.Context(), []float64{1, 0, 0, 0, 1, 1, 0, 1, 1}); found {
		t.Errorf("four corners do not form a chain, yet %v came back", y)
	}
	requireImage(t, u, &c.Model, []float64{0.1, 0, 1, 1, 0, 0.3, 0.7, 0.6, 0.4})
}

func TestNothingToUnbreak(t *testing.T) {
	var chain problems.Model // Its variables are ordered, but differ in cost.
	for k := range 5 {
		v := chain.Continuous(fmt.Sprint("x", k), 0, 1)
		if chain.Objective = chain.Objective.Plus(v.Square().Scale(float64(k + 1))); k > 0 {
			chain.AtMost("", v-1, v)
		}
	}
	for _, m := range []*problems.Model{&chain, generate(t, "circles:4"), generate(t, "tammes:4"), {}} {
		if u := unbreak(t, m); u != nil {
			t.Errorf("%s: %v", m.Name, u)
		}
	}
}

// On small integer models with arbitrary cuts, an image is found just when one exists.
func TestImagesAgreeWithBruteForce(t *testing.T) {
	found, missing := 0, 0
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 5))
		m := &problems.Model{}
		for k := range 4 {
			m.Objective = m.Objective.Plus(problems.Exp(m.Integer(fmt.Sprint("x", k), 0, 3)))
		}
		m.Objective = problems.Sin(m.Objective)
		for range 3 {
			if i, j := rng.IntN(4), rng.IntN(4); i < j {
				m.AtMost("", problems.Var(i), problems.Var(j))
			} else {
				m.Vars[i].Upper = float64(1 + j/2)
			}
		}
		u := unbreak(t, m)
		if u == nil {
			continue
		}
		multiset := func(x []float64) string { return fmt.Sprint(slices.Sorted(slices.Values(x))) }
		exists := map[string]bool{}
		bruteForce(t, m, func(x []float64, _ float64) {
			if _, ok := judge(t, u.Model, x); !ok {
				t.Fatalf("seed %d: the relaxation loses %v", seed, x)
			}
			exists[multiset(x)] = true
		})
		bruteForce(t, u.Model, func(x []float64, _ float64) {
			if exists[multiset(x)] {
				requireImage(t, u, m, x)
				found++
			} else if y, ok := u.Image(t.Context(), x); ok {
				t.Fatalf("seed %d: %v is no image of %v", seed, y, x)
			} else {
				missing++
			}
		})
	}
	if found < 1000 || missing < 1000 {
		t.Errorf("only %d solutions had an image and %d had none", found, missing)
	}
}

// A group that is found anew may be trivial, and then has no component to give the cuts to.
func TestNoImageUnderTheTrivialGroup(t *testing.T) {
	var loose problems.Model
	x, y := loose.Continuous("x", 0, 1), loose.Continuous("y", 0, 1)
	loose.Minimize(x.Plus(y.Scale(2)))
	user := loose
	user.AtMost("order", x, y)
	u, err := presolve.ReviveUnbroken(t.Context(), &user, &loose, user.Rows)
	if err != nil {
		t.Fatal(err)
	}
	if image, ok := u.Image(t.Context(), []float64{1, 0}); ok {
		t.Errorf("found the image %v", image)
	}
}
