package relax_test

import (
	"math"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// The range of R lets R - 1 vanish, where a length is as uncertain as the root of a rounding error.
func TestARoundWallIsExactFarFromItsCentre(t *testing.T) {
	m := &problems.Model{}
	size := m.Continuous("R", 1, 10)
	x, y := m.Continuous("x", 2, 2.001), m.Continuous("y", -0.001, 0.001)
	u, v := m.Continuous("u", -1.001, -1), m.Continuous("v", -0.001, 0.001)
	room := size.Minus(problems.Const(1)).Square()
	m.AtMost("first", x.Square().Plus(y.Square()), room)
	m.AtMost("second", u.Square().Plus(v.Square()), room)
	m.AtMost("apart", problems.Const(4), x.Minus(u).Square().Plus(y.Minus(v).Square()))
	m.Minimize(size)
	r := relax.New(m, relax.Bounds(m), nil)
	defer r.Close()
	if bound := r.Solve(t.Context(), relax.Bounds(m), math.Inf(1), nil).Bound; bound > 3 || bound < 3-1e-9 {
		t.Errorf("the bound is %.12g, and the optimum 3", bound)
	}
}
