package bnb

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// LNS searches large neighbourhoods of the incumbent: it fixes most integer variables at their
// values there, which leaves a small LP, and dives with backtracking. In turn it frees those on which
// a node's LP point disagrees (RINS; Danna, Rothberg and Le Pape, 2005), and those nearest to a random
// one in the graph of the rows. Neighbourhoods grow for as long as they are searched to the end.
func LNS() Plugin[Heuristic] {
	return Plugin[Heuristic]{Name: "lns", New: func(m *problems.Model) Heuristic {
		if d := newDiver(m); d != nil && len(d.integers) >= 2*leastNeighbourhood {
			return &lns{diver: d, size: max(leastNeighbourhood, float64(len(d.integers))/5)}
		}
		return nil
	}}
}

const leastNeighbourhood = 8

var lnsBudget = budget{early: 0.12, late: 0.02, knee: 2e5}

type lns struct {
	*diver
	root    relax.Box // as the root's cuts know it
	varsOf  [][]problems.Var
	rowsOf  [][]int
	size    float64 // the integers that a neighbourhood frees
	turns   int
	refunds float64 // the work of the searches that succeeded
}

func (h *lns) Search(n *Node) {
	const mostWork, mostDeadEnds, mostLeaves = 1e5, 40, 4
	if n.Depth() == 0 {
		h.root = slices.Clone(n.Box())
	} else if h.root == nil {
		h.root = n.Root()
	}
	incumbent, before := n.Incumbent()
	start := h.spent()
	if incumbent == nil || !canDive(n) || n.Depth() == 0 || start-h.refunds > lnsBudget.allowance(n) {
		return
	}
	h.begin(n, h.root, mostWork)
	free := func(v problems.Var) bool { return math.Abs(n.Point()[v]-incumbent[v]) > 0.1 }
	if h.turns++; h.turns%2 == 0 {
		near := h.near(n)
		free = func(v problems.Var) bool { return near[v] }
	}
	for _, v := range h.integers {
		if x := math.Round(incumbent[v]); !free(v) && h.box[v].Contains(x) {
			h.box[v] = relax.Interval{Lo: x, Hi: x}
		}
	}
	h.rule, h.deadEnds, h.leaves = diveRules[1+h.turns/2%2], mostDeadEnds, mostLeaves
	exhausted := !h.solve(n) || h.search(n)
	switch _, after := n.Incumbent(); {
	case after < before:
		h.refunds += h.spent() - start
	case h.turns%2 != 0:
	case exhausted:
		h.size = min(1.3*h.size, 0.7*float64(len(h.integers)))
	default:
		h.size = max(h.size/1.3, leastNeighbourhood)
	}
}

// near marks the variables that a random search of the rows reaches before it has h.size integers.
func (h *lns) near(n *Node) []bool {
	m := n.Model()
	if h.rowsOf == nil {
		h.rowsOf = make([][]int, len(m.Vars))
		for k, row := range m.Rows {
			h.varsOf = append(h.varsOf, row.Expr.Vars())
			for _, v := range h.varsOf[k] {
				h.rowsOf[v] = append(h.rowsOf[v], k)
			}
		}
	}
	reached, seen := make([]bool, len(m.Vars)), make([]bool, len(m.Rows))
	var queue []int
	count := 0.0
	reach := func(v problems.Var) {
		if reached[v] {
			return
		}
		if reached[v] = true; m.Vars[v].Type == problems.Integer {
			count++
		}
		for _, row := range h.rowsOf[v] {
			// A row that is longer than the neighbourhood says nothing about what is near.
			if !seen[row] && float64(len(h.varsOf[row])) <= h.size {
				seen[row], queue = true, append(queue, row)
			}
		}
	}
	for count < h.size {
		if len(queue) == 0 {
			reach(h.integers[n.Rand().IntN(len(h.integers))])
			continue
		}
		k := n.Rand().IntN(1 + len(queue)/4)
		queue[0], queue[k] = queue[k], queue[0]
		for _, v := range h.varsOf[queue[0]] {
			reach(v)
		}
		queue = queue[1:]
	}
	h.work += 0.02 * float64(len(reached)+len(seen))
	return reached
}
