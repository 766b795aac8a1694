package osil

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/format/internal/formula"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// nonlinear reads an <nl> element, and adds its tree to a row or to the objective.
func (r *reader) nonlinear(e element, _ int) {
	target, trees := r.target(e), r.arguments()
	if len(trees) != 1 {
		r.failf("<nl> takes one expression, not %d", len(trees))
		return
	}
	sum := r.builder.Expr(trees[0])
	r.check(r.builder.Err())
	target.Constant += sum.Constant
	target.Linear = append(target.Linear, sum.Linear...)
	target.Quadratic = append(target.Quadratic, sum.Quadratic...)
	target.Nonlinear = append(target.Nonlinear, sum.Nonlinear...)
}

func (r *reader) arguments() []*formula.Node {
	var args []*formula.Node
	r.children(func(e element) { args = append(args, r.tree(e)) })
	return args
}

func (r *reader) tree(e element) *formula.Node {
	if node := r.leaf(e); node != nil {
		r.empty()
		return node
	}
	switch e.name {
	case "squareRoot":
		return r.apply("sqrt", r.arguments)
	case "quadratic":
		return r.apply("sum", r.arguments)
	case "qpTerm":
		defer r.empty()
		return r.apply("times", func() []*formula.Node {
			return []*formula.Node{
				formula.Variable(r.number(e, "coef", source.Number, 1), r.variableAt(e, "idxOne")),
				formula.Variable(1, r.variableAt(e, "idxTwo")),
			}
		})
	}
	return r.apply(e.name, r.arguments)
}

// leaf returns nil if e is not one.
func (r *reader) leaf(e element) *formula.Node {
	switch e.name {
	case "number":
		if _, ok := e.attr("value"); !ok {
			r.failf("<number> has no value")
		}
		return formula.Number(r.number(e, "value", source.Number, 0))
	case "variable":
		return formula.Variable(r.number(e, "coef", source.Number, 1), r.variableAt(e, "idx"))
	case "PI":
		return formula.Number(math.Pi)
	case "E":
		return formula.Number(math.E)
	}
	return nil
}

// apply looks the function up before it reads the arguments, so that an error names its line.
func (r *reader) apply(name string, arguments func() []*formula.Node) *formula.Node {
	function, err := formula.Lookup(name)
	r.check(err)
	args := arguments()
	if function.Arity != formula.Variadic && function.Arity != len(args) {
		r.failf("<%s> takes %d arguments, not %d", name, function.Arity, len(args))
	}
	if r.err != nil {
		return formula.Number(0)
	}
	node := function.Apply(r.builder, args)
	r.check(r.builder.Err())
	return node
}
