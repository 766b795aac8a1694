// Package lifted bounds a model on a box by a linear program with one column for each node
// of its graph. The program is rebuilt for every box, since envelopes tighten as ranges
// shrink. Each row remembers its place in the last basis, which warm-starts the next one.
package lifted

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/certify"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// Cut is relax.Cut.
type Cut struct {
	Terms        []problems.LinearTerm
	Lower, Upper float64
}

// Result is relax.Result.
type Result struct {
	Bound                      float64
	Point, Repaired, Violation []float64
	LPs, Iterations            int
	Work                       float64
}

// Relaxation is the linear relaxation of one model. It is not safe for concurrent use.
type Relaxation struct {
	graph     *dag.Graph
	engine    *propagate.Engine
	solver    lp.Solver
	certifier certify.Certifier
	root      []interval.Interval // of every node, as a measure of width
	loads     []bool              // by node, made on first use: see findLoads

	program
	rough          rough
	layout         layout
	pool           []*cut
	solved, probes history
	reach          float64 // how far out tangents go on an unbounded range
	given          []lp.Position

	firstGain float64 // what the first round of cuts has lately gained on a box
	skipped   int     // the boxes since one had such a round

	families []family
	running  *family // whose code is being run
	offers   []offered
	view     view
	writer   writer
	err      error // the first fault of a separator

	box     []interval.Interval // the caller's
	cutoff  float64
	ceiling float64 // the cost of the columns from which the bound passes the cutoff
	boxes   int     // entered so far

	values    []float64 // of every node, at the last optimum
	priced    bool      // the certifier holds the reduced costs of the program
	brief     bool      // the program gets few iterations
	solves    int
	result    Result
	violation violation
}

// New returns the relaxation of m, to be solved by solver on parts of the box root. With allowRough,
// large programs of products in [0, 1] are solved by a first-order method instead.
func New(m *problems.Model, root []interval.Interval, solver lp.Solver, allowRough bool) *Relaxation {
	g := dag.Lift(m)
	n := len(g.Nodes)
	r := &Relaxation{
		graph: g, engine: propagate.New(g), solver: solver, rough: rough{allowed: allowRough}, reach: 1,
		program: newProgram(n), layout: newLayout(g), values: make([]float64, n), violation: newViolation(n),
	}
	r.view.r, r.writer.coefs = r, make([]interval.Interval, n)
	ranges, _ := r.engine.Run(root, math.Inf(1))
	r.root = slices.Clone(ranges)
	return r
}

// Solve bounds the objective on box, subject to cuts.
func (r *Relaxation) Solve(ctx context.Context, box []interval.Interval, cutoff float64, cuts []Cut) Result {
	if !r.enter(box, cutoff) {
		return r.result
	}
	r.solves, r.probes.ring = r.solves+1, r.probes.ring[:0]
	r.view.ctx, r.view.scope = ctx, nil
	r.liftDebugPoint()
	r.agePool()
	r.build(cuts)
	for number, previous := 0, math.Inf(-1); ; number++ {
		before := r.result.Work
		status := r.optimise(ctx)
		if status == lp.Unbounded && r.reach < maxReach {
			r.reach *= 100 // moves the outermost tangents outward
			r.build(cuts)
			continue
		}
		if status != lp.Optimal || r.result.Bound >= cutoff || !r.separate(round{number, r.objective() - previous, r.result.Work - before}, cuts) {
			break
		}
		previous = r.objective()
	}
	if r.result.Point != nil {
		r.result.Violation = r.blame(cutoff)
	}
	if r.result.Point != nil && r.result.Bound <= cutoff {
		r.remember(&r.solved, maxSnapshots, box)
	}
	return r.result
}

// Probe is a quick Solve: one linear program, no new cuts, no violations. A brief one gets few iterations.
func (r *Relaxation) Probe(ctx context.Context, box []interval.Interval, cutoff float64, brief bool) Result {
	if r.enter(box, cutoff) {
		r.brief = brief
		if r.build(nil); r.optimise(ctx) == lp.Optimal && r.result.Bound < cutoff {
			r.remember(&r.probes, maxProbeSnapshots, box)
		}
	}
	return r.result
}

// enter finds the ranges and the starting basis for a box, and reports whether any point is left.
func (r *Relaxation) enter(box []interval.Interval, cutoff float64) (feasible bool) {
	r.box, r.cutoff, r.boxes, r.writer.debugPoint = box, cutoff, r.boxes+1, nil
	r.brief = false
	r.result, r.priced = Result{Bound: math.Inf(1), Work: 0.2 * float64(len(r.values))}, false
	if r.ranges, feasible = r.engine.Run(box, cutoff); feasible {
		r.result.Bound = r.ranges[r.graph.Objective].Lo
		r.recall(box)
	}
	return feasible
}

// optimise solves the program, and records in the result what can be certified.
func (r *Relaxation) optimise(ctx context.Context) lp.Status {
	s := r.runToCeiling(ctx)
	r.priced = false
	switch s.Status {
	case lp.Infeasible:
		r.result.Bound, r.result.Point = math.Inf(1), nil
	case lp.Optimal, lp.Stopped:
		bound := interval.AddDown(r.certifier.Bound(&r.lp, s.Duals), r.offset.Lo)
		if r.graph.Nodes[r.graph.Objective].Integer {
			bound = math.Ceil(bound - 1e-6)
		}
		r.result.Bound, r.priced = max(r.result.Bound, bound), true
		r.keepBasis(s.Basis)
		r.violation.duals = append(r.violation.duals[:0], s.Duals...)
		r.keepPoint(s.X)
	case lp.Unbounded:
		if len(s.X) == len(r.nodes) {
			r.violation.duals = r.violation.duals[:0]
			r.keepPoint(s.X)
		}
	case lp.Failed:
		r.forgetBasis()
	}
	return s.Status
}

// runToCeiling solves the program, but only as far as it takes to pass the cutoff.
func (r *Relaxation) runToCeiling(ctx context.Context) lp.Solution {
	r.ceiling = r.cutoff - r.offset.Lo + 1e-7*(math.Abs(r.cutoff)+math.Abs(r.offset.Lo)) + 1e-9
	if r.graph.Nodes[r.graph.Objective].Integer {
		r.ceiling = min(r.ceiling, math.Floor(r.cutoff)-r.offset.Lo+1e-3)
	}
	r.lp.Ceiling = &r.ceiling
	s := r.runTolerantly(ctx)
	if r.lp.Ceiling = nil; s.Status != lp.Stopped || r.brief || r.certifier.Bound(&r.lp, s.Duals) > r.ceiling {
		return s
	}
	r.keepBasis(s.Basis)
	return r.runTolerantly(ctx)
}

// run solves the program from the remembered basis.
func (r *Relaxation) run(ctx context.Context) lp.Solution {
	if r.rough.used = r.suitsRough(); r.rough.used {
		if s, ok := r.runRoughly(ctx); ok {
			return s
		}
		r.rough.used = false
	}
	iterations := 1000 + 20*(len(r.nodes)+len(r.owners))
	if r.brief {
		cheap := 20_000 / (20 + len(r.lp.Value)) // In a small program, a true bound is worth its iterations.
		iterations = min(iterations, 30+len(r.nodes)/50+cheap*cheap)
	}
	s := r.solver.Solve(ctx, &r.lp, r.startingBasis(), iterations)
	r.result.LPs++
	r.result.Iterations += s.Iterations
	entries := float64(len(r.lp.Value) + len(r.nodes))
	r.result.Work += 10 + 0.12*entries + float64(s.Iterations)*(0.5+0.01*entries)
	return s
}

// keepPoint gives every node a value: that of its column, or else the one that its range or
// its operands dictate.
func (r *Relaxation) keepPoint(x []float64) {
	for id := range r.values {
		n, within := &r.graph.Nodes[id], r.ranges[id]
		switch column := r.column[id]; {
		case column >= 0:
			r.values[id] = within.Clamp(x[column])
		case n.Kind != dag.Variable && within.Lo < within.Hi:
			r.values[id] = n.At(r.values)
		case n.Integer:
			r.values[id] = math.Floor(within.Mid())
		default:
			r.values[id] = within.Mid()
		}
	}
	r.result.Point = r.values[:r.graph.Vars:r.graph.Vars]
}

// objective returns the program's objective at the last optimum.
func (r *Relaxation) objective() float64 {
	return r.graph.Nodes[r.graph.Objective].Relaxed[0].At(r.values)
}

// Reduce returns ranges for the variables that hold every feasible point of the last box
// whose objective is at most cutoff, by the reduced costs of the last Solve. Some may be empty.
func (r *Relaxation) Reduce(cutoff float64, into []interval.Interval) {
	limit := interval.AddUp(cutoff, -r.offset.Lo)
	for id := range into {
		into[id] = interval.Entire()
		if column := r.column[id]; r.priced && column >= 0 {
			into[id].Lo, into[id].Hi = r.certifier.Reduce(&r.lp, int(column), limit)
			into[id] = r.engine.Round(dag.ID(id), into[id])
		}
	}
}
