package cutlist

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/big"
	"regexp"
	"strings"
	"sync"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems/pack"
)

// The layers keep what is cut apart from what is not.
const containerLayer, circleLayer, labelLayer = "CONTAINER", "CIRCLES", "LABELS"

// dxf writes the pairs of lines of a drawing, each a group code and its value. The first error stays in the writer.
type dxf struct {
	*bufio.Writer
	// shift moves the present sheet along the x axis.
	shift *big.Rat
}

// WriteDXF writes a layout as a drawing of release 12, which has no handles and which every CAD
// program opens. Sheets lie side by side.
func WriteDXF(w io.Writer, l *pack.Layout, unit string) error {
	d := dxf{bufio.NewWriter(w), new(big.Rat)}
	d.header(unit)
	d.put("0 SECTION", "2 ENTITIES")
	width := max(2*l.Container.Radius, l.Container.Width)
	digit := math.Pow10(int(math.Floor(math.Log10(width))) - 1)
	pitch, _ := new(big.Rat).SetString(fmt.Sprintf("%.3g", math.Ceil(1.1*width/digit)*digit))
	for k, c := range l.Circles {
		if k == 0 || c.Sheet != l.Circles[k-1].Sheet {
			d.shift.Mul(pitch, big.NewRat(int64(c.Sheet), 1))
			d.container(l.Container)
		}
		d.circle(circleLayer, c.X, c.Y, c.Radius)
		d.put("0 TEXT", "8 "+labelLayer)
		d.point(10, c.X, c.Y)
		d.put(fmt.Sprintf("40 %.3g", c.Radius*min(0.5, 1.8/float64(utf8.RuneCountInString(c.Name)))), "1 "+plainText(c.Name), "72 1")
		d.point(11, c.X, c.Y)
		d.put("73 2") // with 72, centred on that point
	}
	d.put("0 ENDSEC", "0 EOF")
	return d.Flush()
}

func (d dxf) header(unit string) {
	code := map[string]int{"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "um": 13}[unit]
	d.put("0 SECTION", "2 HEADER", "9 $ACADVER", "1 AC1009", "9 $DWGCODEPAGE", "3 ANSI_1252", "9 $INSUNITS", fmt.Sprint("70 ", code), "0 ENDSEC")
	d.put("0 SECTION", "2 TABLES", "0 TABLE", "2 LTYPE", "70 1", "0 LTYPE", "2 CONTINUOUS", "70 0", "3 Solid line", "72 65", "73 0", "40 0.0", "0 ENDTAB")
	d.put("0 TABLE", "2 LAYER", "70 3")
	const blue, black, grey = "5", "7", "8"
	for _, layer := range [][2]string{{containerLayer, blue}, {circleLayer, black}, {labelLayer, grey}} {
		d.put("0 LAYER", "2 "+layer[0], "70 0", "62 "+layer[1], "6 CONTINUOUS")
	}
	d.put("0 ENDTAB", "0 ENDSEC")
}

func (d dxf) container(c pack.Container) {
	if c.Shape == pack.Round {
		d.circle(containerLayer, 0, 0, c.Radius)
		return
	}
	d.put("0 POLYLINE", "8 "+containerLayer, "66 1", "10 0", "20 0", "30 0", "70 1")
	for _, corner := range c.Corners() {
		d.put("0 VERTEX", "8 "+containerLayer)
		d.point(10, corner[0], corner[1])
	}
	d.put("0 SEQEND", "8 "+containerLayer)
}

func (d dxf) circle(layer string, x, y, radius float64) {
	d.put("0 CIRCLE", "8 "+layer)
	d.point(10, x, y)
	d.put("40 " + Decimal(radius))
}

// point adds the shift in decimals, so that the circles of every sheet keep their distances exactly.
func (d dxf) point(code int, x, y float64) {
	shifted, _ := new(big.Rat).SetString(Decimal(x))
	decimals, _ := shifted.Add(shifted, d.shift).FloatPrec()
	d.put(fmt.Sprint(code, " ", shifted.FloatString(decimals)), fmt.Sprint(code+10, " ", Decimal(y)), fmt.Sprint(code+20, " 0"))
}

// put writes pairs, each given as its code, a space and its value.
func (d dxf) put(pairs ...string) {
	for _, pair := range pairs {
		code, value, _ := strings.Cut(pair, " ")
		fmt.Fprintf(d, "%3s\r\n%s\r\n", code, value)
	}
}

// controlCode matches what CAD programs would act on: %%d and its like, a field, ^J and \U+00E9.
var controlCode = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`%[%<]+|\^|\\[UuMm]\+`) })

// plainText spells a name so that it is shown as it is, in the code page of the drawing.
func plainText(name string) string {
	const mostBytes = 240
	name = controlCode().ReplaceAllStringFunc(table.OneLine(name), strings.NewReplacer("%", "%%%", "^", "^ ", `\`, `\U+005C`).Replace)
	var text []byte
	for _, r := range name {
		if len(text) > mostBytes {
			break
		}
		if b, ok := charmap.Windows1252.EncodeRune(r); ok {
			text = append(text, b)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			text = fmt.Appendf(text, `\U+%04X`, unit)
		}
	}
	return string(text)
}
