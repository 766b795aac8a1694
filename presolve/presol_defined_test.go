package presolve_test

import (
	"math"
	"testing"

	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
)

// The defining row goes, so its large side is brought into no row.
func TestNameOfAnObjectiveWithALargeConstantIsSubstituted(t *testing.T) {
	var m problems.Model
	cost, x := m.Continuous("cost", math.Inf(-1), math.Inf(1)), m.Continuous("x", 0, math.Inf(1))
	m.Equal("", problems.Sum(cost.Expr(), x.Scale(100_000), x.Square().Scale(-1)), problems.Const(2.5e9))
	m.Minimize(cost)
	result, err := presolve.Plan{Reductions: presolve.Reductions()}.Run(t.Context(), &m)
	if err != nil || len(result.Model.Rows) > 0 {
		t.Errorf("got %+v, %v; want no rows", result, err)
	}
}
