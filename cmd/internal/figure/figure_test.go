package figure

import (
	"bytes"
	"encoding/xml"
	"image"
	"image/color"
	"image/png"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/kepler-minlp/kepler/cmd/internal/packing"
)

func render(t *testing.T, f Figure, name string) *bytes.Buffer {
	t.Helper()
	var out bytes.Buffer
	if err := f.Write(&out, name); err != nil {
		t.Fatal(err)
	}
	return &out
}

// share returns the part of a figure that has the colour c.
func share(t *testing.T, f Figure, c color.NRGBA) float64 {
	t.Helper()
	picture, err := png.Decode(render(t, f, ".png"))
	if err != nil {
		t.Fatal(err)
	}
	size, count := picture.Bounds().Size(), 0
	for k := range size.X * size.Y {
		if at := image.Pt(k%size.X, k/size.X); color.NRGBAModel.Convert(picture.At(at.X, at.Y)) == c {
			count++
		}
	}
	return float64(count) / float64(size.X*size.Y)
}

func TestCirclesAreDrawnToScale(t *testing.T) {
	p := &packing.Packing{
		Dimension: 2,
		Balls:     []packing.Ball{{Centre: r3.Vec{X: 1, Y: 1}, Radius: 1}, {Centre: r3.Vec{X: 3, Y: 1}, Radius: 0.5}},
		Loose:     []bool{false, true},
		Container: packing.Region{Walls: []packing.Wall{
			{Normal: r3.Vec{X: -1}}, {Normal: r3.Vec{Y: -1}}, {Normal: r3.Vec{X: 1}, Offset: 4}, {Normal: r3.Vec{Y: 1}, Offset: 2},
		}},
	}
	f := Packing(p)
	unit := 85.0 * 85 / float64(f.width*f.height) // the longer side, of length 4, takes 340 points
	for c, area := range map[color.NRGBA]float64{tint(blue, 0.17): math.Pi, tint(grey, 0.17): math.Pi / 4} {
		if got := share(t, f, c) / unit; math.Abs(got/area-1) > 0.04 {
			t.Errorf("a circle of area %.3f covers %.3f", area, got)
		}
	}
	p.Container.Walls = p.Container.Walls[:3]
	if corners := outline(p.Container, p.Balls); corners != nil {
		t.Errorf("an open container has the outline %v", corners)
	}
}

// Seen from two opposite sides, a cap whose rim has radius r covers pi r^2 if it faces one of
// them, and two segments of the disc if it lies on the horizon.
func TestCapsOnAGlobe(t *testing.T) {
	area := func(pole r3.Vec, radius float64) (sum float64) {
		for _, side := range loop(visibleCap(r3.Unit(pole), radius)) {
			sum += r3.Cross(side[0], side[1]).Z / 2
		}
		return math.Abs(sum)
	}
	for _, c := range [][2]float64{
		{area(r3.Vec{Z: 1}, 0.5), math.Pi / 4},
		{area(r3.Vec{Z: -1}, 0.5), 0},
		{area(r3.Vec{X: 1, Y: 2}, 0.5), math.Pi/6 - math.Sqrt(3)/4},
		{area(r3.Vec{X: 1, Z: 1}, 1), math.Pi / 2 * (1 + math.Sqrt2/2)},
	} {
		if math.Abs(c[0]-c[1]) > 0.005 {
			t.Errorf("area %.4f, want %.4f", c[0], c[1])
		}
	}
}

func TestChartsSurviveAwkwardData(t *testing.T) {
	const name = "</text><b>&\x00"
	for _, values := range [][]float64{{0}, {1}, {5, 5}, {-3e299, 1e-310, 7}, {1e9, 1e9 + 1e-7}, {math.NaN(), math.Inf(1), 2}} {
		s := Series{Name: "a"}
		for _, v := range values {
			s.Points = append(s.Points, Point{X: v, Y: v, Hollow: v > 1})
		}
		for kind, y := range map[Kind]Axis{Lines: {Log: true}, Steps: {}, Areas: {Whole: true, FromZero: true}, Dots: {Names: []string{name}}} {
			f, shown := Chart{Y: y, Kind: kind, Series: []Series{s, {Name: "empty"}}}.Figure()
			if shown != (kind != Lines || values[0] != 0) {
				t.Errorf("%v as kind %d: shown is %t", values, kind, shown)
			}
			if !shown {
				continue
			}
			svg := render(t, f, ".svg").String()
			if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil || strings.Contains(svg, "NaN") || strings.Contains(svg, "<b>") {
				t.Errorf("%v as kind %d: %v in\n%s", values, kind, err, svg)
			}
		}
	}
}
