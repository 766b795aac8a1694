// Package figure draws packings and charts with gonum/plot.
package figure

import (
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"github.com/cockroachdb/errors"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Figure is a drawing of a fixed size.
type Figure struct {
	width, height vg.Length
	paint         func(draw.Canvas)
}

// canvases has the kinds of picture file, by extension.
var canvases = map[string]func(width, height vg.Length) vg.CanvasWriterTo{
	".svg": func(width, height vg.Length) vg.CanvasWriterTo { return vgsvg.New(width, height) },
	".pdf": func(width, height vg.Length) vg.CanvasWriterTo { return vgpdf.New(width, height) },
	".png": func(width, height vg.Length) vg.CanvasWriterTo {
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(240))}
	},
}

// CheckName refuses a name that is not empty and not that of a picture file.
func CheckName(name string) error {
	if name != "" && canvases[strings.ToLower(filepath.Ext(name))] == nil {
		return errors.Newf("cannot draw %s: expected a name that ends in .svg, .png or .pdf", name)
	}
	return nil
}

// Write writes f in the format of a file whose name has passed [CheckName].
func (f Figure) Write(w io.Writer, name string) error {
	canvas := canvases[strings.ToLower(filepath.Ext(name))](f.width, f.height)
	f.paint(draw.New(canvas))
	_, err := canvas.WriteTo(w)
	return err
}

// The colours are from Okabe and Ito's set, which colour-blind readers can tell apart.
var (
	ink       = color.NRGBA{0x22, 0x22, 0x22, 0xff}
	grey      = color.NRGBA{0x77, 0x77, 0x77, 0xff}
	blue      = color.NRGBA{0x00, 0x72, 0xb2, 0xff}
	vermilion = color.NRGBA{0xd5, 0x5e, 0x00, 0xff}
	green     = color.NRGBA{0x00, 0x9e, 0x73, 0xff}
	orange    = color.NRGBA{0xe6, 0x9f, 0x00, 0xff}
)

// tint mixes c with white, keeping the given share of it. Tints print where transparency may not.
func tint(c color.NRGBA, share float64) color.NRGBA {
	mix := func(v uint8) uint8 { return uint8(255 - share*float64(255-v)) }
	return color.NRGBA{mix(c.R), mix(c.G), mix(c.B), c.A}
}

func solid(c color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: width}
}

func dashed(c color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: width, Dashes: []vg.Length{4, 3}}
}
