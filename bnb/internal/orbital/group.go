// Package orbital finds the group of a box: the symmetries of the model that map it to itself.
//
// Bounds are handled as lower bounds of literals. The upper bound of x is the lower
// bound of its reflection, so permutations and reflections need the same code.
package orbital

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

// Group is a model's group, prepared for the tree. Workers share it.
type Group struct {
	// Root is the group itself, or nil.
	Root *symmetry.Group

	components []*component
	places     []place // by variable
}

// component is an independent factor of the group.
type component struct {
	group  *symmetry.Group
	vars   []problems.Var
	blocks *blocks // nil unless the factor is interchangeable blocks times a small group
}

// place is what the tree needs to know about one variable.
type place struct {
	component       int // -1 for a variable that the group fixes
	block, position int // block is -1 outside the blocks
	integer         bool
	// The reflection is mirror - x. For a variable that is never reflected, mirror is 0.
	mirror float64
	// grid, if not 0, is the spacing to which bounds are rounded outward, so that their
	// reflections are exact and mirror-image boxes compare equal.
	// It is a power of two, and fineness is its reciprocal.
	grid, fineness float64
}

// NewGroup prepares group, which may be nil. It widens root by the few last digits
// that make it exactly symmetric.
func NewGroup(m *problems.Model, group *symmetry.Group, root relax.Box) *Group {
	g := &Group{Root: group, places: make([]place, len(m.Vars))}
	for v, variable := range m.Vars {
		g.places[v] = place{component: -1, block: -1, integer: variable.Type == problems.Integer}
	}
	if group == nil {
		return g
	}
	for _, factor := range group.Components() {
		g.addComponent(factor, root)
	}
	return g
}

func (g *Group) addComponent(factor *symmetry.Group, root relax.Box) {
	c := &component{group: factor}
	reflected := map[problems.Var]bool{}
	for _, moves := range factor.SparseGenerators() {
		for _, move := range moves {
			if move.To.Reflected() {
				reflected[move.To.Var()] = true
			}
		}
	}
	for _, orbit := range factor.Orbits() {
		mirrored := slices.ContainsFunc(orbit, func(v problems.Var) bool { return reflected[v] })
		for _, v := range orbit {
			g.places[v].component = len(g.components)
			if mirrored {
				root[v] = g.places[v].reflect(factor.Mirror(v), root[v])
			}
		}
		c.vars = append(c.vars, orbit...)
	}
	if found, ok := factor.Blocks(); ok && found.Exact {
		c.blocks = g.newBlocks(c, found, nil)
	} else {
		c.blocks = g.blocksWithFollowers(c)
	}
	if (c.blocks == nil || c.blocks.followers == nil && len(c.blocks.leftover) > largeLeftover) && g.addFamilies(factor) {
		return
	}
	g.components = append(g.components, c)
}

// reflect sets the mirror of a variable with the range r, and returns the least range
// around r that is its own reflection.
func (p *place) reflect(mirror float64, r relax.Interval) relax.Interval {
	p.mirror = mirror
	if mirror != 0 && !p.integer {
		_, exponent := math.Frexp(max(math.Abs(r.Lo), math.Abs(r.Hi), math.Abs(mirror)))
		p.grid = math.Ldexp(1, max(exponent-51, -1022))
		p.fineness = 1 / p.grid
		p.mirror = 2 * p.grid * math.Round(mirror/(2*p.grid)) // its half is on the grid too
	}
	low := min(p.down(r.Lo), p.mirror+p.down(-r.Hi))
	return relax.Interval{Lo: low, Hi: p.mirror - low}
}

// down rounds x down to the grid.
func (p *place) down(x float64) float64 {
	if p.grid == 0 {
		return x
	}
	return math.Floor(x*p.fineness) * p.grid
}

// Low returns the lower bound of a literal in a box, on the grid.
func (g *Group) Low(box relax.Box, l symmetry.Literal) float64 {
	p := &g.places[l.Var()]
	if l.Reflected() {
		return p.mirror + p.down(-box[l.Var()].Hi)
	}
	return p.down(box[l.Var()].Lo)
}

// Raise imposes l >= value, for a value on the grid. It reports whether the range is
// still not empty.
func (g *Group) Raise(box relax.Box, l symmetry.Literal, value float64) bool {
	r := &box[l.Var()]
	if l.Reflected() {
		r.Hi = min(r.Hi, g.places[l.Var()].mirror-value)
	} else {
		r.Lo = max(r.Lo, value)
	}
	return r.Lo <= r.Hi
}

// Factor returns the number of the component that moves v, or -1.
func (g *Group) Factor(v problems.Var) int { return g.places[v].component }

// Mirror returns the number m for which the reflection of v is m - v.
func (g *Group) Mirror(v problems.Var) float64 { return g.places[v].mirror }

// OnGrid rounds a value of v down to one whose reflection is exact.
func (g *Group) OnGrid(v problems.Var, x float64) float64 { return g.places[v].down(x) }
