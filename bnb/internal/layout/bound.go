package layout

// Circles cannot fit a container if one of these says so.
//
//   - Area: they would cover more than all of it.
//   - Oler's inequality (1961): a convex region of area A and perimeter P holds at most
//     2A/(√3 d²) + P/(2d) + 1 points at distances of d or more. Circles of radius r or more have
//     their centres 2r apart and r from the walls. Groemer's inequality (1960) says the same of a
//     round container. In any other it also counts the corners, which no circle enters, so it is never
//     the stronger one.
//   - Strips: in a strip of height h < d, such points are √(d² - h²) apart lengthwise, and a
//     rectangle is a stack of strips.
//   - The two largest circles cannot get far enough from each other.
//
// Each test shrinks the radii by giveWay of the job's lengths, which is far more than the rounding
// errors of its few operations, and than the play that a layout's container may have.

import (
	"cmp"
	"math"
	"slices"
)

const giveWay = 1e-9

// shrunk returns a radius less the allowance for rounding.
func (p *Problem) shrunk(size Size, r float64) float64 {
	extent := r
	for k := range p.Walls {
		w := &p.Walls[k]
		extent = max(extent, math.Abs(w.Offset), w.at(size)-w.Offset)
	}
	return r - giveWay*extent
}

// Room returns a bound on the area that circles can cover.
func (p *Problem) Room(size Size) float64 {
	area, _ := p.region(size, p.shrunk(size, 0)).measures()
	return area
}

// Capacity returns a bound on the number of circles of radius r or more that fit.
func (p *Problem) Capacity(size Size, r float64) float64 {
	if r = p.shrunk(size, r); r <= 0 {
		return math.Inf(1)
	}
	g, d := p.region(size, r), 2*r
	switch {
	case g.empty():
		return 0
	case g.reach(g) < d:
		return 1
	}
	area, perimeter := g.measures()
	low, high := g.box()
	span := high.minus(low)
	return min(math.Floor(2/math.Sqrt(3)*area/(d*d)+perimeter/(2*d)+1), inStrips(span.X, span.Y, d), inStrips(span.Y, span.X, d))
}

// inStrips bounds the points in a rectangle by the two coarsest stacks of narrow strips.
func inStrips(length, height, d float64) float64 {
	most, fewest := math.Inf(1), math.Floor(height/d)+1
	for _, strips := range [...]float64{fewest, fewest + 1} {
		if h := height / strips; h < 0.99*d {
			most = min(most, strips*math.Floor(1+length/math.Sqrt(d*d-h*h)))
		}
	}
	return most
}

// Admits returns a test that is false only for sizes at which the circles cannot fit.
func (p *Problem) Admits() func(Size) bool {
	// The k largest circles are counted as if all were the size of the last. That says most where
	// they cover most, so only a few k are tried.
	const tried = 12
	covered, counts := 0.0, []int(nil)
	for i, r := range p.Radii {
		if covered += math.Pi * r * r; i+1 == len(p.Radii) || p.Radii[i+1] < r {
			counts = append(counts, i+1)
		}
	}
	cover := func(k int) float64 { return float64(k) * p.Radii[k-1] * p.Radii[k-1] }
	slices.SortFunc(counts, func(a, b int) int { return cmp.Compare(cover(b), cover(a)) })
	counts = append(counts[:min(tried, len(counts))], 1)
	return func(size Size) bool {
		if covered > p.Room(size) || slices.ContainsFunc(counts, func(k int) bool { return p.Capacity(size, p.Radii[k-1]) < float64(k) }) {
			return false
		}
		if len(p.Radii) == 1 {
			return true
		}
		first, second := p.shrunk(size, p.Radii[0]), p.shrunk(size, p.Radii[1])
		return p.region(size, first).reach(p.region(size, second)) >= first+second
	}
}

// Bound returns a measure that no container for the circles is below. A size that is refused rules
// out all smaller ones, since the containers are nested.
func (p *Problem) Bound() float64 {
	admits, smallest := p.Admits(), p.Enclose([]Point{{}})
	if !p.twoSizes() {
		refused, _ := least(max(smallest[0], 1e-9), 1e-12, func(s float64) bool { return admits(Size{s}) })
		return refused
	}
	if !p.rectangle() || !(smallest[0] > 0 && smallest[1] > 0) { // A side may have room at the size 0.
		return 0
	}
	// A container whose first size lies in [from, to] is no shorter in the second than the one with
	// the size to. The steps end where the largest circle alone makes the product too large.
	const step = 1.004
	lowest, second := math.Inf(1), smallest[1]
	var floor Size
	for k := range floor {
		floor[k], _ = least(smallest[k], 1e-12, func(s float64) bool {
			size := Size{4 * smallest[0], 4 * smallest[1]}
			size[k] = s
			return p.Capacity(size, p.Radii[0]) > 0
		})
	}
	if floor[0]*floor[1] == 0 {
		return 0
	}
	// A coarse pass comes near the least product, so that one test passes over most steps of the fine one.
	for _, stride := range [...]float64{math.Pow(step, 24), step} {
		for from := floor[0]; from*floor[1] < lowest; from *= stride {
			if fits := func(s float64) bool { return admits(Size{from * step, s}) }; math.IsInf(lowest, 1) || fits(lowest/from) {
				second, _ = least(max(second, floor[1]), 1e-4, fits)
				lowest = min(lowest, from*max(second, floor[1]))
			}
		}
	}
	return math.Sqrt(lowest)
}

// rectangle reports whether the two sizes are the sides of a rectangle, each up to a factor and an offset.
func (p *Problem) rectangle() bool {
	return len(p.Walls) == 4 && !slices.ContainsFunc(p.Walls, func(v Wall) bool {
		return v.fixed() || slices.ContainsFunc(p.Walls, func(w Wall) bool {
			return (v.Growth[0] > 0) != (w.Growth[0] > 0) && v.Normal.dot(w.Normal) != 0
		})
	})
}
