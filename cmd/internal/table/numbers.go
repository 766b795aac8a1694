package table

import (
	"math"
	"strconv"
)

// Absent stands for a value that there is not.
const Absent = "-"

// Value shows an objective or a bound to ten digits.
func Value(x float64) string {
	switch {
	case math.IsNaN(x):
		return Absent
	case math.IsInf(x, 1):
		return "inf"
	case math.IsInf(x, -1):
		return "-inf"
	}
	return strconv.FormatFloat(x+0, 'g', 10, 64)
}

// Gap shows a relative gap as a percentage, or as a fraction where that would round to 0.
func Gap(gap float64) string {
	switch {
	case math.IsNaN(gap) || math.IsInf(gap, 0):
		return Absent
	case gap == 0:
		return "0"
	case gap < 1e-4:
		return strconv.FormatFloat(gap, 'e', 1, 64)
	case gap >= 100:
		return "large"
	}
	return strconv.FormatFloat(100*gap, 'f', 2, 64) + "%"
}

// Count shows a whole number with commas between the thousands.
func Count[T int | int64 | float64](n T) string {
	digits := strconv.FormatFloat(float64(n), 'f', 0, 64)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Rounded shows a time or a factor to about three digits, and to a thousandth at most.
func Rounded(x float64) string {
	switch {
	case x >= 99.95:
		return Count(x)
	case x >= 9.995:
		return strconv.FormatFloat(x, 'f', 1, 64)
	case x >= 0.9995:
		return strconv.FormatFloat(x, 'f', 2, 64)
	}
	return strconv.FormatFloat(x, 'f', 3, 64)
}

// Plural shows a count with its noun.
func Plural[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}
