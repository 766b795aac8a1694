package lifted

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
)

// Branching should go where the relaxation's optimum is really wrong. Each row that it
// violates, and the objective, is worth its violation times its multiplier. That blame goes
// to the terms whose columns err in the harmful direction, on down the graph to the nodes
// where the errors arise, and from there to the variables that make those nodes wide.

// freeRowShare is the worth of a violated row without a multiplier, as a share of the gap.
const freeRowShare = 0.1

type violation struct {
	duals []float64 // by row of the program
	exact []float64 // by node: its true value at the optimum's variables
	blame []float64 // by node: for the error in its value
	split []float64 // by node: for the width of its range
}

func newViolation(nodes int) violation {
	return violation{exact: make([]float64, nodes), blame: make([]float64, nodes), split: make([]float64, nodes)}
}

// blame returns the score of each variable for branching.
func (r *Relaxation) blame(cutoff float64) []float64 {
	g, v := r.graph, &r.violation
	copy(v.exact, r.values)
	g.Evaluate(v.exact)
	clear(v.blame)
	clear(v.split)
	objective := &g.Nodes[g.Objective].Relaxed[0]
	worth := 1e-6*(1+math.Abs(r.objective())) + finiteOr(max(0, cutoff-r.objective()), 0.1*math.Abs(r.objective()))
	if miss := finiteOr(objective.At(v.exact)-r.objective(), 1); miss > 0 {
		r.blameTerms(objective, miss, 1)
		worth += miss
	}
	for k := range g.Rows {
		worth += math.Abs(r.rowMiss(k)) * r.rowDual(k)
	}
	for k, row := range g.Rows {
		if miss := r.rowMiss(k); miss != 0 {
			f := &g.Nodes[row.Node].Relaxed[0]
			relative := min(1, math.Abs(miss)/r.scaleOf(f))
			r.blameTerms(f, math.Abs(miss)*r.rowDual(k)+freeRowShare*worth*relative, miss)
		}
	}
	for id := dag.ID(len(g.Nodes) - 1); int(id) >= g.Vars; id-- {
		r.passDown(id)
	}
	return v.split[:g.Vars:g.Vars]
}

// rowMiss returns the amount by which row k is truly above its sides, negative if below.
func (r *Relaxation) rowMiss(k int) float64 {
	row := &r.graph.Rows[k]
	if row.Implied || !r.layout.pushed[k] {
		return 0
	}
	value := r.violation.exact[row.Node]
	return finiteOr(value-row.Sides.Clamp(value), 1)
}

func (r *Relaxation) rowDual(k int) float64 {
	if place := r.layout.place[k]; place >= 0 && place < len(r.violation.duals) {
		return math.Abs(r.violation.duals[place])
	}
	return 0
}

// scaleOf returns the size of the largest term of f on the root box.
func (r *Relaxation) scaleOf(f *dag.Form) float64 {
	scale := 1e-9
	for _, t := range f.Terms {
		if int(t.Node) >= r.graph.Vars {
			size := max(math.Abs(r.values[t.Node]), math.Abs(finiteOr(r.violation.exact[t.Node], 1)))
			scale = max(scale, math.Abs(t.Coef)*size)
		}
	}
	return scale
}

// errorOf returns the true value of a node less its value in the program.
func (r *Relaxation) errorOf(id dag.ID) float64 { return r.violation.exact[id] - r.values[id] }

// blameTerms shares amount among the terms of f whose errors have the sign of direction.
func (r *Relaxation) blameTerms(f *dag.Form, amount, direction float64) {
	shareOut(r.violation.blame, f, amount, func(t dag.Term) float64 {
		return max(0, finiteOr(math.Copysign(1, direction)*t.Coef*r.errorOf(t.Node), 1e30))
	})
}

// shareOut adds amount to the scores of the terms of f, in proportion to their weights.
func shareOut(scores []float64, f *dag.Form, amount float64, weight func(dag.Term) float64) {
	total := 0.0
	for _, t := range f.Terms {
		total += weight(t)
	}
	for _, t := range f.Terms {
		if w := weight(t); w > 0 {
			scores[t.Node] += amount * w / total
		}
	}
}

// passDown hands the scores of a node to its operands.
func (r *Relaxation) passDown(id dag.ID) {
	v, n := &r.violation, &r.graph.Nodes[id]
	if v.blame[id] == 0 && v.split[id] == 0 {
		return
	}
	if n.Kind == dag.Sum {
		r.blameTerms(&n.Relaxed[0], v.blame[id], r.errorOf(id))
		width := func(t dag.Term) float64 { return finiteOr(math.Abs(t.Coef)*r.ranges[t.Node].Width(), 1e30) }
		shareOut(v.split, &n.Relaxed[0], v.split[id], width)
		return
	}
	local := n.At(r.values)
	own := finiteOr(math.Abs(local-r.values[id]), 1e30)
	inherited := finiteOr(math.Abs(v.exact[id]-local), own)
	own = v.blame[id] * finiteOr(own/(own+inherited), 1)
	inherited = v.blame[id] - own
	if n.Kind == dag.Curve {
		v.blame[n.A] += inherited
		v.split[n.A] += own + v.split[id]
		return
	}
	viaA, viaB := math.Abs(r.errorOf(n.A)*r.values[n.B]), math.Abs(r.errorOf(n.B)*r.values[n.A])
	share := finiteOr(viaA/(viaA+viaB), 0.5)
	v.blame[n.A] += inherited * share
	v.blame[n.B] += inherited * (1 - share)
	widthA, widthB := r.relativeWidth(n.A), r.relativeWidth(n.B)
	share = finiteOr(widthA/(widthA+widthB), 0.5)
	v.split[n.A] += (own + v.split[id]) * share
	v.split[n.B] += (own + v.split[id]) * (1 - share)
}

// relativeWidth returns the width of a node's range as a share of its width at the root.
func (r *Relaxation) relativeWidth(id dag.ID) float64 {
	now, root := r.ranges[id], r.root[id]
	if !root.IsBounded() {
		root = interval.Interval{Hi: 1 + 2*now.Magnitude()}
	}
	return finiteOr(now.Width()/(root.Width()+1e-30), 1e3)
}

// finiteOr returns x, or otherwise if x is infinite or not a number.
func finiteOr(x, otherwise float64) float64 {
	if math.Abs(x) <= math.MaxFloat64 {
		return x
	}
	return otherwise
}
