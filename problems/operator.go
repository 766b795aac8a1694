package problems

import (
	"hash/crc32"
	"math"
	"strconv"
	"sync"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems/interval"
)

// Operator is all that the solver knows about a function of one variable. The built-in
// functions are described in the same way, and [Register] adds another.
//
// The parameter p is the term's Exponent, which a function is free to ignore. The functions are
// called from many goroutines at once, and only with points and nonempty ranges in Domain.
type Operator struct {
	Name string
	Traits
	// Value returns the value at x. At an infinite x it returns the limit, or NaN.
	Value func(x, p float64) float64
	// Derivatives returns the first two derivatives at x, where the value is y. At a kink, those
	// of either side will do.
	Derivatives func(x, y, p float64) (first, second float64)
	// Image encloses the values on x, and shrinks to a point as x does. Proofs rest on it, so it
	// must round outward, as the methods of an Interval do.
	Image func(x interval.Interval, p float64) interval.Interval

	// Preimage encloses the points of x whose value lies in y. If it is nil, bisection finds them.
	Preimage func(y, x interval.Interval, p float64) interval.Interval
	// Slope encloses the first derivative, and is empty where there is none. If it is nil, the
	// result of Derivatives is trusted to 1e-13, absolutely and relatively.
	Slope func(x, p float64) interval.Interval
	// Curvature returns the shape on the longest stretch from x.Lo that has one, and its end.
	// Envelopes follow from it. If it is nil there are none, and proofs take far more nodes.
	Curvature func(x interval.Interval, p float64) (shape Curvature, end float64)

	traits func(p float64) Traits // replaces Traits where they depend on p
	binary *binary                // replaces the functions above, for one of two variables
}

// arity returns the number of arguments.
func (o *Operator) arity() int {
	if o.binary != nil {
		return 2
	}
	return 1
}

// Traits are the plain facts about a function. The zero value describes one that is defined and
// continuous everywhere.
type Traits struct {
	// Domain is the hull of the points at which there is a value. The zero value means all points.
	Domain interval.Interval
	// Poles says that some points of Domain have no value. Value is infinite or NaN there.
	Poles bool
	// Parity lets symmetry detection see through a change of the argument's sign.
	Parity Parity
	// Trend is 1 if the function never falls, -1 if it never rises, and otherwise 0. Of an even or
	// odd function it describes the part from 0 on.
	Trend int
	// Whole says that the value at an integer is an integer.
	Whole bool
}

// IsTotal reports whether the function has a value at every point.
func (t Traits) IsTotal() bool {
	return !t.Poles && (t.Domain == interval.Entire() || t.Domain == interval.Interval{})
}

// Parity is the factor by which a function changes when its argument is negated, or 0 if none.
type Parity int

// The parities.
const (
	Even Parity = 1
	Odd  Parity = -1
)

// Curvature is the sign of a second derivative. It is 0 where that is not known, as across a pole.
type Curvature int

// The curvatures.
const (
	Convex  Curvature = 1
	Concave Curvature = -1
)

// Alternating returns the Curvature of an [Operator] that starts with the given shape, and
// changes it at each of the inflection points, which are in increasing order.
func Alternating(first Curvature, inflections ...float64) func(interval.Interval, float64) (Curvature, float64) {
	return func(x interval.Interval, _ float64) (Curvature, float64) {
		shape := first
		for _, at := range inflections {
			if x.Lo < at {
				return shape, min(x.Hi, at)
			}
			shape = -shape
		}
		return shape, x.Hi
	}
}

// registered maps the Op of each function that a program has added to its *Operator.
var registered sync.Map

// firstRegistered is the least Op that is not reserved for built-in functions.
const firstRegistered Op = 1 << 30

// Register adds a function to those that models may use, for the rest of the program's life.
// It fails if the name is taken, or if the parts of the description contradict each other at
// sample points. They are tried with each of the given parameters, or else with 0.
//
// The Op depends on the name alone. So another program can resume a search that this one
// has stored, if it registers the same function under the same name.
func Register(o Operator, parameters ...float64) (Op, error) {
	if o.Name == "" || o.Value == nil || o.Derivatives == nil || o.Image == nil {
		return 0, errors.Newf("the function %q needs a Name, Value, Derivatives and Image", o.Name)
	}
	for _, builtIn := range operators {
		if builtIn.Name == o.Name {
			return 0, errors.Newf("the function %s is built in", o.Name)
		}
	}
	op := firstRegistered + Op(crc32.ChecksumIEEE([]byte(o.Name))>>2)
	o.complete()
	if len(parameters) == 0 {
		parameters = []float64{0}
	}
	for _, p := range parameters {
		if err := (Curve{op, p, &o}).verify(); err != nil {
			return 0, errors.Wrapf(err, "the function %s", o.Name)
		}
	}
	if _, taken := registered.LoadOrStore(op, &o); taken {
		return 0, errors.Newf("the function %s needs another name: %v is registered already", o.Name, op)
	}
	return op, nil
}

// operator returns the entry of op, or nil.
func (op Op) operator() *Operator {
	if op >= 0 && int(op) < len(operators) {
		return &operators[op]
	}
	entry, _ := registered.Load(op)
	o, _ := entry.(*Operator)
	return o
}

// String returns the usual short name of the function.
func (op Op) String() string {
	if o := op.operator(); o != nil {
		return o.Name
	}
	return "Op(" + strconv.Itoa(int(op)) + ")"
}

// complete fills in the parts that o leaves out.
func (o *Operator) complete() {
	if o.Domain == (interval.Interval{}) {
		o.Domain = interval.Entire()
	}
	if o.Preimage == nil {
		o.Preimage = o.bisect
	}
	if o.Slope == nil {
		o.Slope = func(x, p float64) interval.Interval {
			if first, _ := o.Derivatives(x, o.Value(x, p), p); finite(first) {
				slack := 1e-13 * (1 + math.Abs(first))
				return interval.Interval{Lo: first - slack, Hi: first + slack}
			}
			return interval.Empty()
		}
	}
	if o.Curvature == nil {
		o.Curvature = Alternating(0)
	}
}

// bisect cuts from each end of x a long stretch whose image misses y.
func (o *Operator) bisect(y, x interval.Interval, p float64) interval.Interval {
	misses := func(a, b float64) bool {
		return o.Image(interval.Interval{Lo: min(a, b), Hi: max(a, b)}, p).Intersect(y).IsEmpty()
	}
	if misses(x.Lo, x.Hi) {
		return interval.Empty()
	}
	// On the scale of the inverse hyperbolic sine, even an infinite range is short.
	scale := interval.Interval{Lo: -700, Hi: 700}
	trim := func(end, other float64) float64 {
		out, in := scale.Clamp(math.Asinh(end)), scale.Clamp(math.Asinh(other))
		for k := 0; k < 60 && (k > 0 || !finite(end) || misses(end, end)); k++ {
			if mid := (out + in) / 2; misses(end, x.Clamp(math.Sinh(mid))) {
				out, end = mid, x.Clamp(math.Sinh(mid))
			} else {
				in = mid
			}
		}
		return end
	}
	x.Lo = trim(x.Lo, x.Hi)
	x.Hi = trim(x.Hi, x.Lo)
	return x
}
