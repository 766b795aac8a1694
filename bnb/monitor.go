package bnb

import (
	"math"
	"slices"
)

// Monitor is the tick hook's view of a running search, valid during the call. Looking
// does not change the order of the search.
type Monitor struct{ tree *tree }

// Progress returns the search's standing.
func (m Monitor) Progress() Progress { return m.tree.progress() }

// State returns a copy of the search, from which it can be resumed.
func (m Monitor) State() State { return m.tree.state() }

// Incumbent returns the best solution so far, or nil.
func (m Monitor) Incumbent() []float64 { return slices.Clone(m.tree.incumbent.best.Load().point) }

// Offer hands the search a solution from elsewhere, and reports whether it was feasible
// and better than the incumbent.
func (m Monitor) Offer(x []float64) bool { return m.tree.incumbent.offer(x, looseTolerance) }

// survey holds all workers still and visits each open node. A node that is being
// processed counts as open, as it was before its processing began.
func (t *tree) survey(visit func(*openNode)) (floor float64, nodes, lps int64) {
	t.pool.mu.Lock()
	defer t.pool.mu.Unlock()
	nodes, lps = t.pool.nodes, t.pool.lps
	for _, w := range t.workers {
		w.mu.Lock()
		for _, node := range w.stack {
			visit(node)
		}
		nodes, lps = nodes+w.nodes, lps+w.lps
		w.mu.Unlock()
	}
	for _, node := range t.pool.open.nodes {
		visit(node)
	}
	// The incumbent is read last, so it is at least as good as any that pruned a node.
	return min(t.pool.floor, t.incumbent.best.Load().proved), nodes, lps
}

func (t *tree) progress() Progress {
	least, open := math.Inf(1), 0
	floor, nodes, lps := t.survey(func(node *openNode) {
		least = min(least, node.Bound)
		open++
	})
	floor = min(floor, least)
	if capacity := t.capacity.Load(); capacity != nil {
		floor = max(floor, *capacity)
	}
	best := t.incumbent.best.Load()
	return Progress{Objective: best.objective, Bound: min(floor, best.proved), Nodes: nodes, LPs: lps, Open: open}
}

func (t *tree) state() State {
	s := State{Representatives: t.representatives}
	s.Floor, s.Nodes, s.LPs = t.survey(func(node *openNode) {
		s.Open = append(s.Open, OpenNode{Box: slices.Clone(node.Box), Bound: node.Bound, Depth: node.Depth})
	})
	t.pool.mu.Lock()
	defer t.pool.mu.Unlock()
	s.Unresolved = t.pool.unresolved
	if proof := t.unbounded.Load(); proof != nil {
		s.Unresolved, s.Unbounded = *proof, true
	}
	s.Incumbent = slices.Clone(t.incumbent.best.Load().point)
	return s
}
