package nl

import (
	"cmp"
	"strconv"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/formula"
)

// operators names the operator codes as package formula does. The three kinds of constant power
// had the codes 76 to 78 before they moved to 81 to 83.
var operators = map[int]string{
	0: "plus", 1: "minus", 2: "times", 3: "divide", 5: "power", 6: "less", 11: "min", 12: "max", 15: "abs", 16: "negate",
	37: "tanh", 38: "tan", 39: "sqrt", 40: "sinh", 41: "sin", 42: "log10", 43: "ln", 44: "exp", 45: "cosh", 46: "cos",
	47: "arctanh", 50: "arcsinh", 52: "arccosh", 54: "sum", 76: "power", 77: "square", 78: "power",
	79: "logistic", 80: "signpow", 81: "power", 82: "square", 83: "power", 84: "signpow", 86: "signpow",
	48: "atan2", 49: "arctan", 51: "arcsin", 53: "arccos", 4: "rem", 13: "floor", 14: "ceiling", 55: "quotient", 57: "round", 58: "truncate",
	35: "if-then-else", 20: "or", 21: "and", 22: "lt", 23: "leq", 24: "eq", 28: "geq", 29: "gt", 30: "neq", 34: "not", 70: "forall", 71: "exists",
}

// refused has the other operators: the name for the message, and the arity, by which an objective
// that is not wanted is passed over. It is 0 where the arguments have a layout of their own.
var refused = map[int]struct {
	name  string
	arity int
}{
	56: {"precision", 2}, 59: {"count", formula.Variadic}, 60: {"numberof", formula.Variadic}, 61: {"numberof", formula.Variadic},
	62: {"atleast", 2}, 63: {"atmost", 2}, 64: {"piecewise-linear term", 0}, 65: {"symbolic if-then-else", 3}, 66: {"exactly", 2},
	67: {"not atleast", 2}, 68: {"not atmost", 2}, 69: {"not exactly", 2},
	72: {"==>", 3}, 73: {"<==>", 2}, 74: {"alldiff", formula.Variadic}, 75: {"not alldiff", formula.Variadic}, 85: {"signpow of exponent 2", 0},
}

// pending is an operator that still waits for some of its arguments.
type pending struct {
	formula.Function
	args []*formula.Node
}

// expression reads a tree in prefix order. It keeps its own stack, since some writers
// nest a long sum as deep as it is long. A tree that is not wanted is only passed over.
func (r *reader) expression(wanted bool) *formula.Node {
	var stack []pending
	for r.ok() {
		r.record()
		var node *formula.Node
		if c := r.letter(); c == 'o' {
			stack = append(stack, r.operator(wanted))
		} else {
			node = r.leaf(c)
		}
		for len(stack) > 0 && r.ok() {
			top := &stack[len(stack)-1]
			if node != nil {
				top.args = append(top.args, node)
			}
			if len(top.args) < top.Arity {
				break
			}
			node = top.Apply(r.builder, top.args)
			r.check(r.builder.Err())
			stack = stack[:len(stack)-1]
		}
		if len(stack) == 0 && r.ok() {
			return node
		}
	}
	return formula.Number(0)
}

func (r *reader) operator(wanted bool) pending {
	code := r.integer(r.sizes.operator)
	function, err := formula.Lookup(operatorName(code))
	if arity := cmp.Or(function.Arity, refused[code].arity); !wanted && arity != 0 {
		function, err = formula.Function{Arity: arity, Apply: func(*formula.Builder, []*formula.Node) *formula.Node { return formula.Number(0) }}, nil
	}
	r.check(err)
	if function.Arity == formula.Variadic {
		r.record()
		function.Arity = r.count()
	}
	return pending{Function: function}
}

func operatorName(code int) string {
	return cmp.Or(operators[code], refused[code].name, "o"+strconv.Itoa(code))
}

func (r *reader) leaf(c byte) *formula.Node {
	switch c {
	case 'n':
		return formula.Number(r.number())
	case 's':
		return formula.Number(float64(r.integer(shortSize)))
	case 'l':
		return formula.Number(float64(r.integer(longSize)))
	case 'v':
		k := r.index("variable", r.vars+r.defined)
		if k < r.vars {
			r.usedInTrees = max(r.usedInTrees, k+1)
		}
		return r.reference(k)
	}
	r.failf("expected an operator, a number or a variable, found %q", c)
	return formula.Number(0)
}

// reference returns variable k, or the definition that stands for it.
func (r *reader) reference(k int) *formula.Node {
	if k < r.vars {
		return formula.Variable(1, problems.Var(k))
	}
	definition, ok := r.definitions[k]
	if !ok {
		r.failf("the defined variable %d is used before its definition", k)
		return formula.Number(0)
	}
	return definition
}

// definition reads a V segment: linear terms, then a tree.
func (r *reader) definition() {
	k := r.index("defined variable", r.vars+r.defined)
	if _, twice := r.definitions[k]; twice || k < r.vars {
		r.failf("variable %d cannot be defined here", k)
	}
	terms := r.count()
	r.count() // The first row that uses it.
	var parts []*formula.Node
	for ; terms > 0 && r.ok(); terms-- {
		r.record()
		v := r.reference(r.index("variable", r.vars+r.defined))
		parts = append(parts, formula.Scale(r.number(), v))
	}
	r.definitions[k] = r.builder.Share(formula.Sum(append(parts, r.expression(true))...))
	r.check(r.builder.Err())
}
