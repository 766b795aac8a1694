package ray

import (
	"math"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

func TestFindProvesOnlyWhatIsUnbounded(t *testing.T) {
	inf := math.Inf(1)
	type (
		model = problems.Model
		v     = problems.Var
	)
	for name, c := range map[string]struct {
		unbounded bool
		build     func(m *model, x, y v)
	}{
		"along an equation": {true, func(m *model, x, y v) {
			m.Between("", -2.7, x.Scale(0.3).Minus(y.Scale(3)), -2.7)
			m.Minimize(x.Scale(-1))
		}},
		"in a strip": {true, func(m *model, x, y v) {
			m.Between("", -inf, x.Minus(y).Square(), 1)
			m.Minimize(x.Times(y).Scale(-1))
		}},
		"slowly":          {true, func(m *model, x, y v) { m.Minimize(problems.Log(x).Scale(-1).Plus(problems.Exp(y))) }},
		"toward a limit":  {false, func(m *model, x, y v) { m.Minimize(problems.Exp(x.Scale(-1)).Plus(problems.Pow(y, -1))) }},
		"turning far out": {false, func(m *model, x, _ v) { m.Minimize(x.Square().Scale(1e-30).Minus(x)) }},
		"flat but for rounding": {false, func(m *model, x, y v) {
			m.Minimize(x.Square().Scale(2.6999999999999997).Plus(y.Square().Scale(2.7)).Minus(x.Times(y).Scale(5.4)))
		}},
		"rows that meet far out": {false, func(m *model, x, y v) {
			m.Between("", -inf, x.Minus(y), 0)
			m.Between("", -inf, y.Minus(x.Scale(1-1e-11)), 1)
			m.Minimize(x.Scale(-1))
		}},
		"out of a domain": {false, func(m *model, x, _ v) {
			m.Between("", 0, problems.Sqrt(problems.Const(9).Expr().Minus(x)), inf)
			m.Minimize(x.Scale(-1))
		}},
		"waves": {false, func(m *model, x, _ v) {
			m.Between("", 0, problems.Sin(x).Minus(x.Scale(1e-9)), inf)
			m.Minimize(x.Scale(-1))
		}},
	} {
		var m model
		c.build(&m, m.Continuous("x", 0, inf), m.Continuous("y", 0, inf))
		if _, got := Find(t.Context(), &m, []float64{1, 1}, relax.Bounds(&m)); got != c.unbounded {
			t.Errorf("%s: unbounded is %v, want %v", name, got, c.unbounded)
		}
	}
}
