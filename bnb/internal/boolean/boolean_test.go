package boolean

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// randomModel has sums of products, some of them squared, in variables with various pairs of values.
func randomModel(rng *rand.Rand, n, terms int) (*problems.Model, []interval.Interval) {
	m, box := &problems.Model{}, make([]interval.Interval, n)
	for v := range box {
		low := float64(rng.IntN(3) - 1)
		m.Vars = append(m.Vars, problems.Variable{Name: fmt.Sprint("x", v), Type: problems.Integer, Lower: low, Upper: low + 1})
		if box[v] = (interval.Interval{Lo: low, Hi: low + 1}); rng.IntN(8) == 0 {
			box[v] = interval.Point(low + float64(rng.IntN(2)))
		}
	}
	product := func() problems.Expr {
		e := problems.Const(float64(rng.IntN(41)-20) / 10).Expr()
		for range 1 + rng.IntN(3) {
			e = e.Times(problems.Var(rng.IntN(n)).Minus(problems.Const(0.3 * float64(rng.IntN(2)))))
		}
		return e
	}
	m.Objective = problems.Var(0).Times(problems.Var(1))
	for range terms {
		m.Objective = problems.Sum(m.Objective, product(), product().Plus(product()).Square().Scale(float64(rng.IntN(3)-1)))
	}
	m.Objective = m.Objective.Normal()
	return m, box
}

func bruteForce(e problems.Expr, box []interval.Interval, x []float64) float64 {
	if len(x) == len(box) {
		return e.Eval(x)
	}
	least := math.Inf(1)
	for value := box[len(x)].Lo; value <= box[len(x)].Hi; value++ {
		least = min(least, bruteForce(e, box, append(x, value)))
	}
	return least
}

func TestMinimiseAgreesWithBruteForce(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 1))
		m, box := randomModel(rng, 2+rng.IntN(9), 1+rng.IntN(6))
		plan := Read(m).Plan(box)
		for k := rng.IntN(3); k > 0 && len(plan.steps) > 0; k-- {
			plan.try(plan.steps[rng.IntN(len(plan.steps))].variable)
		}
		x, least := plan.Minimise(t.Context())
		want := bruteForce(m.Objective, box, nil)
		if least > want+1e-12 || least < want-1e-8 || m.Objective.Eval(x) > want+1e-8 {
			t.Fatalf("seed %d: the bound is %v and the point costs %v, but the optimum is %v", seed, least, m.Objective.Eval(x), want)
		}
		for v, r := range box {
			if !r.Contains(x[v]) {
				t.Fatalf("seed %d: %v is outside %v", seed, x, box)
			}
		}
	}
}

// autocorrelation is the energy of a sequence of signs, whose least values are known from its literature.
func autocorrelation(n int) (*problems.Model, []interval.Interval) {
	m := &problems.Model{}
	var signs []problems.Expr
	for k := range n {
		signs = append(signs, m.Binary(fmt.Sprint("b", k)).Scale(2).Minus(problems.Const(1)))
	}
	for shift := 1; shift < n; shift++ {
		var sum problems.Expr
		for k := range n - shift {
			sum = sum.Plus(signs[k].Times(signs[k+shift]))
		}
		m.Objective = m.Objective.Plus(sum.Square())
	}
	m.Objective = m.Objective.Normal()
	return m, slices.Repeat([]interval.Interval{{Hi: 1}}, n)
}

func TestDensePolynomialTriesVariablesOut(t *testing.T) {
	m, box := autocorrelation(20)
	plan := Read(m).Plan(box)
	if x, least := plan.Minimise(t.Context()); len(plan.tried) == 0 || least != 26 || m.Objective.Eval(x) != 26 {
		t.Errorf("got %v at %v by trying %v, want 26", least, x, plan.tried)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if x, least := plan.Minimise(ended); x != nil || !math.IsInf(least, -1) {
		t.Errorf("an interrupted run claims %v at %v", least, x)
	}
}

func TestReadRefusesOtherModels(t *testing.T) {
	for name, spoil := range map[string]func(m *problems.Model){
		"a row":        func(m *problems.Model) { m.AtMost("", problems.Var(0), problems.Var(1)) },
		"three values": func(m *problems.Model) { m.Vars[0].Upper = 2 },
		"continuous":   func(m *problems.Model) { m.Vars[0].Type = problems.Continuous },
		"a root":       func(m *problems.Model) { m.Objective = problems.Pow(m.Objective, 1.5) },
	} {
		m, _ := autocorrelation(4)
		if spoil(m); Read(m) != nil {
			t.Errorf("read a model with %s", name)
		}
	}
}
