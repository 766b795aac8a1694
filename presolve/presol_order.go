package presolve

// Ties in branching and the random starts of the heuristics follow the order of the variables and
// the rows, and on a packing a lucky start is worth a thousand nodes. So a packing is put in an
// order that follows from its algebra: points by radius, and all else by colour refinement. Points or
// axes that this leaves tied are interchangeable, unless the model is very regular, and then a tie
// costs only the independence. Files that differ in their order alone get the same search.

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// mostSortedRows spares the packings that are far beyond a proof.
const mostSortedRows = 50_000

// describePacking names the step that only writes to the log.
const describePacking = "describe-packing"

// explainPacking tells the log what the rows show, before positions are fixed.
func (r *Reducer) explainPacking() bool {
	r.notes = append(r.notes, packing.Explain(r.result().Model)...)
	return false
}

// sortPacking sorts the rows, and leaves the order of the variables to [Reducer.result].
func (r *Reducer) sortPacking() bool {
	if len(r.Rows) > mostSortedRows {
		return false
	}
	d := r.described()
	if d == nil {
		return false
	}
	colours := make([]uint64, len(r.Vars))
	for v, variable := range r.Vars {
		colours[v] = mix(uint64(variable.Type), digest(variable.Lower), digest(variable.Upper))
	}
	r.refine(colours)
	r.rank = slices.Repeat([]int{len(r.Vars)}, len(r.Vars))
	next := 0
	for _, c := range sortedCoordinates(d, colours) {
		if c < d.Variables && r.rank[c] >= next {
			r.rank[c], colours[c] = next, mix(uint64(next))
			next++
		}
	}
	r.refine(colours)
	for k, v := range sortedIndices(len(r.Vars), func(a, b int) int {
		return cmp.Or(cmp.Compare(r.rank[a], r.rank[b]), cmp.Compare(colours[a], colours[b]))
	}) {
		r.rank[v] = k
	}
	r.sortRows(colours)
	return false
}

// compareRanks orders two variables. Those that were introduced after the sorting come last.
func (r *Reducer) compareRanks(a, b int) int {
	if max(a, b) >= len(r.rank) {
		return a - b
	}
	return r.rank[a] - r.rank[b]
}

// sortedCoordinates lists the coordinates point by point, the largest circle first.
func sortedCoordinates(d *packing.Description, colours []uint64) (sorted []int) {
	axisColours, pointColours := map[int][]uint64{}, make([]uint64, len(d.Points))
	for k, point := range d.Points {
		if axisColours[len(point.At)] == nil {
			axisColours[len(point.At)] = make([]uint64, len(point.At))
		}
		for axis, c := range point.At {
			if c < d.Variables {
				axisColours[len(point.At)][axis] += colours[c]
				pointColours[k] += colours[c]
			}
		}
	}
	radii := d.Radii(nil)
	for _, k := range sortedIndices(len(d.Points), func(a, b int) int {
		return cmp.Or(cmp.Compare(radii[b], radii[a]), cmp.Compare(pointColours[a], pointColours[b]))
	}) {
		at := d.Points[k].At
		axes := axisColours[len(at)]
		for _, axis := range sortedIndices(len(at), func(a, b int) int { return cmp.Compare(axes[a], axes[b]) }) {
			sorted = append(sorted, at[axis])
		}
	}
	return sorted
}

// sortRows puts the rows with most variables first, and those in the order of their variables.
func (r *Reducer) sortRows(colours []uint64) {
	ranks, hashes, rows := make([][]int, len(r.Rows)), make([]uint64, len(r.Rows)), slices.Clone(r.Rows)
	for k, row := range rows {
		for _, v := range row.Expr.Vars() {
			ranks[k] = append(ranks[k], r.rank[v])
		}
		slices.Sort(ranks[k])
		hashes[k] = hashRow(row, colours, func(problems.Var, uint64) {})
	}
	for k, from := range sortedIndices(len(rows), func(a, b int) int {
		return cmp.Or(len(ranks[b])-len(ranks[a]), slices.Compare(ranks[a], ranks[b]), cmp.Compare(hashes[a], hashes[b]))
	}) {
		r.Rows[k] = rows[from]
	}
}

// refine gives each variable a colour that depends on its own, and on those in its rows and theirs.
func (r *Reducer) refine(colours []uint64) {
	for range 2 {
		seen := make([]uint64, len(colours))
		for _, row := range append(slices.Clip(r.Rows), problems.Row{Expr: r.Objective}) {
			whole := hashRow(row, colours, func(problems.Var, uint64) {})
			hashRow(row, colours, func(v problems.Var, term uint64) { seen[v] += mix(whole, term) })
		}
		for v := range colours {
			colours[v] = mix(colours[v], seen[v])
		}
	}
}

// hashRow returns a hash that ignores the order of the terms and the scale of the row. It shows
// visit each variable with the hash of its term.
func hashRow(row problems.Row, colours []uint64, visit func(v problems.Var, term uint64)) uint64 {
	e, total := row.Expr, uint64(0)
	scale := largest(problems.Expr{Linear: e.Linear, Quadratic: e.Quadratic})
	if !math.IsInf(row.Lower, 0) && math.IsInf(row.Upper, 1) {
		scale, row.Lower, row.Upper = -scale, row.Upper, row.Lower
	}
	scale = cmp.Or(scale, 1)
	add := func(coef float64, vars ...problems.Var) {
		term := digest(coef / scale)
		for _, v := range vars {
			term += mix(colours[v])
		}
		total += mix(term)
		for _, v := range vars {
			visit(v, term)
		}
	}
	for _, t := range e.Linear {
		add(t.Coef, t.Var)
	}
	for _, t := range e.Quadratic {
		add(t.Coef, t.I, t.J)
	}
	for _, t := range e.Nonlinear {
		add(t.Coef, t.Expr().Vars()...)
	}
	return mix(total, digest(row.Lower/scale), digest(row.Upper/scale))
}

// digest keeps seven digits of a number, so that rounding errors seldom change it.
func digest(x float64) uint64 { return uint64(math.Float32bits(float32(x) + 0)) }

// indices returns 0 to n-1.
func indices(n int) []int {
	all := make([]int, n)
	for k := range all {
		all[k] = k
	}
	return all
}

// sortedIndices returns them sorted stably.
func sortedIndices(n int, compare func(a, b int) int) []int {
	sorted := indices(n)
	slices.SortStableFunc(sorted, compare)
	return sorted
}
