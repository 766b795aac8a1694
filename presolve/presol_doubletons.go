package presolve

// Linear equations in two variables, such as r[i] = r or d = 2 r, link variables into classes. One
// of each class stands for all: the others are affine functions of it, and their bounds become rows.
// That spares the LP rows and columns, shows equal radii to be equal, and brings a flow and the
// binary that switches its copy off into one row, where cuts find them.

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// maxLink is the largest factor or offset between two variables of a class. More would cost digits.
const maxLink = 1e3

// link says that a variable is factor times the first of its class, plus offset.
type link struct {
	variable       problems.Var
	factor, offset float64
}

func (r *Reducer) aggregateDoubletons() bool {
	equations := map[problems.Var][]int{}
	for k, row := range r.Rows {
		if e := row.Expr; row.Lower == row.Upper && e.IsLinear() && len(e.Linear) == 2 {
			for _, t := range e.Linear {
				equations[t.Var] = append(equations[t.Var], k)
			}
		}
	}
	if len(equations) == 0 {
		return false
	}
	columns, seen, values := r.columns(), map[problems.Var]bool{}, substitution{}
	for v := range problems.Var(len(r.Vars)) {
		if seen[v] || equations[v] == nil {
			continue
		}
		class, _ := r.class(v, equations)
		for _, member := range class {
			seen[member.variable] = true
		}
		// The choice must not depend on the order, or symmetric classes would get unlike leaders.
		leader := slices.MaxFunc(class, func(a, b link) int {
			first, second := columns[a.variable], columns[b.variable]
			return cmp.Or(cmp.Compare(r.Vars[a.variable].Type, r.Vars[b.variable].Type), cmp.Compare(first.curved, second.curved),
				cmp.Compare(len(first.entries), len(second.entries)), cmp.Compare(math.Abs(b.factor), math.Abs(a.factor)))
		})
		class, rows := r.class(leader.variable, equations)
		for k, member := range class[1:] {
			if r.canLeave(member) {
				value := leader.variable.Scale(member.factor).Plus(problems.Const(member.offset))
				values[member.variable], r.Rows[rows[k]] = value, newRow(r.Rows[rows[k]].Name, value, r.Bounds(member.variable))
			}
		}
	}
	return r.Eliminate(values)
}

// canLeave reports whether a member's value keeps its digits, and is whole if it must be. A class
// with an integer is led by one.
func (r *Reducer) canLeave(member link) bool {
	whole := member.factor == math.Trunc(member.factor) && member.offset == math.Trunc(member.offset)
	return max(math.Abs(member.factor), 1/math.Abs(member.factor), math.Abs(member.offset)) <= maxLink &&
		(whole || math.Abs(member.offset) <= 8*r.Bounds(member.variable).Magnitude()) && // no digits cancel
		(whole || r.Vars[member.variable].Type == problems.Continuous)
}

// class returns the variables that are tied to first, and for each of the others the row that ties it.
func (r *Reducer) class(first problems.Var, equations map[problems.Var][]int) (class []link, rows []int) {
	class = []link{{first, 1, 0}}
	seen := map[problems.Var]bool{first: true}
	for next := 0; next < len(class); next++ {
		known := class[next]
		for _, k := range equations[known.variable] {
			from, to := r.Rows[k].Expr.Linear[0], r.Rows[k].Expr.Linear[1]
			if to.Var == known.variable {
				from, to = to, from
			}
			if !seen[to.Var] {
				coef := meant(from.Coef, allDigits)
				factor := coef.times(meant(known.factor, allDigits))
				offset := meant(r.Rows[k].Lower, allDigits).minus(coef.times(meant(known.offset, allDigits)))
				class = append(class, link{to.Var, quotient(-factor.nearest, to.Coef), quotient(offset.nearest, to.Coef)})
				seen[to.Var], rows = true, append(rows, k)
			}
		}
	}
	return class, rows
}
