// Package inspect answers the plain questions about a model that several parts of the tree ask.
package inspect

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// IsLinear reports whether the objective and all rows are.
func IsLinear(m *problems.Model) bool {
	return m.Objective.IsLinear() && !slices.ContainsFunc(m.Rows, func(r problems.Row) bool { return !r.Expr.IsLinear() })
}

// Nonlinear marks the variables that occur in a product or a function.
func Nonlinear(m *problems.Model) []bool {
	marked := make([]bool, len(m.Vars))
	for _, row := range append(slices.Clip(m.Rows), problems.Row{Expr: m.Objective}) {
		for _, v := range (problems.Expr{Quadratic: row.Expr.Quadratic, Nonlinear: row.Expr.Nonlinear}).Vars() {
			marked[v] = true
		}
	}
	return marked
}
