package bnb

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

// Node is a plug-in's view of the node that is being processed. The node and the slices
// that it returns are valid only during the call, and read-only except for the box.
type Node struct {
	w      *worker
	open   *openNode
	box    relax.Box
	bound  float64
	cutoff float64
	lp     relax.Result
	// byHandler says that lp is a symmetry handler's, and that the model's own LP has not been solved.
	byHandler bool
}

// Origin is the branching that made a node.
type Origin struct {
	Split
	// Up says whether the node lies above the split.
	Up bool
	// Value is the variable's value in the parent's LP point, NaN if there was none.
	Value float64
	// Bound is the parent's bound.
	Bound float64
}

// Context ends when the search must stop. A plug-in that runs long should poll it.
func (n *Node) Context() context.Context { return n.w.ctx }

// Model returns the model that is searched: presolved, and a minimisation.
func (n *Node) Model() *problems.Model { return n.w.tree.problem.Model }

// Box returns the ranges of the variables at this node.
func (n *Node) Box() relax.Box { return n.box }

// Root returns the ranges of the variables at the root.
func (n *Node) Root() relax.Box { return n.w.tree.root }

// Depth returns the number of branchings above the node.
func (n *Node) Depth() int { return n.open.Depth }

// Bound returns the best lower bound on the objective that is known for the node.
func (n *Node) Bound() float64 { return n.bound }

// Cutoff returns the greatest objective value that is still of interest: the
// incumbent's, less the gap. It is +Inf while there is no incumbent.
func (n *Node) Cutoff() float64 { return n.cutoff }

// Point returns the solution of the node's LP, or nil if none has been solved.
func (n *Node) Point() []float64 { return n.lp.Point }

// Violation says for each variable how much the nonlinear terms that [Node.Point] gets
// wrong ask for a split of it. It is nil when the point is.
func (n *Node) Violation() []float64 { return n.lp.Violation }

// Relaxation returns the worker's relaxation, for probing and diving. Solving it leaves
// [Node.Point] as it is.
func (n *Node) Relaxation() *relax.Relaxation { return n.w.relaxation }

// Charge adds the LPs of a result of the relaxation to the statistics and to [Node.Work], and
// returns the result.
func (n *Node) Charge(r relax.Result) relax.Result {
	n.w.stats.LPs += int64(r.LPs)
	n.w.stats.Iterations += int64(r.Iterations)
	n.w.work += cmp.Or(r.Work, n.w.nodeWork*(8*float64(r.LPs)+5*float64(r.Iterations)))
	return r
}

// Orbit returns the variables, plain or reflected, to which the node's group maps v,
// with v among them.
func (n *Node) Orbit(v problems.Var) []symmetry.Literal {
	return n.w.group.Orbit(symmetry.Lit(v, false))
}

// Group returns the node's group.
func (n *Node) Group() NodeGroup { return NodeGroup{n.w.group} }

// Memo returns what the calling [SymmetryHandler] left with this node, or nil.
func (n *Node) Memo() Memo {
	if n.open.memoBy != n.w.handling {
		return nil
	}
	return n.open.memo
}

// Origin returns the branching that made the node. There is none for the root, for a
// node read from a checkpoint, and for a child of a branching on several variables.
func (n *Node) Origin() (Origin, bool) { return n.open.origin, n.open.hasOrigin }

// Incumbent returns the best solution so far and its objective, or nil and +Inf.
func (n *Node) Incumbent() ([]float64, float64) {
	best := n.w.tree.incumbent.best.Load()
	return best.point, best.objective
}

// Start returns the point that the user gave to begin with, or nil. It may be
// infeasible, and holds NaN for the values that were left open.
func (n *Node) Start() []float64 { return n.w.tree.options.Start }

// Submit offers a point, which need not lie in the node's box. It reports whether the
// point was feasible and better than the incumbent. The point is copied.
func (n *Node) Submit(x []float64) bool {
	tolerance := strictTolerance
	if len(x) == len(n.box) {
		tolerance = max(tolerance, min(dataNoise*n.Model().LargestTerm(x), looseTolerance/10))
	}
	return n.w.submit(x, tolerance)
}

// Rand returns the worker's seeded source of randomness.
func (n *Node) Rand() *rand.Rand { return n.w.rand }

// Worker returns the number of the worker that holds the node, from 0.
func (n *Node) Worker() int { return n.w.id }

// Work estimates the effort that this worker has spent on nodes and LPs, in units of
// about a microsecond. Unlike the clock it is the same in every run.
func (n *Node) Work() float64 { return n.w.work }
