// Package disguise rewrites a model so that nothing but its mathematics is left.
package disguise

import (
	"math/rand/v2"
	"strconv"

	"github.com/kepler-minlp/kepler/problems"
)

// Model returns m with meaningless names, with its variables and rows shuffled, and with
// each row scaled by a power of two of either sign. Variable v becomes position[v].
func Model(m *problems.Model, seed uint64) (out *problems.Model, position []int) {
	random := rand.New(rand.NewPCG(seed, 0))
	position = random.Perm(len(m.Vars))
	moved := func(v problems.Var) problems.Expr { return problems.Var(position[v]).Expr() }
	out = &problems.Model{Vars: make([]problems.Variable, len(m.Vars)), Sense: m.Sense, Objective: m.Objective.Substitute(moved)}
	for v, variable := range m.Vars {
		variable.Name = "v" + strconv.Itoa(position[v]+1)
		out.Vars[position[v]] = variable
	}
	scales := []float64{-4, -2, -1, 1, 2, 4}
	for k, from := range random.Perm(len(m.Rows)) {
		row, scale := m.Rows[from], scales[random.IntN(len(scales))]
		a, b := scale*row.Lower, scale*row.Upper
		out.Between("c"+strconv.Itoa(k+1), min(a, b), row.Expr.Substitute(moved).Scale(scale), max(a, b))
	}
	return out, position
}
