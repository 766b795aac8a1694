package bnb

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/kepler-minlp/kepler/problems"
)

const (
	// strictTolerance is the violation that a solution may have. It is far below the
	// usual gap, so that no solution is better than the optimum by a visible amount.
	strictTolerance = 1e-9
	// looseTolerance is the violation that is accepted where nothing better can be had:
	// in a box too small to split, and in rows whose terms are too large for the strict one.
	looseTolerance = 1e-6
	// termNoise is the share of a row's largest term that counts as rounding.
	termNoise = 1e-13
	// dataNoise is the share that a heuristic's point may miss by. Redundant equations with
	// data such as 0.3333333333 contradict each other by that much.
	dataNoise = 1e-10
)

// solution is the best known point, with the pruning levels that follow from it.
type solution struct {
	point     []float64
	objective float64
	// cutoff is the greatest objective value that the search still looks for.
	cutoff float64
	// proved is the bound that holds once nothing up to the cutoff is left.
	proved float64
}

// incumbent guards the best solution. Workers read it without a lock.
type incumbent struct {
	problem   Problem
	slack     func(objective float64) float64
	limit     float64 // the user's cutoff
	collector Collector
	step      float64 // objective values differ by multiples of it; 0 if unknown

	mu   sync.Mutex
	best atomic.Pointer[solution]
}

func newIncumbent(p Problem, o Options) *incumbent {
	in := &incumbent{problem: p, slack: o.Slack, collector: o.Collector, limit: math.Inf(1), step: objectiveStep(p.Model)}
	if in.slack == nil {
		in.slack = func(objective float64) float64 { return max(o.AbsGap, o.Gap*math.Abs(objective)) }
	}
	if o.Cutoff != nil {
		in.limit = *o.Cutoff
	}
	proved := in.limit
	if !math.IsInf(proved, 0) {
		in.limit += termNoise * math.Abs(proved) // 0.1 + 0.2 is as good as 0.3
	}
	in.best.Store(&solution{objective: math.Inf(1), cutoff: in.limit, proved: proved})
	return in
}

// offer makes x the incumbent if it is feasible and better.
func (in *incumbent) offer(x []float64, tolerance float64) bool {
	m := in.problem.Model
	if x == nil || len(x) != len(m.Vars) || !in.improves(m.Objective.Eval(x)) || !plausible(m, x) {
		return false
	}
	x = slices.Clone(x)
	for k, v := range m.Vars {
		if x[k] = min(max(x[k], v.Lower), v.Upper); v.Type == problems.Integer {
			x[k] = math.Round(x[k])
		}
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	objective, violation := in.verify(x)
	tolerance = min(max(tolerance, termNoise*m.LargestTerm(x)), looseTolerance)
	if !(violation <= tolerance) || !in.improves(objective) {
		return false
	}
	if in.collector != nil {
		in.collector.Add(x)
		return false
	}
	in.best.Store(in.solution(x, objective))
	return true
}

func (in *incumbent) improves(objective float64) bool {
	return objective <= in.limit && objective+termNoise*math.Abs(objective) < in.best.Load().objective
}

func (in *incumbent) verify(x []float64) (objective, violation float64) {
	if in.problem.Verify != nil {
		return in.problem.Verify(x)
	}
	check, err := in.problem.Model.Check(x)
	if err != nil {
		return math.Inf(1), math.Inf(1)
	}
	return check.Objective, check.MaxViolation
}

func (in *incumbent) solution(x []float64, objective float64) *solution {
	// Slightly less than the whole gap, so that rounding cannot make it look open.
	cutoff := math.Nextafter(objective-0.999*in.slack(objective), math.Inf(-1))
	s := &solution{point: x, objective: objective, cutoff: cutoff, proved: cutoff}
	if next := objective - in.step + 1e-6*in.step + 1e-9*math.Abs(objective); in.step > 0 && next < cutoff {
		// No value lies between the next one and the incumbent's.
		s.cutoff, s.proved = next, objective
	}
	s.proved = min(s.proved, in.best.Load().proved)
	return s
}

// closes reports whether a bound leaves nothing to search for.
func (in *incumbent) closes(bound float64) bool {
	best := in.best.Load()
	return bound >= best.proved || best.point != nil && bound >= best.objective-0.999*in.slack(best.objective)
}

// plausible rejects most infeasible points quickly, ahead of the full check.
func plausible(m *problems.Model, x []float64) bool {
	const far = 1e-4
	for k := range m.Rows {
		row := &m.Rows[k]
		value := row.Expr.Eval(x)
		if slack := far * (1 + math.Abs(value)); value < row.Lower-slack || value > row.Upper+slack {
			return false
		}
	}
	for k, v := range m.Vars {
		if math.IsNaN(x[k]) || v.Type == problems.Integer && math.Abs(x[k]-math.Round(x[k])) > far {
			return false
		}
	}
	return true
}

// objectiveStep returns the greatest common divisor of the objective's coefficients if
// they have at most four decimals and its variables are all integers, and 0 otherwise.
func objectiveStep(m *problems.Model) float64 {
	const scale = 1e4
	step, whole := 0.0, len(m.Objective.Nonlinear) == 0
	include := func(coef float64, i, j problems.Var) {
		whole = whole && coef == math.Round(coef*scale)/scale && math.Abs(coef) < 1e11
		whole = whole && m.Vars[i].Type == problems.Integer && m.Vars[j].Type == problems.Integer
		for coef = math.Round(math.Abs(coef) * scale); whole && coef > 0; {
			step, coef = coef, math.Mod(step, coef)
		}
	}
	for _, t := range m.Objective.Linear {
		include(t.Coef, t.Var, t.Var)
	}
	for _, t := range m.Objective.Quadratic {
		include(t.Coef, t.I, t.J)
	}
	if !whole {
		return 0
	}
	return step / scale
}
