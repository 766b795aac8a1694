package presolve

// Tolerances are absolute, and doubles have sixteen digits. A unit disk around (1e6, 1e6)
// spends twelve of them on its position, and in a packing measured in metres, nanometres apart
// is no distance at all. So far variables are shifted to the origin, and tiny variables and rows
// are magnified. Each step maps solutions one to one, and treats equal ranges alike.

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

const (
	// A range is far if it lies beyond farOffset, and farWidths times its own width from 0.
	farOffset, farWidths = 1e3, 100
	// tiny is the size below which a variable or a row is magnified.
	tiny = 1e-3
	// tiniest is the size below which it is taken for a stand-in for 0.
	tiniest = 1e-30
)

// rescaling says that a variable was offset + unit times the one that now has its place.
type rescaling struct{ offset, unit float64 }

// rescale shifts and scales what needs it, and reports whether anything did.
func (r *Reducer) rescale() bool {
	box := relax.Bounds(&r.Model)
	if r.looksIllScaled() {
		if implied, feasible := relax.ImpliedBounds(&r.Model); feasible {
			box = implied
		}
	}
	rescalings := slices.Repeat([]rescaling{{unit: 1}}, len(r.Vars))
	r.chooseOffsets(rescalings, box)
	r.chooseUnits(rescalings, box)
	back, forth := substitution{}, substitution{}
	if slices.ContainsFunc(rescalings, func(s rescaling) bool { return s != rescaling{unit: 1} }) {
		r.Move(forth.assign)
	}
	for k, s := range rescalings {
		if v := problems.Var(k); s != (rescaling{unit: 1}) {
			back[v], forth[v] = v.Scale(s.unit).Plus(problems.Const(s.offset)), v.Minus(problems.Const(s.offset)).Scale(1/s.unit)
			bounds := over(shifted(r.Bounds(v), meant(s.offset, allDigits), allDigits, math.Inf(1)), s.unit)
			r.Vars[v].Lower, r.Vars[v].Upper = bounds.Lo, bounds.Hi
			box[v] = over(relax.Interval{Lo: box[v].Lo - s.offset, Hi: box[v].Hi - s.offset}, s.unit)
		}
	}
	if len(back) > 0 {
		r.substitute(back, allDigits)
		r.Note(fmt.Sprintf("%d variables with far or tiny ranges are shifted or scaled", len(back)))
	}
	return r.magnifyRows(box) || len(back) > 0
}

// looksIllScaled reports whether the bounds that the rows imply may be far or tiny.
func (r *Reducer) looksIllScaled() bool {
	isTiny := func(x float64) bool { return x != 0 && math.Abs(x) < tiny }
	for _, row := range r.Rows {
		if isTiny(row.Lower) || isTiny(row.Upper) {
			return true
		}
		for _, t := range row.Expr.Quadratic {
			k, found := slices.BinarySearchFunc(row.Expr.Linear, t.I, func(l problems.LinearTerm, v problems.Var) int { return int(l.Var - v) })
			if found && t.I == t.J && math.Abs(row.Expr.Linear[k].Coef) >= farOffset*math.Abs(t.Coef) {
				return true
			}
		}
		for _, t := range row.Expr.Nonlinear {
			if t.Op == problems.OpPow && math.Abs(t.Args[0].Constant) >= farOffset {
				return true
			}
		}
	}
	return slices.ContainsFunc(r.Vars, func(v problems.Variable) bool { return isTiny(max(-v.Lower, v.Upper)) })
}

// chooseOffsets gives one round offset to each cluster of far ranges, so that differences of
// neighbours stay what they are. Linear terms lose no more digits than their variables have.
func (r *Reducer) chooseOffsets(rescalings []rescaling, box relax.Box) {
	var far []int
	for k, c := range r.columns() {
		if distance := math.Abs(box[k].Mid()); c.curved > 0 && distance >= max(farOffset, farWidths*box[k].Width()) && distance < 1<<52 {
			far = append(far, k)
		}
	}
	slices.SortFunc(far, func(a, b int) int { return cmp.Compare(box[a].Lo, box[b].Lo) })
	for len(far) > 0 {
		hull, size := box[far[0]], 1
		for ; size < len(far) && box[far[size]].Lo-hull.Hi <= math.Abs(hull.Hi)/farWidths; size++ {
			hull = hull.Hull(box[far[size]])
		}
		step := math.Pow10(max(0, int(math.Floor(math.Log10(hull.Width()+1)))))
		for _, k := range far[:size] {
			rescalings[k].offset = step * math.Round(hull.Mid()/step)
		}
		far = far[size:]
	}
}

// chooseUnits gives each tiny variable a power of two as its unit, which changes no digit.
// Variables that are multiplied in one row share theirs, so that a distance stays a distance.
func (r *Reducer) chooseUnits(rescalings []rescaling, box relax.Box) {
	size := make([]float64, len(box))
	for k, b := range box {
		if offset := rescalings[k].offset; r.Vars[k].Type == problems.Continuous && !r.gone[k] {
			size[k] = max(offset-b.Lo, b.Hi-offset)
		}
	}
	for changed := true; changed; {
		changed = false
		for _, row := range r.Rows {
			vars, largest := problems.Expr{Quadratic: row.Expr.Quadratic}.Vars(), 0.0
			vars = slices.DeleteFunc(vars, func(v problems.Var) bool { return size[v] == 0 || size[v] > 1 })
			for _, v := range vars {
				largest = max(largest, size[v])
			}
			for _, v := range vars {
				if size[v] < largest && size[v] > tiny*largest {
					size[v], changed = largest, true
				}
			}
		}
	}
	// A variable that is tiny beside the other terms of its rows may just be all but fixed.
	within := r.withBounds(box)
	for _, row := range r.Rows {
		if within.rowSize(row) >= tiny {
			continue
		}
		for _, v := range row.Expr.Vars() {
			if size[v] < tiny && size[v] > tiniest {
				rescalings[v].unit = powerOfTwoAbove(size[v])
			}
		}
	}
}

func powerOfTwoAbove(x float64) float64 { return math.Exp2(math.Ceil(math.Log2(x))) }

// magnifyRows scales up the rows whose terms are all tiny, and which any point would all but meet.
func (r *Reducer) magnifyRows(box relax.Box) (changed bool) {
	within := r.withBounds(box)
	for k, row := range r.Rows {
		if size := within.rowSize(row); size < tiny && size > tiniest {
			unit := powerOfTwoAbove(size)
			r.Rows[k], changed = newRow(row.Name, row.Expr.Scale(1/unit), over(sides(row), unit)), true
		}
	}
	return changed
}

func (r *Reducer) rowSize(row problems.Row) float64 {
	size := 0.0
	for _, side := range [...]float64{row.Lower, row.Upper} {
		if !math.IsInf(side, 0) {
			size = max(size, math.Abs(side))
		}
	}
	if size >= tiny {
		return size
	}
	return max(size, r.size(row.Expr))
}

// size returns about how much the largest term of e changes as its variables move by 1, or
// through their ranges if those are narrower.
func (r *Reducer) size(e problems.Expr) float64 {
	reach := func(v problems.Var) float64 { return min(1, r.Bounds(v).Magnitude()) }
	size := 0.0
	for _, t := range e.Linear {
		size = max(size, math.Abs(t.Coef)*reach(t.Var))
	}
	for _, t := range e.Quadratic {
		nearest := max(r.Bounds(t.I).Abs().Lo*reach(t.J), r.Bounds(t.J).Abs().Lo*reach(t.I))
		size = max(size, math.Abs(t.Coef)*max(nearest, reach(t.I)*reach(t.J)))
	}
	for _, t := range e.Nonlinear {
		values, scale := r.Activity(t.Expr()).Abs(), math.Abs(t.Coef)
		if t.Op == problems.OpMul || t.Op == problems.OpDiv {
			scale *= max(r.size(t.Args[0]), math.Abs(t.Args[0].Constant))
		}
		if t.Op == problems.OpMul {
			scale *= max(r.size(t.Args[1]), math.Abs(t.Args[1].Constant))
		}
		size = max(size, values.Clamp(scale))
	}
	return size
}

// ObjectiveSize returns about how much the user's objective changes as a variable of Model moves
// by 1, or through its range if that is narrower. It is 0 if the objective is all but constant.
func (r *Result) ObjectiveSize() float64 {
	objective := r.Model.Objective
	for _, outer := range r.Outer {
		inner := objective
		objective = outer.Expr.Substitute(func(problems.Var) problems.Expr { return inner })
	}
	if size := (&Reducer{Model: *r.Model}).size(objective); size > tiniest {
		return size
	}
	return 0
}

// magnifyObjective scales up an objective that the tolerances of the LP would take for none.
func (r *Reducer) magnifyObjective() bool {
	size := r.size(r.Objective)
	if !(size < tiny && size > tiniest) {
		return false
	}
	unit := powerOfTwoAbove(size)
	r.restateObjective(r.Objective.Scale(1/unit), problems.Var(0).Scale(unit))
	return true
}
