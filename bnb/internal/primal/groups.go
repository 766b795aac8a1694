package primal

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// group is a few variables that only make sense together, such as the coordinates of one
// object: they occur in the same nonlinear rows.
type group struct {
	vars []problems.Var
	rows []int32 // all rows in which one of them occurs
}

// maxGroup is the size beyond which moving all members is hardly a local change.
const maxGroup = 6

// findGroups partitions the variables that are worth moving. It leaves out fixed ones,
// and hubs such as a common radius, which follow from the others.
func findGroups(m *problems.Model, box relax.Box) []group {
	rows, key := make([][]int32, len(m.Vars)), make([]uint64, len(m.Vars))
	for k, row := range m.Rows {
		for _, v := range row.Expr.Vars() {
			rows[v] = append(rows[v], int32(k))
			if !row.Expr.IsLinear() {
				key[v] = (key[v] + uint64(k) + 1) * 0x9e3779b97f4a7c15
			}
		}
	}
	hub := hubDegree(rows)
	var groups []group
	open := map[uint64]int{}
	for v, variable := range m.Vars {
		if box[v].Width() <= 0 || len(rows[v]) > hub && variable.Type == problems.Continuous {
			continue
		}
		k, known := open[key[v]]
		if !known || key[v] == 0 || len(groups[k].vars) == maxGroup {
			k, groups = len(groups), append(groups, group{})
			open[key[v]] = k
		}
		groups[k].vars = append(groups[k].vars, problems.Var(v))
		groups[k].rows = append(groups[k].rows, rows[v]...)
	}
	for k := range groups {
		slices.Sort(groups[k].rows)
		groups[k].rows = slices.Compact(groups[k].rows)
	}
	return groups
}

// hubDegree returns the number of rows beyond which a variable stands out from the rest.
func hubDegree(rows [][]int32) int {
	if len(rows) == 0 {
		return 0
	}
	degrees := make([]int, len(rows))
	for v := range rows {
		degrees[v] = len(rows[v])
	}
	slices.Sort(degrees)
	return 2*degrees[len(degrees)*3/4] + 2
}
