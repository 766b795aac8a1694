package bnb

import (
	"math"

	"github.com/kepler-minlp/kepler/bnb/internal/primal"
	"github.com/kepler-minlp/kepler/problems"
)

// budget says how much work a heuristic may have spent, given the work of the tree. An
// easy model must not wait, and a hard one gains most from an early solution, so the
// allowance grows fast at first, then like a square root, and in the end by a small share.
type budget struct {
	early, late float64 // shares of the tree's work
	knee        float64 // the tree's work around which one gives way to the other
}

func (r budget) allowance(n *Node) float64 {
	work := n.Work()
	return r.late*work + r.early*min(work, math.Sqrt(work*r.knee))
}

// burstWork returns the work that may precede the root's LP, whose cost grows with the
// model too. Everything that the root does is sharper with a good cutoff.
func burstWork(m *problems.Model) float64 { return min(2e3+30*float64(primal.Size(m)), mostBurst) }

const mostBurst = 3e5

// searchable reports whether m is small enough for each heuristic to keep a compiled copy.
func searchable(m *problems.Model) bool { return primal.Size(m) <= 2e6 }
