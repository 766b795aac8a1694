package bnb

import (
	"math"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// The range of another integer must not decide whether narrowing one counts as a success.
func TestARoundThatNarrowsAnIntegerSucceeds(t *testing.T) {
	for _, upper := range []float64{1, 1e18, math.Inf(1)} {
		for limit, want := range map[problems.Const]float64{7: 1, 20: 0} {
			var m problems.Model
			x, y, z := m.Integer("x", 0, 10), m.Continuous("y", 0, 10), m.Integer("z", 0, upper)
			m.AtMost("", x.Plus(y), limit)
			m.AtMost("", y, problems.Const(5))
			m.Minimize(z.Minus(x.Times(y)))
			o := &optimisedBounds{afterInteger: true}
			s := Strategy{Tighteners: []Plugin[Tightener]{{Name: "obbt", New: func(*problems.Model) Tightener { return o }}}}
			from := &State{Open: []OpenNode{{Box: relax.Bounds(&m), Bound: math.Inf(-1), Depth: 1}}, Floor: math.Inf(1)}
			if _, err := Search(t.Context(), Problem{Model: &m}, s, Options{Resume: from}); err != nil {
				t.Fatal(err)
			}
			if o.integral.rounds != 1 || o.integral.successes != want {
				t.Errorf("x + y <= %v, z <= %v: got %+v, want one round and %v successes", limit, upper, o.integral, want)
			}
		}
	}
}
