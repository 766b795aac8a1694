// Package boolean minimises a polynomial in two-valued variables exactly, by eliminating one variable
// after another (nonserial dynamic programming; Bertelè and Brioschi, 1972). The work is exponential
// only in the number of variables that meet in one step, which is small along a chain or a band.
package boolean

import (
	"maps"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

const (
	// maxVariables limits the model, since an order of elimination takes the square of that to find.
	maxVariables = 2000
	// maxExpansion limits the terms that multiplying out may produce, and maxDegree a power.
	maxExpansion = 1_000_000
	maxDegree    = 16
)

// Polynomial is a sum of products of bits, where the bit of a variable is its distance from its lower
// bound. It is nowhere above the objective that it was read from, and differs from that only by rounding.
type Polynomial struct {
	terms  []term
	lowest []float64 // by variable
}

type term struct {
	coef float64
	bits []problems.Var
}

// Read returns the objective of m, or nil unless that is a polynomial, each variable has at most two
// values, and there is no row.
func Read(m *problems.Model) *Polynomial {
	if len(m.Rows) > 0 || len(m.Vars) > maxVariables || m.Objective.IsLinear() {
		return nil
	}
	p := &Polynomial{}
	for _, v := range m.Vars {
		if v.Type != problems.Integer || !(v.Upper-v.Lower <= 1) || v.Lower != math.Trunc(v.Lower) {
			return nil
		}
		p.lowest = append(p.lowest, v.Lower)
	}
	x := expander{lowest: p.lowest}
	sum, size := x.expand(m.Objective), 0.0
	for _, key := range slices.Sorted(maps.Keys(sum)) {
		t := term{coef: sum[key].Lo} // No product of bits is negative, so rounding down keeps p below.
		for _, bit := range key {
			t.bits = append(t.bits, problems.Var(bit))
		}
		if t.coef != 0 {
			p.terms, size = append(p.terms, t), size+math.Abs(t.coef)
		}
	}
	if x.failed || !(size > 1e-100 && size < 1e100) {
		return nil
	}
	// On this grid, every sum of coefficients is exact.
	_, exponent := math.Frexp(size)
	grid := math.Ldexp(1, exponent-52)
	for k := range p.terms {
		p.terms[k].coef = grid * math.Floor(p.terms[k].coef/grid)
	}
	return p
}

// HighTerms counts the terms of more than two variables.
func (p *Polynomial) HighTerms() (count int) {
	for _, t := range p.terms {
		if len(t.bits) > 2 {
			count++
		}
	}
	return count
}

// expansion has the coefficient of each product of bits, whose key has a rune for each, in order.
type expansion map[string]interval.Interval

// expander multiplies expressions out.
type expander struct {
	lowest   []float64
	produced int
	failed   bool
}

func (x *expander) expand(e problems.Expr) expansion {
	sum := expansion{"": interval.Point(e.Constant)}
	add := func(coef float64, part expansion) {
		for key, c := range part {
			sum[key] = sum[key].Add(c.Scale(coef))
		}
	}
	for _, t := range e.Linear {
		add(t.Coef, x.variable(t.Var))
	}
	for _, t := range e.Quadratic {
		add(t.Coef, x.multiply(x.variable(t.I), x.variable(t.J)))
	}
	for _, t := range e.Nonlinear {
		switch {
		case x.failed:
		case t.Op == problems.OpMul:
			add(t.Coef, x.multiply(x.expand(t.Args[0]), x.expand(t.Args[1])))
		case t.Op == problems.OpPow && t.Exponent >= 1 && t.Exponent <= maxDegree && t.Exponent == math.Trunc(t.Exponent):
			base := x.expand(t.Args[0])
			power := base
			for range int(t.Exponent) - 1 {
				power = x.multiply(power, base)
			}
			add(t.Coef, power)
		default:
			x.failed = true
		}
	}
	maps.DeleteFunc(sum, func(_ string, c interval.Interval) bool { return c == interval.Interval{} })
	return sum
}

func (x *expander) variable(v problems.Var) expansion {
	e := expansion{string(rune(v)): interval.Point(1)}
	if x.lowest[v] != 0 {
		e[""] = interval.Point(x.lowest[v])
	}
	return e
}

// multiply uses that a bit is its own square. It adds in a fixed order, so that runs repeat.
func (x *expander) multiply(a, b expansion) expansion {
	if x.produced += len(a) * len(b); x.produced > maxExpansion {
		x.failed = true
		return nil
	}
	product, rights := expansion{}, slices.Sorted(maps.Keys(b))
	for _, left := range slices.Sorted(maps.Keys(a)) {
		for _, right := range rights {
			bits := []rune(left + right)
			slices.Sort(bits)
			key := string(slices.Compact(bits))
			product[key] = product[key].Add(a[left].Mul(b[right]))
		}
	}
	return product
}
