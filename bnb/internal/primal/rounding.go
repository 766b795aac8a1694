package primal

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// rounding fixes the integer variables one at a time, the surest first, and propagates
// each choice. Later variables are thus rounded to what the rows still allow, where
// rounding all at once would break nearly every equation among them.
type rounding struct {
	propagator *relax.Propagator
	rand       *rand.Rand
	integers   []problems.Var
	box, saved relax.Box
	deadline   float64
	work, cost float64 // in all, and of one propagation
}

func newRounding(m *problems.Model, random *rand.Rand) *rounding {
	integers := Integers(m)
	if len(integers) == 0 {
		return nil
	}
	return &rounding{
		propagator: relax.NewPropagator(m), rand: random, integers: integers,
		box: relax.Bounds(m), saved: relax.Bounds(m), cost: 1 + 0.035*float64(Size(m)),
	}
}

// Integers lists the integer variables of m.
func Integers(m *problems.Model) []problems.Var {
	var integers []problems.Var
	for v, variable := range m.Vars {
		if variable.Type == problems.Integer {
			integers = append(integers, problems.Var(v))
		}
	}
	return integers
}

// Fraction returns the distance from x to the nearest integer.
func Fraction(x float64) float64 { return math.Abs(x - math.Round(x)) }

// fix returns a part of box in which the integer variables are fixed near x, or nil if it
// finds none that may hold a solution as good as cutoff. It is valid until the next call.
func (r *rounding) fix(box relax.Box, x []float64, cutoff float64) relax.Box {
	r.begin(box)
	if !r.propagate(cutoff) {
		return nil
	}
	slices.SortStableFunc(r.integers, func(a, b problems.Var) int { return cmp.Compare(Fraction(x[a]), Fraction(x[b])) })
	whole := 0
	for whole < len(r.integers) && Fraction(x[r.integers[whole]]) < 1e-6 {
		whole++
	}
	r.try(r.integers[:whole], x, cutoff)
	for _, v := range r.integers {
		if r.spent() {
			r.assign(v, x[v])
		} else if r.box[v].Width() > 0 && !r.fixOne(v, x[v], cutoff) {
			return nil
		}
	}
	return r.box
}

// begin starts over on box, with the variables in a new random order.
func (r *rounding) begin(box relax.Box) {
	copy(r.box, box)
	r.rand.Shuffle(len(r.integers), func(a, b int) { r.integers[a], r.integers[b] = r.integers[b], r.integers[a] })
	r.deadline = r.work + mostRounding
}

// mostRounding is the work after which propagating each choice is given up as too slow.
const mostRounding = 2e5

func (r *rounding) spent() bool { return r.work > r.deadline }

// try fixes all of vars at their rounded values, or none.
func (r *rounding) try(vars []problems.Var, x []float64, cutoff float64) {
	copy(r.saved, r.box)
	for _, v := range vars {
		r.assign(v, x[v])
	}
	if !r.propagate(cutoff) {
		copy(r.box, r.saved)
	}
}

// fixOne fixes v at the integer nearest to x that propagation accepts, of the three nearest.
func (r *rounding) fixOne(v problems.Var, x, cutoff float64) bool {
	copy(r.saved, r.box)
	nearest := r.assign(v, x)
	toward := math.Copysign(1, x-nearest)
	for _, value := range [...]float64{nearest, nearest + toward, nearest - toward} {
		if value < r.saved[v].Lo || value > r.saved[v].Hi {
			continue
		}
		if r.box[v] = (relax.Interval{Lo: value, Hi: value}); r.propagate(cutoff) {
			return true
		}
		copy(r.box, r.saved)
	}
	return false
}

func (r *rounding) assign(v problems.Var, x float64) float64 {
	value := r.box[v].Clamp(math.Round(x))
	r.box[v] = relax.Interval{Lo: value, Hi: value}
	return value
}

func (r *rounding) propagate(cutoff float64) bool {
	r.work += r.cost
	return r.propagator.Tighten(r.box, cutoff) != relax.Infeasible
}
