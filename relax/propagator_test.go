package relax_test

import (
	"math"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

func TestPropagationKeepsFeasiblePoints(t *testing.T) {
	for seed := range *seeds {
		p := plant(seed)
		propagator := relax.NewPropagator(p.model)
		for _, x := range p.points {
			box, cutoff := relax.Bounds(p.model), p.cutoff(x)
			for range 12 {
				if propagator.Tighten(box, cutoff) == relax.Infeasible || !holds(box, x) {
					t.Fatalf("seed %d: lost %v, left %v", seed, x, box)
				}
				p.shrink(box, x)
			}
		}
	}
}

func TestPropagationFindsKnownRanges(t *testing.T) {
	inf := math.Inf(1)
	type model = problems.Model
	for name, c := range map[string]struct {
		x, y, want relax.Interval
		build      func(m *model, x, y problems.Var)
	}{
		"distance leaves a gap": {span(0, 1), span(0, 0.25), span(0.5, 1), func(m *model, x, y problems.Var) {
			m.Between("", 0.25, x.Minus(y).Square(), inf)
		}},
		"parabola as one term": {span(-inf, inf), span(0, 0), span(-1, 3), func(m *model, x, _ problems.Var) {
			m.Between("", -inf, x.Square().Minus(x.Scale(2)), 3)
		}},
		"ellipse bounds free variables": {span(-inf, inf), span(-inf, inf), span(-2, 2), func(m *model, x, y problems.Var) {
			m.Between("", -inf, y.Scale(0.7).Plus(x.Scale(0.1)).Square().Scale(3).Plus(x.Square().Scale(0.3)), 1.2)
		}},
		"division through zero": {span(-1, 5), span(1, 2), span(0, 1), func(m *model, x, y problems.Var) {
			m.Between("", 2, y.Over(x), inf)
		}},
		"domain of the logarithm": {span(-inf, 3), span(1, 2), span(1, 3), func(m *model, x, y problems.Var) {
			m.Minimize(problems.Log(x.Minus(y)).Scale(0))
		}},
		"sine": {span(-2, 3), span(0, 0), span(math.Pi/6, 5*math.Pi/6), func(m *model, x, _ problems.Var) {
			m.Between("", 0.5, problems.Sin(x), inf)
		}},
		"decimal data": {span(0.1, 0.1), span(0.2, 0.2), span(0.1, 0.1), func(m *model, x, y problems.Var) {
			m.Between("", 0.3, x.Plus(y), 0.3)
		}},
	} {
		var m model
		y, x := m.Continuous("y", c.y.Lo, c.y.Hi), m.Continuous("x", c.x.Lo, c.x.Hi)
		c.build(&m, x, y)
		box := relax.Bounds(&m)
		outcome := relax.NewPropagator(&m).Tighten(box, inf)
		if outcome == relax.Infeasible || !(math.Abs(box[x].Lo-c.want.Lo)+math.Abs(box[x].Hi-c.want.Hi) < 1e-6) {
			t.Errorf("%s: got %v (outcome %d), want %v", name, box[x], outcome, c.want)
		}
	}
}

func span(lo, hi float64) relax.Interval { return relax.Interval{Lo: lo, Hi: hi} }
