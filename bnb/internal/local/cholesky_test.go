package local

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
)

// randomRows returns differentiated linear functions, mostly short and a few long.
func randomRows(r *rand.Rand, n int) []function {
	rows, x := make([]function, n), make([]float64, n)
	for k := range rows {
		length := min(n, 1+r.IntN(3))
		if k%50 == 49 {
			length = n
		}
		var e problems.Expr
		for _, v := range r.Perm(n)[:length] {
			e.Linear = append(e.Linear, problems.LinearTerm{Coef: r.NormFloat64(), Var: problems.Var(v)})
		}
		rows[k] = compile(e)
		rows[k].differentiate(x)
	}
	return rows
}

func TestStepSolvesTheDampedSystem(t *testing.T) {
	const damping = 0.01
	r := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{1, 2, 7, 70, 250} {
		rows, h, c, o := randomRows(r, n), newMatrix(n), newCholesky(n), newOrdering(n)
		metric, gradient, step, free := slices.Repeat([]float64{1}, n), make([]float64, n), make([]float64, n), make([]bool, n)
		for range 4 {
			for v := range n {
				gradient[v], free[v] = r.NormFloat64(), r.IntN(5) > 0
			}
			h.reset(o.order, free)
			for k := range rows {
				h.addSquare(2, &rows[k])
			}
			if outcome := c.factor(h, damping, metric); outcome != factored {
				t.Fatalf("n = %d: outcome %v", n, outcome)
			}
			c.descend(h, gradient, step)
			residual := slices.Clone(gradient)
			for k := range rows {
				rows[k].scatter(2*rows[k].slope(step), residual)
			}
			for v := range n {
				if free[v] && math.Abs(residual[v]+damping*step[v]) > 1e-8 || !free[v] && step[v] != 0 {
					t.Fatalf("n = %d: variable %d has step %v and residual %v", n, v, step[v], residual[v]+damping*step[v])
				}
			}
			o.renew(h)
		}
	}
}

func TestIndefiniteMatrixNeedsDamping(t *testing.T) {
	h, c := newMatrix(2), newCholesky(2)
	h.reset(identity(2))
	h.addPair(0, 1, 1) // the eigenvalues are 1 and -1
	for damping, want := range map[float64]factorOutcome{0.9: indefinite, 1.1: factored} {
		if got := c.factor(h, damping, []float64{1, 1}); got != want {
			t.Errorf("damping %v: outcome %v, want %v", damping, got, want)
		}
	}
}

func TestOrderingLeavesAStarWithoutFill(t *testing.T) {
	for _, n := range []int{200, maxGraph + 1} {
		h, c, o := newMatrix(n), newCholesky(n), newOrdering(n)
		_, free := identity(n)
		star := func() {
			h.reset(o.order, free)
			for v := 1; v < n; v++ {
				h.addPair(0, int32(v), 1e-3)
			}
		}
		star()
		o.renew(h)
		star()
		if outcome := c.factor(h, 1, slices.Repeat([]float64{1}, n)); outcome != factored || c.fill != n-1 {
			t.Errorf("n = %d: outcome %v with %d entries", n, outcome, c.fill)
		}
	}
}
