package lp_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/kepler-minlp/kepler/relax/internal/certify"
	"github.com/kepler-minlp/kepler/relax/internal/lptest"
	"github.com/kepler-minlp/kepler/relax/lp"
)

const noLimit = 1 << 20

var inf = math.Inf(1)

var backEnds = []struct {
	name string
	new  func() lp.Solver
}{{"CLP", lp.NewCLP}, {"Dense", lp.NewDense}, {"Sparse", lp.NewSparse}}

func forEachBackEnd(t *testing.T, test func(*testing.T, lp.Solver)) {
	t.Helper()
	for _, b := range backEnds {
		t.Run(b.name, func(t *testing.T) {
			s := b.new()
			defer s.Close()
			test(t, s)
		})
	}
}

// checkAnswer verifies a claim of optimality or infeasibility from its own certificate.
func checkAnswer(t *testing.T, trial int, p *lp.Program, s lp.Solution, tolerance float64) {
	t.Helper()
	var c certify.Certifier
	switch s.Status {
	case lp.Optimal:
		cost := lptest.Cost(p, s.X)
		if v := lptest.Violation(p, s.X); v > tolerance {
			t.Fatalf("trial %d: the optimum violates the program by %g", trial, v)
		}
		// Large multipliers magnify the rounding errors of the proof.
		tolerance += 1e-13 * floats.Norm(s.Duals, 1)
		if bound := c.Bound(lptest.Boxed(p, 1e4), s.Duals); !(cost-bound <= tolerance*(1+math.Abs(cost))) {
			t.Fatalf("trial %d: cost %.12g, but the duals prove %.12g", trial, cost, bound)
		}
	case lp.Infeasible:
		if !c.Infeasible(lptest.Boxed(p, 1e4), s.Duals) {
			t.Fatalf("trial %d: the ray proves nothing", trial)
		}
	case lp.Unbounded:
		reference := lp.NewCLP()
		defer reference.Close()
		near := lptest.Boxed(p, 1e5)
		nearCost := lptest.Cost(p, reference.Solve(t.Context(), near, lp.Basis{}, noLimit).X)
		far := lptest.Boxed(p, 1e6)
		if lptest.Cost(p, reference.Solve(t.Context(), far, lp.Basis{}, noLimit).X) > nearCost-1 {
			t.Fatalf("trial %d: called unbounded, but the optimum is %g", trial, nearCost)
		}
	default:
		t.Fatalf("trial %d: status %v after %d iterations", trial, s.Status, s.Iterations)
	}
}

func TestRandomProgramsAreAnsweredWithProof(t *testing.T) {
	forEachBackEnd(t, func(t *testing.T, solver lp.Solver) {
		rng := rand.New(rand.NewPCG(1, 1))
		seen := map[lp.Status]int{}
		for trial := range 3000 {
			p := lptest.Random(rng, 1+rng.IntN(12), rng.IntN(14), float64(trial%3)/4)
			s := solver.Solve(t.Context(), p, lp.Basis{}, noLimit)
			checkAnswer(t, trial, p, s, 1e-7)
			seen[s.Status]++
		}
		if min(seen[lp.Optimal], seen[lp.Infeasible], seen[lp.Unbounded]) < 50 {
			t.Errorf("the trials are one-sided: %v", seen)
		}
	})
}

func TestLargerPrograms(t *testing.T) {
	forEachBackEnd(t, func(t *testing.T, solver lp.Solver) {
		rng := rand.New(rand.NewPCG(2, 1))
		for trial := range 30 {
			p := lptest.Random(rng, 50+rng.IntN(150), 50+rng.IntN(250), float64(trial%3)/8)
			checkAnswer(t, trial, p, solver.Solve(t.Context(), p, lp.Basis{}, noLimit), 1e-6)
		}
	})
}

func TestAnyStartIsOnlyAHint(t *testing.T) {
	forEachBackEnd(t, func(t *testing.T, solver lp.Solver) {
		rng := rand.New(rand.NewPCG(3, 1))
		positions := func() []lp.Position {
			list := make([]lp.Position, rng.IntN(14))
			for k := range list {
				list[k] = lp.Position(rng.IntN(3))
			}
			return list
		}
		for trial := range 2000 {
			p := lptest.Random(rng, 1+rng.IntN(12), rng.IntN(12), float64(trial%3)/4)
			start := lp.Basis{Columns: positions(), Rows: positions()}
			checkAnswer(t, trial, p, solver.Solve(t.Context(), p, start, noLimit), 1e-7)
		}
	})
}

func TestChangesBetweenSolvesAreSeen(t *testing.T) {
	forEachBackEnd(t, func(t *testing.T, solver lp.Solver) {
		rng := rand.New(rand.NewPCG(4, 1))
		var p *lp.Program
		var basis lp.Basis
		for trial := range 4000 {
			if trial%10 == 0 {
				p = lptest.Random(rng, 10, 12, float64(trial%3)/4)
			}
			switch j := rng.IntN(10); rng.IntN(6) {
			case 0:
				p.Lower[j] = min(p.Upper[j], float64(rng.IntN(5)-4))
			case 1:
				p.Upper[j] = max(p.Lower[j], float64(rng.IntN(5)))
			case 2:
				p.Value[j] += 0.25
			case 3:
				p.RowLower[j]--
			default:
				p.Cost[j] = rng.NormFloat64()
			}
			s := solver.Solve(t.Context(), p, basis, noLimit)
			checkAnswer(t, trial, p, s, 1e-7)
			basis = s.Basis
		}
	})
}

func TestAnOptimalBasisNeedsNoIterations(t *testing.T) {
	forEachBackEnd(t, func(t *testing.T, solver lp.Solver) {
		rng := rand.New(rand.NewPCG(5, 1))
		p, other := lptest.Packing(rng, 4, 1e-2), lptest.Packing(rng, 3, 1e-2)
		cold := solver.Solve(t.Context(), p, lp.Basis{}, noLimit)
		basis := lp.Basis{Columns: slices.Clone(cold.Basis.Columns), Rows: slices.Clone(cold.Basis.Rows)}
		solver.Solve(t.Context(), other, lp.Basis{}, noLimit)
		warm := solver.Solve(t.Context(), p, basis, noLimit)
		checkAnswer(t, 0, p, warm, 1e-8)
		if cold.Iterations == 0 || warm.Iterations != 0 {
			t.Errorf("%d iterations cold, %d warm", cold.Iterations, warm.Iterations)
		}
	})
}

func TestNarrowBoxes(t *testing.T) {
	forEachBackEnd(t, func(t *testing.T, solver lp.Solver) {
		rng := rand.New(rand.NewPCG(6, 1))
		var basis lp.Basis
		for trial := range 420 {
			p := lptest.Packing(rng, 3+trial/105, math.Pow(10, -float64(1+trial%7)))
			s := solver.Solve(t.Context(), p, basis, noLimit)
			checkAnswer(t, trial, p, s, 1e-8)
			basis = s.Basis
		}
	})
}

func TestIterationLimit(t *testing.T) {
	forEachBackEnd(t, func(t *testing.T, solver lp.Solver) {
		p := lptest.Packing(rand.New(rand.NewPCG(7, 1)), 6, 1e-2)
		s := solver.Solve(t.Context(), p, lp.Basis{}, 2)
		if s.Status != lp.Stopped || s.Iterations > 2 || len(s.Duals) != len(p.RowLower) {
			t.Fatalf("status %v after %d iterations, with %d duals", s.Status, s.Iterations, len(s.Duals))
		}
		checkAnswer(t, 0, p, solver.Solve(t.Context(), p, s.Basis, noLimit), 1e-8)
	})
}

func TestCeilingStopsOnlyWhatIsAboveIt(t *testing.T) {
	var c certify.Certifier
	rng, saved := rand.New(rand.NewPCG(8, 1)), 0
	for trial := range 200 {
		solver, p := backEnds[1+trial%2].new(), lptest.Random(rng, 20, 40, 0)
		full := solver.Solve(t.Context(), p, lp.Basis{}, noLimit)
		if full.Status != lp.Optimal {
			continue
		}
		optimum := lptest.Cost(p, full.X)
		ceiling := optimum + rng.NormFloat64()*math.Abs(optimum)/4
		p.Ceiling = &ceiling
		s := solver.Solve(t.Context(), p, lp.Basis{}, noLimit)
		if saved += full.Iterations - s.Iterations; s.Status != lp.Stopped {
			checkAnswer(t, trial, p, s, 1e-8)
		} else if bound := c.Bound(p, s.Duals); bound < ceiling-1e-8 {
			t.Fatalf("trial %d: stopped at the bound %v, below the ceiling %v", trial, bound, ceiling)
		}
	}
	if saved <= 0 {
		t.Errorf("the ceilings saved %d iterations", saved)
	}
}

func TestOddPrograms(t *testing.T) {
	program := func(cost, lower, upper, entry, side float64) *lp.Program {
		var p lp.Program
		p.AddEntry(p.AddColumn(cost, lower, upper), entry)
		p.EndRow(side, inf)
		return &p
	}
	cases := map[string]struct {
		p    *lp.Program
		want lp.Status
	}{
		"nothing":          {&lp.Program{}, lp.Optimal},
		"crossed bounds":   {program(1, 2, 1, 1, 0), lp.Infeasible},
		"empty row":        {program(1, 0, 1, 0, 1), lp.Infeasible},
		"free column":      {program(1, -inf, inf, 0, 0), lp.Unbounded},
		"free row":         {program(1, 0, 1, 1, -inf), lp.Optimal},
		"NaN entry":        {program(1, 0, 1, math.NaN(), 0), lp.Failed},
		"NaN bound":        {program(1, math.NaN(), 1, 1, 0), lp.Failed},
		"huge cost":        {program(1e30, 0, 1, 1, 0), lp.Failed},
		"huge lower bound": {program(1, 1e200, inf, 1, 0), lp.Failed},
		"huge range":       {program(1, -1e200, 1e200, 1, 0), lp.Optimal},
	}
	forEachBackEnd(t, func(t *testing.T, solver lp.Solver) {
		for name, c := range cases {
			s := solver.Solve(t.Context(), c.p, lp.Basis{}, noLimit)
			if s.Status != c.want {
				t.Errorf("%s: status %v, want %v", name, s.Status, c.want)
			} else if s.Status == lp.Optimal || s.Status == lp.Infeasible {
				checkAnswer(t, 0, c.p, s, 1e-9)
			}
		}
	})
}

func TestCancellationEndsASolve(t *testing.T) {
	forEachBackEnd(t, func(t *testing.T, solver lp.Solver) {
		rng := rand.New(rand.NewPCG(8, 1))
		large, small := lptest.Packing(rng, 30, 1e-3), lptest.Packing(rng, 3, 1e-2)
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		if s := solver.Solve(ctx, large, lp.Basis{}, noLimit); s.Status != lp.Failed {
			t.Errorf("status %v after %d iterations", s.Status, s.Iterations)
		}
		checkAnswer(t, 0, small, solver.Solve(t.Context(), small, lp.Basis{}, noLimit), 1e-8)
	})
}

func TestInverseRowsIsolateTheirColumn(t *testing.T) {
	forEachBackEnd(t, func(t *testing.T, solver lp.Solver) {
		rng, tableau, checked := rand.New(rand.NewPCG(9, 1)), solver.(lp.Tableau), 0
		for trial := range 300 {
			p := lptest.Random(rng, 2+rng.IntN(20), 1+rng.IntN(20), float64(trial%3)/4)
			for k := range p.Value {
				p.Value[k] *= float64(1 + 9*(p.Column[k]%2)) // so that the back ends scale
			}
			s := solver.Solve(t.Context(), p, lp.Basis{}, noLimit)
			for j := -1; j <= len(p.Cost); j++ {
				y := tableau.InverseRow(j)
				if y == nil {
					continue
				}
				if s.Status != lp.Optimal || s.Basis.Columns[j] != lp.Basic {
					t.Fatalf("trial %d: column %d has a row, with status %v", trial, j, s.Status)
				}
				checked++
				errs := make([]float64, len(p.Cost))
				errs[j] = -1
				for r := range y {
					for k := p.Start[r]; k < p.Start[r+1]; k++ {
						errs[p.Column[k]] += y[r] * p.Value[k]
					}
				}
				positions := slices.Concat(s.Basis.Columns, s.Basis.Rows)
				for k, e := range slices.Concat(errs, y) {
					if positions[k] == lp.Basic && math.Abs(e) > 1e-7 {
						t.Fatalf("trial %d: the row of column %d is off by %g at %d", trial, j, e, k)
					}
				}
			}
		}
		if checked < 200 {
			t.Errorf("only %d rows were given", checked)
		}
	})
}
