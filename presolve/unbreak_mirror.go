package presolve

// Where the size of a container is a variable, so is its mirror, y -> height - y, and the
// group lacks it. Modellers rely on it all the same when they put the first circle in the
// lower half. Distances do not care where the mirror stands, so it is tried at both ends
// of the range that the bounds and the linear rows leave for it.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// maxMirrored is the most axes that are mirrored, in all combinations.
const maxMirrored = 3

// mirrored yields x, and then x mirrored along some of its axes.
func (s *imageSearch) mirrored(yield func([]float64) bool) {
	if !yield(s.x) {
		return
	}
	images := [][]float64{s.x}
	for _, axis := range s.axes() {
		for _, image := range images {
			for _, y := range s.mirror(image, axis) {
				if images = append(images, y); !yield(y) {
					return
				}
			}
		}
	}
}

// axes marks, for the first positions of the blocks, the variables in that position and
// all that products tie to them, such as the coordinate of one larger circle.
func (s *imageSearch) axes() (axes [][]bool) {
	roots := joinByProducts(s.Model, func(_, _ problems.Var) bool { return true })
	for _, g := range s.components {
		blocks, ok := g.Blocks()
		for k := 0; ok && k < len(blocks.Members[0]) && len(axes) < maxMirrored; k++ {
			axis := make([]bool, len(roots))
			for _, member := range blocks.Members {
				axis[roots[member[k].Var()]] = true
			}
			for v, root := range roots {
				axis[v] = axis[root]
			}
			if !slices.ContainsFunc(axes, func(other []bool) bool { return slices.Equal(axis, other) }) {
				axes = append(axes, axis)
			}
		}
	}
	return axes
}

// mirror returns x with m - x on one axis, for the least and the greatest m that fit.
func (s *imageSearch) mirror(x []float64, axis []bool) (images [][]float64) {
	at := func(m float64) []float64 {
		y := slices.Clone(x)
		for v := range y {
			if axis[v] {
				y[v] = m - x[v]
			}
		}
		return y
	}
	fits := entire()
	for v, bounds := range relax.Bounds(s.Model) {
		if axis[v] {
			fits = fits.Intersect(bounds.Add(point(x[v])))
		}
	}
	base := at(0)
	for _, row := range s.Model.Rows {
		rate := 0.0
		for _, t := range row.Expr.Linear {
			if axis[t.Var] {
				rate += t.Coef
			}
		}
		if row.Expr.IsLinear() && rate != 0 {
			fits = fits.Intersect(over(sides(row).Sub(point(row.Expr.Eval(base))), rate))
		}
	}
	for _, m := range []float64{fits.Lo, fits.Hi} {
		if !math.IsInf(m, 0) {
			images = append(images, at(m))
		}
	}
	return images
}
