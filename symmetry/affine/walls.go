package affine

import (
	"math"
	"reflect"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

const (
	// tolerance is the part of the largest coefficient of a variable, in any wall, by which two may
	// differ and be equal. It allows each of them the 1e-14 that package symmetry does.
	tolerance = 2e-14
	// turnTolerance is the same for the entries of normals and matrices.
	turnTolerance = 2e-14
	// The search takes time that grows like the walls of a point to the power of the axes.
	mostAxes, mostWalls = 3, 26
)

// room is the walls of some points.
type room struct {
	vars   []problems.Variable
	points [][]problems.Var
	walls  [][]Wall
	// sizes holds the largest coefficient of each variable in an offset, and under unit the largest constant.
	sizes map[problems.Var]float64
}

// unit stands for the number 1 among the variables of an offset.
const unit problems.Var = -1

// measure makes the sizes cover an offset.
func (r *room) measure(e problems.Expr) {
	for _, t := range append(slices.Clip(e.Linear), problems.LinearTerm{Coef: e.Constant, Var: unit}) {
		r.sizes[t.Var] = max(r.sizes[t.Var], math.Abs(t.Coef))
	}
}

// newRoom collects the walls that the others do not imply. It returns nil if a linear row ties a
// point to another, of any of the frames.
func newRoom(m *problems.Model, points [][]problems.Var, frames []rigid.Frame) *room {
	r := &room{vars: m.Vars, points: points, walls: make([][]Wall, len(points)), sizes: map[problems.Var]float64{}}
	const foreign = -1
	owner := map[problems.Var]int{}
	for _, frame := range frames {
		for _, v := range slices.Concat(frame.Points...) {
			owner[v] = foreign
		}
	}
	for i, p := range points {
		for _, v := range p {
			owner[v] = i
			r.add(i, problems.Row{Expr: v.Expr(), Lower: m.Vars[v].Lower, Upper: m.Vars[v].Upper})
		}
	}
	for _, row := range m.Rows {
		if !row.Expr.IsLinear() {
			continue
		}
		var named []int
		row.Expr = row.Expr.Normal()
		for _, t := range row.Expr.Linear {
			if i, ok := owner[t.Var]; ok && !slices.Contains(named, i) {
				named = append(named, i)
			}
		}
		if len(named) > 1 {
			return nil
		}
		if len(named) == 1 && named[0] != foreign {
			r.add(named[0], row)
		}
	}
	var given []Wall
	for i, walls := range r.walls {
		switch {
		case len(walls) > mostWalls:
			return nil
		case i > 0 && reflect.DeepEqual(walls, given): // as for most points
			r.walls[i] = slices.Clone(r.walls[i-1])
		default:
			given = walls
			r.dropImplied(i)
		}
	}
	for _, w := range slices.Concat(r.walls...) {
		r.measure(w.Offset)
	}
	return r
}

// add gives a point a wall for each finite side of a row.
func (r *room) add(i int, row problems.Row) {
	normal, rest := make([]float64, len(r.points[i])), problems.Expr{Constant: row.Expr.Constant}
	for _, t := range row.Expr.Linear {
		if axis := slices.Index(r.points[i], t.Var); axis >= 0 {
			normal[axis] = t.Coef
		} else {
			rest.Linear = append(rest.Linear, t)
		}
	}
	length := floats.Norm(normal, 2)
	for k, side := range [...]float64{row.Upper, row.Lower} {
		if !math.IsInf(side, 0) {
			scale := float64(1-2*k) / length
			r.walls[i] = append(r.walls[i], Wall{floats.ScaleTo(slices.Clone(normal), scale, normal), problems.Const(side).Expr().Minus(rest).Scale(scale)})
		}
	}
}

// dropImplied removes the walls of a point that are sums of others, moved outward whatever the other
// variables are. Most bounds are of that kind. By Carathéodory's theorem, one wall for each axis is enough.
func (r *room) dropImplied(i int) {
	axes := len(r.points[i])
	for k := 0; k < len(r.walls[i]); k++ {
		w, others := r.walls[i][k], slices.Delete(slices.Clone(r.walls[i]), k, k+1)
		if len(others) >= axes && slices.ContainsFunc(combin.Combinations(len(others), axes), func(chosen []int) bool {
			return r.implies(pick(others, chosen), w)
		}) {
			r.walls[i], k = others, k-1
		}
	}
}

func (r *room) implies(basis []Wall, w Wall) bool {
	inverse := normals(basis).transposed().inverse()
	if inverse == nil {
		return false
	}
	room, noise := w.Offset, math.Abs(w.Offset.Constant)
	for k, weight := range inverse.Apply(w.Normal) {
		if weight < -turnTolerance {
			return false
		}
		if weight > turnTolerance {
			room, noise = room.Minus(basis[k].Offset.Scale(weight)), noise+math.Abs(weight*basis[k].Offset.Constant)
		}
	}
	least := room.Constant
	for _, t := range room.Normal().Linear {
		if v := r.vars[t.Var]; t.Coef > 0 {
			least += t.Coef * v.Lower
		} else {
			least += t.Coef * v.Upper
		}
	}
	return least >= -tolerance*noise
}

func pick(walls []Wall, chosen []int) (picked []Wall) {
	for _, k := range chosen {
		picked = append(picked, walls[k])
	}
	return picked
}

func normals(walls []Wall) (m Matrix) {
	for _, w := range walls {
		m = append(m, w.Normal)
	}
	return m
}

// dot returns the product of a vector of numbers with one of expressions.
func dot(weights []float64, terms []problems.Expr) (sum problems.Expr) {
	for k, weight := range weights {
		sum = sum.Plus(terms[k].Scale(weight))
	}
	return sum.Normal()
}

// withoutNoise drops the terms of an offset that are only rounding errors.
func (r *room) withoutNoise(e problems.Expr) problems.Expr {
	e = e.Normal()
	e.Linear = slices.DeleteFunc(e.Linear, func(t problems.LinearTerm) bool { return math.Abs(t.Coef) <= tolerance*r.sizes[t.Var] })
	if math.Abs(e.Constant) <= tolerance*r.sizes[unit] {
		e.Constant = 0
	}
	return e
}

// tidy also puts back the short decimals that the scale of a row has blurred in their last digits.
func (r *room) tidy(e problems.Expr) problems.Expr {
	short := func(x, size float64) float64 {
		if near, err := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 10, 64), 64); err == nil && math.Abs(near-x) <= tolerance/10*size {
			return near
		}
		return x
	}
	e = r.withoutNoise(e)
	e.Constant = short(e.Constant, r.sizes[unit])
	for k, t := range e.Linear {
		e.Linear[k].Coef = short(t.Coef, r.sizes[t.Var])
	}
	return e
}
