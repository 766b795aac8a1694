package figure

// Spheres at their true size hide one another, so a packing in space is drawn as a ball-and-
// stick model of its centres and contacts, and one on a sphere as caps on a globe.

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/plot/vg/draw"

	"github.com/kepler-minlp/kepler/cmd/internal/packing"
)

// view turns space so that Z points at the viewer, at angles at which no two corners of a
// cube hide each other.
func view(p r3.Vec) r3.Vec {
	const turn, tilt = -0.33, -1.31
	return r3.Rotate(r3.Rotate(p, turn, r3.Vec{Z: 1}), tilt, r3.Vec{X: 1})
}

// layer is one thing to paint, nearer to the viewer the larger its depth.
type layer struct {
	depth float64
	paint func()
}

func space(p *packing.Packing) Figure {
	var beads []packing.Ball
	for _, ball := range p.Balls {
		beads = append(beads, packing.Ball{Centre: view(ball.Centre), Radius: 0.15 * ball.Radius})
	}
	region := p.Container
	if p.Points {
		region = p.Centres
	}
	edges := cage(region)
	box := bounds(beads, slices.Concat(edges...)...)
	nearness := func(at r3.Vec) float64 { return 0.4 + 0.6*(at.Z-box.Min.Z)/max(box.Size().Z, 1e-9) }
	return framed(box, func(s scene) {
		for _, edge := range edges {
			s.line(solid(tint(ink, 0.8*nearness(between(edge[0], edge[1], 0.5))), 0.7), edge[0], edge[1])
		}
		var layers []layer
		for _, ends := range p.Contacts {
			from, to := stick(beads[ends[0]], beads[ends[1]])
			middle := between(from, to, 0.5)
			layers = append(layers, layer{middle.Z, func() { s.line(solid(tint(vermilion, nearness(middle)), 2), from, to) }})
		}
		for k, bead := range beads {
			strength := nearness(bead.Centre)
			layers = append(layers, layer{bead.Centre.Z, func() {
				s.circle(tint(hue(p, k), 0.75*strength), solid(tint(ink, strength), 0.7), bead)
			}})
		}
		slices.SortStableFunc(layers, func(a, b layer) int { return cmp.Compare(a.depth, b.depth) })
		for _, l := range layers {
			l.paint()
		}
	})
}

// stick returns the part of the line between two centres that is outside both beads.
func stick(a, b packing.Ball) (from, to r3.Vec) {
	length := max(r3.Norm(r3.Sub(a.Centre, b.Centre)), 1e-9)
	return between(a.Centre, b.Centre, a.Radius/length), between(b.Centre, a.Centre, b.Radius/length)
}

// cage returns the lines, as seen, that show a ball or a box, and none for another region.
func cage(region packing.Region) (edges [][]r3.Vec) {
	if region.Round != nil {
		centre, r := view(region.Round.Centre), region.Round.Radius
		x, y := r3.Vec{X: r}, r3.Vec{Y: r}
		return slices.Concat(loop(ring(centre, x, y)), loop(ring(centre, view(x), view(y))))
	}
	axes := []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}
	var corners [8]r3.Vec
	for k := range corners {
		for bit, normal := range axes {
			if k>>bit&1 == 0 {
				normal = r3.Scale(-1, normal)
			}
			at := slices.IndexFunc(region.Walls, func(w packing.Wall) bool { return r3.Dot(w.Normal, normal) > 1-1e-9 })
			if at < 0 {
				return nil
			}
			corners[k] = r3.Add(corners[k], r3.Scale(region.Walls[at].Offset, normal))
		}
	}
	for k, corner := range corners {
		for bit := range axes {
			if k>>bit&1 == 0 {
				edges = append(edges, []r3.Vec{view(corner), view(corners[k|1<<bit])})
			}
		}
	}
	return edges
}

func loop(points []r3.Vec) (edges [][]r3.Vec) {
	for k, point := range points {
		edges = append(edges, []r3.Vec{point, points[(k+1)%len(points)]})
	}
	return edges
}

// globe draws the sphere from the front and from behind, side by side.
func globe(p *packing.Packing) Figure {
	front, back := r3.Vec{X: -1.06}, r3.Vec{X: 1.06}
	return framed(bounds([]packing.Ball{{Centre: front, Radius: 1}, {Centre: back, Radius: 1}}), func(s scene) {
		hemisphere(s, p, front, 0)
		hemisphere(s, p, back, math.Pi)
	})
}

// hemisphere draws the sphere at radius 1 around middle, turned about the vertical.
func hemisphere(s scene, p *packing.Packing, middle r3.Vec, turn float64) {
	sphere := p.Centres.Round
	s.corner = r3.Sub(s.corner, middle)
	s.circle(tint(grey, 0.06), draw.LineStyle{}, packing.Ball{Radius: 1})
	var poles []r3.Vec
	for k, ball := range p.Balls {
		pole := r3.Rotate(view(r3.Unit(r3.Sub(ball.Centre, sphere.Centre))), turn, r3.Vec{Y: 1})
		poles = append(poles, pole)
		s.polygon(tint(hue(p, k), 0.17), solid(hue(p, k), 0.8), visibleCap(pole, min(1, ball.Radius/sphere.Radius)))
	}
	s.circle(nil, solid(ink, 1.2), packing.Ball{Radius: 1})
	for _, ends := range p.Contacts {
		s.line(solid(vermilion, 1.2), visibleArc(poles[ends[0]], poles[ends[1]])...)
	}
	for _, pole := range poles {
		if pole.Z >= 0 {
			s.dot(ink, pole, 2.2)
		}
	}
}

// visibleArc returns the front part of the shortest way between two points of the unit sphere.
func visibleArc(from, to r3.Vec) []r3.Vec {
	if r3.Norm(r3.Add(from, to)) < 1e-3 {
		return nil // opposite points have no one shortest way
	}
	return slices.DeleteFunc(arc(from, to), func(p r3.Vec) bool { return p.Z < 0 })
}

// arc returns points along a great circle, both ends included.
func arc(from, to r3.Vec) (points []r3.Vec) {
	const steps = 48
	for k := range steps + 1 {
		if point := between(from, to, float64(k)/steps); r3.Norm(point) > 0 {
			points = append(points, r3.Unit(point))
		}
	}
	return points
}

// visibleCap returns the edge of a cap of the unit sphere, given its pole and the radius
// of its rim. The horizon stands in for the hidden part of the rim.
func visibleCap(pole r3.Vec, radius float64) []r3.Vec {
	u := r3.Vec{X: 1}
	if across := r3.Cross(pole, r3.Vec{Z: 1}); r3.Norm(across) > 1e-9 {
		u = r3.Unit(across)
	}
	rim := ring(r3.Scale(math.Sqrt(1-radius*radius), pole), r3.Scale(radius, u), r3.Scale(radius, r3.Cross(pole, u)))
	visible := clip(rim, packing.Wall{Normal: r3.Vec{Z: -1}})
	var edge []r3.Vec
	for _, side := range loop(visible) {
		edge = append(edge, side[0])
		if max(side[0].Z, side[1].Z) < 1e-9 {
			via := r3.Unit(r3.Vec{X: pole.X, Y: pole.Y})
			edge = slices.Concat(edge, arc(side[0], via), arc(via, side[1]))
		}
	}
	return edge
}
