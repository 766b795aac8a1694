package nl

import (
	"strconv"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/formula"
)

// operators names the operator codes as package formula does. Those that it lacks are
// listed for the error message.
var operators = map[int]string{
	0: "plus", 1: "minus", 2: "times", 3: "divide", 4: "mod", 5: "power", 6: "less",
	11: "min", 12: "max", 13: "floor", 14: "ceil", 15: "abs", 16: "negate",
	20: "or", 21: "and", 22: "<", 23: "<=", 24: "==", 28: ">=", 29: ">", 30: "!=", 34: "not", 35: "if-then-else",
	37: "tanh", 38: "tan", 39: "sqrt", 40: "sinh", 41: "sin", 42: "log10", 43: "ln", 44: "exp", 45: "cosh", 46: "cos",
	47: "arctanh", 48: "atan2", 49: "atan", 50: "arcsinh", 51: "asin", 52: "arccosh", 53: "acos",
	54: "sum", 55: "div", 56: "precision", 57: "round", 58: "trunc", 59: "count", 60: "numberof",
	64: "piecewise-linear term", 76: "power", 77: "square", 78: "power",
}

// pending is an operator that still waits for some of its arguments.
type pending struct {
	formula.Function
	args []*formula.Node
}

// expression reads a tree in prefix order. It keeps its own stack, since some writers
// nest a long sum as deep as it is long.
func (r *reader) expression() *formula.Node {
	var stack []pending
	for r.ok() {
		r.record()
		var node *formula.Node
		if c := r.letter(); c == 'o' {
			stack = append(stack, r.operator())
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

func (r *reader) operator() pending {
	code := r.integer(intSize)
	name, known := operators[code]
	if !known {
		name = "o" + strconv.Itoa(code)
	}
	function, err := formula.Lookup(name)
	r.check(err)
	if function.Arity == formula.Variadic {
		r.record()
		function.Arity = r.count()
	}
	return pending{Function: function}
}

func (r *reader) leaf(c byte) *formula.Node {
	switch c {
	case 'n':
		return formula.Number(r.number())
	case 's':
		return formula.Number(float64(r.integer(shortSize)))
	case 'l':
		return formula.Number(float64(r.integer(intSize)))
	case 'v':
		k := r.index("variable", r.vars+r.defined)
		if k < r.vars {
			r.usedInTrees = max(r.usedInTrees, k+1)
		}
		return r.reference(k)
	}
	r.failf("expected an operator, a number or a variable, found %q", c)
	return nil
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
	r.definitions[k] = r.builder.Share(formula.Sum(append(parts, r.expression())...))
	r.check(r.builder.Err())
}
