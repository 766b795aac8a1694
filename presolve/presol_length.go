package presolve

// Circles of a few millimetres, given in metres, are hardly larger than the tolerances, and generous
// bounds keep [Reducer.rescale] from seeing that. All lengths of such a packing get a power of two as
// their unit, which changes no digit and maps solutions one to one.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// smallCircle is the greatest distance of two centres that is magnified.
const smallCircle = 1.0 / 16

func (r *Reducer) magnifyCircles() bool {
	if !slices.ContainsFunc(r.Rows, func(row problems.Row) bool { return !sides(row).Contains(0) && holdsDistance(row.Expr) }) {
		return false
	}
	d, widest := packing.Find(&r.Model), 0.0
	if d == nil || !d.Pure {
		return false
	}
	for _, pair := range d.Pairs {
		if size := d.Sizes[pair.Size]; d.Separates(pair) {
			if widest = max(widest, math.Sqrt(size.Constant)); !size.IsConstant() || !(widest <= smallCircle) {
				return false
			}
		}
	}
	if widest < tiniest {
		return false
	}
	unit := powerOfTwoAbove(widest)
	back, forth := map[problems.Var]problems.Expr{}, map[problems.Var]problems.Expr{}
	r.Move(assign(forth))
	for k, variable := range r.Vars {
		if v := problems.Var(k); !r.gone[k] && variable.Type == problems.Continuous {
			back[v], forth[v] = v.Scale(unit), v.Scale(1/unit)
			r.Vars[v].Lower, r.Vars[v].Upper = variable.Lower/unit, variable.Upper/unit
		}
	}
	s := substitution{values: back}
	for k, row := range r.Rows {
		scale := 1 / unit
		if !row.Expr.IsLinear() {
			scale /= unit
		}
		r.Rows[k] = problems.Row{Name: row.Name, Expr: row.Expr.Substitute(s.of).Scale(scale), Lower: row.Lower * scale, Upper: row.Upper * scale}
	}
	for k, e := range r.original {
		r.original[k] = e.Substitute(s.of)
	}
	r.restateObjective(r.Objective.Substitute(s.of).Scale(1/unit), problems.Var(0).Scale(unit))
	r.Note("lengths are measured in a unit of the size of the circles")
	return true
}
