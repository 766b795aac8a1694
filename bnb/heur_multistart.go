package bnb

import (
	"context"
	"math"

	"github.com/kepler-minlp/kepler/bnb/internal/inspect"
	"github.com/kepler-minlp/kepler/bnb/internal/primal"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Multistart searches the model's whole box by basin hopping: local solves from random
// points, and from disturbed copies of good solutions. It runs a short burst at the root,
// and goes on beside the tree with a share of the work that decays to a few percent.
// On a linear program it waits for the first LP, which nearly always ends the search. On a large
// linear model with integers, a hop can outlast the tree: there is no burst, and no hop until the budget has grown as large.
func Multistart() Plugin[Heuristic] {
	return Plugin[Heuristic]{Name: "multistart", New: func(m *problems.Model) Heuristic {
		if !searchable(m) {
			return nil
		}
		integer, linear := len(primal.Integers(m)) > 0, inspect.IsLinear(m)
		h := &multistart{known: math.Inf(1), linear: linear && !integer, share: 1, integer: integer}
		if linear && integer && burstWork(m) == mostBurst {
			h.delay = mostBurst
		}
		return h
	}}
}

type multistart struct {
	walk            *primal.Walk
	hops            int     // in the burst
	burst           float64 // the work of the burst, which the budget does not count
	delay           float64 // the budget that must pass unused; with any, there is no burst
	known           float64 // the objective of the last incumbent that the walk has seen
	linear, integer bool
	// share is the part of its budget that it gets. With integers, that shrinks while it fails.
	share float64
}

var multistartBudget = budget{early: 0.35, late: 0.04, knee: 1e5}

func (h *multistart) Search(n *Node) {
	if h.linear && n.Depth() == 0 && n.Point() == nil {
		return
	}
	if h.walk == nil {
		h.walk = primal.NewWalk(n.Model(), relax.Bounds(n.Model()), n.Rand())
	}
	h.follow(n)
	if n.Depth() == 0 && h.delay == 0 {
		h.runBurst(n)
	}
	for h.walk.Work()-h.burst+h.delay < h.share*multistartBudget.allowance(n) && n.Context().Err() == nil {
		if h.step(n, h.walk.Hop) {
			h.share = 1
		} else if h.integer {
			h.share = max(0.2, 0.85*h.share)
		}
	}
}

// runBurst hops about once for each variable, as far as the work allows. The first call
// takes a third of that, since the LP that follows it may well close an easy model. Behind
// a gate, a whole tree may cost less than these hops, so half of them are left to the budget.
func (h *multistart) runBurst(n *Node) {
	hops, work := 2+len(n.Box()), burstWork(n.Model())
	if h.hops == 0 {
		hops, work = 1+hops/3, work/3
	} else if n.w.gate != nil {
		hops /= 2
	}
	for ; h.hops < hops && h.walk.Work() < work && n.Context().Err() == nil; h.hops++ {
		h.step(n, h.walk.Hop)
	}
	h.burst = h.walk.Work()
}

// follow moves the walk to an incumbent that was found elsewhere. That may be an LP point
// just short of its local optimum, so it is polished at once, whatever the budget.
func (h *multistart) follow(n *Node) {
	if x, objective := n.Incumbent(); objective < h.known {
		h.known = objective
		h.walk.Adopt(x, objective)
		h.step(n, h.walk.Refine)
	}
}

// step takes one step of the walk, and submits the point if it is the best so far.
func (h *multistart) step(n *Node, move func(context.Context) ([]float64, float64)) (improved bool) {
	x, objective := move(n.Context())
	if _, best := n.Incumbent(); objective < best && n.Submit(x) {
		_, h.known = n.Incumbent()
		return true
	}
	return false
}
