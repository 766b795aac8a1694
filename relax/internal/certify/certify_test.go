package certify_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kepler-minlp/kepler/relax/internal/certify"
	"github.com/kepler-minlp/kepler/relax/internal/lptest"
	"github.com/kepler-minlp/kepler/relax/lp"
)

var inf = math.Inf(1)

func solve(t testing.TB, p *lp.Program) lp.Solution {
	t.Helper()
	return lp.NewDense().Solve(t.Context(), p, lp.Basis{}, 1<<20)
}

func exactCost(p *lp.Program, x []float64) *big.Rat {
	total := new(big.Rat)
	for j, cost := range p.Cost {
		term := new(big.Rat).SetFloat64(cost)
		total.Add(total, term.Mul(term, new(big.Rat).SetFloat64(x[j])))
	}
	return total
}

// planted returns a program, a point that is exactly feasible, and multipliers for which
// it is optimal up to the rounding of the costs: the bound has no room for an error.
func planted(rng *rand.Rand, open float64) (p *lp.Program, x, duals []float64) {
	p, x = &lp.Program{}, make([]float64, 1+rng.IntN(8))
	far := func() float64 {
		if rng.Float64() < open {
			return inf
		}
		return float64(rng.IntN(3))
	}
	for j := range x {
		x[j] = float64(rng.IntN(2001) - 1000)
		if rng.IntN(2) == 0 {
			p.AddColumn(rng.Float64(), x[j], x[j]+far())
		} else {
			p.AddColumn(0, x[j]-far(), x[j]+far())
		}
	}
	for range rng.IntN(10) {
		y, activity := rng.NormFloat64(), 0.0
		for _, j := range rng.Perm(len(x))[:1+rng.IntN(len(x))] {
			a := float64(rng.IntN(2001)-1000) / 64
			p.AddEntry(j, a)
			p.Cost[j] += y * a
			activity += a * x[j]
		}
		if duals = append(duals, y); y > 0 {
			p.EndRow(activity, activity+far())
		} else {
			p.EndRow(activity-far(), activity)
		}
	}
	return p, x, duals
}

func TestNoFeasiblePointIsLostWhateverTheMultipliers(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var c certify.Certifier
	for trial := range 10000 {
		p, x, duals := planted(rng, float64(trial%3)/2)
		if len(duals) > 0 && trial%4 == 0 {
			duals[0] = []float64{0, -duals[0], 1e300, 1e-320, inf, math.NaN(), duals[0] + 1e-9}[rng.IntN(7)]
		}
		cost, bound := exactCost(p, x), c.Bound(p, duals)
		if bound != -inf && new(big.Rat).SetFloat64(bound).Cmp(cost) > 0 {
			t.Fatalf("trial %d: bound %v, but a point costs %v", trial, bound, cost.FloatString(20))
		}
		cutoff, _ := cost.Float64()
		for j, v := range x {
			if lo, hi := c.Reduce(p, j, math.Nextafter(cutoff, inf)); !(lo <= v && v <= hi) {
				t.Fatalf("trial %d: column %d is reduced to [%v, %v], without %v", trial, j, lo, hi, v)
			}
		}
		if c.Infeasible(p, duals) {
			t.Fatalf("trial %d: called infeasible", trial)
		}
	}
}

func TestAnswersAreCertifiedDespiteInfiniteBounds(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	var c certify.Certifier
	answers, missed := 0, 0
	for trial := range 3000 {
		p := lptest.Random(rng, 2+rng.IntN(20), 5+rng.IntN(30), []float64{0.3, 0.6, 1}[trial%3])
		switch s := solve(t, p); s.Status {
		case lp.Optimal:
			answers++
			cost := lptest.Cost(p, s.X)
			if bound := c.Bound(p, s.Duals); bound == -inf {
				missed++
			} else if math.Abs(bound-cost) > 1e-7*(1+math.Abs(cost)) {
				t.Fatalf("trial %d: bound %v for the optimum %v", trial, bound, cost)
			}
		case lp.Infeasible:
			if answers++; !c.Infeasible(p, s.Duals) {
				missed++
			}
		default:
		}
	}
	t.Logf("%d of %d answers were not certified", missed, answers)
	if answers < 1000 || missed > answers/200 {
		t.Fail()
	}
}

// freePair minimises x + costOfY·y subject to 3x + 3y >= 1, with x and y free.
func freePair(costOfY float64) *lp.Program {
	var p lp.Program
	p.AddEntry(p.AddColumn(1, -inf, inf), 3)
	p.AddEntry(p.AddColumn(costOfY, -inf, inf), 3)
	p.EndRow(1, inf)
	return &p
}

func TestATinyReducedCostIsNotZero(t *testing.T) {
	var c certify.Certifier
	if bound := c.Bound(freePair(1), []float64{1.0 / 3}); math.Abs(bound-1.0/3) > 1e-14 {
		t.Errorf("equal costs: bound %v, want 1/3", bound)
	}
	if bound := c.Bound(freePair(math.Nextafter(1, 2)), []float64{1.0 / 3}); bound != -inf {
		t.Errorf("bound %v for an unbounded program", bound)
	}
}

func TestReduceMatchesTheTrueRange(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	var c certify.Certifier
	reduced := 0
	for trial := range 500 {
		p := lptest.Random(rng, 6, 6, float64(trial%2)/2)
		s := solve(t, p)
		if s.Status != lp.Optimal {
			continue
		}
		cutoff := c.Bound(p, s.Duals) + 3*rng.Float64()
		for j, cost := range p.Cost {
			p.AddEntry(j, cost)
		}
		within := *p
		within.EndRow(-inf, cutoff)
		for j := range p.Cost {
			lo, hi := c.Reduce(p, j, cutoff)
			if lo == p.Lower[j] && hi == p.Upper[j] {
				continue
			}
			reduced++
			for _, direction := range []float64{-1, 1} {
				within.Cost = make([]float64, len(p.Cost))
				within.Cost[j] = direction
				if v := solve(t, &within).X[j]; v < lo-1e-9 || v > hi+1e-9 {
					t.Fatalf("trial %d: column %d reaches %v, outside [%v, %v]", trial, j, v, lo, hi)
				}
			}
		}
	}
	if reduced < 200 {
		t.Errorf("only %d ranges were reduced", reduced)
	}
}

func TestReduceIgnoresARay(t *testing.T) {
	var p lp.Program
	p.AddEntry(p.AddColumn(1, 0, 10), -1)
	p.EndRow(-10, inf)
	var c certify.Certifier
	c.Bound(&p, []float64{0})
	if _, hi := c.Reduce(&p, 0, 2); math.Abs(hi-2) > 1e-12 {
		t.Errorf("upper bound %v, want 2", hi)
	}
	c.Infeasible(&p, []float64{100})
	if _, hi := c.Reduce(&p, 0, 2); hi != 10 {
		t.Errorf("upper bound %v after a ray, want 10", hi)
	}
}

func TestNoAllocationAfterWarmUp(t *testing.T) {
	p := lptest.Packing(rand.New(rand.NewPCG(4, 1)), 5, 1e-2)
	p.Upper[len(p.Upper)-1] = inf
	dense := lp.NewDense()
	var c certify.Certifier
	allocations := testing.AllocsPerRun(5, func() {
		if c.Bound(p, dense.Solve(t.Context(), p, lp.Basis{}, 1000).Duals) == -inf {
			t.Error("no bound")
		}
	})
	if allocations > 0 {
		t.Errorf("%v allocations a solve", allocations)
	}
}

func BenchmarkBound(b *testing.B) {
	rng := rand.New(rand.NewPCG(5, 1))
	programs := map[string]*lp.Program{"boxed": lptest.Packing(rng, 5, 1e-2)}
	for programs["free"] == nil {
		if p := lptest.Random(rng, 50, 150, 1); solve(b, p).Status == lp.Optimal {
			programs["free"] = p
		}
	}
	for name, p := range programs {
		b.Run(name, func(b *testing.B) {
			var c certify.Certifier
			duals := slices.Clone(solve(b, p).Duals)
			for b.Loop() {
				if c.Bound(p, duals) == -inf {
					b.Fatal("no bound")
				}
			}
		})
	}
}
