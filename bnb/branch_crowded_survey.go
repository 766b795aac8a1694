package bnb

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// mostSpacings limits the sizes that are consulted for the diameter of the largest circles.
const mostSpacings = 8

// crowds is a packing as branching sees it.
type crowds struct {
	*packing.Description
	circles []circle // the largest first
	// owner has the circle of each variable, and circleOf that of each point, or -1.
	owner, circleOf []int
	// spacings are the sizes between the largest circles, whose radii add up to spanned.
	spacings []int
	spanned  float64
	// modest is a spacing that would spread the points over much of their box. It stands in for the one that a
	// poor incumbent gives, at which every box would look long.
	modest    float64
	objective problems.Expr
	// selects is set if the objective depends on switches alone, and elastic if each circle has a
	// radius of its own to choose. Circles can then shrink until they fit, and only the LP objects.
	selects, elastic bool

	counted, placed []bool    // by circle, as of the last survey
	found           []crowd   // the boxes of that survey
	lows            []float64 // by circle, a bound that tells most boxes apart
	trial           trial
	switchedOn      relax.Box
}

// circle is a point that can move.
type circle struct {
	point  int
	vars   []problems.Var
	radius float64 // relative to the largest
	toggle *packing.Switch
	// pinned is set if it moves along a line alone, as a canonical position makes it.
	pinned bool
}

func (c *circle) isOn(box relax.Box) bool {
	return c.toggle == nil || box[c.toggle.Var] == relax.Interval{Lo: c.toggle.On, Hi: c.toggle.On}
}

// newCrowds returns nil if m is no packing.
func newCrowds(m *problems.Model) gatedBrancher {
	d := packing.Find(m)
	if d == nil {
		return nil
	}
	c := &crowds{Description: d, objective: m.Objective, trial: trial{Description: d}}
	c.listCircles()
	switches := map[problems.Var]bool{}
	for _, one := range c.circles {
		if one.toggle != nil {
			switches[one.toggle.Var] = true
		}
	}
	continuous := func(v problems.Var) bool { return !switches[v] }
	c.selects = !m.Objective.IsConstant() && !slices.ContainsFunc(m.Objective.Vars(), continuous)
	radii := slices.DeleteFunc(c.findSpacings(), func(v problems.Var) bool { return switches[v] })
	c.elastic = len(radii) > max(1, len(c.circles)/2)
	if len(radii) > 0 {
		c.modest = c.modestSpacing(relax.Bounds(m))
	}
	return c
}

func (c *crowds) listCircles() {
	radii := c.Radii(nil)
	largest := slices.Max(radii)
	for k, point := range c.Points {
		one := circle{point: k, radius: 1, toggle: point.Switch}
		if radii[k] > 0 {
			one.radius = radii[k] / largest
		}
		for _, v := range point.At {
			if v < c.Variables {
				one.vars = append(one.vars, problems.Var(v))
			}
		}
		if one.pinned = len(one.vars) == 1 && len(point.At) > 1; !point.Fixed {
			c.circles = append(c.circles, one)
		}
	}
	slices.SortStableFunc(c.circles, func(a, b circle) int { return cmp.Compare(b.radius, a.radius) })
	c.owner, c.circleOf = slices.Repeat([]int{-1}, c.Variables), slices.Repeat([]int{-1}, len(c.Points))
	for k, one := range c.circles {
		c.circleOf[one.point] = k
		for _, v := range one.vars {
			c.owner[v] = k
		}
	}
	c.counted, c.placed = make([]bool, len(c.circles)), make([]bool, len(c.circles))
}

// findSpacings sets spacings and spanned, and returns the variables on which any two circles' distance depends.
func (c *crowds) findSpacings() (vars []problems.Var) {
	seen := make([]bool, len(c.Sizes))
	for _, pair := range c.Pairs {
		if !c.Separates(pair) || seen[pair.Size] {
			continue
		}
		seen[pair.Size], vars = true, append(vars, c.Sizes[pair.Size].Vars()...)
		switch both := c.circles[c.circleOf[pair.P]].radius + c.circles[c.circleOf[pair.Q]].radius; {
		case both > c.spanned:
			c.spanned, c.spacings = both, []int{pair.Size}
		case both == c.spanned && len(c.spacings) < mostSpacings:
			c.spacings = append(c.spacings, pair.Size)
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

func (c *crowds) modestSpacing(root relax.Box) (spacing float64) {
	for _, one := range c.circles {
		room := 1 / float64(len(c.circles))
		for _, v := range one.vars {
			room *= root[v].Width()
		}
		if len(one.vars) > 1 && room < math.Inf(1) {
			spacing = max(spacing, 0.7*math.Pow(room, 1/float64(len(one.vars))))
		}
	}
	return spacing
}

// spacing returns the diameter of the largest circle.
func (c *crowds) spacing(box relax.Box) float64 {
	if c.elastic {
		return c.modest
	}
	c.switchedOn = append(c.switchedOn[:0], box...)
	for k := range c.circles {
		if s := c.circles[k].toggle; s != nil {
			c.switchedOn[s.Var] = relax.Interval{Lo: s.On, Hi: s.On}
		}
	}
	least := math.Inf(1)
	for _, k := range c.spacings {
		least = min(least, c.Sizes[k].Range(c.switchedOn).Lo)
	}
	return max(math.Sqrt(max(least, 0))*2/c.spanned, c.modest)
}

// crowd is a box in which count circles of the diameter spacing lie.
type crowd struct {
	*circle              // the first of them
	side    problems.Var // its longest
	count   int
	spacing float64
	// urgent is set if no larger circle has been placed, so that the LP has nothing to say yet.
	urgent bool
	// waiting is set if it is yet to be placed.
	waiting bool
}

// survey lists the boxes in c.found, down to the largest circles that are not yet placed, and returns
// one of those. Its count is 0 if all are placed.
func (c *crowds) survey(box relax.Box) (next crowd) {
	unit, largest := c.spacing(box), 0.0
	clear(c.counted)
	clear(c.placed)
	c.found, c.lows = c.found[:0], c.lows[:0]
	for i := range c.circles {
		c.lows = append(c.lows, box[c.circles[i].vars[0]].Lo)
	}
	for i := range c.circles {
		one := &c.circles[i]
		if next.count > 0 && one.radius < c.circles[i-1].radius {
			break
		}
		if c.counted[i] || !one.isOn(box) {
			continue
		}
		largest = max(largest, one.radius)
		own := crowd{circle: one, side: longest(box, one.vars), count: c.countFellows(box, i), spacing: unit * one.radius, urgent: one.radius == largest}
		c.placed[i] = c.isPlaced(box, own)
		if own.waiting = !c.placed[i]; own.waiting {
			next = own
		}
		if c.found = append(c.found, own); own.waiting && own.leads() {
			break
		}
	}
	return next
}

// leads reports whether a crowd is split before all others.
func (own *crowd) leads() bool { return own.pinned && own.urgent }

// countFellows counts circle i and the later ones of its radius that share its box.
func (c *crowds) countFellows(box relax.Box, i int) int {
	one, count, low := &c.circles[i], 1, c.lows[i]
	for j := i + 1; j < len(c.lows); j++ {
		if c.lows[j] != low {
			continue
		}
		if other := &c.circles[j]; other.radius == one.radius && sameBox(box, one.vars, other.vars) && other.isOn(box) {
			c.counted[j] = true
			count++
		}
	}
	return count
}

// isPlaced reports whether a circle has a box of its own, short enough to keep others away. A pinned
// one gets a shorter range, which costs few nodes and sharpens all below them.
func (c *crowds) isPlaced(box relax.Box, own crowd) bool {
	switch r := box[own.side]; {
	case !halvable(r):
		return true
	case c.elastic:
		return !(r.Width() > vagueLength*own.spacing && own.spacing > 0)
	case own.count > 1 || own.spacing == 0:
		return own.count == 1
	case own.pinned:
		return r.Width() < pinnedLength*own.spacing
	case own.isPlanar() && c.circles[len(c.circles)-1].radius == 1:
		return r.Width() < equalLength*own.spacing
	default:
		return r.Width() < vagueLength*own.spacing
	}
}

// hasNarrowPair reports whether two of the placed circles have little room left.
func (c *crowds) hasNarrowPair(box relax.Box) bool {
	count, unit := 0, c.spacing(box)
	for k, one := range c.circles {
		if c.placed[k] && box[longest(box, one.vars)].Width() < narrowLength*unit*one.radius {
			count++
		}
	}
	return count >= 2
}

func sameBox(box relax.Box, p, q []problems.Var) bool {
	return slices.EqualFunc(p, q, func(a, b problems.Var) bool { return box[a] == box[b] })
}

func longest(box relax.Box, point []problems.Var) problems.Var {
	best := point[0]
	for _, v := range point[1:] {
		if box[v].Width() > box[best].Width() {
			best = v
		}
	}
	return best
}

func halvable(r relax.Interval) bool { return r.IsBounded() && splittable(r) }
