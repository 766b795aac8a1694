package bnb

import (
	"github.com/kepler-minlp/kepler/bnb/internal/primal"
	"github.com/kepler-minlp/kepler/problems"
)

// Anneal improves the incumbent of a quadratic model in mostly integer variables by
// simulated annealing. A move takes a fraction of a microsecond, where a local solve or an
// LP takes hundreds. Runs get longer as they fail.
func Anneal() Plugin[Heuristic] {
	return Plugin[Heuristic]{Name: "anneal", New: func(m *problems.Model) Heuristic {
		if !searchable(m) || !primal.CanAnneal(m) {
			return nil
		}
		return &anneal{burst: burstWork(m) / 2, length: burstWork(m) / 20}
	}}
}

type anneal struct {
	annealer *primal.Annealer
	length   float64 // the work of the next run
	burst    float64 // the work at the root, which the budget does not count
}

var annealBudget = budget{early: 0.05, late: 0.005, knee: 5e4}

func (h *anneal) Search(n *Node) {
	x, _ := n.Incumbent()
	if x == nil {
		return
	}
	if h.annealer == nil {
		if n.Depth() > 0 {
			h.burst = 0
		}
		h.annealer = primal.NewAnnealer(n.Model(), n.Rand())
	}
	for h.annealer.Work() < h.burst+annealBudget.allowance(n) && n.Context().Err() == nil {
		if better := h.annealer.Run(n.Context(), x, h.length); better != nil && n.Submit(better) {
			x, _ = n.Incumbent()
		} else {
			h.length *= 1.3
		}
	}
}
