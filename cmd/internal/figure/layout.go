package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/kepler-minlp/kepler/cmd/internal/packing"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems/pack"
)

// Layout draws the circles of a job with their names, coloured by size, and a caption below them.
// Several sheets stand in a grid.
func Layout(l *pack.Layout, caption string) Figure {
	const margin, line = 12, 16
	var corners []r3.Vec
	for _, corner := range l.Container.Corners() {
		corners = append(corners, r3.Vec{X: corner[0], Y: corner[1]})
	}
	round := packing.Ball{Radius: l.Container.Radius}
	box, sheets := bounds([]packing.Ball{round}, corners...), l.Sheets()
	span := box.Size()
	columns := min(max(int(math.Round(math.Sqrt(1.4*float64(sheets)*span.Y/span.X))), 1), sheets)
	rows := (sheets + columns - 1) / columns
	// The page grows with the circles, so that their names stay legible for long.
	side := min(max(420, 36*math.Sqrt(float64(len(l.Circles)))), 1100)
	scale, heading := side/max(float64(columns)*span.X, float64(rows)*span.Y), 0.0
	gap := min(margin, scale*max(span.X, span.Y)/10)
	if sheets > 1 {
		heading = gap
	}
	across, up := scale*span.X+gap, scale*span.Y+gap+heading
	width := max(vg.Length(float64(columns)*across-gap), lettering(10).Width(caption)) + 2*margin
	left := (float64(width) - float64(columns)*across + gap) / 2
	sheet := func(c draw.Canvas, k int) scene {
		at := r3.Vec{X: left + float64(k%columns)*across, Y: margin + line + float64(rows-1-k/columns)*up}
		return scene{c, r3.Sub(box.Min, r3.Scale(1/scale, at)), scale}
	}
	return Figure{width, vg.Length(float64(rows)*up - gap + 2*margin + line), func(c draw.Canvas) {
		colours := coloursBySize(l)
		for _, circle := range l.Circles {
			sheet(c, circle.Sheet).labelled(circle, colours[circle.Radius])
		}
		for k := range sheets {
			s := sheet(c, k)
			s.polygon(nil, solid(ink, 1), corners)
			if s.circle(nil, solid(ink, 1), round); sheets > 1 {
				s.FillText(lettering(0.8*heading), s.at(r3.Vec{X: box.Center().X, Y: box.Max.Y + 0.6*heading/scale}), fmt.Sprint("sheet ", k+1))
			}
		}
		c.FillText(lettering(10), vg.Point{X: width / 2, Y: margin}, caption)
	}}
}

// labelled draws a circle, with its name if that can be large enough to be read.
func (s scene) labelled(c pack.Circle, colour color.NRGBA) {
	const largest, smallest = 12, 2
	centre, radius, name := r3.Vec{X: c.X, Y: c.Y}, c.Radius*s.scale, table.OneLine(c.Name)
	s.circle(tint(colour, 0.2), solid(colour, vg.Length(min(0.7, radius/8))), packing.Ball{Centre: centre, Radius: c.Radius})
	if size := min(largest, 0.9*radius, 1.7*radius*largest/float64(lettering(largest).Width(name))); size >= smallest {
		s.FillText(lettering(size), s.at(centre), name)
	}
}

func lettering(size float64) text.Style {
	return text.Style{Color: ink, Font: sans(vg.Length(size)), XAlign: draw.XCenter, YAlign: draw.YCenter, Handler: plot.DefaultTextHandler}
}

// coloursBySize gives neighbouring sizes different colours.
func coloursBySize(l *pack.Layout) map[float64]color.NRGBA {
	var radii []float64
	for _, c := range l.Circles {
		radii = append(radii, c.Radius)
	}
	slices.Sort(radii)
	slices.Reverse(radii)
	palette, colours := []color.NRGBA{blue, orange, green, vermilion, grey}, map[float64]color.NRGBA{}
	for k, radius := range slices.Compact(radii) {
		colours[radius] = palette[k%len(palette)]
	}
	return colours
}
