package solver

// A deletion filter (Chinneck and Dravnieks, 1991) drops what a model can lose and stay
// infeasible. This one drops halves, then quarters and so on, so that a small conflict in a large
// model takes few solves, and what it has is a conflict whenever it is stopped.

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// Conflict is a set of rows, disjunctions and bounds that no point meets within the tolerance.
// Integrality and the bounds of binaries are taken for granted.
type Conflict struct {
	// Rows, Sets, Indicators and Semis are indices into those of the model.
	Rows, Sets, Indicators, Semis []int
	// Lower and Upper list the variables whose bound of that kind takes part.
	Lower, Upper []problems.Var
	// Irreducible reports that without any one of them the others have a solution.
	Irreducible bool
	// Nearest is the point that was found to miss the whole model least, or nil.
	Nearest []float64
}

// explain returns a conflict of a model that was found infeasible, or nil if its rows and bounds
// may not be to blame.
func (r *run) explain(ctx context.Context) *Conflict {
	ctx, cancel := context.WithTimeout(ctx, r.settings.ExplainTime)
	defer cancel()
	f := filter{run: r, wide: lastPass.widening(r.settings.FeasTol).apply(r.written)}
	f.keepEverything()
	if (r.settings.Cutoff != nil || !r.written.Objective.IsTotal()) && f.solve(ctx) != Infeasible {
		return nil
	}
	f.Nearest, f.Irreducible = r.nearest(ctx), true
	for _, list := range []*[]int{&f.Sets, &f.Semis, &f.Indicators, &f.Rows} {
		drop(ctx, &f, list)
	}
	f.dropUnusedBounds(ctx)
	drop(ctx, &f, &f.Lower)
	drop(ctx, &f, &f.Upper)
	return &f.Conflict
}

// filter is a conflict in the course of being reduced.
type filter struct {
	*run
	Conflict
	wide *problems.Model
}

func isBinary(v problems.Variable) bool {
	return v.Type == problems.Integer && v.Lower == 0 && v.Upper == 1
}

func (f *filter) keepEverything() {
	f.Rows, f.Sets, f.Indicators, f.Semis = indices(f.wide.Rows), indices(f.wide.Sets), indices(f.wide.Indicators), indices(f.wide.Semis)
	for k, v := range f.wide.Vars {
		if !isBinary(v) && !math.IsInf(v.Lower, -1) {
			f.Lower = append(f.Lower, problems.Var(k))
		}
		if !isBinary(v) && !math.IsInf(v.Upper, 1) {
			f.Upper = append(f.Upper, problems.Var(k))
		}
	}
}

func indices[T any](items []T) (all []int) {
	for k := range items {
		all = append(all, k)
	}
	return all
}

func pick[T any](items []T, chosen []int) (picked []T) {
	for _, k := range chosen {
		picked = append(picked, items[k])
	}
	return picked
}

// solve searches the rows and bounds that are left.
func (f *filter) solve(ctx context.Context) Status {
	m := *f.wide
	m.Objective, m.Vars, m.Rows = problems.Expr{}, slices.Clone(m.Vars), pick(m.Rows, f.Rows)
	m.Sets, m.Indicators, m.Semis = pick(m.Sets, f.Sets), pick(m.Indicators, f.Indicators), pick(m.Semis, f.Semis)
	for k, v := range m.Vars {
		if !isBinary(v) {
			m.Vars[k].Lower, m.Vars[k].Upper = math.Inf(-1), math.Inf(1)
		}
	}
	for _, v := range f.Lower {
		m.Vars[v].Lower = f.wide.Vars[v].Lower
	}
	for _, v := range f.Upper {
		m.Vars[v].Upper = f.wide.Vars[v].Upper
	}
	return f.aside(ctx, &m, f.trial()).Status
}

// trial keeps one hard question from taking the time of all the others.
func (r *run) trial() Settings {
	return Settings{NodeLimit: 10 * asideNodes, TimeLimit: r.settings.ExplainTime/4 + 1}
}

// drop takes out of one of the filter's lists whatever the conflict can do without.
func drop[T int | problems.Var](ctx context.Context, f *filter, list *[]T) {
	for size := len(*list); size > 0; size = min((size+1)/2, size-1, len(*list)) {
		for from := 0; from < len(*list); {
			if ctx.Err() != nil {
				f.Irreducible = false
				return
			}
			all := *list
			*list = slices.Concat(all[:from], all[min(from+size, len(all)):])
			if status := f.solve(ctx); status != Infeasible {
				*list, from = all, from+size
				f.Irreducible = f.Irreducible && (size > 1 || status == Optimal)
			}
		}
	}
}

// dropUnusedBounds tries at once to do without the variables that no row mentions.
func (f *filter) dropUnusedBounds(ctx context.Context) {
	used := make([]bool, len(f.wide.Vars))
	for _, k := range f.Rows {
		for _, v := range f.wide.Rows[k].Expr.Vars() {
			used[v] = true
		}
	}
	unused, all := func(v problems.Var) bool { return !used[v] }, f.Conflict
	f.Lower, f.Upper = slices.DeleteFunc(slices.Clone(f.Lower), unused), slices.DeleteFunc(slices.Clone(f.Upper), unused)
	if f.solve(context.WithoutCancel(ctx)) != Infeasible {
		f.Conflict = all
	}
}

// nearest looks for the point that misses the rows least; within the bounds, if there is one.
func (r *run) nearest(ctx context.Context) []float64 {
	s := r.trial()
	s.Gap, s.NodeLimit = 1e-3, asideNodes
	for _, bounds := range []bool{false, true} {
		if x := r.aside(ctx, elastic(r.written, 1, bounds), s).Solution; x != nil {
			return x[:len(r.written.Vars)]
		}
	}
	return nil
}
