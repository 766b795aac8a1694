package presolve

// A solution that the user brings is in no particular position. The steps here carry it
// into the canonical one, and are the constructive half of the proof that it loses nothing.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// move changes x in place to its image in canonical position. If a coordinate is unknown
// there is no telling where the others go, and they become unknown too.
func (pos *position) move(x []float64) {
	moved := slices.Concat(coordinates(pos.Frame), slices.Concat(pos.peers...))
	if slices.ContainsFunc(moved, func(v problems.Var) bool { return math.IsNaN(x[v]) }) {
		for _, v := range moved {
			x[v] = math.NaN()
		}
		return
	}
	switch {
	case pos.Centre == nil:
		pos.translate(x, 0)
	case pos.walls != nil:
		pos.scaleToWall(x)
	case pos.contact != nil:
		pos.pushToContact(x)
	}
	for k, i := range pos.pinned() {
		for j := i + 1; j < len(pos.peers) && pos.takesFarthest(k); j++ {
			if pos.distance(x, j, k) > pos.distance(x, i, k) {
				pos.swap(x, i, j)
			}
		}
		for a := k + 1; a < pos.Axes(); a++ {
			pos.rotate(x, i, k, a)
		}
	}
}

func (pos *position) offset(x []float64, i, axis int) float64 {
	return x[pos.Points[i][axis]] - pos.anchor[axis]
}

// distance returns how far point i is from the anchor on the axes from the given one on.
func (pos *position) distance(x []float64, i, from int) (d float64) {
	for a := from; a < pos.Axes(); a++ {
		d = math.Hypot(d, pos.offset(x, i, a))
	}
	return d
}

func (pos *position) swap(x []float64, i, j int) {
	for k, v := range pos.peers[i] {
		w := pos.peers[j][k]
		x[v], x[w] = x[w], x[v]
	}
}

// translate shifts all points until point i is at the anchor.
func (pos *position) translate(x []float64, i int) {
	for a := range pos.Axes() {
		shift := pos.offset(x, i, a)
		for _, p := range pos.Points {
			x[p[a]] -= shift
		}
	}
}

// rotate turns all points in the plane of axes a and b, until the lead is on the positive half of a.
func (pos *position) rotate(x []float64, lead, a, b int) {
	sin, cos := math.Sincos(-math.Atan2(pos.offset(x, lead, b), pos.offset(x, lead, a)))
	for i, p := range pos.Points {
		u, w := pos.offset(x, i, a), pos.offset(x, i, b)
		x[p[a]], x[p[b]] = pos.anchor[a]+cos*u-sin*w, pos.anchor[b]+sin*u+cos*w
	}
}

// scaleToWall spreads the points until one meets its wall, and makes that one the first.
func (pos *position) scaleToWall(x []float64) {
	first, factor := 0, math.Inf(1)
	for i, wall := range pos.walls {
		if room := math.Sqrt(pos.squaredReach(wall, i, x)) / pos.distance(x, i, 0); room < factor {
			first, factor = i, room
		}
	}
	if math.IsInf(factor, 1) {
		x[pos.Points[0][0]] += math.Sqrt(pos.squaredReach(pos.walls[0], 0, x))
		return
	}
	for i, p := range pos.Points {
		for a, v := range p {
			x[v] = pos.anchor[a] + factor*pos.offset(x, i, a)
		}
	}
	pos.swap(x, 0, first)
}

// pushToContact makes the pair with the least slack the first two points, and moves the
// contact's variable until they have none.
func (pos *position) pushToContact(x []float64) {
	c := pos.contact
	given := x[c.variable]
	x[c.variable] = 0 // It adds the same to every pair's row, and may be unknown.
	least, best := math.Inf(1), [2]int{0, 1}
	for j := range pos.peers {
		for i := range j {
			pos.swap(x, 0, i)
			pos.swap(x, 1, j)
			if s := slack(c.row, x); s < least {
				least, best = s, [2]int{i, j}
			}
			pos.swap(x, 1, j)
			pos.swap(x, 0, i)
		}
	}
	pos.swap(x, 0, best[0])
	pos.swap(x, 1, best[1])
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
