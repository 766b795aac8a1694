package packing

// What the log says of a packing. Nothing here steers the search.

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kepler-minlp/kepler/problems"
)

// Explain returns lines for the log: what packing the rows of m show, and what keeps it from being
// solved as geometry alone. It returns none for a model that is nothing like a packing.
func Explain(m *problems.Model) (lines []string) {
	d, miss := Find(m), nearMiss(m)
	if d == nil {
		if miss != "" {
			lines = append(lines, "not recognised as a packing: "+miss)
		}
		return lines
	}
	circles, _ := d.circles()
	circles = slices.DeleteFunc(circles, func(k int) bool { return len(d.Points[k].At) == 1 })
	lines = append(lines, "recognised "+d.contents(circles)+d.container(m, circles))
	if obstacle := cmp.Or(miss, d.obstacle(m)); obstacle != "" {
		lines = append(lines, "only partly solved as a packing: "+obstacle)
	}
	return lines
}

// contents says what is packed.
func (d *Description) contents(circles []int) string {
	var sizes []int
	for _, pair := range d.Pairs {
		if d.Separates(pair) && len(d.Points[pair.P].At) > 1 {
			sizes = append(sizes, pair.Size)
		}
	}
	radii, distinct, switches := d.Radii(nil), map[float64]bool{}, map[problems.Var]bool{}
	for _, k := range circles {
		if distinct[radii[k]] = true; d.Points[k].Switch != nil {
			switches[d.Points[k].Switch.Var] = true
		}
	}
	variables, rooted := map[problems.Var]bool{}, true
	for _, k := range sizes {
		for _, v := range d.Sizes[k].Vars() {
			if !switches[v] {
				variables[v], rooted = true, rooted && d.Sizes[k].Root != nil
			}
		}
	}
	text, noun := fmt.Sprint(len(circles)), "circles"
	if len(d.Points[circles[0]].At) > 2 {
		noun = "spheres"
	}
	if len(switches) > 0 {
		text = "a choice among " + text
	}
	switch {
	case len(variables) > 1:
		return fmt.Sprintf("%s %s of variable radii", text, noun)
	case len(distinct) > 1:
		return fmt.Sprintf("%s %s of %d sizes", text, noun, len(distinct))
	case !rooted:
		return text + " points"
	}
	return fmt.Sprintf("%s equal %s", text, noun)
}

// container says what holds the first circle in.
func (d *Description) container(m *problems.Model, circles []int) string {
	own := circles[0]
	dimension := len(d.Points[own].At)
	word := func(plane, space string) string {
		switch dimension {
		case 2:
			return plane
		case 3:
			return space
		}
		return fmt.Sprintf("%s in %d dimensions", space, dimension)
	}
	tethered := false
	for _, pair := range d.Pairs {
		switch {
		case !pair.Near || pair.P != own && pair.Q != own:
		case !d.Points[pair.P].Fixed && !d.Points[pair.Q].Fixed:
			tethered = true
		case slices.Contains(d.Pairs, Pair{P: pair.P, Q: pair.Q, Size: pair.Size}):
			return " on " + word("a circle", "a sphere")
		default:
			if len(d.Points[own].Walls) > 0 {
				return " in a part of " + word("a circle", "a sphere")
			}
			return " in " + word("a circle", "a sphere")
		}
	}
	if tethered {
		return " that also stay near each other"
	}
	if slices.ContainsFunc(d.Rest, func(row problems.Row) bool {
		return !row.Expr.IsLinear() && slices.Contains(row.Expr.Vars(), problems.Var(d.Points[own].At[0]))
	}) {
		return ""
	}
	walls := d.wallsWithBounds(m, own)
	if slices.ContainsFunc(walls, func(w Wall) bool { return floats.Norm(w.Normal, 1) > floats.Norm(w.Normal, math.Inf(1)) }) {
		if dimension == 2 && corners(m, walls) == 3 {
			return " in a triangle"
		}
		return " in " + word("a polygon", "a polytope")
	}
	alike, first := true, width(walls, 0)
	for axis := range dimension {
		other := width(walls, axis)
		if other == nil { // as the first may be
			return ""
		}
		difference := first.Minus(*other).Normal()
		alike = alike && difference.IsConstant() && math.Abs(difference.Constant) <= 1e-9*math.Abs(first.Constant)
	}
	if alike {
		return " in " + word("a square", "a cube")
	}
	return " in " + word("a rectangle", "a box")
}

// wallsWithBounds returns the walls of a point, and then the finite bounds of its coordinates.
func (d *Description) wallsWithBounds(m *problems.Model, k int) []Wall {
	point := Point{At: d.Points[k].At, Walls: slices.Clone(d.Points[k].Walls)}
	for _, c := range point.At {
		if v := problems.Var(c); c < d.Variables {
			point.addWall(1, v.Expr(), m.Vars[v].Upper)
			point.addWall(-1, v.Expr(), m.Vars[v].Lower)
		}
	}
	return point.Walls
}

// width returns the distance between the first walls that face each way along an axis, or nil.
func width(walls []Wall, axis int) *problems.Expr {
	var sum problems.Expr
	for _, sign := range [...]float64{1, -1} {
		k := slices.IndexFunc(walls, func(w Wall) bool { return sign*w.Normal[axis] > 0 })
		if k < 0 {
			return nil
		}
		sum = sum.Plus(walls[k].Offset.Scale(sign / walls[k].Normal[axis]))
	}
	return &sum
}

// corners counts those of a polygon, with its variables at typical values.
func corners(m *problems.Model, walls []Wall) int {
	x := typical(m)
	var found [][]float64
	for i, a := range walls {
		for _, b := range walls[:i] {
			s, t, det := a.Offset.Eval(x), b.Offset.Eval(x), a.Normal[0]*b.Normal[1]-a.Normal[1]*b.Normal[0]
			p := []float64{(s*b.Normal[1] - t*a.Normal[1]) / det, (t*a.Normal[0] - s*b.Normal[0]) / det}
			noise := 1e-9 * (1 + floats.Norm(p, 1))
			outside := func(w Wall) bool { return floats.Dot(w.Normal, p)-w.Offset.Eval(x) > noise*floats.Norm(w.Normal, 1) }
			known := func(q []float64) bool { return floats.Distance(p, q, 1) <= noise }
			if det != 0 && !slices.ContainsFunc(walls, outside) && !slices.ContainsFunc(found, known) {
				found = append(found, p)
			}
		}
	}
	return len(found)
}
