package bnb

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/bnb/internal/primal"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Dive follows one path below a node without keeping its siblings: it rounds a fractional
// variable, propagates, and solves the LP again, which lets the other variables make up
// for the rounding. It backtracks from a few dead ends. When the LP point is integral,
// a local solve finds the continuous variables. Each dive takes the next of some rules,
// since none is best on most models (Berthold, 2006).
func Dive() Plugin[Heuristic] {
	return Plugin[Heuristic]{Name: "dive", New: func(m *problems.Model) Heuristic {
		if d := newDiver(m); d != nil {
			return &dive{diver: d}
		}
		return nil
	}}
}

type dive struct {
	*diver
	dives int
}

// diver searches a box depth-first, for solutions alone.
type diver struct {
	descent    descent
	propagator *relax.Propagator
	integers   []problems.Var
	box        relax.Box
	x          []float64 // the last LP point
	work       float64   // apart from that of the descent

	rule  diveRule
	limit float64 // of the work
	// deadEnds and leaves count down what the search may still meet.
	deadEnds, leaves int
}

// newDiver returns nil if there is nothing to round.
func newDiver(m *problems.Model) *diver {
	integers := primal.Integers(m)
	if len(integers) == 0 || !searchable(m) {
		return nil
	}
	return &diver{integers: integers, box: relax.Bounds(m), x: make([]float64, len(m.Vars))}
}

var (
	diveBudget = budget{early: 0.12, late: 0.015, knee: 1e5}
	// urgentDiveBudget holds until there is a solution.
	urgentDiveBudget = budget{early: 0.3, late: 0.2, knee: 1e6}
)

// A diveRule names the integer toward which a fractional value goes. The variable that is
// nearest to its target is rounded first.
type diveRule func(value, incumbent float64) float64

var diveRules = [...]diveRule{
	// Up: a one in a row of choices settles the whole row, and opens a big-M row.
	func(value, _ float64) float64 { return math.Ceil(value) },
	func(value, _ float64) float64 { return math.Round(value) },
	// Toward the incumbent (Danna, Rothberg and Le Pape, 2005).
	func(value, incumbent float64) float64 {
		return min(max(math.Round(incumbent), math.Floor(value)), math.Ceil(value))
	},
}

func (h *dive) Search(n *Node) {
	const leastWork, mostDeadEnds = 2e4, 12
	allowance := diveBudget.allowance(n)
	if x, _ := n.Incumbent(); x == nil {
		allowance = urgentDiveBudget.allowance(n)
	}
	if !canDive(n) || h.spent() > allowance {
		return
	}
	h.begin(n, n.Box(), leastWork+allowance)
	copy(h.x, n.Point())
	h.rule, h.deadEnds, h.leaves = diveRules[h.dives%len(diveRules)], mostDeadEnds, 1
	h.dives++
	if h.search(n); h.leaves > 0 && h.work >= h.limit {
		h.finish(n)
	}
}

// canDive reports whether the node has solved the LP that a dive goes on with. Where a symmetry
// handler gives the bound instead, that LP can take longer than the whole tree.
func canDive(n *Node) bool { return n.Point() != nil && !n.byHandler }

func (h *diver) spent() float64 { return h.work + h.descent.work() }

func (h *diver) begin(n *Node, box relax.Box, work float64) {
	if h.propagator == nil {
		h.propagator = relax.NewPropagator(n.Model())
	}
	copy(h.box, box)
	h.work += float64(len(h.box)) / 10
	h.limit = h.work + work
}

// search goes on from the LP point of the box, and reports whether it got to the end.
func (h *diver) search(n *Node) (exhausted bool) {
	v, up, found := h.choose(n)
	if !found {
		h.finish(n)
		return true
	}
	saved, value := slices.Clone(h.box), h.x[v]
	for _, up := range [...]bool{up, !up} {
		if h.deadEnds <= 0 || h.leaves <= 0 || h.work >= h.limit || n.Context().Err() != nil {
			return false
		}
		if copy(h.box, saved); up {
			h.box[v].Lo = math.Ceil(value)
		} else {
			h.box[v].Hi = math.Floor(value)
		}
		if h.solve(n) && !h.search(n) {
			return false
		}
	}
	return true
}

// solve propagates and solves the LP. It returns false if that leaves nothing as good as the cutoff.
func (h *diver) solve(n *Node) bool {
	h.work += 1 + float64(len(h.box))/10
	if h.propagator.Tighten(h.box, n.Cutoff()) != relax.Infeasible {
		before := n.Work()
		result := n.Charge(n.Relaxation().Probe(n.Context(), h.box, n.Cutoff()))
		h.work += n.Work() - before
		if result.Point != nil && result.Bound <= n.Cutoff() && !math.IsInf(result.Bound, 1) {
			copy(h.x, result.Point)
			return true
		}
	}
	h.deadEnds--
	return false
}

// finish solves locally from the LP point.
func (h *diver) finish(n *Node) {
	const pull = 1e-3
	h.leaves--
	h.descent.improve(n, relax.Bounds(n.Model()), h.x, pull)
}

func (h *diver) choose(n *Node) (best problems.Var, up, found bool) {
	incumbent, _ := n.Incumbent()
	if incumbent == nil {
		incumbent = h.x
	}
	least := math.Inf(1)
	for _, v := range h.integers {
		if x := h.x[v]; primal.Fraction(x) > fractional && within(h.box[v], x) {
			target := h.rule(x, incumbent[v])
			if distance := math.Abs(target-x) + 0.05*n.Rand().Float64(); distance < least {
				best, up, found, least = v, target > x, true, distance
			}
		}
	}
	return best, up, found
}
