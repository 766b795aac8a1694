// Package direct is the linear relaxation of a pure packing, in the model's own variables.
//
// A square needs an auxiliary column only to be estimated by several lines at once. In a
// row that keeps points apart it is estimated from above, by its secant alone, so the
// secants are added up in the row. That leaves an LP of a few dozen columns, from which
// all pairs that cannot touch in the box are left out.
package direct

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/certify"
	"github.com/kepler-minlp/kepler/relax/internal/distance"
	"github.com/kepler-minlp/kepler/relax/internal/lifted"
	"github.com/kepler-minlp/kepler/relax/lp"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// extraRounds limits how often the LP is solved again with more rows.
const extraRounds = 3

// Relaxation bounds one model. It is not safe for concurrent use.
type Relaxation struct {
	geometry  *packing.Description
	linear    []problems.Row
	sizeVars  [][]problems.Var
	vars      []problems.Variable
	objective problems.Expr
	solver    lp.Solver
	certifier certify.Certifier

	program lp.Program
	// rows has the distance row behind each row of the program, or -1.
	rows []int32
	// present says of each distance row whether the program has it.
	present []bool
	// names identifies each row of the program across solves, and tight remembers by
	// name which ones were in the last basis.
	names []int32
	tight []lp.Position
	basis lp.Basis

	ranges, sizes    []interval.Interval
	point, violation []float64
	likely           []float64 // the sizes at the point where the first tangents touch
	room, repaired   []float64 // scratch of repair
	slopes           []float64 // scratch of subtractSize, by variable
	bounded          bool      // the certifier holds the reduced costs of the program
}

// New returns the relaxation of a pure model with the geometry g.
func New(m *problems.Model, g *packing.Description, solver lp.Solver) *Relaxation {
	r := &Relaxation{
		geometry: g, linear: slices.Concat(g.Flat, g.Rest), vars: m.Vars, objective: m.Objective, solver: solver,
		ranges: distance.Ranges(g), sizes: make([]interval.Interval, len(g.Sizes)), violation: make([]float64, g.Variables),
		present: make([]bool, len(g.Pairs)), room: make([]float64, len(g.Sizes)), slopes: make([]float64, g.Variables),
		likely: make([]float64, len(g.Sizes)), tight: make([]lp.Position, 2*len(g.Pairs)+len(g.Flat)+len(g.Rest)),
	}
	for _, size := range g.Sizes {
		r.sizeVars = append(r.sizeVars, size.Vars())
	}
	for _, c := range r.ranges {
		r.point = append(r.point, c.Lo)
	}
	return r
}

// Solve bounds the objective on a box.
func (r *Relaxation) Solve(ctx context.Context, box []interval.Interval, cutoff float64, cuts []lifted.Cut) lifted.Result {
	r.build(box, cuts)
	r.bounded = false
	result := lifted.Result{Bound: r.objective.Constant}
	for _, t := range r.objective.Linear {
		result.Bound = interval.AddDown(result.Bound, box[t.Var].Scale(t.Coef).Lo)
	}
	for round := 0; ; round++ {
		solution := r.solver.Solve(ctx, &r.program, r.start(), 50*(len(r.program.Cost)+len(r.rows)))
		result.LPs++
		result.Iterations += solution.Iterations
		result.Work += float64(len(r.program.Cost)) * (0.3 + 0.015*float64(solution.Iterations))
		if solution.Status == lp.Infeasible && r.certifier.Infeasible(&r.program, solution.Duals) {
			result.Bound, result.Point, result.Violation = math.Inf(1), nil, nil
			return result
		}
		if r.bounded = solution.Status == lp.Optimal; !r.bounded {
			return result
		}
		r.remember(solution.Basis)
		result.Bound = max(result.Bound, interval.AddDown(r.certifier.Bound(&r.program, solution.Duals), r.objective.Constant))
		for v, x := range solution.X {
			r.point[v] = box[v].Clamp(x)
		}
		if result.Bound > cutoff {
			return result
		}
		r.score(solution.Duals)
		result.Point, result.Violation = r.point[:len(box)], r.violation
		if round == extraRounds || !r.addViolated() {
			result.Repaired = r.repair()
			return result
		}
	}
}

// Reduce fills ranges with what the last solve's reduced costs allow each variable.
func (r *Relaxation) Reduce(cutoff float64, ranges []interval.Interval) {
	limit := interval.AddUp(cutoff, -r.objective.Constant)
	for v := range ranges {
		if ranges[v] = interval.Entire(); r.bounded && !math.IsInf(cutoff, 1) {
			ranges[v].Lo, ranges[v].Hi = r.certifier.Reduce(&r.program, v, limit)
		}
		if r.vars[v].Type == problems.Integer {
			ranges[v] = interval.Interval{Lo: math.Ceil(ranges[v].Lo), Hi: math.Floor(ranges[v].Hi)}
		}
	}
}

// start returns the last basis, in the numbering of the current program.
func (r *Relaxation) start() lp.Basis {
	r.basis.Rows = r.basis.Rows[:0]
	for _, name := range r.names {
		position := lp.Basic
		if name >= 0 {
			position = r.tight[name]
		}
		r.basis.Rows = append(r.basis.Rows, position)
	}
	return r.basis
}

func (r *Relaxation) remember(basis lp.Basis) {
	r.basis.Columns = append(r.basis.Columns[:0], basis.Columns...)
	clear(r.tight)
	for k, position := range basis.Rows {
		if name := r.names[k]; name >= 0 {
			r.tight[name] = position
		}
	}
}
