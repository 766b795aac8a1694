package distance

// Slanted walls. A box cannot follow them, so they clip the polygons, and the hull of a crowd is
// measured along them too: Oler's inequality is sharp in an equilateral triangle.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// mostSlants limits the directions in which a crowd is measured, beside those of its octagon.
const mostSlants = mostCorners - len(octagon{})

// slant is the wall normal·v <= offset / length of one point, with a normal of length 1.
type slant struct {
	normal vector
	length float64
	offset problems.Expr
}

func (s slant) equal(t slant) bool {
	return s.normal == t.normal && s.length == t.length && s.offset.Constant == t.offset.Constant && slices.Equal(s.offset.Linear, t.offset.Linear)
}

// findSlants lists the walls that are parallel to no axis, and their first few directions.
func (p *plane) findSlants() {
	p.slants = make([][]slant, len(p.model.Points))
	for _, point := range p.points {
		for _, wall := range p.model.Points[point].Walls {
			x, y := wall.Normal[0], wall.Normal[1]
			if x == 0 || y == 0 {
				continue
			}
			length := math.Hypot(x, y)
			normal := vector{x / length, y / length}
			p.slants[point] = append(p.slants[point], slant{normal, length, wall.Offset})
			if len(p.directions) < mostSlants && !slices.ContainsFunc(p.directions, func(d vector) bool { return d.dot(normal) > 1-1e-9 }) {
				p.directions = append(p.directions, normal)
			}
		}
	}
}

// fitSlants clips a polygon to a point's slanted walls, as far out as the box lets them be.
func (p *plane) fitSlants(shape *polygon, point int32, margin float64) (result verdict) {
	for k := 0; k < len(p.slants[point]) && shape.count > 0 && result != emptied; k++ {
		wall := &p.slants[point][k]
		offset := wall.offset.Constant
		noise := math.Abs(offset)
		for _, t := range wall.offset.Linear {
			term := p.ranges[t.Var].Scale(t.Coef).Hi
			offset, noise = interval.AddUp(offset, term), noise+math.Abs(term)
		}
		if limit := (offset+Rounding*noise)/wall.length + margin; shape.support(wall.normal) > limit+margin {
			result = max(result, shape.clip(wall.normal, limit, &p.outline))
		}
	}
	return result
}

// capacityAlongSlants applies Oler's inequality to the octagon of some points, less what lies
// beyond all their polygons in the directions of the walls.
func (p *plane) capacityAlongSlants(f *frame, points []int32, o *octagon, d float64) float64 {
	var hull polygon
	hull.setRectangle(vector{-o[4], -o[6]}, vector{o[0], o[2]})
	for k, diagonal := range [...]vector{{1, 1}, {-1, 1}, {-1, -1}, {1, -1}} {
		hull.clip(diagonal, o[2*k+1]+f.margin, &p.outline)
	}
	for _, direction := range p.directions {
		limit := math.Inf(-1)
		for _, point := range points {
			limit = greater(limit, f.polygons[point].support(direction))
		}
		hull.clip(direction, limit+f.margin, &p.outline)
	}
	last, twice, perimeter := hull.corners[hull.count-1].minus(hull.centre), 0.0, 0.0
	for _, v := range hull.corners[:hull.count] {
		v = v.minus(hull.centre)
		twice, perimeter = twice+last.x*v.y-last.y*v.x, perimeter+math.Sqrt(last.squaredDistance(v))
		last = v
	}
	return oler(twice/2, perimeter, d)
}
