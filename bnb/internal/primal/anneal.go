package primal

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Annealer is simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) among the
// solutions of a quadratic model. A move steps one integer variable. While that leaves a
// row violated, another variable of the row is changed to repair it (an ejection chain;
// Glover, 1996). So flips, reassignments and exchanges all arise from the rows alone.
type Annealer struct {
	activities *activities
	rand       *rand.Rand
	integers   []problems.Var
	bounds     relax.Box
	best       []float64
}

// CanAnneal reports whether m is quadratic and most of its variables are integers.
func CanAnneal(m *problems.Model) bool {
	general := func(r problems.Row) bool { return len(r.Expr.Nonlinear) > 0 }
	return 2*len(Integers(m)) > len(m.Vars) && len(m.Objective.Nonlinear) == 0 && !slices.ContainsFunc(m.Rows, general)
}

// NewAnnealer returns an annealer for a model that [CanAnneal] accepts.
func NewAnnealer(m *problems.Model, random *rand.Rand) *Annealer {
	return &Annealer{activities: newActivities(m), rand: random, integers: Integers(m), bounds: relax.Bounds(m), best: make([]float64, len(m.Vars))}
}

// Work returns the effort so far.
func (a *Annealer) Work() float64 { return float64(a.activities.terms) / 400 }

// Run heats the solution x, and cools it over about the given work. It returns the best
// point on the way, valid until the next call, or nil if none was better than x.
func (a *Annealer) Run(ctx context.Context, x []float64, work float64) (best []float64) {
	const coldest, movesPerStage = 0.1, 100
	l, end := a.activities, a.Work()+work
	l.load(x)
	least := l.objective()
	hottest := a.typicalRise() * (0.1 + 0.3*a.rand.Float64())
	for a.Work() < end && ctx.Err() == nil {
		temperature := hottest * math.Pow(coldest, 1-(end-a.Work())/work)
		for range movesPerStage {
			before := l.objective()
			if !a.propose() || l.objective() > before+temperature*a.rand.ExpFloat64() {
				l.rollback()
				continue
			}
			if l.commit(); l.objective() < below(least) {
				least, best = l.objective(), a.best
				copy(best, l.x)
			}
		}
	}
	return best
}

// typicalRise returns the mean change of the objective over some moves that change it.
func (a *Annealer) typicalRise() float64 {
	sum, count := 0.0, 0.0
	for range 50 {
		before := a.activities.objective()
		if a.propose() && a.activities.objective() != before {
			sum, count = sum+math.Abs(a.activities.objective()-before), count+1
		}
		a.activities.rollback()
	}
	return sum / max(count, 1)
}

// propose makes a random move, and reports whether it has led to a solution.
func (a *Annealer) propose() bool {
	const longestChain = 8
	l := a.activities
	l.terms += 20
	v, step := a.integers[a.rand.IntN(len(a.integers))], float64(2*a.rand.IntN(2)-1)
	if !a.bounds[v].Contains(l.x[v] + step) {
		if step = -step; !a.bounds[v].Contains(l.x[v] + step) {
			return false
		}
	}
	l.set(v, l.x[v]+step)
	for {
		row, violated := l.violated()
		if !violated {
			return true
		}
		if len(l.changes) == longestChain || !a.repair(row) {
			return false
		}
	}
}

// repair changes some variable of a violated row that the chain has not yet touched, by
// as much as the row asks for to first order, or else as far as it can.
func (a *Annealer) repair(row int32) bool {
	l := a.activities
	members, excess := l.members[row], l.excess(row)
	first := a.rand.IntN(len(members))
	for k := range members {
		v := members[(first+k)%len(members)]
		place, _ := slices.BinarySearchFunc(l.columns[v], row, func(e effect, row int32) int { return cmp.Compare(e.row, row) })
		step := -excess / l.slope(v, &l.columns[v][place])
		l.terms += 8
		if l.model.Vars[v].Type == problems.Integer {
			step = math.Copysign(math.Ceil(math.Abs(step)-activitySlack), step)
		}
		value := a.bounds[v].Clamp(l.x[v] + step)
		if !math.IsInf(step, 0) && value != l.x[v] && !slices.ContainsFunc(l.changes, func(c change) bool { return c.v == v }) {
			l.set(v, value)
			return true
		}
	}
	return false
}
