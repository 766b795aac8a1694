package local

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// function is an expression compiled for sparse evaluation. Each stage reads what the
// one before it left behind: evaluate, then differentiate, then curve.
type function struct {
	constant  float64
	linear    []monomial
	quadratic []monomial
	calls     []call

	vars     []int32 // the variables that occur, in increasing order
	size     int     // the number of terms, those of arguments included
	value    float64
	gradient []float64 // one entry for each of vars
}

// monomial is coef * x[i], or coef * x[i] * x[j]. The slots are the places of i and j in vars.
type monomial struct {
	coef         float64
	i, j         int32
	slotI, slotJ int32
}

// call is a nonlinear term with its arguments compiled.
type call struct {
	problems.NonlinearTerm
	problems.Partials
	// atZero is the place of the argument that may be at a pole which a factor of 0 cancels, or -1.
	atZero int
	args   []function
	slots  [][]int32 // for each argument, the places of its variables in the caller's
}

func compile(e problems.Expr) function { return compileInside(e, false, false) }

// besidePole is the argument that is used at a pole that may be cancelled, as that of x log(x) is.
const besidePole = 1e-12

// compileInside compiles an expression that may be a factor of a product, or in a logarithm that is.
func compileInside(e problems.Expr, inProduct, inLog bool) function {
	f := function{constant: e.Constant, size: 1 + len(e.Linear) + len(e.Quadratic)}
	vars := make([]int32, 0, len(e.Linear)+2*len(e.Quadratic))
	for _, t := range e.Linear {
		f.linear = append(f.linear, monomial{coef: t.Coef, i: int32(t.Var)})
		vars = append(vars, int32(t.Var))
	}
	for _, t := range e.Quadratic {
		f.quadratic = append(f.quadratic, monomial{coef: t.Coef, i: int32(t.I), j: int32(t.J)})
		vars = append(vars, int32(t.I), int32(t.J))
	}
	for _, t := range e.Nonlinear {
		c, factor := call{NonlinearTerm: t, atZero: -1}, inProduct || t.Coef == 0
		log := factor && t.Op == problems.OpLog
		if log || inLog && (t.Op == problems.OpDiv || t.Op == problems.OpPow && t.Exponent < 0) {
			c.atZero = len(t.Args) - 1
		}
		for _, arg := range t.Args {
			inner := compileInside(arg, factor || t.Op == problems.OpMul, inLog || log)
			c.args, vars = append(c.args, inner), append(vars, inner.vars...)
			f.size += callCost + inner.size
		}
		f.calls = append(f.calls, c)
	}
	slices.Sort(vars)
	f.vars = slices.Clone(slices.Compact(vars))
	f.gradient = make([]float64, len(f.vars))
	f.assignSlots()
	return f
}

// callCost is about how many monomials can be evaluated in the time of one call.
const callCost = 10

func (f *function) assignSlots() {
	slot := func(v int32) int32 {
		k, _ := slices.BinarySearch(f.vars, v)
		return int32(k)
	}
	for k, t := range f.linear {
		f.linear[k].slotI = slot(t.i)
	}
	for k, t := range f.quadratic {
		f.quadratic[k].slotI, f.quadratic[k].slotJ = slot(t.i), slot(t.j)
	}
	for k := range f.calls {
		c := &f.calls[k]
		for _, arg := range c.args {
			slots := make([]int32, len(arg.vars))
			for a, v := range arg.vars {
				slots[a] = slot(v)
			}
			c.slots = append(c.slots, slots)
		}
	}
}

// evaluate returns the value at x, NaN where there is none. Kinks are rounded off over
// the distance blur.
func (f *function) evaluate(x []float64, blur float64) float64 {
	sum := f.constant
	for _, t := range f.linear {
		sum += t.coef * x[t.i]
	}
	for _, t := range f.quadratic {
		sum += t.coef * x[t.i] * x[t.j]
	}
	for k := range f.calls {
		c := &f.calls[k]
		a, b := c.args[0].evaluate(x, blur), 0.0
		if len(c.args) > 1 {
			b = c.args[1].evaluate(x, blur)
		}
		if c.atZero == 0 && a == 0 {
			a = besidePole
		} else if c.atZero == 1 && b == 0 {
			b = besidePole
		}
		if c.Partials = c.Derivatives(a, b); c.Op == problems.OpAbs && c.Value < blur {
			// A parabola replaces the kink (Huber, 1964), which Newton's method cannot settle in.
			c.Value, c.First[0], c.Second[0] = (a*a/blur+blur)/2, a/blur, 1/blur
		}
		sum += c.Coef * c.Value
	}
	f.value = sum
	return sum
}

// differentiate computes the gradient at x, the point last evaluated.
func (f *function) differentiate(x []float64) {
	g := f.gradient
	clear(g)
	for _, t := range f.linear {
		g[t.slotI] += t.coef
	}
	for _, t := range f.quadratic {
		g[t.slotI] += t.coef * x[t.j]
		g[t.slotJ] += t.coef * x[t.i]
	}
	for k := range f.calls {
		c := &f.calls[k]
		for a := range c.args {
			arg := &c.args[a]
			arg.differentiate(x)
			for place, slot := range c.slots[a] {
				g[slot] += c.Coef * c.First[a] * arg.gradient[place]
			}
		}
	}
}

// curve adds weight times the Hessian, at the point last differentiated, to h.
func (f *function) curve(weight float64, h *matrix) {
	for _, t := range f.quadratic {
		h.addPair(t.i, t.j, weight*t.coef)
	}
	for k := range f.calls {
		c := &f.calls[k]
		for a := range c.args {
			c.args[a].curve(weight*c.Coef*c.First[a], h)
			h.addSquare(weight*c.Coef*c.Second[a], &c.args[a])
		}
		if len(c.args) > 1 {
			h.addProduct(weight*c.Coef*c.Mixed, &c.args[0], &c.args[1])
		}
	}
}

// slope returns the derivative along d, at the point last differentiated.
func (f *function) slope(d []float64) float64 {
	sum := 0.0
	for k, v := range f.vars {
		sum += f.gradient[k] * d[v]
	}
	return sum
}

// scatter adds weight times the gradient to the dense vector sum.
func (f *function) scatter(weight float64, sum []float64) {
	for k, v := range f.vars {
		sum[v] += weight * f.gradient[k]
	}
}

// magnitude returns the sum of the sizes of the terms at x, the point last evaluated.
func (f *function) magnitude(x []float64) float64 {
	sum := math.Abs(f.constant)
	for _, t := range f.linear {
		sum += math.Abs(t.coef * x[t.i])
	}
	for _, t := range f.quadratic {
		sum += math.Abs(t.coef * x[t.i] * x[t.j])
	}
	for _, c := range f.calls {
		sum += math.Abs(c.Coef * c.Value)
	}
	return sum
}

func finite(x float64) bool { return x-x == 0 }
