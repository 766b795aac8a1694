package presolve_test

// The respellings of a packing's rows keep its solutions, and add none.

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
)

// randomPacking has three small circles, with rows that are what the step looks for or nearly so.
func randomPacking(rng *rand.Rand, step string) *problems.Model {
	m := &problems.Model{}
	number := func(from ...float64) problems.Expr { return problems.Expr{Constant: from[rng.IntN(len(from))]} }
	size := m.Continuous("size", number(-2, 0, 0, 1.5).Constant, 3)
	m.Minimize(size)
	spacing := number(0.25, 1, 2, 4)
	var points [][2]problems.Var
	var on []problems.Expr
	for j := range 3 {
		p := [2]problems.Var{m.Continuous(fmt.Sprint("x", j), -2, 2), m.Continuous(fmt.Sprint("y", j), -2, 2)}
		on = append(on, m.Binary(fmt.Sprint("on", j)).Expr())
		room := size.Minus(number(0.3, 0.5, 1.2))
		switch step {
		case "flat-walls":
			m.AtMost("", p[0].Minus(size.Scale(number(0, 0.5).Constant)).Square(), room.Square().Plus(number(0, 0, 0.2)))
			m.AtLeast("", p[1].Minus(number(0, -2, 2.5)).Square(), number(0.3, 2))
		case "wall-signs", "outer-walls", "shave-size":
			m.AtMost("", p[0].Square().Plus(p[1].Square()), room.Square())
			if step == "outer-walls" {
				m.AtMost("", p[0].Plus(p[1].Scale(number(0, 0.5).Constant)), room.Plus(number(-0.2, 0, 1)))
			}
		}
		for i, q := range points {
			squared, both := p[0].Minus(q[0]).Square().Plus(p[1].Minus(q[1]).Square()), on[i].Plus(on[j]).Minus(number(1))
			switch overlap := number(1).Minus(problems.Sqrt(squared)); {
			case step == "absolute-values":
				m.Between("", number(-1, 0, 0, 0.1).Constant, overlap.Plus(problems.Abs(overlap)), 0.5)
			case step != "switched-pairs":
				m.AtLeast("", squared, spacing)
			case rng.IntN(2) == 0:
				m.AtLeast("", problems.Sqrt(squared), number(2).Minus(number(1).Minus(both).Times(number(0.5, 2, 9))))
			default:
				m.AtLeast("", on[i].Times(on[j].Plus(number(0, 0, 1))).Times(squared.Minus(number(4))), number(0))
			}
		}
		points = append(points, p)
	}
	return m
}

func TestRespellingsKeepTheSolutionsOfAPacking(t *testing.T) {
	for _, name := range []string{"absolute-values", "switched-pairs", "wall-signs", "shave-size", "flat-walls", "outer-walls"} {
		plan := presolve.Plan{NoGroup: true, Reductions: slices.DeleteFunc(presolve.Reductions(), func(r presolve.Reduction) bool { return r.Name != name })}
		rng, changed, solutions := rand.New(rand.NewPCG(14, 0)), 0, 0
		for range 40 {
			m := randomPacking(rng, name)
			result, err := plan.Run(t.Context(), m)
			if err != nil {
				t.Fatal(err)
			}
			if fmt.Sprint(result.Model.Vars) != fmt.Sprint(m.Vars) || len(result.Model.Rows) != len(m.Rows) ||
				!slices.EqualFunc(result.Model.Rows, m.Rows, func(a, b problems.Row) bool { return len(a.Expr.Nonlinear) == len(b.Expr.Nonlinear) }) {
				changed++
			}
			for range 300 {
				x, shrink := make([]float64, len(m.Vars)), rng.Float64()
				for k, v := range m.Vars {
					if x[k] = v.Lower + rng.Float64()*(v.Upper-v.Lower); v.IsBinary() {
						x[k] = float64(rng.IntN(2))
					} else if k > 0 {
						x[k] *= shrink
					}
				}
				before, _ := m.Check(x)
				after, _ := result.Model.Check(x)
				if solves := before.MaxViolation == 0; solves != (after.MaxViolation == 0) {
					t.Fatalf("%s: %v misses %v by %g, and %v by %g", name, x, m, before.MaxViolation, result.Model, after.MaxViolation)
				} else if solves {
					solutions++
				}
			}
		}
		if changed < 5 || solutions < 100 {
			t.Errorf("%s changed only %d models, which had %d solutions", name, changed, solutions)
		}
	}
}
