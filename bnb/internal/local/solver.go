// Package local finds local optima of a model on a box, ignoring integrality.
//
// The method is the augmented Lagrangian (Hestenes and Powell, 1969; Rockafellar, 1973).
// Each row is a spring that pushes back when it is violated, and the objective pulls
// against the springs. After each equilibrium the springs are shifted by their load, and
// the pull is weakened. Nothing assumes independent rows or unique multipliers, so
// redundant contacts and loose variables do no harm. Rows with slack cost no algebra.
package local

import (
	"context"
	"math"

	"github.com/kepler-minlp/kepler/bnb/internal/inspect"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// A row of a feasible point is violated by at most tolerance. Where no step reduces the
// violation further, it may be the share dataNoise of the row's terms: rounding allows no
// better in large rows, nor in redundant equations whose data were cut to ten digits.
const tolerance, dataNoise = 1e-9, 1e-10

// Options steer one solve.
type Options struct {
	// Pull is the first weight of the objective against the rows, both scaled. Near 1 the
	// point passes through rows and travels far; near 1e-4 it stays in its basin.
	Pull float64
	// Cutoff ends the solve as soon as it is unlikely to get below this objective.
	Cutoff float64
	// Budget is the work, in the unit of [Solver.Work], after which the solve gives up
	// optimality. It may spend half as much again on feasibility.
	Budget float64
}

// Solver minimises the objective of one model. It is used by one goroutine at a time.
type Solver struct {
	objective function
	rows      []row
	domains   []row  // keep the arguments of functions where they are defined
	nonlinear []bool // for each variable, whether it occurs in a product or a function
	uses      []int  // for each variable, the number of rows in which it occurs
	work      int64

	// The solve under way.
	ctx      context.Context
	box      relax.Box
	x        []float64
	start    []float64 // x as it came, for a second attempt
	deadline int64
	reserve  int64 // work that is granted beyond the deadline, to become feasible
	pull     float64
	weight   float64   // of the objective in the energy: pull over its scale
	blur     float64   // the width over which the kink of abs is rounded off
	size     []float64 // of each variable when the scales were taken
	unit     []float64 // the distance over which each variable typically moves
	metric   []float64 // 1 / unit^2
	shifted  []*row    // those with a multiplier
	newton
	screen
}

// row is a constraint together with its spring.
type row struct {
	function
	lower, upper float64
	stiffness    float64
	shift        float64 // added to the value, so that the spring bears its load without a violation
	multiplier   float64
	slacks       []monomial // the linear terms whose variables occur nowhere else in the rows
}

// New compiles m, whose objective is minimised whatever its sense.
func New(m *problems.Model) *Solver {
	const copies, spare = 4, 1000 // of an expression, in the rows of its domain
	m = compilable(m)
	n := len(m.Vars)
	vector := func() []float64 { return make([]float64, n) }
	s := &Solver{
		objective: compile(m.Objective), rows: make([]row, len(m.Rows)), nonlinear: inspect.Nonlinear(m),
		box: make(relax.Box, n), start: vector(), size: vector(), unit: vector(), metric: vector(),
		newton: newNewton(n), screen: screen{anchor: vector(), reach: vector()},
	}
	s.addDomains(m.Objective, spare+copies*s.objective.size)
	for k, r := range m.Rows {
		s.rows[k] = row{function: compile(r.Expr), lower: r.Lower, upper: r.Upper}
		s.addDomains(r.Expr, spare+copies*s.rows[k].size)
	}
	s.findSlacks()
	return s
}

// Work returns the effort of all solves so far, in units of about a microsecond. It is
// counted, not timed, and so the same in every run.
func (s *Solver) Work() float64 { return float64(s.work) / perMicrosecond }

// perMicrosecond is about how many operations on sparse data take a microsecond.
const perMicrosecond = 650

// Solve moves x toward a local optimum within box. It returns the objective there, or
// +Inf if x has not ended at a feasible point.
func (s *Solver) Solve(ctx context.Context, box relax.Box, x []float64, o Options) float64 {
	budget := int64(min(o.Budget, 1e15) * perMicrosecond)
	s.ctx, s.x, s.deadline, s.reserve = ctx, x, s.work+budget, budget/2
	s.blur, s.work = o.Pull, s.work+perMicrosecond
	s.confine(box)
	if !s.enterDomain() {
		return math.Inf(1)
	}
	copy(s.start, x)
	end := s.optimize(o.Pull, o.Cutoff)
	if end == stuck {
		// The objective may have dragged x to where violated rows have no slope, as x*y >= 1
		// has none at the origin. So become feasible first, and then pull gently.
		if copy(x, s.start); s.project() {
			end = s.optimize(o.Pull/100, o.Cutoff)
		}
	}
	if end == arrived && s.project() && finite(s.objective.evaluate(x, 0)) {
		return s.objective.value
	}
	return math.Inf(1)
}

// ending says why the rounds of the method have stopped.
type ending int

const (
	arrived   ending = iota // at an optimum, or as near as the budget allowed
	abandoned               // by the cutoff or the context
	stuck                   // the springs do not give way
)

// optimize runs the rounds of the method.
func (s *Solver) optimize(pull, cutoff float64) ending {
	const (
		maxRounds, maxStalls = 40, 5
		softPull, minPull    = 3e-3, 1e-12
		settled              = 1e-10
	)
	s.pull, s.blur, s.damping = pull, pull, 0
	s.forgetMultipliers()
	previous, stalls := math.Inf(1), 0
	for range maxRounds {
		converged := s.minimize()
		miss := math.Sqrt(s.miss())
		if stalls++; miss < 0.8*previous || miss < 1e-7 {
			stalls = 0
		}
		switch {
		case s.ctx.Err() != nil || converged && s.estimate() >= cutoff:
			return abandoned
		case s.exhausted() || converged && max(miss, s.blur) <= settled:
			return arrived
		case stalls == maxStalls || !finite(s.energy):
			return stuck
		}
		s.updateMultipliers()
		// A weak pull makes the valleys narrow, so it is weakened only while that is needed.
		if miss > max(previous/10, settled) || s.pull > softPull {
			factor := max(math.Pow(0.15, float64(max(1, stalls))), minPull/s.pull)
			s.pull, s.damping = s.pull*factor, s.damping*factor
		}
		previous, s.blur = miss, min(s.blur/10, max(miss, s.blur/1000))
	}
	return arrived
}

// estimate returns the value of the augmented Lagrangian. At an equilibrium it lies below
// the optimum of the basin.
func (s *Solver) estimate() float64 {
	sum := s.energy
	for _, r := range s.shifted {
		sum -= r.stiffness * r.shift * r.shift / 2
	}
	return sum / s.weight
}

// updateMultipliers takes the load on each spring as its multiplier.
func (s *Solver) updateMultipliers() {
	s.forgetMultipliers()
	for _, a := range s.active {
		a.multiplier = a.stiffness * a.excess / s.weight
		s.shifted = append(s.shifted, a.row)
	}
}

func (s *Solver) forgetMultipliers() {
	for _, r := range s.shifted {
		r.multiplier, r.shift = 0, 0
	}
	s.shifted = s.shifted[:0]
}

// project lets go of the objective, so that the springs move x to a feasible point nearby.
func (s *Solver) project() bool {
	s.pull, s.blur, s.damping = 0, 0, 1e-8
	s.forgetMultipliers()
	s.deadline = max(s.deadline, s.work+s.reserve)
	settled := s.minimize()
	for _, a := range s.active {
		if miss := math.Abs(a.excess); miss > tolerance && (!settled || miss > dataNoise*a.magnitude(s.x)) {
			return false
		}
	}
	return finite(s.energy)
}

func (s *Solver) exhausted() bool { return s.work >= s.deadline || s.ctx.Err() != nil }

func clamp(x float64, to relax.Interval) float64 {
	if x < to.Lo {
		return to.Lo
	}
	if x > to.Hi {
		return to.Hi
	}
	return x
}

// Strain returns the sum of the squared violations of some rows at x, in the scales of
// the last solve. It is NaN where one is undefined.
func (s *Solver) Strain(x []float64, rows []int32) float64 {
	sum := 0.0
	for _, k := range rows {
		r := &s.rows[k]
		value := r.evaluate(x, 0)
		miss := value - clamp(value, relax.Interval{Lo: r.lower, Hi: r.upper})
		sum += r.stiffness * miss * miss
		s.work += int64(r.size)
	}
	return sum
}
