// Package inspect answers the plain questions about a model that several parts of the tree ask.
package inspect

import (
	"iter"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// Expressions yields the objective, and then the expression of each row.
func Expressions(m *problems.Model) iter.Seq[problems.Expr] {
	return func(yield func(problems.Expr) bool) {
		for k, more := 0, yield(m.Objective); more && k < len(m.Rows); k++ {
			more = yield(m.Rows[k].Expr)
		}
	}
}

// IsLinear reports whether the objective and all rows are.
func IsLinear(m *problems.Model) bool {
	return m.Objective.IsLinear() && !slices.ContainsFunc(m.Rows, func(r problems.Row) bool { return !r.Expr.IsLinear() })
}

// Nonlinear marks the variables that occur in a product or a function.
func Nonlinear(m *problems.Model) []bool {
	marked := make([]bool, len(m.Vars))
	for e := range Expressions(m) {
		for _, v := range (problems.Expr{Quadratic: e.Quadratic, Nonlinear: e.Nonlinear}).Vars() {
			marked[v] = true
		}
	}
	return marked
}
