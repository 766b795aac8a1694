package dag

// Which numbers count as equal. A coefficient is a ball: a value, and a radius for the
// digits it lost on its way into a file. Arithmetic adds its own rounding errors to the
// radius, so the noise of a cancellation is known to be noise, while whole numbers stay
// exact however large they are. Numbers are equal if their balls share a point.

import (
	"cmp"
	"math"
	"slices"
)

// tolerance is the relative radius of a coefficient: enough for 15 printed digits.
const tolerance = 1e-14

type number struct{ value, radius float64 }

var one = number{value: 1}

// given returns a number of the model. Multiples of 1/1024 are taken to be meant exactly.
func given(x float64) number {
	if scaled := x * 1024; scaled == math.Trunc(scaled) {
		return number{value: x}
	}
	return number{x, tolerance * math.Abs(x)}
}

func (a number) isZero() bool { return math.Abs(a.value) <= a.radius && a.isFinite() }

func (a number) isFinite() bool { return math.Abs(a.value)+a.radius <= math.MaxFloat64 }

func (a number) negated() number { return number{-a.value, a.radius} }

func (a number) abs() number { return number{math.Abs(a.value), a.radius} }

func (a number) plus(b number) number {
	sum := a.value + b.value
	part := sum - a.value
	lost := (a.value - (sum - part)) + (b.value - part)
	return number{sum, a.radius + b.radius + math.Abs(lost)}
}

func (a number) times(b number) number {
	product := float64(a.value * b.value)
	if product == 0 && a.value != 0 && b.value != 0 {
		return number{value: math.NaN()} // an underflow must not pass for a true zero
	}
	lost := math.FMA(a.value, b.value, -product)
	return number{product, math.Abs(a.value)*b.radius + math.Abs(b.value)*a.radius + math.Abs(lost)}
}

// over divides by a number that is not zero.
func (a number) over(b number) number {
	quotient := a.value / b.value
	if quotient == 0 && a.value != 0 {
		return number{value: math.NaN()}
	}
	lost := math.FMA(quotient, b.value, -a.value)
	return number{quotient, (a.radius + math.Abs(quotient)*b.radius + math.Abs(lost)) / math.Abs(b.value)}
}

// power raises a to a whole exponent of either sign.
func (a number) power(exponent int) number {
	if exponent < 0 {
		return one.over(a.power(-exponent))
	}
	result := one
	for range exponent {
		result = result.times(a)
	}
	return result
}

// class identifies a set of equal numbers. Zero is class 0, and -c holds the negatives of c.
type class int32

// classes sorts numbers into classes as they come. Each class remembers the interval
// that all its members share, so a chain of near misses cannot join distant numbers.
type classes struct {
	count class
	// buckets holds the classes by the leading bits of their values, in increasing order.
	buckets map[uint64][]interval
}

type interval struct {
	lower, upper float64
	class        class
}

func bucketOf(x float64) uint64 { return math.Float64bits(x) >> 36 }

// of returns the class of a. A number that has overflowed is equal to nothing.
func (c *classes) of(a number) class {
	switch {
	case !a.isFinite():
		c.count++
		return c.count
	case a.isZero():
		return 0
	case a.value < 0:
		return -c.of(a.negated())
	}
	lower, upper := a.value-a.radius, a.value+a.radius
	if a.radius > 0 {
		lower, upper = math.Nextafter(lower, 0), math.Nextafter(upper, math.MaxFloat64)
	}
	home := bucketOf(a.value)
	for _, bucket := range [...]uint64{home, home - 1, home + 1} {
		if shared := c.overlap(bucket, lower, upper); shared != nil {
			return shared.class
		}
	}
	c.count++
	k := firstReaching(c.buckets[home], lower)
	c.buckets[home] = slices.Insert(c.buckets[home], k, interval{lower, upper, c.count})
	return c.count
}

// overlap finds an interval of the bucket that meets the given one, and narrows it.
func (c *classes) overlap(bucket uint64, lower, upper float64) *interval {
	list := c.buckets[bucket]
	k := firstReaching(list, lower)
	if k == len(list) || list[k].lower > upper {
		return nil
	}
	list[k].lower, list[k].upper = max(list[k].lower, lower), min(list[k].upper, upper)
	return &list[k]
}

func firstReaching(list []interval, x float64) int {
	k, _ := slices.BinarySearchFunc(list, x, func(i interval, x float64) int { return cmp.Compare(i.upper, x) })
	return k
}
