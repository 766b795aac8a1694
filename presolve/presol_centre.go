package presolve

// The tree knows exchanges of variables and reflections about constants. The motions of a container
// become such maps, as far as they can, once the points are measured from its centre and along its
// axes: x -> L - x turns into x -> -x. The curved rows do not notice the change, so only the walls are
// written anew.
//
// No axes make a third of a turn an exchange. Such motions are used up at once: a solution has an image
// in which the centroid of some points lies at least as far along an axis as it does in any other image.
// That leaves a wedge, whose own mirror the tree still finds.

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry/affine"
)

// CentreContainers names the reduction that looks for affine symmetry.
const CentreContainers = "centre-containers"

func (r *Reducer) centreContainers() bool {
	var containers []affine.Container
	containers, r.err = affine.Find(r.ctx, &r.Model)
	// Where two sizes trade off, as in a rectangle of least area, a split measured from a wall bounds
	// one of them, and a split at the centre does not. That is worth more than the reflections.
	containers = slices.DeleteFunc(containers, func(c affine.Container) bool {
		var sizes []problems.Var
		for _, e := range c.Centre {
			sizes = append(sizes, e.Vars()...)
		}
		return len(sizes) > 0 && slices.Min(sizes) != slices.Max(sizes)
	})
	for _, c := range containers {
		note := fmt.Sprintf("%d motions of the container of %d points: they are measured from its centre", len(c.Motions), len(c.Points))
		r.centre(c)
		r.boundAlike(c)
		if confined := r.confine(c); len(confined) == 1 {
			note += fmt.Sprintf("; the point of %s lies in a wedge", r.Vars[c.Points[confined[0]][0]].Name)
		} else if confined != nil {
			note += fmt.Sprintf("; the centroid of %d lies in a wedge", len(confined))
		}
		r.Note(note)
	}
	return len(containers) > 0
}

// centre gives the coordinates their new meaning.
func (r *Reducer) centre(c affine.Container) {
	there, back, reach := substitution{}, substitution{}, 0.0
	for _, p := range c.Points {
		for a, v := range p {
			back[v] = back[v].Plus(c.Centre[a])
			for b, w := range p {
				there[w] = there[w].Plus(v.Minus(c.Centre[a]).Scale(c.Axes[b][a])).Normal()
				back[v] = back[v].Plus(w.Scale(c.Axes[b][a])).Normal()
			}
		}
		for _, v := range p {
			reach = max(reach, r.Activity(there[v]).Magnitude())
		}
	}
	r.Move(there.assign)
	r.extendWayBack(back)
	r.DropRows(func(row *problems.Row) bool {
		return row.Expr.IsLinear() && slices.ContainsFunc(row.Expr.Vars(), back.replaces)
	})
	for i, p := range c.Points {
		for _, v := range p {
			r.Vars[v].Lower, r.Vars[v].Upper = -reach, reach
		}
		for _, wall := range c.Walls[i] {
			r.addHalfSpace("wall", wall.Normal, c.Points[i:i+1], wall.Offset)
		}
	}
}

// boundAlike gives the points the bounds that their walls imply. Propagation leaves those of symmetric
// coordinates unequal in the last digits, so each gets the loosest of any.
func (r *Reducer) boundAlike(c affine.Container) {
	box, feasible := relax.ImpliedBounds(&r.Model)
	if !feasible {
		return
	}
	for _, class := range r.classesByRoom(c) {
		hull := slices.Repeat([]relax.Interval{interval.Empty()}, len(c.Axes))
		for _, g := range slices.DeleteFunc(slices.Clone(c.Motions), func(g affine.Matrix) bool { return !g.KeepsAxes() }) {
			for a, row := range g {
				from := slices.IndexFunc(row, func(x float64) bool { return x != 0 })
				for _, i := range class {
					hull[a] = hull[a].Hull(box[c.Points[i][from]].Scale(row[from]))
				}
			}
		}
		for _, i := range class {
			for a, v := range c.Points[i] {
				r.Narrow(v, hull[a])
			}
		}
	}
}

// addHalfSpace keeps the sum of some points, times a normal, at or below an offset.
func (r *Reducer) addHalfSpace(name string, normal []float64, points [][]problems.Var, offset problems.Expr) {
	body := offset.Scale(-1)
	for _, p := range points {
		for a, v := range p {
			body = body.Plus(v.Scale(normal[a]))
		}
	}
	r.addRow(name, body, atMost(0))
}

// confine uses up the motions that the tree cannot follow, and returns the points that it has put in a wedge.
func (r *Reducer) confine(c affine.Container) []int {
	class := r.rarestPoints(c)
	axis, images, lost := wedgeOf(c.Motions)
	// The centroid of many says little. It is not worth a reflection, nor the LP that a packing goes without.
	if !slices.ContainsFunc(c.Motions, func(g affine.Matrix) bool { return !g.KeepsAxes() }) ||
		len(class) > 1 && (lost || relax.FindGeometry(&r.Model).Pure) {
		return nil
	}
	var points [][]problems.Var
	for _, i := range class {
		points = append(points, c.Points[i])
	}
	r.Move(func(x []float64) { turnIntoWedge(c, points, axis, x) })
	for _, image := range images {
		r.addHalfSpace("wedge", floats.SubTo(slices.Clone(image), image, axis), points, problems.Expr{})
	}
	return class
}

// rarestPoints returns the smallest class; of several, the one with least room, which holds the largest circles.
func (r *Reducer) rarestPoints(c affine.Container) []int {
	classes := r.classesByRoom(c)
	return classes[slices.MinFunc(slices.Collect(maps.Keys(classes)), func(a, b float64) int {
		return cmp.Or(cmp.Compare(len(classes[a]), len(classes[b])), cmp.Compare(a, b))
	})]
}

// classesByRoom sorts the points by the distance of their nearest wall. No symmetry mixes the classes.
func (r *Reducer) classesByRoom(c affine.Container) map[float64][]int {
	x := make([]float64, len(r.Vars))
	for v, bounds := range relax.Bounds(&r.Model) {
		x[v] = bounds.Mid()
	}
	classes := map[float64][]int{}
	for i, walls := range c.Walls {
		room := math.Inf(1)
		for _, wall := range walls {
			room = min(room, wall.Offset.Eval(x))
		}
		classes[room] = append(classes[room], i)
	}
	return classes
}

// wedgeOf returns the axis about which a wedge uses up most motions, counting those that it leaves to
// the tree, and its other images. It reports whether the wedge takes any that the tree could have had.
func wedgeOf(motions []affine.Matrix) (best []float64, images [][]float64, lost bool) {
	most := 0
	for a := range motions[0] {
		axis := motions[0][a]
		orbit, left, taken := [][]float64{axis}, 0, false
		for _, g := range motions {
			image := g.Apply(axis)
			k := slices.IndexFunc(orbit, func(known []float64) bool { return floats.EqualApprox(known, image, 1e-9) })
			if k < 0 {
				orbit = append(orbit, image)
			}
			if g.KeepsAxes() && k == 0 {
				left++
			} else if g.KeepsAxes() {
				taken = true
			}
		}
		if score := (len(orbit)*len(motions) + 1) * left; score > most {
			best, images, lost, most = axis, orbit[1:], taken, score
		}
	}
	return best, images, lost
}

// turnIntoWedge applies the motion that takes the centroid of some points farthest along an axis.
func turnIntoWedge(c affine.Container, points [][]problems.Var, axis, x []float64) {
	at := func(p []problems.Var) (place []float64) {
		for _, v := range p {
			place = append(place, x[v])
		}
		return place
	}
	centroid := make([]float64, len(axis))
	for _, p := range points {
		floats.Add(centroid, at(p))
	}
	best := slices.MaxFunc(c.Motions, func(g, h affine.Matrix) int {
		return cmp.Compare(floats.Dot(axis, g.Apply(centroid)), floats.Dot(axis, h.Apply(centroid)))
	})
	for _, p := range c.Points {
		for a, value := range best.Apply(at(p)) {
			x[p[a]] = value
		}
	}
}
