package problems

import "math"

// Sum returns the sum of its operands, in time linear in their size. Prefer it to a
// long chain of Plus.
func Sum[T Operand](operands ...T) Expr {
	var sum Expr
	for _, o := range operands {
		sum.add(1, o.Expr())
	}
	return sum
}

// Plus returns e + o.
func (e Expr) Plus(o Operand) Expr { return Sum(e, o.Expr()) }

// Minus returns e - o.
func (e Expr) Minus(o Operand) Expr { return Sum(e, o.Expr().Scale(-1)) }

// Scale returns factor * e.
func (e Expr) Scale(factor float64) Expr {
	var scaled Expr
	scaled.add(factor, e)
	return scaled
}

// Times returns e * o. A product of linear expressions is multiplied out, unless it is very
// long or its constants are very large.
func (e Expr) Times(o Operand) Expr { return apply(OpMul, 0, e, o.Expr()) }

// Over returns e / o, which is defined where o is not 0.
func (e Expr) Over(o Operand) Expr { return apply(OpDiv, 0, e, o.Expr()) }

// Square returns e * e.
func (e Expr) Square() Expr { return Pow(e, 2) }

// Plus returns v + o.
func (v Var) Plus(o Operand) Expr { return v.Expr().Plus(o) }

// Minus returns v - o.
func (v Var) Minus(o Operand) Expr { return v.Expr().Minus(o) }

// Scale returns factor * v.
func (v Var) Scale(factor float64) Expr { return v.Expr().Scale(factor) }

// Times returns v * o.
func (v Var) Times(o Operand) Expr { return v.Expr().Times(o) }

// Over returns v / o, which is defined where o is not 0.
func (v Var) Over(o Operand) Expr { return v.Expr().Over(o) }

// Square returns v * v.
func (v Var) Square() Expr { return v.Expr().Square() }

// maxExpansion is the most terms that one product is multiplied out to. A larger one
// stays a nonlinear term, so that an expression never outgrows its source quadratically.
const maxExpansion = 1 << 16

// maxOffset is the largest product of constants that is multiplied out. Beyond it, the digits
// that cancel in (x - 1e6)^2 near its zero would be more than a solve can spare.
const maxOffset = 1e8

// expandable reports whether a * b is a quadratic of moderate size and offset.
func expandable(a, b Expr) bool {
	return a.IsLinear() && b.IsLinear() && len(a.Linear)*len(b.Linear) <= maxExpansion &&
		math.Abs(a.Constant*b.Constant) <= maxOffset
}

// expand multiplies out two linear expressions.
func expand(a, b Expr) Expr {
	product := Expr{Constant: a.Constant * b.Constant}
	product.add(a.Constant, Expr{Linear: b.Linear})
	product.add(b.Constant, Expr{Linear: a.Linear})
	for _, s := range a.Linear {
		for _, t := range b.Linear {
			product.Quadratic = append(product.Quadratic, QuadraticTerm{Coef: s.Coef * t.Coef, I: s.Var, J: t.Var})
		}
	}
	return product.Normal()
}
