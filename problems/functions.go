package problems

import (
	"math"
	"strconv"
)

// Op is the function that a [NonlinearTerm] applies. A point at which a function is
// undefined is not feasible.
type Op int

// The supported functions. OpMul and OpDiv take two arguments, the others one.
const (
	OpMul Op = iota // a * b
	OpDiv           // a / b, for b != 0
	OpPow           // a ^ Exponent, for a >= 0 if it is fractional and a != 0 if it is negative
	OpExp           // e ^ a
	OpLog           // the natural logarithm, for a > 0
	OpAbs           // |a|
	OpSin           // sine, in radians
	OpCos           // cosine, in radians
)

var opNames = [...]string{"mul", "div", "pow", "exp", "log", "abs", "sin", "cos"}

// String returns the usual short name of the function.
func (op Op) String() string {
	if !op.known() {
		return "Op(" + strconv.Itoa(int(op)) + ")"
	}
	return opNames[op]
}

func (op Op) known() bool { return op >= 0 && int(op) < len(opNames) }

func (op Op) arity() int {
	if op == OpMul || op == OpDiv {
		return 2
	}
	return 1
}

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

// apply builds op(args...), as a constant or a quadratic where it is one.
func apply(op Op, exponent float64, args ...Expr) Expr {
	term := NonlinearTerm{Coef: 1, Op: op, Args: args, Exponent: exponent}
	a, b := args[0], args[len(args)-1]
	switch {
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
	case op == OpPow && exponent == 1:
		return a
	case (op == OpMul || op == OpPow && exponent == 2) && expandable(a, b):
		return expand(a, b)
	}
	return Expr{Nonlinear: []NonlinearTerm{term}}
}

// Eval returns the value of e at the point x, or NaN where e is undefined.
func (e Expr) Eval(x []float64) float64 {
	sum := e.Constant
	for _, t := range e.Linear {
		sum += t.Coef * x[t.Var]
	}
	for _, t := range e.Quadratic {
		sum += t.Coef * x[t.I] * x[t.J]
	}
	for _, t := range e.Nonlinear {
		sum += t.Coef * t.eval(x, Expr.Eval)
	}
	return sum
}

// eval returns Op(Args...) at x, without the coefficient. It has the arguments evaluated by value.
func (t NonlinearTerm) eval(x []float64, value func(Expr, []float64) float64) float64 {
	a := value(t.Args[0], x)
	switch t.Op {
	case OpMul:
		return a * value(t.Args[1], x)
	case OpDiv:
		if b := value(t.Args[1], x); b != 0 {
			return a / b
		}
	case OpPow:
		if !math.IsNaN(a) && (a != 0 || t.Exponent >= 0) {
			return math.Pow(a, t.Exponent)
		}
	case OpExp:
		return math.Exp(a)
	case OpLog:
		if a > 0 {
			return math.Log(a)
		}
	case OpAbs:
		return math.Abs(a)
	case OpSin:
		return math.Sin(a)
	case OpCos:
		return math.Cos(a)
	}
	return math.NaN()
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
