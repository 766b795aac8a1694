package prover

// The opening for a packing in the plane. It derives clean rows, sorts the points into kinds, keeps
// nothing else, and has the symmetries declared.

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/proof"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// cleaner reads the rows of a packing.
type cleaner struct {
	*opening
	sites []site
	owner map[int32]int
	// held has the values of the variables that are no coordinates, for the row under way.
	held  map[int32]float64
	gaps  map[[2]int]gap
	known []float64
	unit  float64
}

// openPacking reports whether the model is a packing, and if so prepares its search.
func (o *opening) openPacking(d *packing.Description, loose, symmetric bool) bool {
	c := &cleaner{opening: o, owner: map[int32]int{}, held: map[int32]float64{}, gaps: map[[2]int]gap{}}
	rows := len(o.Rows)
	if !c.findPoints(d) {
		return false
	}
	exact := len(o.Box) <= 2*len(c.sites)+1
	for k := range rows {
		exact = c.clean(k) && exact
	}
	if n := len(c.sites); len(c.gaps) < n*(n-1)/2 || !exact && !loose {
		return false
	}
	s := c.arrange(loose)
	if !c.keep(s) {
		return false
	}
	o.methods = "polygons, counting, LP bounds"
	if symmetric {
		o.methods += ", count branching, pruning of isomorphic children"
		if !c.fixRotation(s) {
			return false
		}
	}
	return c.finish(s, symmetric)
}

func (c *cleaner) findPoints(d *packing.Description) bool {
	reach := 0.0
	for _, p := range d.Points {
		if p.Fixed || len(p.At) != 2 { // a lone square, as in d >= 4r², reads as a point on a line
			continue
		}
		for _, v := range p.At {
			if _, taken := c.owner[int32(v)]; taken || v >= len(c.Box) || c.Integer[v] {
				return false
			}
			c.owner[int32(v)], reach = len(c.sites), max(reach, c.Box[v].Magnitude())
		}
		c.sites = append(c.sites, site{at: [2]int32{int32(p.At[0]), int32(p.At[1])}})
	}
	_, exponent := math.Frexp(1.01 * reach)
	c.unit = math.Ldexp(1, exponent) / proof.MostCoordinate
	return len(c.sites) > 1 && len(c.sites) <= mostPacked && reach > 1e-30 && reach < farOut
}

func (c *cleaner) gap(i, j int) gap { return c.gaps[[2]int{min(i, j), max(i, j)}] }

// gridBox returns a point's box on the grid, with ends that are even, so that its middle is on the grid too.
func (c *cleaner) gridBox(p site) (r rect) {
	for axis, v := range p.at {
		r.Low[axis], r.High[axis] = 2*math.Floor(c.Box[v].Lo/c.unit/2), 2*math.Ceil(c.Box[v].Hi/c.unit/2)
	}
	return r
}

func compareWalls(a, b wall) int {
	return cmp.Or(cmp.Compare(a.c, b.c), cmp.Compare(a.x, b.x), cmp.Compare(a.y, b.y))
}

// alike reports whether two points differ in nothing but their boxes.
func (c *cleaner) alike(i, j int) bool {
	for k := range c.sites {
		if k != i && k != j && c.gap(i, k).size != c.gap(j, k).size {
			return false
		}
	}
	return slices.EqualFunc(c.sites[i].walls, c.sites[j].walls, func(a, b wall) bool { return compareWalls(a, b) == 0 && a.round == b.round })
}

// arrange sorts the points into kinds, the largest first, and gives each kind one box.
func (c *cleaner) arrange(loose bool) *scene {
	n := len(c.sites)
	var kinds [][]int
	for i := range c.sites {
		slices.SortFunc(c.sites[i].walls, compareWalls)
		for j := range c.sites {
			c.sites[i].spacing += math.Sqrt(c.gap(i, j).size) / c.unit / float64(n-1)
		}
		k := slices.IndexFunc(kinds, func(kind []int) bool {
			return c.alike(kind[0], i) && (loose || c.gridBox(c.sites[i]).resembles(c.gridBox(c.sites[kind[0]])))
		})
		if k < 0 {
			k, kinds = len(kinds), append(kinds, nil)
		}
		kinds[k] = append(kinds[k], i)
	}
	slices.SortStableFunc(kinds, func(a, b []int) int { return cmp.Compare(c.sites[b[0]].spacing, c.sites[a[0]].spacing) })
	s := &scene{unit: c.unit, equal: true}
	c.root.Layout = &layout{}
	for _, kind := range kinds {
		box := c.gridBox(c.sites[kind[0]])
		for _, i := range kind {
			box = box.hull(c.gridBox(c.sites[i]))
		}
		first := len(s.points)
		for _, i := range kind {
			c.sites[i].first = first
			s.points, c.root.Layout.Shapes = append(s.points, c.sites[i]), append(c.root.Layout.Shapes, shape{Box: box})
		}
	}
	order := slices.Concat(kinds...)
	for _, i := range order {
		for _, j := range order {
			s.apart, s.reach = append(s.apart, c.gap(i, j)), append(s.reach, math.Sqrt(c.gap(i, j).size)/c.unit)
			s.equal = s.equal && (i == j || c.gap(i, j).size == c.gap(0, 1).size)
		}
	}
	return s
}

// bounds returns those of the points' boxes.
func (c *cleaner) bounds(s *scene) (bounds []proof.Bound) {
	for i, p := range s.points {
		box := c.root.Layout.Shapes[i].Box
		for axis := range p.at {
			bounds = append(bounds, s.bound(i, axis, false, box.Low[axis]), s.bound(i, axis, true, box.High[axis]))
		}
	}
	return bounds
}

// keep forgets all but the clean rows and the boxes. The other variables are then in no row; they keep
// their bounds, as the rule Lead asks for a bounded box.
func (c *cleaner) keep(s *scene) bool {
	step := proof.Step{Rule: proof.Keep, Bounds: c.bounds(s)}
	for v, r := range c.Box {
		if _, coordinate := c.owner[int32(v)]; !coordinate && r.IsBounded() {
			step.Bounds = append(step.Bounds, proof.Bound{Var: int32(v), Value: r.Lo}, proof.Bound{Var: int32(v), Upper: true, Value: r.Hi})
		}
	}
	n := len(s.points)
	for i, p := range s.points {
		for j := range i {
			step.Args = append(step.Args, int32(s.apart[i*n+j].row))
			s.apart[i*n+j].row, s.apart[j*n+i].row = len(step.Args)-1, len(step.Args)-1
		}
		for k := range p.walls {
			step.Args = append(step.Args, int32(p.walls[k].row))
			p.walls[k].row = len(step.Args) - 1
		}
	}
	return c.try(&step)
}

// finish declares the symmetries and the polygons, and makes the root of the tree.
func (c *cleaner) finish(s *scene, symmetric bool) bool {
	plane := proof.Step{Rule: proof.Plane, Args: []int32{int32(math.Ilogb(s.unit))}}
	for i := range s.points {
		p, shape := &s.points[i], &c.root.Layout.Shapes[i]
		if !symmetric {
			p.first = i
		}
		if p.first != i {
			var ok bool
			if p.swap, ok = c.declareImages(exchange(s.points[p.first].at[:], p.at[:])); !ok {
				return false
			}
		}
		plane.Args = append(plane.Args, p.at[:]...)
		shape.start(p.first == i)
	}
	if symmetric {
		c.findMotions(s)
	}
	c.root.Layout.Motions, c.root.Layout.Fresh = 1<<len(s.motions)-1, true
	s.facts = proof.Facts{Integer: c.Integer, Box: slices.Clone(c.Box), Rows: c.Rows}
	c.newSearch = func() search { return newPacker(s) }
	return c.try(&plane)
}
