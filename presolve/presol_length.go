package presolve

// Circles of a few millimetres, given in metres, are hardly larger than the tolerances, and generous
// bounds keep [Reducer.rescale] from seeing that. All lengths of such a packing get a power of two as
// their unit, which changes no digit and maps solutions one to one.

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// smallLength is the greatest that is magnified.
const smallLength = 1.0 / 16

// typicalLength returns the greatest distance that two centres must keep, or if radii vary, the greatest
// length in the sides of the rows. It returns 0 unless the model is a pure packing of circles.
func (r *Reducer) typicalLength() (length float64) {
	written, constant := 0.0, false
	for _, row := range r.Rows {
		for _, side := range [...]float64{math.Abs(row.Lower), math.Abs(row.Upper)} {
			if !row.Expr.IsLinear() {
				side = math.Sqrt(side)
			}
			if isFinite(side) {
				written = max(written, side)
			}
		}
		constant = constant || !sides(row).Contains(0) && holdsDistance(row.Expr)
	}
	if !constant && (written == 0 || written > smallLength) {
		return 0 // which spares most large packings a reading
	}
	d := packing.Find(&r.Model)
	if d == nil || !d.Pure {
		return 0
	}
	for _, pair := range d.Pairs {
		switch size := d.Sizes[pair.Size]; {
		case !d.Separates(pair):
		case size.Root == nil:
			return 0
		case size.IsConstant():
			length = max(length, size.Root.Constant)
		default:
			length = max(length, written)
		}
	}
	return length
}

func (r *Reducer) magnifyCircles() bool {
	length := r.typicalLength()
	if length < tiniest || length > smallLength {
		return false
	}
	unit := powerOfTwoAbove(length)
	back, forth := substitution{}, substitution{}
	r.Move(forth.assign)
	for k, variable := range r.Vars {
		if v := problems.Var(k); !r.gone[k] && variable.Type == problems.Continuous {
			back[v], forth[v] = v.Scale(unit), v.Scale(1/unit)
			r.Vars[v].Lower, r.Vars[v].Upper = variable.Lower/unit, variable.Upper/unit
		}
	}
	for k, row := range r.Rows {
		scale := 1 / unit
		if !row.Expr.IsLinear() {
			scale /= unit
		}
		r.Rows[k] = problems.Row{Name: row.Name, Expr: row.Expr.Substitute(back.of).Scale(scale), Lower: row.Lower * scale, Upper: row.Upper * scale}
	}
	r.extendWayBack(back)
	r.restateObjective(r.Objective.Substitute(back.of).Scale(1/unit), problems.Var(0).Scale(unit))
	r.Note("lengths are measured in a unit of the size of the circles")
	return true
}
