package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
)

// spinGlass has random couplings between the neighbours on a long, narrow torus, and a random field.
func spinGlass(seed uint64, width, length int) *problems.Model {
	rng, m := rand.New(rand.NewPCG(seed, 1)), &problems.Model{}
	var spins, energy []problems.Expr
	for k := range width * length {
		spins = append(spins, m.Binary(fmt.Sprint("s", k)).Scale(2).Minus(problems.Const(1)))
	}
	for k, spin := range spins {
		beside, ahead := spins[k-k%width+(k+1)%width], spins[(k+width)%len(spins)]
		energy = append(energy, spin.Times(problems.Sum(beside.Scale(rng.NormFloat64()), ahead.Scale(rng.NormFloat64()), problems.Const(rng.Float64()/4).Expr())))
	}
	m.Minimize(problems.Sum(energy...))
	return m
}

func TestThreeWaysAgreeOnASpinGlass(t *testing.T) {
	for seed := range uint64(2) {
		m := spinGlass(seed, 5, 40)
		exact, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1})
		if err != nil || exact.Status != solver.Optimal || exact.Stats.LPs > 0 {
			t.Fatalf("seed %d: elimination gave %+v, %v", seed, exact, err)
		}
		var iterations []int64
		for _, without := range [][]string{{"elimination"}, {"elimination", "first-order"}} {
			r, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1, Disable: without})
			if err != nil || r.Status != solver.Optimal || math.Abs(r.Objective-exact.Objective) > 1e-3 || r.Bound > exact.Objective+1e-9 {
				t.Fatalf("seed %d, without %v: got %+v, %v; the optimum is %v", seed, without, r, err, exact.Objective)
			}
			iterations = append(iterations, r.Stats.Iterations)
		}
		if iterations[0] >= iterations[1] {
			t.Errorf("seed %d: %d simplex iterations with the first-order method, %d without", seed, iterations[0], iterations[1])
		}
	}
}
