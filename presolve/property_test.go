package presolve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
)

// randomModel returns a small model that invites every reduction. Its continuous
// variables take whole values at all vertices, so that a grid finds the optimum.
func randomModel(rng *rand.Rand) *problems.Model {
	m := &problems.Model{}
	number := func(most int) float64 { return float64(rng.IntN(2*most+1) - most) }
	n := 2 + rng.IntN(3)
	for k := range n {
		lower := number(1)
		m.Integer(fmt.Sprint("x", k), lower-0.3*float64(rng.IntN(2)), lower+float64(rng.IntN(4)))
	}
	pick := func() problems.Var { return problems.Var(rng.IntN(n)) }
	polynomial := func(terms int) (e problems.Expr) {
		for range terms {
			switch rng.IntN(6) {
			case 0:
				e = e.Plus(pick().Times(pick()).Scale(number(1)))
			case 1:
				e = e.Plus(pick().Scale(number(3) * 4))
			default:
				e = e.Plus(pick().Scale(number(2)))
			}
		}
		return e.Normal()
	}
	limit := func(e problems.Expr) {
		side := number(4)
		limits := [][2]float64{{side - 2, inf}, {-inf, side + 2}, {side - 2, inf}, {-inf, side + 2}, {side - 1, side + 3}, {side, side}}[rng.IntN(6)]
		m.Between("", limits[0], e, limits[1])
	}
	for range rng.IntN(4) {
		e := polynomial(1 + rng.IntN(3))
		switch rng.IntN(10) {
		case 0:
			limit(problems.Sqrt(e).Minus(pick().Scale(float64(rng.IntN(2)))).Scale(number(2)))
		case 1:
			limit([]problems.Expr{problems.Log(e), problems.Exp(e.Scale(0.25)), problems.Pow(e, 1.5)}[rng.IntN(3)].Scale(number(2)))
		case 2:
			limit(e)
			limit(e.Scale(number(3)))
		default:
			limit(e)
		}
	}
	m.Objective, m.Sense = polynomial(3), problems.Sense(rng.IntN(2))
	if rng.IntN(2) == 0 {
		z := m.Continuous("z", number(3)-3, number(3)+3)
		limit(polynomial(2).Plus(z.Scale([]float64{-1, 1}[rng.IntN(2)])))
		switch rng.IntN(3) {
		case 0:
			limit(z.Plus(pick()))
		case 1:
			m.Objective = m.Objective.Plus(z)
		default:
			m.Objective = z.Scale(number(2))
		}
	}
	return m
}

// bruteForce returns the least cost among the whole points of m, and visits each solution.
func bruteForce(t testing.TB, m *problems.Model, visit func(x []float64, cost float64)) (best float64, feasible bool) {
	best = inf
	x := make([]float64, len(m.Vars))
	var fill func(k int)
	fill = func(k int) {
		if k < len(x) {
			for x[k] = math.Ceil(m.Vars[k].Lower); x[k] <= m.Vars[k].Upper; x[k]++ {
				fill(k + 1)
			}
		} else if cost, ok := judge(t, m, x); ok {
			if best = min(best, cost); visit != nil {
				visit(x, cost)
			}
		}
	}
	fill(0)
	return best, best < inf
}

func TestAgreesWithBruteForce(t *testing.T) {
	solvable, shrunk := 0, 0
	for seed := range uint64(3000) {
		m := randomModel(rand.New(rand.NewPCG(seed, 1)))
		untouched := fmt.Sprint(m)
		r := run(t, m)
		if fmt.Sprint(m) != untouched {
			t.Fatalf("seed %d: the model was changed", seed)
		}
		want, feasible := bruteForce(t, m, func(x []float64, cost float64) {
			if r.Infeasible {
				t.Fatalf("seed %d: called infeasible, but %v solves\n%v", seed, x, m)
			}
			if projected, ok := judge(t, r.Model, r.Project(x)); !ok || projected > cost+1e-9 {
				t.Fatalf("seed %d: %v projects to %v, of cost %v, not %v\n%v\n%v", seed, x, r.Project(x), projected, cost, m, r.Model)
			}
		})
		if r.Infeasible {
			continue
		}
		got, _ := bruteForce(t, r.Model, func(x []float64, cost float64) {
			if restored, ok := judge(t, m, r.Restore(x)); !ok || math.Abs(restored-cost) > 1e-9 {
				t.Fatalf("seed %d: %v comes back as %v, of cost %v, not %v\n%v\n%v", seed, x, r.Restore(x), restored, cost, m, r.Model)
			}
		})
		if got != want && math.Abs(got-want) > 1e-9 {
			t.Fatalf("seed %d: the optimum is %v, want %v\n%v\n%v", seed, got, want, m, r.Model)
		}
		if feasible {
			solvable++
		}
		if len(r.Model.Vars) < len(m.Vars) {
			shrunk++
		}
	}
	if solvable < 1000 || shrunk < 1000 {
		t.Errorf("only %d models were feasible and %d shrank", solvable, shrunk)
	}
}

// What presolve leaves of a model must not depend on how the model is written down.
func TestBlindToOrderAndScale(t *testing.T) {
	summary := func(r *presolve.Result) []string {
		if r.Infeasible {
			return nil
		}
		lines := []string{fmt.Sprint(len(r.Model.Rows), " rows, order ", r.Group.Order())}
		for _, v := range r.Model.Vars {
			lines = append(lines, fmt.Sprintf("%s in [%.6f, %.6f]", v.Name, v.Lower+1e-9, v.Upper+1e-9))
		}
		slices.Sort(lines)
		return lines
	}
	for seed := range uint64(1000) {
		rng := rand.New(rand.NewPCG(seed, 2))
		m := randomModel(rng)
		other, _ := disguise(m, rng)
		if diff := cmp.Diff(summary(run(t, m)), summary(run(t, other))); diff != "" {
			t.Errorf("seed %d: (-plain +disguised)\n%s%v\n%v", seed, diff, m, other)
		}
	}
}
