package bnb

import (
	"math"

	"github.com/kepler-minlp/kepler/bnb/internal/layout"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Layout is the search of the command "kepler pack": basin hopping among elastic circles, at a cost per
// step that is linear in their number. It needs [Problem.Circles]. The more circles there are, the
// less can a proof be hoped for, and the larger is its share of the work.
func Layout() Plugin[Heuristic] {
	return Plugin[Heuristic]{Name: "layout", New: func(*problems.Model) Heuristic { return &layoutSearch{known: math.Inf(1)} }}
}

type layoutSearch struct {
	*Circles
	// One of the two is used.
	search    *layout.Search
	selection *layout.Selection
	all       []int

	burst  float64 // the work at the root, which the budget does not count
	budget budget
	known  float64 // the objective of the last incumbent that the search has seen
	// repair makes solutions of the layouts that miss rounded data, or a row that was left out.
	repair descent
}

func (h *layoutSearch) Search(n *Node) {
	if h.Circles == nil {
		const patience = 1e6 // with a tree that was to be quick
		c := n.w.tree.problem.Circles
		if c == nil || c.quick() && n.Work() < patience && !n.w.tree.options.HeuristicOnly {
			return
		}
		h.Circles = c
		h.begin(n)
	}
	h.follow(n)
	for h.work() < h.burst+h.budget.allowance(n) && n.Context().Err() == nil && h.bound() <= n.Cutoff() {
		h.step(n)
	}
}

// begin sets the effort by the difficulty, which grows steeply with the number of circles and of their sizes.
func (h *layoutSearch) begin(n *Node) {
	r := h.reading
	difficulty := float64(len(r.Radii))
	for i, radius := range r.Radii {
		if h.all = append(h.all, i); i > 0 && radius < r.Radii[i-1] {
			difficulty++
		}
	}
	h.budget = budget{early: 0.35, late: min(0.03*math.Pow(max(difficulty/30, 1), 6), 8), knee: 1e5}
	if len(r.Radii) <= 30 && int(difficulty) == len(r.Radii) && r.Values == nil && !n.w.tree.options.HeuristicOnly {
		h.budget.early, h.budget.late = 0.05, 0.005 // Multistart is as good on a few equal circles.
	}
	if !r.Whole { // Its layouts may all miss the rows that it leaves out.
		h.budget.late = min(h.budget.late, 0.2)
	}
	if n.Depth() == 0 {
		h.burst = min(60*difficulty*difficulty, 3e5)
	}
	if r.Values != nil {
		h.selection = layout.NewSelection(r.Problem, r.Values, n.Rand())
		h.submit(n, h.selection.Best(), layout.Size{1})
		return
	}
	if h.search = layout.NewSearch(r.Problem, n.Rand()); r.Fixed() {
		h.search.Goal = layout.Fits
	}
	h.submitAll(n, r.SmallestPattern().Centres)
}

func (h *layoutSearch) work() float64 {
	if h.selection != nil {
		return h.repair.work() + h.selection.Work()
	}
	return h.repair.work() + h.search.Work()
}

// follow goes on from an incumbent that was found elsewhere, if that is a point of the reading's model.
func (h *layoutSearch) follow(n *Node) {
	x, objective := n.Incumbent()
	if objective >= h.known || h.project != nil {
		return
	}
	h.known = objective
	switch load, size := h.reading.Load(x); {
	case len(load.Circles) == 0:
	case h.selection != nil:
		h.selection.Adopt(load)
	case size.Measure() > 0 && size.Measure() < h.search.Rival:
		h.search.Rival = size.Measure()
		h.search.Adopt(layout.Arrangement{Centres: load.Centres, Size: size})
	}
}

func (h *layoutSearch) step(n *Node) {
	if h.selection != nil {
		if h.selection.Step(n.Context()) {
			h.submit(n, h.selection.Best(), layout.Size{1})
		}
	} else if h.search.Step(n.Context()) {
		best, _ := h.search.Best()
		h.submitAll(n, h.reading.Separate(best.Centres, 0))
	}
}

func (h *layoutSearch) submitAll(n *Node, centres []layout.Point) {
	size := h.reading.Enclose(centres)
	if h.reading.Fixed() {
		if size[0] > layout.Fits {
			return
		}
		size[0] = 1
	}
	h.submit(n, layout.Load{Circles: h.all, Centres: centres}, size)
}

func (h *layoutSearch) submit(n *Node, l layout.Load, size layout.Size) {
	const pull = 1e-5
	x := h.reading.Point(l, size)
	if h.project != nil {
		x = h.project(x)
	}
	_, best := n.Incumbent()
	if !(n.Model().Objective.Eval(x) < best-1e-10*math.Abs(n.Model().Objective.Eval(x))) {
		return
	}
	if n.Submit(x) || searchable(n.Model()) && h.repair.improve(n, relax.Bounds(n.Model()), x, pull) {
		_, h.known = n.Incumbent()
	}
}
