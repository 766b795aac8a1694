package problems

// Of returns the function op of arg, with the parameter p. It serves for functions from [Register].
func (op Op) Of(arg Operand, p float64) Expr { return apply(op, p, arg.Expr()) }

// Pow returns base ^ exponent.
func Pow(base Operand, exponent float64) Expr { return apply(OpPow, exponent, base.Expr()) }

// Sqrt returns the square root of o.
func Sqrt(o Operand) Expr { return Pow(o, 0.5) }

// Exp returns e ^ o.
func Exp(o Operand) Expr { return apply(OpExp, 0, o.Expr()) }

// Log returns the natural logarithm of o.
func Log(o Operand) Expr { return apply(OpLog, 0, o.Expr()) }

// Abs returns the absolute value of o.
func Abs(o Operand) Expr { return apply(OpAbs, 0, o.Expr()) }

// Sin returns the sine of o.
func Sin(o Operand) Expr { return apply(OpSin, 0, o.Expr()) }

// Cos returns the cosine of o.
func Cos(o Operand) Expr { return apply(OpCos, 0, o.Expr()) }

// Tan returns the tangent of o.
func Tan(o Operand) Expr { return Sin(o).Over(Cos(o)) }

// Asin returns the arc sine of o, which must lie between -1 and 1.
func Asin(o Operand) Expr { return apply(OpAsin, 0, o.Expr()) }

// Acos returns the arc cosine of o, which must lie between -1 and 1.
func Acos(o Operand) Expr { return apply(OpAcos, 0, o.Expr()) }

// Atan returns the arc tangent of o.
func Atan(o Operand) Expr { return apply(OpAtan, 0, o.Expr()) }

// Sinh returns the hyperbolic sine of o.
func Sinh(o Operand) Expr { return apply(OpSinh, 0, o.Expr()) }

// Cosh returns the hyperbolic cosine of o.
func Cosh(o Operand) Expr { return apply(OpCosh, 0, o.Expr()) }

// Tanh returns the hyperbolic tangent of o.
func Tanh(o Operand) Expr { return apply(OpTanh, 0, o.Expr()) }

// Asinh returns the inverse hyperbolic sine of o.
func Asinh(o Operand) Expr { return apply(OpAsinh, 0, o.Expr()) }

// Acosh returns the inverse hyperbolic cosine of o, which must be at least 1.
func Acosh(o Operand) Expr { return apply(OpAcosh, 0, o.Expr()) }

// Atanh returns the inverse hyperbolic tangent of o, which must lie strictly between -1 and 1.
func Atanh(o Operand) Expr { return apply(OpAtanh, 0, o.Expr()) }

// SignPow returns sign(o) |o| ^ exponent, as in the pressure loss of a pipe.
func SignPow(o Operand, exponent float64) Expr {
	if exponent <= 0 {
		return o.Expr().Times(Pow(Abs(o), exponent-1))
	}
	return apply(OpSignPow, exponent, o.Expr())
}

// Power returns base ^ exponent. Unless the exponent is constant, the base must not be negative.
// 0 ^ 0 is 1.
func Power(base, exponent Operand) Expr { return apply(OpPower, 0, base.Expr(), exponent.Expr()) }

// Floor returns the greatest integer that is at most o.
func Floor(o Operand) Expr { return apply(OpFloor, 0, o.Expr()) }

// Ceil returns the least integer that is at least o.
func Ceil(o Operand) Expr { return apply(OpCeil, 0, o.Expr()) }

// apply builds op(args...), as a constant or a quadratic where it is one.
func apply(op Op, exponent float64, args ...Expr) Expr {
	term := NonlinearTerm{Coef: 1, Op: op, Args: args, Exponent: exponent}
	if !term.isWellFormed() { // Validate reports it.
		return term.Expr()
	}
	switch a, b := args[0], args[len(args)-1]; {
	case a.IsConstant() && b.IsConstant():
		// An undefined constant such as log(0) stays a term, and makes every point infeasible.
		if value := term.eval(nil, Expr.Eval); finite(value) {
			return Expr{Constant: value}
		}
	case op == OpMul && a.IsConstant():
		return b.Scale(a.Constant)
	case op == OpMul && b.IsConstant():
		return a.Scale(b.Constant)
	case op == OpDiv && b.IsConstant() && b.Constant != 0:
		return a.Scale(1 / b.Constant)
	case op == OpPower && b.IsConstant():
		return Pow(a, b.Constant)
	case op == OpPower && a.IsConstant() && a.Constant > 0:
		return Exp(b.Times(Log(a)))
	case (op == OpPow || op == OpSignPow) && exponent == 1:
		return a
	case (op == OpMul || op == OpPow && exponent == 2) && expandable(a, b):
		return expand(a, b)
	}
	return term.Expr()
}
