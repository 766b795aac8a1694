package cuts

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// A binary variable b often switches a part of the model off. Propagating b = 0 and b = 1 shows
// which (probing; Savelsbergh, 1994). If a quantity is at least l0 in the first case and l1 in the
// second, it is at least l0 + (l1 - l0) b in both. For a variable that is an implied bound, for a
// row it is a smaller big M, and for the distance between a curve and one of its tangents it is
// a perspective cut (Frangioni and Gentile, 2006).

// Probing offers, for each column and side, the cut of this kind that the optimum violates most.
func Probing() Separator {
	return &builtIn{schedule: IfItPaid, fractional: true, prepare: func(s Structure) func(LP) {
		byColumn := findImplications(s)
		return func(lp LP) {
			for _, group := range byColumn {
				offerDeepest(lp, group)
			}
		}
	}}
}

const (
	// maxProbing limits the binaries that are probed, times the size of the model.
	maxProbing = 6 << 20
	// maxImplications limits the findings that are kept.
	maxImplications = 50_000
	// minProbingDepth is the relative violation below which such a cut is not worth adding.
	minProbingDepth = 1e-3
)

// implication is a column whose range depends on a binary variable.
type implication struct {
	binary, column problems.Var
	choice         int                  // of the binary: see findChoices
	when           [2]interval.Interval // the column's range, by the binary's value
	operand        [2]interval.Interval // the same for the operand of a function
}

// findImplications probes the binary variables on the root box, without a cutoff. The
// findings are grouped by column.
func findImplications(s Structure) [][]implication {
	columns, root, propagate := s.Columns(), s.Root(), s.Propagator()
	box, off, on := slices.Clone(root[:variables(columns)]), slices.Clone(root), slices.Clone(root)
	isRow, size := make([]bool, len(columns)), len(columns)
	for _, row := range s.Constraints() {
		isRow[row.Column], size = true, size+len(columns[row.Column].Terms)
	}
	pairs := newRowPairs(s)
	probe := func(b problems.Var, value float64, into []interval.Interval) bool {
		box[b] = interval.Point(value)
		ranges, feasible := propagate(box)
		box[b] = root[b]
		if copy(into, ranges); feasible {
			pairs.narrow(b, into)
		}
		return feasible
	}
	byColumn, found := make([][]implication, len(columns)), 0
	choices := findChoices(s)
	propagate(box) // each probe starts from this result
	for b, work := problems.Var(0), 0; int(b) < len(box) && work < maxProbing && found < maxImplications; b++ {
		if !columns[b].IsBinary() || box[b].Width() == 0 {
			continue
		}
		if work += size; !probe(b, 0, off) || !probe(b, 1, on) {
			continue
		}
		for id := range problems.Var(len(columns)) {
			i := implication{binary: b, column: id, choice: choices[b], when: [2]interval.Interval{off[id], on[id]}}
			switch c := &columns[id]; {
			case id == b || off[id] == on[id] || off[id].IsEmpty() || on[id].IsEmpty():
			case c.F != nil && (isPinned(off[c.A], root[c.A]) || isPinned(on[c.A], root[c.A])):
				i.operand = [2]interval.Interval{off[c.A], on[c.A]}
				byColumn[id], found = append(byColumn[id], i), found+1
			case c.Kind == Variable || isRow[id]:
				byColumn[id], found = append(byColumn[id], i), found+1
			}
		}
	}
	for _, group := range byColumn {
		slices.SortStableFunc(group, func(a, b implication) int { return a.choice - b.choice })
	}
	return slices.DeleteFunc(byColumn, func(group []implication) bool { return group == nil })
}

// isPinned reports whether next to nothing is left of a range.
func isPinned(r, of interval.Interval) bool { return r.Width() < 1e-6*min(of.Width(), 1) }

// impliedCut says that side * (column - line) is at least what the binary's value makes it. The
// line is the tangent at a place if the column is a function, and otherwise 0.
type impliedCut struct {
	*implication
	side Side
	at   float64
}

// levels returns the slope of the line, and the least values of side * (column - slope * operand)
// for each value of the binary.
func (c impliedCut) levels(lp LP, column *Column) (slope float64, least [2]float64, ok bool) {
	side := float64(c.side)
	floor := lp.Ranges()[c.column].Scale(side).Lo
	if column.F != nil {
		if slope, floor, ok = lp.Estimator(c.column, c.side, c.at); !ok {
			return 0, least, false
		}
		floor *= side
	}
	for v := range least {
		least[v] = max(floor, c.when[v].Sub(c.operand[v].Scale(slope)).Scale(side).Lo)
	}
	return slope, least, math.Abs(least[1]-least[0]) < maxCoefficient
}

func (c impliedCut) Write(lp LP, row *Row, wasTight bool) bool {
	column, side := &lp.Columns()[c.column], float64(c.side)
	slope, least, ok := c.levels(lp, column)
	if !ok || lp.Ranges()[c.binary].Width() == 0 && !wasTight {
		return false
	}
	row.addColumn(lp, side, c.column)
	if slope != 0 {
		row.Add(-side*slope, column.A)
	}
	row.AddInexact(interval.Point(least[0]).Sub(interval.Point(least[1])), c.binary)
	row.AddConstant(interval.Point(-least[0]))
	return true
}

// depth returns the relative amount by which the optimum, at which the column has the given value, violates the cut.
func (c impliedCut) depth(lp LP, column *Column, values []float64, value float64) float64 {
	slope, least, ok := c.levels(lp, column)
	if !ok {
		return 0
	}
	step := least[1] - least[0]
	miss := least[0] + step*values[c.binary] - float64(c.side)*(value-slope*values[column.A])
	return miss / (1e-3 + math.Abs(step))
}

// isMet is a quick test that a column which is no function, and is at least floor, satisfies the cut.
func (c impliedCut) isMet(floor, binary, value float64) bool {
	side := float64(c.side)
	off, on := side*endOf(c.when[0], side), side*endOf(c.when[1], side)
	if off < floor {
		off = floor
	}
	if on < floor {
		on = floor
	}
	return off+(on-off)*binary <= side*value+1e-9
}

// touchingPlace returns where a function's operand would be if its value x were a mixture of the
// case that pins it and the other case, with the binary at share. The tangent there cuts deepest.
func (i *implication) touchingPlace(x, share float64) float64 {
	pinned := i.operand[0]
	if i.operand[1].Width() < pinned.Width() {
		pinned, share = i.operand[1], 1-share
	}
	return pinned.Mid() + (x-pinned.Mid())/share
}

// offerDeepest offers the best cut on each side of the one column that group is about.
func offerDeepest(lp LP, group []implication) {
	id, values := group[0].column, lp.Values()
	column, value := &lp.Columns()[id], values[id]
	if column.Kind == Sum {
		value = column.Offset(lp.Ranges()).Mid()
		for _, t := range column.Terms {
			value += t.Coef * values[t.Var]
		}
	}
	if column.F == nil {
		offerChoices(lp, group, value)
	}
	for _, side := range [...]Side{Below, Above} {
		if column.F != nil && !lp.Presses(id, side) {
			continue
		}
		best, deepest, floor := impliedCut{}, minProbingDepth, float64(side)*endOf(lp.Ranges()[id], float64(side))
		for k := range group {
			c, b := impliedCut{implication: &group[k], side: side}, values[group[k].binary]
			if min(b, 1-b) <= 1e-4 || column.F == nil && c.isMet(floor, b, value) {
				continue
			}
			if column.F != nil {
				c.at = lp.Ranges()[column.A].Clamp(c.touchingPlace(values[column.A], b))
			}
			if depth := c.depth(lp, column, values, value); depth > deepest {
				best, deepest = c, depth
			}
		}
		if best.implication != nil {
			lp.Offer(best, deepest)
		}
	}
}
