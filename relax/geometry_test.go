package relax_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/geometry"
	"github.com/kepler-minlp/kepler/relax"
)

// arrangement is a model of points with one solution at which its rows are tight.
type arrangement struct {
	model    *problems.Model
	solution []float64
}

// places returns points near a square or a triangular lattice, where counting is sharp.
func places(random *rand.Rand, dimension int) [][]float64 {
	columns, shear, noise := 1+random.IntN(4), float64(random.IntN(2)), []float64{0, 0, 0.03, 0.3}[random.IntN(4)]
	angle := []float64{0, 0, math.Pi / 4, random.Float64()}[random.IntN(4)]
	scale, shift := []float64{1, 0.01, 300}[random.IntN(3)], []float64{0, 0, 50}[random.IntN(3)]
	points := make([][]float64, 3+random.IntN(9))
	for i := range points {
		row := float64(i / columns)
		x, y := float64(i%columns)+shear*math.Mod(row, 2)/2, row*math.Sqrt(1-shear/4)
		p := []float64{x*math.Cos(angle) - y*math.Sin(angle), x*math.Sin(angle) + y*math.Cos(angle), 0, 0}[:dimension]
		for k := range p {
			p[k] = scale * (shift + p[k] + noise*random.NormFloat64())
		}
		points[i] = p
	}
	return points
}

// arrange writes a model that the points satisfy with nothing to spare. The spacing is a
// squared distance or a radius; there may be a container, an obstacle and missing rows.
func arrange(random *rand.Rand, points [][]float64) arrangement {
	a := arrangement{model: &problems.Model{}}
	m, low, high := a.model, slices.Clone(points[0]), slices.Clone(points[0])
	for _, p := range points {
		for k, x := range p {
			low[k], high[k] = min(low[k], x), max(high[k], x)
		}
	}
	centres := make([][]problems.Operand, len(points))
	for i, p := range points {
		for k, x := range p {
			centres[i] = append(centres[i], m.Continuous(fmt.Sprint("x", i, "_", k), low[k], high[k]))
			a.solution = append(a.solution, x)
		}
	}
	// Evaluated unexpanded, which is accurate where the multiplied-out row is not.
	between := func(p, q []problems.Operand) (e problems.Expr, value float64) {
		for k := range p {
			difference := p[k].Expr().Minus(q[k])
			e, value = e.Plus(difference.Square()), value+math.Pow(difference.Eval(a.solution), 2)
		}
		return e, value
	}
	goal, least, byRadius := m.Continuous("goal", 0, 1e7), math.Inf(1), random.IntN(2) == 0
	spacing, sparse := goal.Expr(), random.IntN(4) == 0
	if byRadius {
		spacing = goal.Scale(2).Square()
	}
	for i, p := range centres {
		for j, q := range centres[:i] {
			if e, value := between(p, q); !sparse || j == 0 || random.IntN(2) == 0 {
				m.AtLeast("", e.Scale(0.7), spacing.Scale(0.7))
				least = min(least, value)
			}
		}
	}
	if least *= 1 - 1e-13; byRadius {
		least = math.Sqrt(least) / 2
	}
	origin := slices.Repeat([]problems.Operand{problems.Const(0)}, len(low))
	nearest, furthest := math.Inf(1), 0.0
	for _, p := range centres {
		_, value := between(p, origin)
		nearest, furthest = min(nearest, value), max(furthest, value)
	}
	for k, kind := 0, random.IntN(4); k < len(centres); k++ {
		switch e, _ := between(centres[k], origin); kind {
		case 0:
			m.AtMost("", e, problems.Const(furthest*(1+1e-13)))
		case 1:
			m.Between("", nearest*(1-1e-13), e, furthest*(1+1e-13))
		}
	}
	m.Minimize(goal.Scale(-1))
	a.solution = append(a.solution, least)
	return a
}

func TestDistanceRowsKeepATightSolutionDownToAPoint(t *testing.T) {
	tightened := 0
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 0))
		a := arrange(random, places(random, []int{2, 2, 2, 3, 4}[seed%5]))
		if !relax.FindGeometry(a.model).Pure {
			t.Fatalf("seed %d: not recognised as a packing", seed)
		}
		box, objective := relax.Bounds(a.model), a.model.Objective.Eval(a.solution)
		propagator, relaxation := relax.NewPropagator(a.model), relax.New(a.model, relax.Bounds(a.model), nil)
		keeps := func(step string, outcome relax.Outcome) {
			for v, r := range box {
				if outcome == relax.Infeasible || !r.Contains(a.solution[v]) {
					t.Fatalf("seed %d: %s loses variable %d = %v: outcome %d, range %v", seed, step, v, a.solution[v], outcome, r)
				}
			}
		}
		for step := range 60 {
			outcome := propagator.Tighten(box, objective)
			if keeps("propagation", outcome); outcome == relax.Tightened && step > 0 {
				tightened++
			}
			if step%6 == 0 {
				if result := relaxation.Solve(t.Context(), box, objective, nil); result.Bound > objective {
					t.Fatalf("seed %d: the bound %v passes the objective %v", seed, result.Bound, objective)
				}
				keeps("the LP", relaxation.Reduce(box, objective))
			}
			halveAround(box, a.solution, random.IntN(len(box)-1), len(box)/8)
		}
		relaxation.Close()
	}
	if tightened < 3000 {
		t.Errorf("only %d steps tightened anything", tightened)
	}
}

// halveAround keeps the half of some ranges that holds x.
func halveAround(box relax.Box, x []float64, first, more int) {
	for v := first; v <= min(first+more, len(box)-2); v++ {
		if middle := box[v].Mid(); x[v] <= middle {
			box[v].Hi = middle
		} else {
			box[v].Lo = middle
		}
	}
}

func TestACrowdThatCannotFitIsRefusedWithoutBranching(t *testing.T) {
	for _, c := range []struct {
		spec            string
		height, spacing float64
		fits            bool
	}{
		{"points:9", 1, 0.5, true},
		{"points:10", 1, 0.501, false}, // by Oler's inequality
		{"points:4", 0.1, 0.347, true},
		{"points:4", 0.1, 0.349, false}, // in a strip
	} {
		m, err := geometry.Generate(c.spec)
		if err != nil {
			t.Fatal(err)
		}
		m.Minimize(m.Objective.Scale(-1))
		box := relax.Bounds(m)
		for v := 1; v < len(box); v += 2 {
			box[v].Hi = c.height
		}
		if fits := relax.NewPropagator(m).Tighten(box, -c.spacing*c.spacing) != relax.Infeasible; fits != c.fits {
			t.Errorf("%+v: got %t", c, fits)
		}
	}
}

func TestRowsThatAreAlmostDistancesAreLeftAlone(t *testing.T) {
	for name, spoil := range map[string]func(x, y problems.Var) problems.Expr{
		"product":     func(x, y problems.Var) problems.Expr { return x.Times(y).Scale(1e-9) },
		"linear term": func(x, _ problems.Var) problems.Expr { return x.Scale(1e-9) },
		"square":      func(x, _ problems.Var) problems.Expr { return x.Square().Scale(1e-9) },
	} {
		m := &problems.Model{}
		x1, y1, x2, y2 := m.Continuous("x1", 0, 1), m.Continuous("y1", 0, 1), m.Continuous("x2", 0, 1), m.Continuous("y2", 0, 1)
		m.AtLeast("", x1.Minus(x2).Square().Plus(y1.Minus(y2).Square()).Plus(spoil(x1, x2)), problems.Const(1))
		if g := relax.FindGeometry(m); g.Points != nil {
			t.Errorf("%s: found the points %v", name, g.Points)
		}
	}
}
