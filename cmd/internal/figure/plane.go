package figure

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/kepler-minlp/kepler/cmd/internal/packing"
)

func plane(p *packing.Packing) Figure {
	container := outline(p.Container, p.Balls)
	return framed(bounds(p.Balls, container...), func(s scene) {
		for _, obstacle := range p.Obstacles {
			s.circle(tint(ink, 0.35), solid(ink, 1.2), obstacle)
		}
		for _, t := range p.Triangles {
			s.polygon(nil, solid(blue, 0.8), []r3.Vec{p.Balls[t[0]].Centre, p.Balls[t[1]].Centre, p.Balls[t[2]].Centre})
		}
		for k, ball := range p.Balls {
			s.circle(tint(hue(p, k), 0.17), solid(hue(p, k), 0.8), ball)
		}
		s.polygon(nil, solid(ink, 1.2), container)
		if p.Points {
			s.polygon(nil, dashed(ink, 0.7), outline(p.Centres, p.Balls))
		}
		for _, ends := range p.Contacts {
			s.line(solid(vermilion, 1.2), p.Balls[ends[0]].Centre, p.Balls[ends[1]].Centre)
		}
		for _, ends := range p.Tethers {
			s.line(dashed(blue, 0.9), p.Balls[ends[0]].Centre, p.Balls[ends[1]].Centre)
		}
		for _, footprint := range p.Footprints {
			s.dot(vermilion, footprint, 2.4)
		}
		for _, ball := range p.Balls {
			if p.Triangles != nil {
				s.dot(vermilion, ball.Centre, 3)
			} else {
				s.dot(ink, ball.Centre, min(2.2, ball.Radius*s.scale/4+0.5))
			}
		}
	})
}

// outline returns the boundary of a region in the plane, by cutting each wall off a larger
// shape (Sutherland and Hodgman). It returns nil for a region that is unbounded, or so much
// larger than the balls that they would vanish in it.
func outline(region packing.Region, balls []packing.Ball) []r3.Vec {
	if len(balls) == 0 { // none was chosen
		for _, wall := range region.Walls {
			balls = append(balls, packing.Ball{Centre: r3.Scale(wall.Offset, wall.Normal)})
		}
	}
	box := bounds(balls)
	far := 40 * r3.Norm(box.Size())
	start := packing.Ball{Centre: box.Center(), Radius: far}
	if region.Round != nil {
		start = *region.Round
	}
	corners := ring(start.Centre, r3.Vec{X: start.Radius}, r3.Vec{Y: start.Radius})
	for _, wall := range region.Walls {
		corners = clip(corners, wall)
	}
	if slices.ContainsFunc(corners, func(c r3.Vec) bool { return r3.Norm(r3.Sub(c, box.Center())) > far/2 }) {
		return nil
	}
	return corners
}

func clip(corners []r3.Vec, wall packing.Wall) []r3.Vec {
	var kept []r3.Vec
	for k, a := range corners {
		b := corners[(k+1)%len(corners)]
		beyondA, beyondB := r3.Dot(wall.Normal, a)-wall.Offset, r3.Dot(wall.Normal, b)-wall.Offset
		if beyondA <= 0 {
			kept = append(kept, a)
		}
		if (beyondA <= 0) != (beyondB <= 0) {
			kept = append(kept, between(a, b, beyondA/(beyondA-beyondB)))
		}
	}
	return kept
}

func between(a, b r3.Vec, share float64) r3.Vec {
	return r3.Add(a, r3.Scale(share, r3.Sub(b, a)))
}
