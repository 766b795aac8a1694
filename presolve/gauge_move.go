package presolve

// A solution that the user brings is in no particular position. The steps here carry it
// into the gauge, and are the constructive half of the proof that the gauge loses nothing.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// move changes x in place to its image in the gauge. If a coordinate is unknown there is
// no telling where the others go, and they become unknown too.
func (g *gauge) move(x []float64) {
	moved := slices.Concat(coordinates(g.Frame), slices.Concat(g.peers...))
	if slices.ContainsFunc(moved, func(v problems.Var) bool { return math.IsNaN(x[v]) }) {
		for _, v := range moved {
			x[v] = math.NaN()
		}
		return
	}
	switch {
	case g.Centre == nil:
		g.translate(x, 0)
	case g.walls != nil:
		g.scaleToWall(x)
	case g.contact != nil:
		g.pushToContact(x)
	}
	for k := range g.Axes() {
		i, ok := g.pinned(k)
		if !ok {
			break
		}
		for j := i + 1; j < len(g.peers) && g.takesFarthest(k); j++ {
			if g.distance(x, j, k) > g.distance(x, i, k) {
				g.swap(x, i, j)
			}
		}
		for a := k + 1; a < g.Axes(); a++ {
			g.rotate(x, i, k, a)
		}
	}
}

func (g *gauge) offset(x []float64, i, axis int) float64 {
	return x[g.Points[i][axis]] - g.anchor[axis]
}

// distance returns how far point i is from the anchor on the axes from the given one on.
func (g *gauge) distance(x []float64, i, from int) (d float64) {
	for a := from; a < g.Axes(); a++ {
		d = math.Hypot(d, g.offset(x, i, a))
	}
	return d
}

func (g *gauge) swap(x []float64, i, j int) {
	for k, v := range g.peers[i] {
		w := g.peers[j][k]
		x[v], x[w] = x[w], x[v]
	}
}

// translate shifts all points until point i is at the anchor.
func (g *gauge) translate(x []float64, i int) {
	for a := range g.Axes() {
		shift := g.offset(x, i, a)
		for _, p := range g.Points {
			x[p[a]] -= shift
		}
	}
}

// rotate turns all points in the plane of axes a and b, until the lead is on the positive half of a.
func (g *gauge) rotate(x []float64, lead, a, b int) {
	sin, cos := math.Sincos(-math.Atan2(g.offset(x, lead, b), g.offset(x, lead, a)))
	for i, p := range g.Points {
		u, w := g.offset(x, i, a), g.offset(x, i, b)
		x[p[a]], x[p[b]] = g.anchor[a]+cos*u-sin*w, g.anchor[b]+sin*u+cos*w
	}
}

// scaleToWall spreads the points until one meets its wall, and makes that one the first.
func (g *gauge) scaleToWall(x []float64) {
	first, factor := 0, math.Inf(1)
	for i, wall := range g.walls {
		if room := math.Sqrt(g.squaredReach(wall, i, x)) / g.distance(x, i, 0); room < factor {
			first, factor = i, room
		}
	}
	if math.IsInf(factor, 1) {
		x[g.Points[0][0]] += math.Sqrt(g.squaredReach(g.walls[0], 0, x))
		return
	}
	for i, p := range g.Points {
		for a, v := range p {
			x[v] = g.anchor[a] + factor*g.offset(x, i, a)
		}
	}
	g.swap(x, 0, first)
}

// pushToContact makes the pair with the least slack the first two points, and moves the
// contact's variable until they have none.
func (g *gauge) pushToContact(x []float64) {
	c := g.contact
	given := x[c.variable]
	x[c.variable] = 0 // It adds the same to every pair's row, and may be unknown.
	least, best := math.Inf(1), [2]int{0, 1}
	for j := range g.peers {
		for i := range j {
			g.swap(x, 0, i)
			g.swap(x, 1, j)
			if s := slack(c.row, x); s < least {
				least, best = s, [2]int{i, j}
			}
			g.swap(x, 1, j)
			g.swap(x, 0, i)
		}
	}
	g.swap(x, 0, best[0])
	g.swap(x, 1, best[1])
	inside, outside := given, c.limit
	for mid := (inside + outside) / 2; mid != inside && mid != outside && !math.IsNaN(mid); mid = (inside + outside) / 2 {
		if x[c.variable] = mid; slack(c.row, x) >= 0 {
			inside = mid
		} else {
			outside = mid
		}
	}
	x[c.variable] = inside
}
