package formula

import (
	"math"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
)

// Variadic is the arity of a function that takes any number of arguments.
const Variadic = -1

// Function is an operator of a file format. Those that a model lacks are rewritten, and
// only by identities that keep both the value and the domain.
type Function struct {
	Arity int
	Apply func(b *Builder, args []*Node) *Node
}

// Lookup returns the function with the given OSiL name, or an error that names it.
func Lookup(name string) (Function, error) {
	if f, ok := functions[name]; ok {
		return f, nil
	}
	return Function{}, errors.WithHint(errors.Newf("the function %s is not supported", name),
		"supported are + - * / ^, sqrt, signpow, abs, min, max, exp, log, log10, logistic, the trigonometric and hyperbolic functions "+
			"with their inverses, floor, ceil, round, trunc, div, mod, and if-then-else with comparisons, and, or and not")
}

var functions = map[string]Function{
	"sum":     {Variadic, func(_ *Builder, args []*Node) *Node { return Sum(args...) }},
	"product": {Variadic, func(b *Builder, args []*Node) *Node { return b.fold(args, Number(1), (*Builder).times) }},
	"max":     {Variadic, func(b *Builder, args []*Node) *Node { return b.fold(args, Number(math.Inf(-1)), (*Builder).max) }},
	"min":     {Variadic, func(b *Builder, args []*Node) *Node { return b.fold(args, Number(math.Inf(1)), (*Builder).min) }},

	"plus":    binary(func(_ *Builder, x, y *Node) *Node { return Sum(x, y) }),
	"minus":   binary(func(_ *Builder, x, y *Node) *Node { return minus(x, y) }),
	"less":    binary(func(b *Builder, x, y *Node) *Node { return b.max(minus(x, y), Number(0)) }),
	"times":   binary((*Builder).times),
	"divide":  binary((*Builder).over),
	"power":   binary((*Builder).power),
	"signpow": binary((*Builder).signpow),

	"negate": unary(func(_ *Builder, x *Node) *Node { return Scale(-1, x) }),
	"square": unary(func(b *Builder, x *Node) *Node { return b.pow(x, 2) }),
	"sqrt":   unary(func(b *Builder, x *Node) *Node { return b.pow(x, 0.5) }),
	"abs":    native(problems.Abs),
	"exp":    native(problems.Exp),
	"ln":     native(problems.Log),
	"sin":    native(problems.Sin),
	"cos":    native(problems.Cos),
	"log10":  unary(func(b *Builder, x *Node) *Node { return Scale(math.Log10E, b.log(x)) }),
	"log2":   unary(func(b *Builder, x *Node) *Node { return Scale(math.Log2E, b.log(x)) }),
	"tan":    unary(func(b *Builder, x *Node) *Node { return b.over(b.call(problems.Sin, x), b.call(problems.Cos, x)) }),
	"arcsin": native(problems.Asin),
	"arccos": native(problems.Acos),
	"arctan": native(problems.Atan),
	"atan2":  binary((*Builder).atan2),

	"sinh":    native(problems.Sinh),
	"cosh":    native(problems.Cosh),
	"tanh":    native(problems.Tanh),
	"arcsinh": native(problems.Asinh),
	"arccosh": native(problems.Acosh),
	"arctanh": native(problems.Atanh),
	"logistic": unary(func(b *Builder, x *Node) *Node {
		return b.over(Number(1), Sum(Number(1), b.call(problems.Exp, Scale(-1, x))))
	}),

	"floor":    native(problems.Floor),
	"ceiling":  native(problems.Ceil),
	"round":    binary(func(b *Builder, x, places *Node) *Node { return b.toPlaces(x, places, 0.5) }),
	"truncate": binary(func(b *Builder, x, places *Node) *Node { return b.toPlaces(x, places, 0) }),
	"quotient": binary(func(b *Builder, x, y *Node) *Node { return b.towardZero(b.over(x, y), 0) }),
	"rem":      binary(func(b *Builder, x, y *Node) *Node { return minus(x, b.times(y, b.towardZero(b.over(x, y), 0))) }),

	// A number counts as true in OSiL if it is not negative, and in AMPL if it is not 0.
	"if": {3, func(b *Builder, args []*Node) *Node {
		if !args[0].logical {
			args[0] = b.atMost(Number(0), args[0])
		}
		return b.choose(args[0], args[1], args[2])
	}},
	"if-then-else": {3, func(b *Builder, args []*Node) *Node { return b.choose(b.truth(args[0]), args[1], args[2]) }},
	"leq":          binary((*Builder).atMost),
	"geq":          binary(func(b *Builder, x, y *Node) *Node { return b.atMost(y, x) }),
	"lt":           binary(func(b *Builder, x, y *Node) *Node { return not(b.atMost(y, x)) }),
	"gt":           binary(func(b *Builder, x, y *Node) *Node { return not(b.atMost(x, y)) }),
	"eq":           binary((*Builder).equal),
	"neq":          binary(func(b *Builder, x, y *Node) *Node { return not(b.equal(x, y)) }),
	"not":          unary(func(b *Builder, p *Node) *Node { return not(b.truth(p)) }),
	"and":          binary((*Builder).and),
	"or":           binary((*Builder).or),
	"forall":       {Variadic, func(b *Builder, args []*Node) *Node { return b.fold(args, logical(Number(1)), (*Builder).and) }},
	"exists":       {Variadic, func(b *Builder, args []*Node) *Node { return b.fold(args, logical(Number(0)), (*Builder).or) }},
}

func unary(f func(*Builder, *Node) *Node) Function {
	return Function{1, func(b *Builder, args []*Node) *Node { return f(b, args[0]) }}
}

func binary(f func(b *Builder, x, y *Node) *Node) Function {
	return Function{2, func(b *Builder, args []*Node) *Node { return f(b, args[0], args[1]) }}
}

func native(f func(problems.Operand) problems.Expr) Function {
	return unary(func(b *Builder, x *Node) *Node { return b.call(f, x) })
}

func minus(x, y *Node) *Node { return Sum(x, Scale(-1, y)) }

func (b *Builder) call(f func(problems.Operand) problems.Expr, x *Node) *Node {
	arg := b.flatten(x)
	return b.wrap(f(arg.expr), arg)
}

func (b *Builder) log(x *Node) *Node { return b.call(problems.Log, x) }

func (b *Builder) times(x, y *Node) *Node {
	switch {
	case x.kind == constant:
		return Scale(x.factor, y)
	case y.kind == constant:
		return Scale(y.factor, x)
	}
	left, right := b.flatten(x), b.flatten(y)
	if !b.mayExpand(left.expr, right.expr) {
		return b.verbatim(problems.NonlinearTerm{Op: problems.OpMul}, left, right)
	}
	return b.wrap(left.expr.Times(right.expr), left, right)
}

func (b *Builder) over(x, y *Node) *Node {
	if y.kind == constant && y.factor != 0 {
		quotient := *x
		quotient.factor, quotient.logical = x.factor/y.factor, false
		return &quotient
	}
	left, right := b.flatten(x), b.flatten(y)
	return b.wrap(left.expr.Over(right.expr), left, right)
}

func (b *Builder) pow(x *Node, exponent float64) *Node {
	base := b.flatten(x)
	if exponent == 2 && !b.mayExpand(base.expr, base.expr) {
		return b.verbatim(problems.NonlinearTerm{Op: problems.OpPow, Exponent: 2}, base)
	}
	return b.wrap(problems.Pow(base.expr, exponent), base)
}

func (b *Builder) verbatim(term problems.NonlinearTerm, args ...flat) *Node {
	term.Coef = 1
	for _, arg := range args {
		term.Args = append(term.Args, arg.expr)
	}
	return b.wrap(term.Expr(), args...)
}

// power returns x ^ y. With a variable y, [Builder.Finish] checks the sign of x once the bounds are known.
func (b *Builder) power(x, y *Node) *Node {
	if y = b.Share(y); y.kind == constant {
		return b.pow(x, y.factor)
	}
	base, exponent := b.flatten(x), b.flatten(y)
	b.spend(base.nested + exponent.nested)
	b.powers = append(b.powers, [2]problems.Expr{base.expr, exponent.expr})
	return b.wrap(problems.Power(base.expr, exponent.expr), base, exponent)
}

// signpow returns sign(x) |x|^p.
func (b *Builder) signpow(x, p *Node) *Node {
	if x, p = b.Share(x), b.Share(p); p.kind == constant && p.factor > 0 {
		return b.call(func(o problems.Operand) problems.Expr { return problems.SignPow(o, p.factor) }, x)
	}
	sign := minus(b.atMost(Number(0), x), b.atMost(x, Number(0)))
	return b.times(sign, b.power(b.call(problems.Abs, x), p))
}

func (b *Builder) max(x, y *Node) *Node {
	x, y = b.Share(x), b.Share(y)
	if x.kind == constant && y.kind == constant {
		return Number(max(x.factor, y.factor))
	}
	return Scale(0.5, Sum(x, y, b.call(problems.Abs, minus(x, y))))
}

func (b *Builder) min(x, y *Node) *Node { return Scale(-1, b.max(Scale(-1, x), Scale(-1, y))) }

// fold joins args by halves. Since max uses each operand twice, a chain would grow exponentially.
func (b *Builder) fold(args []*Node, empty *Node, join func(b *Builder, x, y *Node) *Node) *Node {
	switch half := len(args) / 2; len(args) {
	case 0:
		return empty
	case 1:
		return args[0]
	default:
		return join(b, b.fold(args[:half], empty, join), b.fold(args[half:], empty, join))
	}
}
