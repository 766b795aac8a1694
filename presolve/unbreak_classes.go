package presolve

// Which variables would be symmetric, but for their bounds and the rows that order them?
// Colour refinement gives a cheap guess: each variable takes a hash of the rows it is in,
// and each row a hash of its variables. Most models leave no two variables of one colour
// with different bounds, and cost nothing further.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// refinements is how many times colours pass through the rows.
const refinements = 3

// mix hashes a list of numbers. The constants are those of SplitMix64.
func mix(parts ...uint64) uint64 {
	var h uint64
	for _, part := range parts {
		h = (h + 0x9e3779b97f4a7c15) ^ part
		h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
		h = (h ^ h>>27) * 0x94d049bb133111eb
		h ^= h >> 31
	}
	return h
}

// digits hashes the magnitude of x to a few digits.
func digits(x float64) uint64 { return digest(math.Abs(x)) }

// mayBeBroken is a quick test that most models fail. It colours the variables by the mere
// numbers of their terms, and looks for equal colours that bounds or a row tell apart.
func mayBeBroken(m *problems.Model) bool {
	const linear, square, product = 1, 1 << 20, 1 << 40
	blank, colours := make([]uint64, len(m.Vars)), make([]uint64, len(m.Vars))
	var suspects []problems.Row
	for _, row := range m.Rows {
		row.Lower, row.Upper = row.Lower-row.Expr.Constant, row.Upper-row.Expr.Constant
		if row.Expr.IsLinear() && len(row.Expr.Linear) == 1 {
			return true // It may be a cut bound.
		}
		if orders(row, blank) {
			suspects = append(suspects, row)
			continue
		}
		for _, t := range row.Expr.Linear {
			colours[t.Var] += linear
		}
		for _, t := range row.Expr.Quadratic {
			if t.I == t.J {
				colours[t.I] += square
			} else {
				colours[t.I], colours[t.J] = colours[t.I]+product, colours[t.J]+product
			}
		}
	}
	for _, t := range m.Objective.Linear {
		colours[t.Var] += mix(digits(t.Coef))
	}
	first := map[uint64]problems.Variable{}
	for k, v := range m.Vars {
		colours[k] = mix(colours[k], uint64(v.Type))
		if other, seen := first[colours[k]]; seen && (v.Lower != other.Lower || v.Upper != other.Upper) {
			return true
		}
		first[colours[k]] = v
	}
	return slices.ContainsFunc(suspects, func(row problems.Row) bool { return orders(row, colours) })
}

// lookalikes colours the variables, blind to their bounds and to the rows that order them.
// A row that looked like an ordering, but compares variables of different colours, is
// structure after all, and takes part in the next pass.
func (r *Reducer) lookalikes() []uint64 {
	colours := make([]uint64, len(r.Vars))
	for k, v := range r.Vars {
		colours[k] = mix(uint64(v.Type))
	}
	for range refinements {
		next := slices.Clone(colours)
		spread(r.Objective, 0, colours, next)
		for _, row := range r.Rows {
			if r.ctx.Err() != nil {
				break
			}
			if !orders(row, colours) {
				scale := largest(row.Expr)
				spread(row.Expr, mix(digits(row.Lower/scale))+mix(digits(row.Upper/scale)), colours, next)
			}
		}
		for k, sum := range next {
			colours[k] = mix(sum)
		}
	}
	return colours
}

// spread adds to the next colour of each variable of e a hash of its place in e.
func spread(e problems.Expr, place uint64, colours, next []uint64) {
	scale, whole := largest(e), place
	eachTerm(e, colours, func(coef float64, kind uint64, _ ...problems.Var) { whole += mix(digits(coef/scale), kind) })
	eachTerm(e, colours, func(coef float64, kind uint64, vars ...problems.Var) {
		for _, v := range vars {
			next[v] += mix(whole, digits(coef/scale), kind)
		}
	})
	for _, t := range e.Nonlinear {
		for _, arg := range t.Args {
			spread(arg, mix(whole, digits(t.Coef/scale), uint64(t.Op), digits(t.Exponent), digits(arg.Constant)), colours, next)
		}
	}
}

// eachTerm visits the linear and quadratic terms, each with a hash of its form and colours.
func eachTerm(e problems.Expr, colours []uint64, visit func(coef float64, kind uint64, vars ...problems.Var)) {
	for _, t := range e.Linear {
		visit(t.Coef, colours[t.Var], t.Var)
	}
	for _, t := range e.Quadratic {
		if t.I == t.J {
			visit(t.Coef, mix(colours[t.I]), t.I)
		} else {
			visit(t.Coef, colours[t.I]+colours[t.J], t.I, t.J)
		}
	}
}

// orders reports whether a row says f(u) <= f(v), for variables u and v of equal colours:
// its side is 0, and its terms cancel in pairs once each variable is replaced by its colour.
func orders(row problems.Row, colours []uint64) bool {
	if sides(row).IsBounded() || row.Lower != 0 && row.Upper != 0 || len(row.Expr.Nonlinear) > 0 || row.Expr.IsConstant() {
		return false
	}
	if len(row.Expr.Linear)%2 == 1 || len(row.Expr.Quadratic)%2 == 1 {
		return false
	}
	var balance uint64
	eachTerm(row.Expr, colours, func(coef float64, kind uint64, _ ...problems.Var) {
		if coef > 0 {
			balance += mix(digits(coef), kind)
		} else {
			balance -= mix(digits(coef), kind)
		}
	})
	return balance == 0
}

// splitByProducts divides each class into the parts that products within it connect. In a
// rectangle the x and the y of the points look alike, yet their ranges rightly differ.
func (r *Reducer) splitByProducts(classes []uint64) []uint64 {
	roots := joinByProducts(&r.Model, func(a, b problems.Var) bool { return classes[a] == classes[b] })
	size := map[int]int{}
	for _, root := range roots {
		size[root]++
	}
	parts := slices.Clone(classes)
	for k, root := range roots {
		// A pair is more likely one block's own product, such as its width times its height.
		if size[root] > 2 {
			parts[k] = mix(parts[k], uint64(root))
		}
	}
	return parts
}

// joinByProducts names for each variable one that stands for all those connected to it by
// the products that count.
func joinByProducts(m *problems.Model, counts func(a, b problems.Var) bool) []int {
	parent := indices(len(m.Vars))
	root := func(v int) int {
		for ; parent[v] != v; v = parent[v] {
			parent[v] = parent[parent[v]]
		}
		return v
	}
	join := func(e problems.Expr) {
		for level := range e.Levels() {
			for _, t := range level.Quadratic {
				if counts(t.I, t.J) {
					parent[root(int(t.I))] = root(int(t.J))
				}
			}
		}
	}
	join(m.Objective)
	for _, row := range m.Rows {
		join(row.Expr)
	}
	for k := range parent {
		parent[k] = root(k)
	}
	return parent
}
