package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/kepler-minlp/kepler/cmd/internal/packing"
)

// Packing draws circles with their container and contacts, or a view of a packing in space.
func Packing(p *packing.Packing) Figure {
	switch {
	case p.Dimension == 2:
		return plane(p)
	case p.OnSurface:
		return globe(p)
	default:
		return space(p)
	}
}

// scene is a canvas in a model's coordinates, at one scale on both axes. It ignores Z.
type scene struct {
	draw.Canvas
	corner r3.Vec
	scale  float64
}

// framed returns the figure that paint draws, just large enough to show a box.
func framed(box r3.Box, paint func(scene)) Figure {
	const size, margin = 340, 10
	span := box.Size()
	scale := size / max(span.X, span.Y, 1e-9)
	corner := r3.Sub(box.Min, r3.Vec{X: margin / scale, Y: margin / scale})
	return Figure{
		width:  vg.Length(span.X*scale + 2*margin),
		height: vg.Length(span.Y*scale + 2*margin),
		paint:  func(c draw.Canvas) { paint(scene{c, corner, scale}) },
	}
}

func bounds(balls []packing.Ball, points ...r3.Vec) r3.Box {
	balls = slices.Clone(balls)
	for _, point := range points {
		balls = append(balls, packing.Ball{Centre: point})
	}
	inf := math.Inf(1)
	box := r3.Box{Min: r3.Vec{X: inf, Y: inf, Z: inf}, Max: r3.Vec{X: -inf, Y: -inf, Z: -inf}}
	for _, b := range balls {
		c, r := b.Centre, b.Radius
		box.Min = r3.Vec{X: min(box.Min.X, c.X-r), Y: min(box.Min.Y, c.Y-r), Z: min(box.Min.Z, c.Z-r)}
		box.Max = r3.Vec{X: max(box.Max.X, c.X+r), Y: max(box.Max.Y, c.Y+r), Z: max(box.Max.Z, c.Z+r)}
	}
	return box
}

func (s scene) at(p r3.Vec) vg.Point {
	return vg.Point{X: vg.Length((p.X - s.corner.X) * s.scale), Y: vg.Length((p.Y - s.corner.Y) * s.scale)}
}

func (s scene) line(style draw.LineStyle, through ...r3.Vec) {
	points := make([]vg.Point, len(through))
	for k, point := range through {
		points[k] = s.at(point)
	}
	s.StrokeLines(style, points)
}

// shape fills and outlines a path. A nil fill or a zero style leaves that part out.
func (s scene) shape(fill color.Color, style draw.LineStyle, path vg.Path) {
	if len(path) == 0 {
		return
	}
	path.Close()
	if fill != nil {
		s.SetColor(fill)
		s.Fill(path)
	}
	if style.Width > 0 {
		s.SetLineStyle(style)
		s.Stroke(path)
	}
}

func (s scene) polygon(fill color.Color, style draw.LineStyle, corners []r3.Vec) {
	var path vg.Path
	for k, corner := range corners {
		if k == 0 {
			path.Move(s.at(corner))
		} else {
			path.Line(s.at(corner))
		}
	}
	s.shape(fill, style, path)
}

func (s scene) circle(fill color.Color, style draw.LineStyle, b packing.Ball) {
	if b.Radius <= 0 {
		return
	}
	var path vg.Path
	path.Move(s.at(r3.Add(b.Centre, r3.Vec{X: b.Radius})))
	path.Arc(s.at(b.Centre), vg.Length(b.Radius*s.scale), 0, 2*math.Pi)
	s.shape(fill, style, path)
}

// dot draws a disc whose radius is in printer's points.
func (s scene) dot(fill color.Color, centre r3.Vec, radius float64) {
	s.circle(fill, draw.LineStyle{}, packing.Ball{Centre: centre, Radius: radius / s.scale})
}

// ring returns points around the circle that the two perpendicular radii span.
func ring(centre, u, v r3.Vec) []r3.Vec {
	points := make([]r3.Vec, 180)
	for k := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(len(points)))
		points[k] = r3.Add(centre, r3.Add(r3.Scale(cos, u), r3.Scale(sin, v)))
	}
	return points
}

// hue sets the balls that touch nothing apart from the others.
func hue(p *packing.Packing, ball int) color.NRGBA {
	if p.Loose[ball] {
		return grey
	}
	return blue
}
