package bnb

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/bnb/internal/primal"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// CompleteStart makes a solution of a [Node.Start] that is partial or not quite feasible. The
// given values are held while those that are NaN are searched for. Then a local solve
// with all variables free polishes the result, or repairs the start if there is none.
// It runs once, at the root, and belongs before the other heuristics.
func CompleteStart() Plugin[Heuristic] {
	return Plugin[Heuristic]{Name: "start", New: func(m *problems.Model) Heuristic {
		if !searchable(m) {
			return nil
		}
		return &completion{}
	}}
}

type completion struct {
	done bool
}

func (h *completion) Search(n *Node) {
	if h.done || n.Start() == nil || n.Depth() > 0 {
		return
	}
	h.done = true
	x := h.complete(n)
	descent := primal.NewDescent(n.Model(), n.Rand())
	for _, pull := range [...]float64{1e-5, 1e-3} {
		trial := slices.Clone(x)
		if !math.IsInf(descent.Descend(n.Context(), relax.Bounds(n.Model()), trial, pull, math.Inf(1)), 1) {
			n.Submit(trial)
		}
	}
}

// complete returns the best solution found that has the given values, or else the start
// with its gaps filled somehow.
func (h *completion) complete(n *Node) []float64 {
	const mostWork, hopsPerGap = 3e5, 10
	box, x, gaps := relax.Bounds(n.Model()), make([]float64, len(n.Start())), 0
	for v, given := range n.Start() {
		if math.IsNaN(given) || math.IsInf(given, 0) {
			x[v] = box[v].Clamp(0)
			gaps++
			continue
		}
		if n.Model().Vars[v].Type == problems.Integer {
			given = math.Round(given)
		}
		x[v] = box[v].Clamp(given)
		box[v] = relax.Interval{Lo: x[v], Hi: x[v]}
	}
	walk, best := primal.NewWalk(n.Model(), box, n.Rand()), math.Inf(1)
	for hops := 0; hops < hopsPerGap*gaps && walk.Work() < mostWork && n.Context().Err() == nil; hops++ {
		if found, objective := walk.Hop(n.Context()); objective < best {
			best = objective
			copy(x, found)
			n.Submit(x)
		}
	}
	return x
}
