package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Chart is a plot of some series.
type Chart struct {
	X, Y   Axis
	Kind   Kind
	Series []Series
}

// Kind is the way in which a chart joins its points.
type Kind int

// The kinds of chart.
const (
	Lines Kind = iota // markers joined by lines
	Dots              // markers alone
	Steps             // each value holds until the next
	Areas             // filled down to the axis, one in front of another
)

// Series is one named set of points.
type Series struct {
	Name string
	// Look picks the colour and the marker, so that a series is the same in every chart.
	Look   int
	Points []Point
}

// Point is one measurement. One that is not finite, or that a logarithmic axis cannot
// show, is left out.
type Point struct {
	X, Y float64
	// Hollow marks a value that is only a lower bound.
	Hollow bool
}

type look struct {
	colour         color.NRGBA
	filled, hollow draw.GlyphDrawer
}

func (s Series) look() look {
	looks := []look{
		{blue, draw.CircleGlyph{}, draw.RingGlyph{}},
		{vermilion, draw.BoxGlyph{}, draw.SquareGlyph{}},
		{green, draw.PyramidGlyph{}, draw.TriangleGlyph{}},
		{orange, diamond{draw.BoxGlyph{}}, diamond{draw.SquareGlyph{}}},
	}
	// Further series pair the same colours with other markers.
	mixed := looks[(s.Look+s.Look/len(looks))%len(looks)]
	mixed.colour = looks[s.Look%len(looks)].colour
	return mixed
}

// Figure returns the chart's drawing, or false if it has no point to show.
func (c Chart) Figure() (Figure, bool) {
	const width, legendHeight = 330, 20
	p := plot.New()
	p.BackgroundColor = nil
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = tint(grey, 0.2), tint(grey, 0.2)
	p.Add(grid)
	var shown []Series
	for _, s := range c.Series {
		s.Points = slices.DeleteFunc(slices.Clone(s.Points), func(p Point) bool { return !c.X.shows(p.X) || !c.Y.shows(p.Y) })
		if len(s.Points) > 0 {
			shown = append(shown, s)
			p.Add(c.plotters(s)...)
		}
	}
	if c.Kind == Areas && len(shown) > 0 {
		// The hindmost area keeps its edge, even where the others cover it.
		p.Add(&plotter.Line{XYs: shown[0].bars(), LineStyle: solid(shown[0].look().colour, 1)})
	}
	c.X.apply(&p.X)
	c.Y.apply(&p.Y)
	height := vg.Length(225)
	if n := len(c.Y.Names); n > 0 {
		height = vg.Length(70 + 28*n)
	}
	return Figure{width, height, func(canvas draw.Canvas) {
		p.Draw(draw.Crop(canvas, 2, -10, 2, -legendHeight))
		c.legend(canvas, shown, p.X.Tick.Label)
	}}, len(shown) > 0
}

func (c Chart) plotters(s Series) []plot.Plotter {
	var points plotter.XYs
	for _, p := range s.Points {
		points = append(points, plotter.XY{X: p.X, Y: p.Y})
	}
	look := s.look()
	line := &plotter.Line{XYs: points, LineStyle: solid(look.colour, 1.3)}
	markers := &plotter.Scatter{XYs: points, GlyphStyle: look.marker(false)}
	markers.GlyphStyleFunc = func(k int) draw.GlyphStyle { return look.marker(s.Points[k].Hollow) }
	switch c.Kind {
	case Dots:
		return []plot.Plotter{markers}
	case Steps:
		line.StepStyle = plotter.PostStep
		return []plot.Plotter{line, &plotter.Scatter{XYs: points[len(points)-1:], GlyphStyle: look.marker(false)}}
	case Areas:
		return []plot.Plotter{&plotter.Line{XYs: s.bars(), FillColor: tint(look.colour, 0.4)}}
	default:
		return []plot.Plotter{line, markers}
	}
}

// bars returns the upper edge of a bar of width 1 at each point.
func (s Series) bars() (edge plotter.XYs) {
	for _, p := range s.Points {
		edge = append(edge, plotter.XY{X: p.X - 0.5, Y: p.Y}, plotter.XY{X: p.X + 0.5, Y: p.Y})
	}
	return edge
}

// legend sets the names in one line above the plot, where they can hide nothing.
func (c Chart) legend(canvas draw.Canvas, series []Series, style draw.TextStyle) {
	if len(c.Series) < 2 {
		return
	}
	style.XAlign, style.YAlign = draw.XRight, draw.YCenter
	at := vg.Point{X: canvas.Max.X - 10, Y: canvas.Max.Y - 8}
	for _, s := range slices.Backward(series) {
		canvas.FillText(style, at, s.Name)
		at.X -= style.Width(s.Name) + 7
		marker := s.look().marker(false)
		if c.Kind == Areas {
			marker = draw.GlyphStyle{Color: tint(s.look().colour, 0.4), Radius: 4, Shape: draw.BoxGlyph{}}
		}
		canvas.DrawGlyph(marker, at)
		at.X -= 15
	}
}

func (l look) marker(hollow bool) draw.GlyphStyle {
	if hollow {
		return draw.GlyphStyle{Color: l.colour, Radius: 3.6, Shape: outlined{l.filled, l.hollow}}
	}
	return draw.GlyphStyle{Color: l.colour, Radius: 3, Shape: l.filled}
}

// outlined is a hollow marker that hides the line behind it.
type outlined struct{ inside, edge draw.GlyphDrawer }

func (o outlined) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	c.SetColor(color.White)
	o.inside.DrawGlyph(c, style, at)
	o.edge.DrawGlyph(c, style, at)
}

type diamond struct{ square draw.GlyphDrawer }

func (d diamond) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	c.Push()
	defer c.Pop()
	c.Translate(at)
	c.Rotate(math.Pi / 4)
	d.square.DrawGlyph(c, style, vg.Point{})
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}
