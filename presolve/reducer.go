package presolve

import (
	"context"
	"slices"
	"sync"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/packing"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

const (
	// feasibility is how far sides may cross before the model counts as infeasible.
	feasibility = 1e-9
	// rounding is the relative difference that floating-point error alone explains.
	rounding = 1e-14
	// lastDigits is the relative error of a handful of operations.
	lastDigits = 2e-15
)

// Reducer is a model in the course of being simplified. It is minimised, and its rows are in
// normal form without constants. Its variables keep the user's indices to the end; one that is
// eliminated stays in Vars, and is not mentioned again.
//
// A [Reduction] may write to the rows, the objective and the bounds. Expressions are shared, and
// must be replaced rather than changed in place.
type Reducer struct {
	problems.Model

	ctx  context.Context
	plan Plan
	err  error
	// debugObjective is the objective of the plan's debug solution.
	debugObjective float64

	gone []bool
	// original gives each of the user's variables in terms of those that remain.
	original []problems.Expr
	// outer is the [Result.Outer] of the objective as it stands.
	outer []problems.Row
	// moves take a solution of the user's model to one of this.
	moves []func(x []float64)
	// frames are those whose position has been fixed.
	frames     []rigid.Frame
	notes      []string
	infeasible bool
	// rank, if not nil, gives the order of the variables in the result.
	rank []int
	// untightened is the model as it was before it took the bounds that its rows imply, or nil.
	untightened *Reducer
	// described returns the packing in the model, or nil. It holds until a reduction starts to change the model.
	described func() *packing.Description
}

func newReducer(ctx context.Context, m *problems.Model, plan Plan) *Reducer {
	r := &Reducer{ctx: ctx, plan: plan, gone: make([]bool, len(m.Vars))}
	r.Name, r.Vars, r.Objective = m.Name, slices.Clone(m.Vars), m.Objective.Normal()
	if m.Sense == problems.Maximize {
		r.Objective = r.Objective.Scale(-1)
	}
	for _, row := range m.Rows {
		r.addRow(row.Name, row.Expr, sides(row))
	}
	for v := range problems.Var(len(m.Vars)) {
		r.original = append(r.original, v.Expr())
	}
	if plan.Debug != nil {
		r.debugObjective = r.Objective.Eval(plan.Debug)
	}
	return r
}

func (r *Reducer) clone() *Reducer {
	c := *r
	c.Vars, c.Rows = slices.Clone(r.Vars), slices.Clone(r.Rows)
	c.gone, c.original = slices.Clone(r.gone), slices.Clone(r.original)
	c.moves, c.notes = slices.Clip(r.moves), slices.Clip(r.notes)
	c.describeAnew()
	return &c
}

func (r *Reducer) describeAnew() {
	r.described = sync.OnceValue(func() *packing.Description { return packing.Find(&r.Model) })
}

// withBounds returns a copy of r with other bounds.
func (r *Reducer) withBounds(box relax.Box) *Reducer {
	c := r.clone()
	for k, b := range box {
		c.Vars[k].Lower, c.Vars[k].Upper = b.Lo, b.Hi
	}
	return c
}

// Bounds returns the range of v.
func (r *Reducer) Bounds(v problems.Var) relax.Interval {
	return relax.Interval{Lo: r.Vars[v].Lower, Hi: r.Vars[v].Upper}
}

// Narrow intersects the bounds of v with to, and reports whether they changed.
func (r *Reducer) Narrow(v problems.Var, to relax.Interval) bool {
	old := r.Bounds(v)
	r.Vars[v].Lower, r.Vars[v].Upper = max(old.Lo, to.Lo), min(old.Hi, to.Hi)
	return r.Bounds(v) != old
}

func (r *Reducer) addRow(name string, body problems.Expr, within relax.Interval) {
	r.Rows = append(r.Rows, newRow(name, body, within))
}

// rewrite offers with the body of each row and then the objective, and reports whether it replaced any.
func (r *Reducer) rewrite(with func(problems.Expr) (problems.Expr, bool)) (changed bool) {
	for k, row := range r.Rows {
		if e, ok := with(row.Expr); ok {
			r.Rows[k], changed = newRow(row.Name, e, sides(row)), true
		}
	}
	if e, ok := with(r.Objective); ok {
		r.Objective, changed = e, true
	}
	return changed
}

// DropRows removes the rows for which drop reports true, and reports whether there were any.
// Drop may change a row that it keeps.
func (r *Reducer) DropRows(drop func(row *problems.Row) bool) bool {
	kept := r.Rows[:0]
	for _, row := range r.Rows {
		if !drop(&row) {
			kept = append(kept, row)
		}
	}
	dropped := len(kept) < len(r.Rows)
	r.Rows = kept
	return dropped
}

// Eliminate replaces variables by their values, none of which may mention another of them, and
// reports whether there were any. Their bounds go with them. The values are also the undoing:
// a solution is restored by evaluating them, so they are all that a checkpoint needs to hold.
func (r *Reducer) Eliminate(values map[problems.Var]problems.Expr) bool {
	if len(values) == 0 {
		return false
	}
	for v := range values {
		r.gone[v] = true
	}
	r.substitute(values, sureDigits)
	return true
}

// Eliminated reports whether v has been replaced by its value.
func (r *Reducer) Eliminated(v problems.Var) bool { return r.gone[v] }

// Introduce adds a variable. In a known solution, such as a start, it gets the given value.
func (r *Reducer) Introduce(variable problems.Variable, value problems.Expr) problems.Var {
	v := problems.Var(len(r.Vars))
	r.Move(func(x []float64) { x[v] = value.Eval(x) })
	r.Vars, r.gone = append(r.Vars, variable), append(r.gone, false)
	return v
}

// extension is [Reducer.Introduce] for many variables: it finds them unused names, and one move serves them all.
type extension struct {
	*Reducer
	names map[string]bool
	fills []func(x []float64)
}

// add repeats the suffix until the variable's name is new. Its value may depend on the variables before it.
func (e *extension) add(variable problems.Variable, suffix string, value func(x []float64) float64) problems.Var {
	if e.names == nil {
		e.names = map[string]bool{}
		for _, v := range e.Vars {
			e.names[v.Name] = true
		}
	}
	for e.names[variable.Name] {
		variable.Name += suffix
	}
	v := problems.Var(len(e.Vars))
	e.Vars, e.gone, e.names[variable.Name] = append(e.Vars, variable), append(e.gone, false), true
	e.fills = append(e.fills, func(x []float64) { x[v] = value(x) })
	return v
}

// fill is that move.
func (e *extension) fill(x []float64) {
	for _, fill := range e.fills {
		fill(x)
	}
}

// Move says how to turn a solution of the model as it now stands into one that the reduction
// keeps, and that is as good. Starts and debug solutions are carried along by it. A reduction
// needs no move if it is enough to clamp a solution to the new bounds.
func (r *Reducer) Move(move func(x []float64)) {
	box := relax.Bounds(&r.Model)
	r.moves = append(r.moves, func(x []float64) {
		for k, bounds := range box {
			x[k] = bounds.Clamp(x[k])
		}
		move(x)
	})
}

// restateObjective replaces the objective by one of which the old is the function outer. That must
// increase on the values that the bounds allow now; later steps may leave it to rows to keep them.
func (r *Reducer) restateObjective(objective, outer problems.Expr) {
	values := entire()
	if !outer.IsLinear() {
		values = r.Activity(objective)
	}
	r.Objective, r.outer = objective, slices.Concat([]problems.Row{{Expr: outer, Lower: values.Lo, Upper: values.Hi}}, r.outer)
}

// Refute declares the model infeasible.
func (r *Reducer) Refute() { r.infeasible = true }

// Note adds a line to the log.
func (r *Reducer) Note(line string) { r.notes = append(r.notes, line) }

// result numbers the remaining variables afresh.
func (r *Reducer) result() *Result {
	m := &problems.Model{Name: r.Name}
	result := &Result{
		Model: m, Infeasible: r.infeasible, Notes: slices.Clone(r.notes), Frames: r.frames, Outer: r.outer,
		moves: r.moves, width: len(r.Vars),
	}
	place := make([]problems.Var, len(r.Vars))
	for _, k := range sortedIndices(len(r.Vars), r.compareRanks) {
		if v := r.Vars[k]; !r.gone[k] {
			place[k] = problems.Var(len(m.Vars))
			result.kept = append(result.kept, problems.Var(k))
			m.Vars = append(m.Vars, v)
		}
	}
	renumber := func(e problems.Expr) problems.Expr {
		if len(m.Vars) == len(r.Vars) && r.rank == nil {
			return e
		}
		return e.Substitute(func(v problems.Var) problems.Expr { return place[v].Expr() })
	}
	for _, e := range r.original {
		result.Original = append(result.Original, renumber(e))
	}
	m.Objective, m.Rows = renumber(r.Objective), slices.Clone(r.Rows)
	for k, row := range m.Rows {
		m.Rows[k].Expr = renumber(row.Expr)
	}
	return result
}
