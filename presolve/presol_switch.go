package presolve

// A circle that may be left out has a binary, and a pair's row holds only if both circles are in. That is
// said with a big M beside a root, with products, or with one more variable for each pair. Trying the four
// values of the two binaries shows what such a row means, however it is written.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// mostSwitches is the most binaries whose values are tried together.
const mostSwitches = 2

func (r *Reducer) simplifySwitches() (changed bool) {
	if !slices.ContainsFunc(r.Vars, problems.Variable.IsBinary) || !r.hasDistances() {
		return false
	}
	for k, row := range r.Rows {
		if len(row.Expr.Nonlinear) > 0 && holdsDistance(row.Expr) {
			if plain, ok := r.switchedRow(row); ok {
				r.Rows[k], changed = plain, true
			}
		}
	}
	return r.eliminatePairSwitches() || changed
}

// setting is one value for each of some binaries.
type setting struct {
	values substitution
	// literals are all 1 at these values, and at no others.
	literals []problems.Expr
}

func settings(binaries []problems.Var) []setting {
	all := make([]setting, 1<<len(binaries))
	for k := range all {
		all[k].values = substitution{}
		for place, v := range binaries {
			value := k >> place & 1
			all[k].values[v], all[k].literals = problems.Expr{Constant: float64(value)}, append(all[k].literals, literal(v, value == 1))
		}
	}
	return all
}

// switchedRow writes q >= c (a + b - 1) for a row that says q >= c at one setting and nothing at the others.
// As q is never negative, the new row says the same at each.
func (r *Reducer) switchedRow(row problems.Row) (problems.Row, bool) {
	binaries := slices.DeleteFunc(row.Expr.Vars(), func(v problems.Var) bool { return !r.isBinary(v) })
	if len(binaries) == 0 || len(binaries) > mostSwitches {
		return row, false
	}
	var binding []problems.Row
	var on problems.Expr
	for _, s := range settings(binaries) {
		at := r.rowOf(row.Name, s.values.apply(row.Expr, sureDigits), sides(row))
		if !r.isDefined(at.Expr) {
			return row, false
		}
		if unimplied(sides(at), r.Activity(at.Expr)) != entire() {
			binding, on = append(binding, at), problems.Sum(s.literals...).Minus(problems.Const(len(binaries)-1))
		}
	}
	if len(binding) != 1 {
		return row, false
	}
	plain := binding[0]
	if isRoot(plain.Expr) && len(plain.Expr.Linear) == 0 {
		plain, _ = r.invert(plain)
	}
	limited := oneSided(plain)
	if len(plain.Expr.Nonlinear) > 0 || len(limited) != 1 {
		return row, false
	}
	q, c := limited[0].Scale(-1), limited[0].Constant
	q.Constant = 0
	return newRow(row.Name, q.Minus(on.Scale(c)), atLeast(0)), c > 0 && r.Activity(q).Lo >= 0
}

// eliminatePairSwitches removes a variable z that occurs only in a pair's row, and in linear rows with two
// binaries, as in z >= a + b - 1. At each setting z can take the value that suits the pair's row best.
// The bilinear function with those values takes its place.
func (r *Reducer) eliminatePairSwitches() bool {
	values, spent, needed := substitution{}, map[int]bool{}, map[problems.Var]bool{}
	for k, c := range r.columns() {
		z := problems.Var(k)
		links := slices.DeleteFunc(slices.Clone(c.entries), func(e entry) bool { return !r.Rows[e.row].Expr.IsLinear() })
		if c.cost != 0 || c.curved > 0 || len(links) == 0 || len(links) != len(c.entries)-1 || needed[z] {
			continue
		}
		pair := c.entries[slices.IndexFunc(c.entries, func(e entry) bool { return !slices.Contains(links, e) })]
		row := r.Rows[pair.row]
		if sides(row).IsBounded() || !holdsDistance(row.Expr) {
			continue
		}
		value, ok := r.bestValue(z, links, (pair.coef > 0) == isFinite(row.Upper))
		if !ok || slices.ContainsFunc(links, func(e entry) bool { return spent[e.row] }) {
			continue
		}
		values[z] = value
		for _, e := range links {
			spent[e.row] = true
			for _, v := range r.Rows[e.row].Expr.Vars() {
				needed[v] = true
			}
		}
	}
	for _, value := range values {
		if slices.ContainsFunc(value.Vars(), values.replaces) {
			return false
		}
	}
	place := -1
	r.DropRows(func(*problems.Row) bool { place++; return spent[place] })
	return r.Eliminate(values)
}

// bestValue returns the least or else the greatest value of z that its rows allow, if those have only two binaries beside it.
func (r *Reducer) bestValue(z problems.Var, links []entry, least bool) (value problems.Expr, ok bool) {
	var binaries []problems.Var
	for _, e := range links {
		binaries = append(binaries, without(r.Rows[e.row].Expr, z).Vars()...)
	}
	slices.Sort(binaries)
	if binaries = slices.Compact(binaries); len(binaries) != mostSwitches || !r.isBinary(binaries[0]) || !r.isBinary(binaries[1]) {
		return value, false
	}
	for _, s := range settings(binaries) {
		room := r.Bounds(z)
		for _, e := range links {
			row := r.Rows[e.row]
			room = room.Intersect(over(sides(r.rowOf("", s.values.apply(row.Expr, sureDigits), sides(row))), e.coef))
		}
		if r.Vars[z].Type == problems.Integer && !room.IsEmpty() {
			room = wholePart(room)
		}
		best := room.Hi
		if least {
			best = room.Lo
		}
		if room.IsEmpty() || math.IsInf(best, 0) {
			return value, false
		}
		value = value.Plus(s.literals[0].Times(s.literals[1]).Scale(best))
	}
	return value.Normal(), true
}
