package bnb

import (
	"math"

	"github.com/kepler-minlp/kepler/bnb/internal/primal"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Polish rounds a node's LP point, or the centre of its box, and solves locally from
// there. The tree is led to regions that random starts miss, but an LP point is seldom
// feasible. A point that is nearer to feasible than the recent ones gets a larger budget.
func Polish() Plugin[Heuristic] {
	return Plugin[Heuristic]{Name: "polish", New: func(m *problems.Model) Heuristic {
		if !searchable(m) {
			return nil
		}
		return &polish{
			whole: relax.Bounds(m), integers: primal.Integers(m), x: make([]float64, len(m.Vars)), record: math.Inf(1),
		}
	}}
}

type polish struct {
	descent  descent
	whole    relax.Box
	integers []problems.Var
	x        []float64
	record   float64 // a point is promising if it misses feasibility by less than this
	// The work spent on each kind of point.
	onPromising, onOthers float64
}

var (
	promisingBudget = budget{early: 0.3, late: 0.02, knee: 2e4}
	otherBudget     = budget{early: 0.1, late: 0.005, knee: 2e4}
)

func (h *polish) Search(n *Node) {
	switch {
	case n.Point() == nil && n.Depth() == 0:
	case n.Point() != nil && h.onPromising <= promisingBudget.allowance(n) && h.promising(n):
		h.onPromising += h.descend(n)
	case h.onOthers < otherBudget.allowance(n):
		h.onOthers += h.descend(n)
	}
}

// promising reports whether the LP point sets a record. The record wears off with each
// point that does not.
func (h *polish) promising(n *Node) bool {
	miss := 1e-12
	for _, violation := range n.Violation() {
		miss += violation
	}
	for _, v := range h.integers {
		miss += primal.Fraction(n.Point()[v])
	}
	if miss > h.record {
		h.record *= 1.2
		return false
	}
	h.record = miss / 2
	return true
}

// descend solves locally from the node, and returns the work that it took.
func (h *polish) descend(n *Node) float64 {
	const pull = 1e-3
	before := h.descent.work()
	for v, r := range n.Box() {
		h.x[v] = r.Mid()
	}
	copy(h.x, n.Point())
	// The node's bounds keep the solver in this region, but may also keep it from the optimum.
	boxes := []relax.Box{n.Box(), h.whole}
	for _, box := range boxes[n.Rand().IntN(2):] {
		if !h.descent.improve(n, box, h.x, pull) {
			break
		}
	}
	return h.descent.work() - before
}

// descent is a local solver for the searched model, which is compiled at its first use.
type descent struct{ solver *primal.Descent }

// improve moves x to a solution in box, and reports whether that has become the incumbent.
func (d *descent) improve(n *Node, box relax.Box, x []float64, pull float64) bool {
	if d.solver == nil {
		d.solver = primal.NewDescent(n.Model(), n.Rand())
	}
	_, best := n.Incumbent()
	return d.solver.Descend(n.Context(), box, x, pull, best) < best && n.Submit(x)
}

func (d *descent) work() float64 {
	if d.solver == nil {
		return 0
	}
	return d.solver.Work()
}
