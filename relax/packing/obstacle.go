package packing

// What stands between a model and the methods for pure packings.

import (
	"fmt"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// obstacle returns why the model is not pure, or "". Any distance rows will do if their sizes depend
// on nothing but the objective's one variable. Otherwise all points must keep apart from each other,
// and the remaining variables must be about as few as a radius for each circle and the sides of a container.
func (d *Description) obstacle(m *problems.Model) string {
	if k := slices.IndexFunc(d.Rest, func(row problems.Row) bool { return !row.Expr.IsLinear() }); k >= 0 {
		return nameOf(d.Rest[k], m) + " is neither a distance nor linear"
	}
	if !m.Objective.IsLinear() {
		return "the objective is not linear"
	}
	known := map[problems.Var]bool{}
	for _, point := range d.Points {
		if point.Switch != nil {
			known[point.Switch.Var] = true
		}
	}
	switches := len(known)
	for v, variable := range m.Vars {
		if variable.Type == problems.Integer && !known[problems.Var(v)] {
			return fmt.Sprintf("the integer %q switches no circle off", variable.Name)
		}
	}
	goal := m.Objective.Vars()
	foreign := func(s Size) bool { return !s.IsConstant() && !slices.Equal(s.Vars(), goal) }
	if switches == 0 && len(goal) <= 1 && !slices.ContainsFunc(d.Sizes, foreign) {
		return ""
	}
	for _, s := range d.Sizes {
		for _, t := range s.Quadratic {
			if s.Root == nil && t.I != t.J && (!known[t.I] || !known[t.J]) {
				return fmt.Sprintf("a distance depends on the product of %q and %q", m.Vars[t.I].Name, m.Vars[t.J].Name)
			}
		}
	}
	for _, point := range d.Points {
		for _, c := range point.At {
			if c < d.Variables {
				known[problems.Var(c)] = true
			}
		}
	}
	circles, pairs := d.circles()
	switch n, others := len(circles), len(m.Vars)-len(known); {
	case pairs < n*(n-1)/2:
		return fmt.Sprintf("only %d of the %d pairs are kept apart", pairs, n*(n-1)/2)
	case others > n+3:
		return fmt.Sprintf("%d variables are neither coordinates nor switches", others)
	}
	return ""
}

// nearMiss names the first row that holds the squares of two differences and is no distance row, or
// returns "". So as not to remark on every model, most nonlinear rows must hold such squares.
func nearMiss(m *problems.Model) (miss string) {
	nonlinear, alike := 0, 0
	for _, row := range m.Rows {
		if !row.Expr.IsLinear() {
			nonlinear++
		}
		count := differences(row.Expr)
		if count < 2 || count > mostDimensions {
			continue
		}
		if alike++; miss != "" {
			continue
		}
		switch s, ok := recognise(row); {
		case ok && len(s.squares) >= count:
		case len(row.Expr.Nonlinear) > 0:
			miss = nameOf(row, m) + " has a distance in or beside a function that presolve could not remove"
		case len(squaresOf(row.Expr.Normal())) >= count:
			miss = nameOf(row, m) + " weighs the axes of a distance differently"
		default:
			miss = nameOf(row, m) + " is almost a distance, but has other terms in its coordinates, or coefficients that do not match"
		}
	}
	if 2*alike <= nonlinear {
		return ""
	}
	return miss
}

// differences counts the terms of e, at any depth, that are roughly the square of a difference.
func differences(e problems.Expr) (count int) {
	const roughly = 0.01
	for level := range e.Normal().Levels() {
		diagonal := map[problems.Var]float64{}
		for _, t := range level.Quadratic {
			if t.I == t.J {
				diagonal[t.I] = t.Coef
			}
		}
		for _, t := range level.Quadratic {
			if t.I != t.J && math.Abs(2*diagonal[t.I]/t.Coef+1) < roughly && math.Abs(2*diagonal[t.J]/t.Coef+1) < roughly {
				count++
			}
		}
	}
	return count
}

// nameOf names a row, or else its first variables.
func nameOf(row problems.Row, m *problems.Model) string {
	if row.Name != "" {
		return fmt.Sprintf("row %q", row.Name)
	}
	vars := row.Expr.Vars()
	var names []string
	for _, v := range vars[:min(len(vars), 4)] {
		names = append(names, m.Vars[v].Name)
	}
	return fmt.Sprintf("a row in %q", names)
}
