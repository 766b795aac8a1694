package figure

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"github.com/kepler-minlp/kepler/cmd/internal/table"
)

// Axis describes one side of a chart.
type Axis struct {
	Label string
	Log   bool
	// Whole puts ticks on whole numbers only, and FromZero starts the axis at 0.
	Whole, FromZero bool
	// Names, if any, label the positions 0, -1, -2 and so on, to be read downwards.
	Names []string
}

func (a Axis) shows(value float64) bool {
	return math.Abs(value) < 1e300 && (!a.Log || value > 1e-300)
}

// apply styles an axis that already spans the data.
func (a Axis) apply(axis *plot.Axis) {
	axis.Label.Text, axis.Label.Padding, axis.Padding = a.Label, 4, 0
	axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(10), sans(9)
	axis.Tick.Length = 4
	var ticks []plot.Tick
	switch {
	case axis.Min > axis.Max: // no data
	case len(a.Names) > 0:
		axis.Min, axis.Max, ticks = 0.5-float64(len(a.Names)), 0.5, nameTicks(a.Names)
	case a.Log:
		low, high := int(math.Floor(math.Log10(axis.Min))), int(math.Ceil(math.Log10(axis.Max)))
		high = max(high, low+1)
		axis.Min, axis.Max, axis.Scale, ticks = math.Pow10(low), math.Pow10(high), plot.LogScale{}, decadeTicks(low, high)
	default:
		margin := 0.04 * (axis.Max - axis.Min)
		if size := math.Abs(axis.Max); margin <= 1e-10*size {
			margin = max(0.01*size, 1e-6)
		}
		if a.Whole {
			margin = max(margin, 0.2)
		}
		low := axis.Min - margin
		if a.FromZero {
			low = min(0, axis.Min)
		}
		axis.Min, axis.Max = low, axis.Max+margin
		ticks = a.evenTicks(axis.Min, axis.Max)
	}
	axis.Tick.Marker = plot.ConstantTicks(ticks)
}

func nameTicks(names []string) (ticks []plot.Tick) {
	const longest = 24
	for k, name := range names {
		if runes := []rune(name); len(runes) > longest {
			name = "…" + string(runes[len(runes)-longest:])
		}
		ticks = append(ticks, plot.Tick{Value: -float64(k), Label: table.OneLine(name)})
	}
	return ticks
}

func decadeTicks(low, high int) (ticks []plot.Tick) {
	raise := strings.NewReplacer("-", "⁻", "0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")
	for power := low; power <= high; power += 1 + (high-low)/10 {
		label := "10" + raise.Replace(strconv.Itoa(power))
		if low >= -4 && high <= 3 {
			label = strconv.FormatFloat(math.Pow10(power), 'f', -1, 64)
		}
		ticks = append(ticks, plot.Tick{Value: math.Pow10(power), Label: label})
	}
	return ticks
}

// evenTicks returns up to seven ticks, a step of 1, 2 or 5 times a power of ten apart.
func (a Axis) evenTicks(low, high float64) (ticks []plot.Tick) {
	least := (high - low) / 7
	if a.Whole {
		least = max(least, 1)
	}
	power := int(math.Floor(math.Log10(least)))
	step := math.Pow10(power)
	for _, factor := range []float64{2, 2.5, 2} {
		if step < least {
			step *= factor
		}
	}
	for k := math.Ceil(low / step); k*step <= high; k++ {
		label := strconv.FormatFloat(k*step+0, 'g', 12, 64)
		if a.Whole {
			label = table.Count(k*step + 0)
		}
		ticks = append(ticks, plot.Tick{Value: k * step, Label: label})
	}
	return ticks
}
