// Package bilinear shrinks a box to the hull of the points that satisfy a small bilinear row, such as
// the area of a triangle.
//
// Each coordinate occurs twice in an area, so intervals and McCormick's rows are loose on it until
// the box is small. But with one set of factors held still, the row is linear in the other, where
// intervals are exact; and whatever values that other set has, the first does best at a corner of
// its box. So the hull is that of a few linear rows, one for each corner.
package bilinear

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// mostFactors limits each set of factors, whose corners number two to that power, and the other terms.
const mostFactors = 4

// inequality says that one of its forms, plus the other terms, is at least a number. An absolute
// value makes two forms, which differ in sign.
type inequality struct {
	factors  [2][]problems.Var
	forms    []form
	others   []problems.LinearTerm
	least    float64
	products int     // in each form
	noise    float64 // bounds the error of the forms, within the model's bounds
}

// form is a polynomial in the two sets of factors. It holds each product twice, once for each set.
type form struct {
	constant float64
	linear   [2][mostFactors]float64
	products [2][mostFactors][mostFactors]float64
}

// read returns an inequality for each side of a row, or nil if the row is of another kind.
func read(row problems.Row) []inequality {
	var sides []inequality
	for k, limit := range [...]float64{row.Lower, row.Upper} {
		if sign := float64(1 - 2*k); !math.IsInf(limit, 0) {
			q, ok := atLeast(row.Expr.Scale(sign).Normal(), sign*limit)
			if !ok {
				return nil
			}
			sides = append(sides, q)
		}
	}
	return sides
}

func atLeast(e problems.Expr, least float64) (q inequality, ok bool) {
	curved := []problems.Expr{{Quadratic: e.Quadratic}}
	if len(e.Nonlinear) > 0 {
		t := e.Nonlinear[0]
		if len(e.Nonlinear)+len(e.Quadratic) > 1 || t.Op != problems.OpAbs || t.Coef <= 0 || len(t.Args[0].Nonlinear) > 0 {
			return q, false
		}
		curved = []problems.Expr{t.Args[0].Scale(t.Coef), t.Args[0].Scale(-t.Coef)}
	}
	if q.factors, ok = divide(curved[0].Quadratic); !ok {
		return q, false
	}
	q.least = least
	for _, c := range curved {
		c = c.Plus(problems.Expr{Constant: e.Constant, Linear: e.Linear}).Normal()
		f, others := q.newForm(c)
		if len(others) > mostFactors || q.forms != nil && !slices.Equal(others, q.others) {
			return q, false
		}
		q.forms, q.others, q.products = append(q.forms, f), others, len(c.Quadratic)
	}
	return q, true
}

// divide puts the factors into two small sets, so that each product has one of each.
func divide(products []problems.QuadraticTerm) (sets [2][]problems.Var, ok bool) {
	if len(products) == 0 || len(products) > mostFactors*mostFactors {
		return sets, false
	}
	for left := slices.Clone(products); len(left) > 0; {
		known := func(t problems.QuadraticTerm) bool { return setOf(sets, t.I) >= 0 || setOf(sets, t.J) >= 0 }
		k := max(0, slices.IndexFunc(left, known))
		a, b := left[k].I, left[k].J
		if left = slices.Delete(left, k, k+1); setOf(sets, a) == 1 || setOf(sets, b) == 0 {
			a, b = b, a
		}
		for set, v := range [...]problems.Var{a, b} {
			if setOf(sets, v) < 0 {
				sets[set] = append(sets[set], v)
			}
			if setOf(sets, v) != set || len(sets[set]) > mostFactors {
				return sets, false
			}
		}
	}
	return sets, true
}

func setOf(sets [2][]problems.Var, v problems.Var) int {
	return slices.IndexFunc(sets[:], func(set []problems.Var) bool { return slices.Contains(set, v) })
}

// newForm returns the part of e in the factors, and the terms in other variables.
func (q *inequality) newForm(e problems.Expr) (f form, others []problems.LinearTerm) {
	f.constant = e.Constant
	for _, t := range e.Linear {
		if set := setOf(q.factors, t.Var); set >= 0 {
			f.linear[set][slices.Index(q.factors[set], t.Var)] = t.Coef
		} else {
			others = append(others, t)
		}
	}
	for _, t := range e.Quadratic {
		if setOf(q.factors, t.I) == 1 {
			t.I, t.J = t.J, t.I
		}
		i, j := slices.Index(q.factors[0], t.I), slices.Index(q.factors[1], t.J)
		f.products[0][i][j], f.products[1][j][i] = t.Coef, t.Coef
	}
	return f, others
}

// Dense returns the factors of the rows in which factors recur, if m is all about them: they are continuous and
// bounded, and there are at least as many such rows. The objective has one variable at most. Any other is a
// name for one of those forms, or a binary, of which there are no more than rows.
func Dense(m *problems.Model) []problems.Var {
	if !m.Objective.IsLinear() || len(m.Objective.Linear) > 1 {
		return nil
	}
	factor, name, recurring := make([]bool, len(m.Vars)), make([]bool, len(m.Vars)), 0
	for _, row := range m.Rows {
		sides := read(row)
		if sides == nil || sides[0].products < len(sides[0].factors[0])+len(sides[0].factors[1]) {
			continue
		}
		recurring++
		for _, v := range slices.Concat(sides[0].factors[:]...) {
			factor[v] = true
		}
		if others := sides[0].others; row.Lower == row.Upper && len(others) == 1 {
			name[others[0].Var] = true
		}
	}
	var factors []problems.Var
	binaries := 0
	for k, variable := range m.Vars {
		switch v, width := problems.Var(k), variable.Upper-variable.Lower; {
		case factor[v] && variable.Type == problems.Continuous && !math.IsInf(width, 1):
			factors = append(factors, v)
		case factor[v]:
			return nil
		case variable.Type == problems.Integer && width <= 1:
			binaries++
		case !name[v] && !slices.Contains(m.Objective.Vars(), v):
			return nil
		}
	}
	if recurring < max(len(factors), binaries) {
		return nil
	}
	return factors
}
