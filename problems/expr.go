package problems

import (
	"cmp"
	"slices"
)

// Expr is a sum of a constant and of linear, quadratic and nonlinear terms.
// Expressions share their slices, so treat those as read-only.
type Expr struct {
	Constant  float64
	Linear    []LinearTerm
	Quadratic []QuadraticTerm
	Nonlinear []NonlinearTerm
}

// LinearTerm is Coef * Var.
type LinearTerm struct {
	Coef float64
	Var  Var
}

// QuadraticTerm is Coef * I * J, a square when I == J.
type QuadraticTerm struct {
	Coef float64
	I, J Var
}

// NonlinearTerm is Coef * Op(Args...). Exponent is the parameter of [OpPow], and of any other
// function that has one.
type NonlinearTerm struct {
	Coef     float64
	Op       Op
	Args     []Expr
	Exponent float64
}

// Operand is anything that can stand in an expression: a [Var], a [Const], a [NonlinearTerm] or an [Expr].
type Operand interface {
	Expr() Expr
}

// Const is a number as an [Operand].
type Const float64

// Expr returns the constant expression c.
func (c Const) Expr() Expr { return Expr{Constant: float64(c)} }

// Expr returns the expression 1 * v.
func (v Var) Expr() Expr { return Expr{Linear: []LinearTerm{{Coef: 1, Var: v}}} }

// Expr returns e itself.
func (e Expr) Expr() Expr { return e }

// IsConstant reports whether e has no terms beside its constant.
func (e Expr) IsConstant() bool { return len(e.Linear) == 0 && e.IsLinear() }

// IsLinear reports whether e has no quadratic and no nonlinear terms.
func (e Expr) IsLinear() bool { return len(e.Quadratic) == 0 && len(e.Nonlinear) == 0 }

// IsTotal reports whether e is defined at every point.
func (e Expr) IsTotal() bool {
	for level := range e.Levels() {
		if slices.ContainsFunc(level.Nonlinear, NonlinearTerm.isPartial) {
			return false
		}
	}
	return true
}

// Normal returns e with its linear and quadratic terms sorted by variable, I <= J in
// each product, like terms added up, and zero terms dropped, inside arguments too.
// Nonlinear terms all stay, in their order: even 0 * log(x) restricts x.
func (e Expr) Normal() Expr {
	return e.fold(Expr.collected)
}

// collected brings the linear and quadratic terms of e itself to normal form.
func (e Expr) collected() Expr {
	e.Linear = collect(slices.Clone(e.Linear),
		func(a, b LinearTerm) int { return cmp.Compare(a.Var, b.Var) },
		func(t *LinearTerm) *float64 { return &t.Coef })
	products := slices.Clone(e.Quadratic)
	for k, t := range products {
		products[k].I, products[k].J = min(t.I, t.J), max(t.I, t.J)
	}
	e.Quadratic = collect(products,
		func(a, b QuadraticTerm) int { return cmp.Or(cmp.Compare(a.I, b.I), cmp.Compare(a.J, b.J)) },
		func(t *QuadraticTerm) *float64 { return &t.Coef })
	if len(e.Nonlinear) == 0 {
		e.Nonlinear = nil
	}
	return e
}

// collect sorts terms in place, adds up the coefficients of equal ones and drops zeros.
func collect[T LinearTerm | QuadraticTerm](terms []T, order func(a, b T) int, coef func(*T) *float64) []T {
	if !slices.IsSortedFunc(terms, order) {
		slices.SortStableFunc(terms, order)
	}
	kept := 0
	for k := 0; k < len(terms); {
		terms[kept] = terms[k]
		sum := coef(&terms[kept])
		for k++; k < len(terms) && order(terms[kept], terms[k]) == 0; k++ {
			*sum += *coef(&terms[k])
		}
		if *sum != 0 {
			kept++
		}
	}
	if kept == 0 {
		return nil
	}
	return terms[:kept:kept]
}

// Vars returns the variables that occur in e, in increasing order, each once.
func (e Expr) Vars() []Var {
	var vars []Var
	for level := range e.Levels() {
		for _, t := range level.Linear {
			vars = append(vars, t.Var)
		}
		for _, t := range level.Quadratic {
			vars = append(vars, t.I, t.J)
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// Substitute returns e, in normal form, with every variable v replaced by with(v).
func (e Expr) Substitute(with func(Var) Expr) Expr {
	return e.fold(func(level Expr) Expr {
		sum := Expr{Constant: level.Constant}
		for _, t := range level.Linear {
			sum.add(t.Coef, with(t.Var))
		}
		for _, t := range level.Quadratic {
			if t.I == t.J {
				sum.add(t.Coef, with(t.I).Square()) // A square has sharper bounds than a product.
			} else {
				sum.add(t.Coef, with(t.I).Times(with(t.J)))
			}
		}
		for _, t := range level.Nonlinear {
			sum.add(t.Coef, apply(t.Op, t.Exponent, t.Args...))
		}
		return sum.collected() // Now an argument that has become constant is seen to be.
	}).Normal()
}

// ReplaceTerms returns e with the functions that replace knows put in other words, the innermost
// first. It gets each term with the coefficient 1, and returns false to keep it.
func (e Expr) ReplaceTerms(replace func(NonlinearTerm) (Expr, bool)) Expr {
	return e.fold(func(level Expr) Expr {
		var sum Expr
		sum.add(1, Expr{Constant: level.Constant, Linear: level.Linear, Quadratic: level.Quadratic})
		for _, t := range level.Nonlinear {
			coef := t.Coef
			t.Coef = 1
			other, ok := replace(t)
			if !ok {
				other = apply(t.Op, t.Exponent, t.Args...)
			}
			sum.add(coef, other)
		}
		return sum.collected()
	})
}

// add appends factor * other to e, whose slices the caller must own.
func (e *Expr) add(factor float64, other Expr) {
	e.Constant += factor * other.Constant
	for _, t := range other.Linear {
		t.Coef *= factor
		e.Linear = append(e.Linear, t)
	}
	for _, t := range other.Quadratic {
		t.Coef *= factor
		e.Quadratic = append(e.Quadratic, t)
	}
	for _, t := range other.Nonlinear {
		t.Coef *= factor
		e.Nonlinear = append(e.Nonlinear, t)
	}
}
