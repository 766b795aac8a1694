package affine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/kepler-minlp/kepler/problems"
)

// motion is the map p -> turn p + shift.
type motion struct {
	turn  Matrix
	shift []problems.Expr
}

// motions returns those that map the walls of each point onto themselves, the identity first. A motion is
// known by where it takes a corner: as many walls of the first point as there are axes.
func (r *room) motions() []motion {
	walls, axes := r.walls[0], len(r.points[0])
	if len(walls) < axes {
		return nil
	}
	var corner []Wall
	volume := 0.0
	for _, chosen := range combin.Combinations(len(walls), axes) {
		if v := math.Abs(normals(pick(walls, chosen)).determinant()); v > volume {
			corner, volume = pick(walls, chosen), v
		}
	}
	if corner == nil || normals(corner).inverse() == nil {
		return nil
	}
	inverse := normals(corner).inverse()
	found := []motion{{identity(axes), make([]problems.Expr, axes)}}
	for _, chosen := range combin.Permutations(len(walls), axes) {
		image := pick(walls, chosen)
		g := motion{turn: inverse.times(normals(image)).transposed()}
		if !g.turn.isOrthogonal() || slices.ContainsFunc(found, func(h motion) bool { return alike(g.turn, h.turn) }) {
			continue
		}
		moved := make([]problems.Expr, axes)
		for k := range moved {
			moved[k] = image[k].Offset.Minus(corner[k].Offset)
		}
		for _, row := range g.turn.times(inverse) {
			g.shift = append(g.shift, r.withoutNoise(dot(row, moved)))
		}
		if r.keeps(g) {
			found = append(found, g)
		}
	}
	// At the edge of the tolerance, a motion may pass where its square does not.
	for _, g := range found {
		for _, h := range found {
			if product := g.turn.times(h.turn); !slices.ContainsFunc(found, func(k motion) bool { return alike(product, k.turn) }) {
				return nil
			}
		}
	}
	return found
}

// alike tells the elements of a small group apart.
func alike(a, b Matrix) bool {
	return floats.EqualApprox(slices.Concat(a...), slices.Concat(b...), 1e-9)
}

// keeps reports whether the image of every wall is a wall of the same point.
func (r *room) keeps(g motion) bool {
	for _, walls := range r.walls {
		for _, w := range walls {
			normal := g.turn.Apply(w.Normal)
			offset := w.Offset.Plus(dot(normal, g.shift))
			if !slices.ContainsFunc(walls, func(other Wall) bool {
				if floats.Distance(normal, other.Normal, math.Inf(1)) > turnTolerance {
					return false
				}
				apart := r.withoutNoise(offset.Minus(other.Offset))
				return len(apart.Linear) == 0 && apart.Constant == 0
			}) {
				return false
			}
		}
	}
	return true
}

// isHidden reports whether a motion does more than exchange coordinates and reflect them about constants.
func (g motion) isHidden() bool {
	return !g.turn.KeepsAxes() || slices.ContainsFunc(g.shift, func(e problems.Expr) bool { return len(e.Linear) > 0 })
}

// container measures the walls from the mean image of the origin, which every motion leaves in place.
func (r *room) container(motions []motion) Container {
	c := Container{Points: r.points, Walls: r.walls, Centre: make([]problems.Expr, len(r.points[0]))}
	for _, g := range motions {
		c.Motions = append(c.Motions, g.turn)
		for a, e := range g.shift {
			c.Centre[a] = c.Centre[a].Plus(e)
		}
	}
	for a, sum := range c.Centre {
		c.Centre[a] = r.tidy(sum.Scale(1 / float64(len(motions))))
	}
	seen := map[problems.Var][]float64{}
	level := func(v problems.Var, x float64) float64 {
		k := slices.IndexFunc(seen[v], func(known float64) bool { return math.Abs(known-x) <= tolerance*r.sizes[v] })
		if k < 0 {
			k, seen[v] = len(seen[v]), append(seen[v], x)
		}
		return seen[v][k]
	}
	for _, walls := range r.walls {
		for k, w := range walls {
			e := r.tidy(w.Offset.Minus(dot(w.Normal, c.Centre)))
			e.Constant = level(unit, e.Constant)
			for j, t := range e.Linear {
				e.Linear[j].Coef = level(t.Var, t.Coef)
			}
			walls[k].Offset = e
		}
	}
	c.align()
	return c
}
