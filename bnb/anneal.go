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
		return &anneal{sweeps: fewestSweeps}
	}}
}

type anneal struct {
	annealer *primal.Annealer
	sweeps   int
}

const fewestSweeps, mostSweeps = 20, 2000

var annealRation = ration{early: 0.2, late: 0.01, knee: 5e4}

func (h *anneal) Search(n *Node) {
	x, _ := n.Incumbent()
	if x == nil {
		return
	}
	if h.annealer == nil {
		h.annealer = primal.NewAnnealer(n.Model(), n.Rand())
	}
	for h.annealer.Work() < annealRation.allowance(n) && n.Context().Err() == nil {
		if n.Submit(h.annealer.Run(n.Context(), x, h.sweeps)) {
			x, _ = n.Incumbent()
		} else {
			h.sweeps = min(h.sweeps+h.sweeps/2, mostSweeps)
		}
	}
}
