package presolve

// If raising a variable costs nothing, and no row can object until it reaches some level,
// then some optimum has it at that level or above; likewise downward. This is dual fixing
// and dual bound strengthening (Achterberg, Bixby, Gu, Rothberg and Weninger, 2020). It
// gives the least distance of a packing the lower bound 0 that modellers often leave out.
// The argument holds wherever the other variables are, so all can move at once.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// tightenByDominance bounds the variables that occur in linear terms only, and fixes others.
func (r *Reducer) tightenByDominance() (changed bool) {
	columns := r.columns()
	if r.fixUnopposed(columns) {
		return true
	}
	safe := slices.Repeat([]relax.Interval{entire()}, len(r.Vars))
	for _, row := range r.Rows {
		r.restrictSafe(safe, row, columns)
	}
	for k, c := range columns {
		if v := problems.Var(k); c.curved == 0 && !r.gone[v] {
			changed = r.Narrow(v, r.undominated(v, c.cost, safe[v])) || changed
		}
	}
	return changed
}

// fixUnopposed puts a variable of products at the bound toward which all its rows and the objective gain.
func (r *Reducer) fixUnopposed(columns []column) (changed bool) {
	// slopes holds, for each variable, the derivatives of all that is to be kept low.
	slopes := make([]relax.Interval, len(r.Vars))
	include := func(e problems.Expr) {
		for v, slope := range r.polynomialSlopes(e) {
			slopes[v] = slopes[v].Hull(slope)
		}
		for _, v := range (problems.Expr{Nonlinear: e.Nonlinear}).Vars() {
			slopes[v] = entire()
		}
	}
	if !slices.ContainsFunc(columns, func(c column) bool { return c.curved > 0 }) {
		return false
	}
	include(r.Objective)
	for _, row := range r.Rows {
		for _, e := range oneSided(row) {
			include(e)
		}
		if sides(row) == entire() {
			include(row.Expr) // for its domain
		}
	}
	for k, c := range columns {
		v, direction := problems.Var(k), sign(slopes[k])
		if best := direction * r.Bounds(v).Scale(direction).Lo; c.curved > 0 && direction != 0 && isFinite(best) {
			changed = r.Narrow(v, point(best+0)) || changed
		}
	}
	return changed
}

// restrictSafe narrows safe[v] to the values of v that satisfy the row wherever the other
// variables are. Each end stands for one side of the row, so the ends may well cross.
func (r *Reducer) restrictSafe(safe []relax.Interval, row problems.Row, columns []column) {
	var plain []problems.LinearTerm
	others := row.Expr
	others.Linear = nil
	for _, t := range row.Expr.Linear {
		if columns[t.Var].curved == 0 {
			plain = append(plain, t)
		} else {
			others.Linear = append(others.Linear, t)
		}
	}
	if len(plain) == 0 {
		return
	}
	after := make([]relax.Interval, len(plain)+1)
	for k, t := range slices.Backward(plain) {
		after[k] = after[k+1].Add(r.Bounds(t.Var).Scale(t.Coef))
	}
	before := r.Activity(others)
	for k, t := range plain {
		rest, room := before.Add(after[k+1]), entire()
		if !math.IsInf(row.Lower, -1) {
			room.Lo = row.Lower - rest.Lo
		}
		if !math.IsInf(row.Upper, 1) {
			room.Hi = row.Upper - rest.Hi
		}
		room = over(cautious(room, rest, row), t.Coef)
		safe[t.Var] = relax.Interval{Lo: max(safe[t.Var].Lo, room.Lo), Hi: min(safe[t.Var].Hi, room.Hi)}
		before = before.Add(r.Bounds(t.Var).Scale(t.Coef))
	}
}

// cautious shrinks the room that the rest of a row leaves, where it is the small difference of
// large and rounded numbers.
func cautious(room, rest relax.Interval, row problems.Row) relax.Interval {
	margin := func(room, rest, side float64) float64 {
		if size := math.Abs(rest) + math.Abs(side); size > 8*math.Abs(room) && room*1024 != math.Trunc(room*1024) {
			return lastDigits * size
		}
		return 0
	}
	return relax.Interval{Lo: room.Lo + margin(room.Lo, rest.Lo, row.Lower), Hi: room.Hi - margin(room.Hi, rest.Hi, row.Upper)}
}

// undominated returns the values of v that some optimum needs, given that it can rise
// as far as safe.Hi and fall as far as safe.Lo without violating a row.
func (r *Reducer) undominated(v problems.Var, cost float64, safe relax.Interval) relax.Interval {
	if r.Vars[v].Type == problems.Integer {
		safe.Lo, safe.Hi = math.Ceil(safe.Lo-rounding)+0, math.Floor(safe.Hi+rounding)
	}
	bounds := r.Bounds(v)
	needed := bounds
	if cost <= 0 {
		needed.Lo = bounds.Clamp(safe.Hi)
	}
	if cost >= 0 {
		needed.Hi = bounds.Clamp(safe.Lo)
	}
	switch {
	case needed.IsEmpty(): // Every value in between costs nothing and suits every row.
		return point(relax.Interval{Lo: needed.Hi, Hi: needed.Lo}.Clamp(0))
	case math.IsInf(needed.Lo, 1) || math.IsInf(needed.Hi, -1): // No finite value dominates.
		return bounds
	case needed.Lo < needed.Hi && bounds.IsBounded() && r.Vars[v].Type == problems.Continuous:
		return bounds // Of no use to the search, and it would move the centre of a reflection.
	}
	return needed
}
