package relax_test

import (
	"cmp"
	"math"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/cuts"
	"github.com/kepler-minlp/kepler/relax/lp"
)

func TestRelaxationKeepsFeasiblePoints(t *testing.T) {
	for seed := range *seeds {
		p := plant(seed)
		var newSolver func() lp.Solver
		if seed%11 == 0 {
			newSolver = lp.NewCLP
		} else if seed%11 < 4 {
			newSolver = lp.NewSparse
		}
		r := relax.New(p.model, relax.Bounds(p.model), newSolver)
		if seed%5 < 3 {
			r.Use(everyFamily(), nil)
		}
		for _, x := range p.points {
			box, cutoff := relax.Bounds(p.model), p.cutoff(x)
			for range 6 {
				if step := p.lostBy(t, r, box, cutoff, x); step != "" {
					t.Fatalf("seed %d: %s lost %v on %v", seed, step, x, box)
				}
				p.shrink(box, x)
				p.shrink(box, x)
			}
		}
		r.Close()
	}
}

func everyFamily() (families []cuts.Family) {
	for _, create := range []func() cuts.Separator{
		cuts.Tangents, cuts.RLT, cuts.Cones, cuts.Hyperbolas, cuts.Eigenvectors, cuts.OddCycles, cuts.Hypermetric,
		cuts.Probing, cuts.Cliques, cuts.Covers, cuts.FlowCovers, cuts.MIR, cuts.Gomory,
	} {
		families = append(families, cuts.Family{Separator: create()})
	}
	return families
}

// lostBy applies each method of r to box, and names the first that loses x.
func (p planted) lostBy(t *testing.T, r *relax.Relaxation, box relax.Box, cutoff float64, x []float64) string {
	t.Helper()
	value := p.objective(x)
	value += margin(value)
	result := r.Solve(t.Context(), box, cutoff, nil)
	for v, score := range result.Violation {
		if !(score >= 0 && score < math.Inf(1)) || !box[v].Contains(result.Point[v]) {
			t.Errorf("point %v in %v has violation %v", result.Point, box, result.Violation)
		}
	}
	switch {
	case !(result.Bound <= value):
		return "Solve"
	case r.Reduce(box, cutoff) == relax.Infeasible || !holds(box, x):
		return "Reduce"
	case !(r.Probe(t.Context(), box, cutoff).Bound <= value):
		return "Probe"
	case r.Err() != nil:
		return r.Err().Error()
	case p.IntN(4) == 0:
		if outcome, _ := r.Optimise(t.Context(), box, cutoff, 1e4); outcome == relax.Infeasible || !holds(box, x) {
			return "Optimise"
		}
	}
	return ""
}

// Each of these bounds is the optimum, which term-by-term envelopes alone would not reach.
func TestRootBoundsAreTight(t *testing.T) {
	inf := math.Inf(1)
	// On these, the rounds of tangents stop a little earlier.
	wider := map[string]float64{"big M in a nonlinear row": 3e-4, "saturation": 3e-4, "cone": 4e-4}
	for name, c := range map[string]struct {
		want  float64
		build func(m *problems.Model)
	}{
		"convex on free variables": {-0.4, func(m *problems.Model) {
			x, y := m.Continuous("x", -inf, inf), m.Continuous("y", -inf, inf)
			m.Minimize(x.Square().Scale(0.3).Plus(y.Square().Scale(0.3)).Plus(x.Times(y).Scale(0.3)).Minus(x.Scale(0.6)))
		}},
		"row times variable": {-1, func(m *problems.Model) {
			p, q, flow := m.Continuous("p", 0, 1), m.Continuous("q", 0, 1), m.Continuous("flow", 0, 2)
			m.Equal("", p.Plus(q), problems.Const(1))
			m.Minimize(flow.Scale(0.5).Minus(p.Times(flow)).Minus(q.Times(flow)))
		}},
		"odd cycle": {-4, func(m *problems.Model) {
			var cut problems.Expr
			sides := []problems.Var{m.Binary("a"), m.Binary("b"), m.Binary("c"), m.Binary("d"), m.Binary("e")}
			for k, x := range sides {
				y := sides[(k+1)%len(sides)]
				cut = cut.Plus(x.Plus(y).Minus(x.Times(y).Scale(2)))
			}
			m.Minimize(cut.Scale(-1))
		}},
		"odd cycle in the unit box": {-2, func(m *problems.Model) {
			x, y, z := m.Continuous("x", 0, 1), m.Continuous("y", 0, 1), m.Continuous("z", 0, 1)
			m.Minimize(problems.Sum(x.Times(y), y.Times(z), z.Times(x)).Minus(problems.Sum(x, y, z)).Scale(2))
		}},
		"perspective": {-1, func(m *problems.Model) {
			open, x := m.Binary("open"), m.Continuous("x", 0, 10)
			m.AtMost("", x, open.Scale(10))
			m.Minimize(problems.Sum(x.Square(), x.Scale(-4), open.Scale(3)))
		}},
		"big M in a nonlinear row": {2 - 3*math.Log(3) + 0.5, func(m *problems.Model) {
			open, feed, yield := m.Binary("open"), m.Continuous("feed", 0, 40), m.Continuous("yield", 0, 9)
			m.AtMost("", feed, open.Scale(40))
			m.AtMost("", yield, open.Scale(9))
			m.AtMost("", yield.Plus(open), problems.Log(feed.Plus(problems.Const(1))).Plus(problems.Const(1)))
			m.Minimize(problems.Sum(feed.Expr(), yield.Scale(-3), open.Scale(0.5)))
		}},
		"two yields": {-2, func(m *problems.Model) {
			low, high, feed, yield := m.Binary("low"), m.Binary("high"), m.Continuous("feed", 0, 10), m.Continuous("yield", 0, 10)
			m.Equal("", low.Plus(high), problems.Const(1))
			m.AtMost("", yield.Plus(low.Scale(20)), feed.Scale(0.8).Plus(problems.Const(20)))
			m.AtMost("", yield.Plus(high.Scale(20)), feed.Scale(0.9).Plus(problems.Const(20)))
			m.Minimize(problems.Sum(feed.Scale(1.4), yield.Scale(-2), high.Scale(2)))
		}},
		"saturation": {-1, func(m *problems.Model) {
			x := m.Continuous("x", 0, 50)
			m.Minimize(x.Minus(x.Over(x.Plus(problems.Const(1))).Scale(4)))
		}},
		"sum of distances": {4 * math.Sqrt2, func(m *problems.Model) {
			x, y := m.Continuous("x", -3, 5), m.Continuous("y", -4, 6)
			var sum problems.Expr
			for _, corner := range [][2]problems.Const{{0, 0}, {0, 2}, {2, 0}, {2, 2}} {
				sum = sum.Plus(problems.Sqrt(x.Minus(corner[0]).Square().Plus(y.Minus(corner[1]).Square())))
			}
			m.Minimize(sum)
		}},
		"cone": {4, func(m *problems.Model) {
			x, z := m.Continuous("x", -9, 9), m.Continuous("z", 0, 20)
			m.AtLeast("", z.Square(), x.Square().Plus(problems.Const(25)))
			m.Minimize(z.Minus(x.Scale(0.6)))
		}},
		"scaled entropy": {-1 / (3 * math.E), func(m *problems.Model) {
			x := m.Continuous("x", 0, 1)
			m.Minimize(x.Times(problems.Log(x.Scale(3))))
		}},
		"entropy": {-math.Ln2, func(m *problems.Model) {
			x, y := m.Continuous("x", 0, 1), m.Continuous("y", 0, 1)
			m.Equal("", x.Plus(y), problems.Const(1))
			m.Minimize(x.Times(problems.Log(x)).Plus(y.Times(problems.Log(y))))
		}},
		"redundant equations with rounded data": {3, func(m *problems.Model) {
			x, y, z := m.Continuous("x", 0, 3), m.Continuous("y", 0, 3), m.Continuous("z", 0, 3)
			sum := problems.Sum(x, y, z)
			m.Equal("", sum, problems.Const(3))
			m.Equal("", sum.Scale(0.3333333331), problems.Const(1))
			m.Minimize(sum)
		}},
	} {
		var m problems.Model
		c.build(&m)
		r := relax.New(&m, relax.Bounds(&m), nil)
		if got := r.Solve(t.Context(), relax.Bounds(&m), inf, nil).Bound; !(c.want-cmp.Or(wider[name], 1e-4) < got && got < c.want+1e-8) {
			t.Errorf("%s: bound %g, want %g", name, got, c.want)
		}
		r.Close()
	}
}

// With a poor cutoff every pair looks far apart, and yet the closest one bounds the objective.
func TestPackingBoundNeedsNoCutoff(t *testing.T) {
	var m problems.Model
	least := m.Continuous("least", 0.001, 2)
	x1, y1 := m.Continuous("x1", 0, 1e-6), m.Continuous("y1", 0, 1e-6)
	x2, y2 := m.Continuous("x2", 0.3, 0.3+1e-6), m.Continuous("y2", 0.4, 0.4+1e-6)
	m.AtLeast("", x1.Minus(x2).Square().Plus(y1.Minus(y2).Square()), least)
	m.Minimize(least.Scale(-1))
	r := relax.New(&m, relax.Bounds(&m), nil)
	defer r.Close()
	if got := r.Solve(t.Context(), relax.Bounds(&m), math.Inf(1), nil).Bound; math.Abs(got+0.25) > 1e-5 {
		t.Errorf("bound %g, want -0.25", got)
	}
}

func BenchmarkNew(b *testing.B) {
	var m problems.Model
	for range 50_000 {
		x, y := m.Continuous("x", 0, 1), m.Continuous("y", 0, 2)
		m.AtMost("", x.Minus(y).Square().Plus(x.Scale(0.3)), problems.Var(0))
	}
	for b.Loop() {
		relax.New(&m, relax.Bounds(&m), nil).Close()
	}
}

func TestBackEndsHaveNoTableauBeforeASolve(t *testing.T) {
	for k, solver := range []lp.Solver{relax.NewSimplex(), lp.NewDense(), lp.NewSparse(), lp.NewCLP()} {
		if y := solver.(lp.Tableau).InverseRow(0); y != nil {
			t.Errorf("back end %d gives the multipliers %v", k, y)
		}
		solver.Close()
	}
}
