package presolve

import "github.com/kepler-minlp/kepler/problems"

// column says where one variable occurs.
type column struct {
	// cost is its linear coefficient in the objective.
	cost float64
	// entries are its linear terms in rows.
	entries []entry
	// curved counts the rows, and the objective, in which it is inside a product or a function.
	curved int
	// curvedIn lists those rows.
	curvedIn []int
}

type entry struct {
	row  int
	coef float64
}

func (r *Reducer) columns() []column {
	columns := make([]column, len(r.Vars))
	markCurved := func(e problems.Expr, rows ...int) {
		for _, v := range (problems.Expr{Quadratic: e.Quadratic, Nonlinear: e.Nonlinear}).Vars() {
			columns[v].curved++
			columns[v].curvedIn = append(columns[v].curvedIn, rows...)
		}
	}
	markCurved(r.Objective)
	for _, t := range r.Objective.Linear {
		columns[t.Var].cost = t.Coef
	}
	for k, row := range r.Rows {
		markCurved(row.Expr, k)
		for _, t := range row.Expr.Linear {
			columns[t.Var].entries = append(columns[t.Var].entries, entry{k, t.Coef})
		}
	}
	return columns
}
