package source

import (
	"math"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"
)

// Infinity is the magnitude from which a bound counts as absent.
const Infinity = 1e20

// ErrNaN is the error for a NaN, wherever it stands.
var ErrNaN = errors.New("NaN is not a usable number")

// Extended parses a decimal number or an infinity. A number too large for a float64 is
// an infinity too. Fortran's 1D+3 is understood; NaN, hexadecimals and digit groups are not.
func Extended(text string) (float64, error) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil && strings.ContainsAny(text, "dD") {
		value, err = strconv.ParseFloat(strings.NewReplacer("d", "e", "D", "e").Replace(text), 64)
	}
	switch {
	case math.IsNaN(value):
		return 0, ErrNaN
	case (err == nil || math.IsInf(value, 0)) && !strings.ContainsAny(text, "xX_"):
		return value, nil
	case strings.Contains(text, ",") && strings.Trim(text, "+-0123456789,.eE") == "":
		return 0, errors.WithHint(errors.Newf("the number %s has a decimal comma or a thousands separator", Quote(text)),
			"write numbers with a decimal point and without separators, as in 1234.5")
	}
	return 0, errors.Newf("expected a number, found %s", Quote(text))
}

// Number parses a finite number.
func Number(text string) (float64, error) {
	value, err := Extended(text)
	if math.IsInf(value, 0) {
		return 0, errors.Newf("expected a finite number, found %s", Quote(text))
	}
	return value, err
}

// Bound parses a bound or a right-hand side, which is infinite from [Infinity] on.
func Bound(text string) (float64, error) {
	value, err := Extended(text)
	return AsBound(value), err
}

// AsBound returns value, or an infinity if it reaches [Infinity].
func AsBound(value float64) float64 {
	if math.Abs(value) >= Infinity {
		return math.Copysign(math.Inf(1), value)
	}
	return value
}

// Count parses a whole number that is not negative.
func Count(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		return 0, errors.Newf("expected a count or an index, found %s", Quote(text))
	}
	return n, nil
}

// Sides refuses a lower side of +Inf and an upper side of -Inf, which no number meets.
func Sides(lower, upper float64) error {
	switch {
	case math.IsInf(lower, 1):
		return errors.New("the lower bound is +infinity")
	case math.IsInf(upper, -1):
		return errors.New("the upper bound is -infinity")
	}
	return nil
}
