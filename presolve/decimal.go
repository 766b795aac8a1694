package presolve

// Data are written in decimals and stored in binary. While a row keeps its terms, every later
// step allows for their rounding. Once large terms have cancelled, nothing shows how large the
// error is: 1899999782.628 - 500 * 3800000 is off in its tenth digit. So presolve computes
// with the decimals themselves. A number with few digits is what it says; one with many may
// have been rounded, and that doubt goes into the sides of the row.

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/kepler-minlp/kepler/relax"
)

const (
	// sureDigits is the most digits of a number that is taken at its word. One rounded number
	// in ten thousand is so short by chance.
	sureDigits = 12
	// allDigits is the most digits that survive being read.
	allDigits = 15
)

// decimal is a rational number, and a bound on how far the truth may be from it.
type decimal struct {
	nearest float64
	exact   *big.Rat // nil if nearest is exact
	doubt   float64
}

// meant returns the number that x stands for, which is in doubt if it has more than so many digits.
func meant(x float64, digits int) decimal {
	if x == math.Trunc(x) && (math.Abs(x) < 1e12 || digits == allDigits && math.Abs(x) <= 1<<53) || x*1024 == math.Trunc(x*1024) && math.Abs(x) < 1<<20 {
		return decimal{nearest: x}
	}
	text := strconv.FormatFloat(math.Abs(x), 'e', -1, 64)
	if strings.IndexByte(text, 'e')-1 > digits || math.IsInf(x, 0) || math.IsNaN(x) {
		return decimal{nearest: x, doubt: 0x1p-52 * math.Abs(x)}
	}
	exact, _ := new(big.Rat).SetString(text)
	if x < 0 {
		exact.Neg(exact)
	}
	return decimal{nearest: x, exact: exact}
}

// computed is like meant, for a number that earlier steps may have rounded a few times.
func computed(x float64, digits int) decimal {
	d := meant(x, digits)
	if d.doubt > 0 {
		d.doubt = 2 * lastDigits * math.Abs(x)
	}
	return d
}

func (a decimal) rat() *big.Rat {
	if a.exact != nil {
		return a.exact
	}
	return new(big.Rat).SetFloat64(a.nearest)
}

// combine returns the result of an operation. Where plain arithmetic made no error, as with
// integers, or has overflowed, there is no need of rationals.
func combine(a, b decimal, op func(z, a, b *big.Rat) *big.Rat, plain, lost, doubt float64) decimal {
	if a.exact == nil && b.exact == nil && lost == 0 || math.IsNaN(plain-plain) {
		return decimal{nearest: plain, doubt: doubt}
	}
	exact := op(new(big.Rat), a.rat(), b.rat())
	nearest, _ := exact.Float64()
	return decimal{nearest, exact, doubt}
}

func (a decimal) plus(b decimal) decimal {
	sum := a.nearest + b.nearest
	part := sum - a.nearest
	return combine(a, b, (*big.Rat).Add, sum, a.nearest-(sum-part)+(b.nearest-part), a.doubt+b.doubt)
}

func (a decimal) minus(b decimal) decimal { return a.plus(b.times(decimal{nearest: -1})) }

func (a decimal) times(b decimal) decimal {
	product := float64(a.nearest * b.nearest)
	doubt := a.doubt*math.Abs(b.nearest) + b.doubt*math.Abs(a.nearest)
	return combine(a, b, (*big.Rat).Mul, product, math.FMA(a.nearest, b.nearest, -product), doubt)
}

// quotient returns a / b, which is a short decimal if the one that is meant is.
func quotient(a, b float64) float64 {
	q := a / b
	if math.IsInf(b, 0) {
		return q + 0
	}
	return combine(meant(a, allDigits), meant(b, allDigits), (*big.Rat).Quo, q, math.FMA(q, b, -a), 0).nearest + 0
}

// shifted returns limits - by, widened by their doubt. If that is no more than later steps allow
// for, or negligible, an equation stays one and a short decimal stays short.
func shifted(limits relax.Interval, by decimal, digits int, negligible float64) relax.Interval {
	end := func(side, outward float64) float64 {
		if math.IsInf(side, 0) || by == (decimal{}) {
			return side
		}
		d := meant(side, digits).minus(by)
		size := math.Abs(d.nearest)
		slight := d.doubt <= max(negligible, 4*lastDigits*size)
		switch {
		case slight && size < d.doubt:
			return 0
		case slight && (limits.Lo == limits.Hi || meant(d.nearest, sureDigits).doubt == 0), math.IsInf(d.doubt, 1):
			return d.nearest
		}
		return d.nearest + outward*d.doubt
	}
	return relax.Interval{Lo: end(limits.Lo, -1), Hi: end(limits.Hi, 1)}
}
