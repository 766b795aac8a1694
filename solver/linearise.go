package solver

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// trustRadius is how far a variable may move, relative to its value or to 1. It is the unit of the steps.
const trustRadius = 1e-4

// linearisation is a model to first order, in the steps from x, with its integers and its choices in
// disjunctions fixed. The model's own columns and rows come first. The sides of a row exclude 0 if x misses it.
type linearisation struct {
	x     []float64
	steps relax.Box
	rows  []problems.Row
}

func linearise(m *problems.Model, x []float64) *linearisation {
	l := &linearisation{x: x, steps: allowedSteps(m, x), rows: make([]problems.Row, len(m.Rows))}
	for k, row := range m.Rows {
		row = l.row(row) // which may add rows
		l.rows[k] = row
	}
	for _, i := range m.Indicators {
		if i.Binds(x) {
			row := l.row(i.Row)
			l.rows = append(l.rows, row)
		}
	}
	return l
}

// allowedSteps returns the range by which each variable may move from x.
func allowedSteps(m *problems.Model, x []float64) relax.Box {
	steps := make(relax.Box, len(x))
	for k, v := range m.Vars {
		if reach := max(1, math.Abs(x[k])); v.Type != problems.Integer {
			steps[k] = room(x[k], v.Lower, v.Upper).Intersect(relax.Interval{Lo: -reach, Hi: reach})
		}
	}
	for _, s := range m.Sets {
		first, _ := s.Window(x)
		for k, v := range s.Vars {
			if k < first || k >= first+s.Type {
				steps[v] = relax.Interval{}
			}
		}
	}
	for _, s := range m.Semis {
		if v, used := s.Var, (relax.Interval{Lo: s.Lower, Hi: s.Upper}); math.Abs(x[v]) < math.Abs(x[v]-used.Clamp(x[v])) {
			steps[v] = relax.Interval{}
		} else {
			steps[v] = steps[v].Intersect(room(x[v], s.Lower, s.Upper))
		}
	}
	return steps
}

// room returns the steps that keep a value between two ends, or no farther from them than it is.
func room(value, lower, upper float64) relax.Interval {
	return relax.Interval{Lo: min(0, lower-value) / trustRadius, Hi: max(0, upper-value) / trustRadius}
}

func (l *linearisation) row(r problems.Row) problems.Row {
	value, gradient := l.expand(r.Expr)
	return problems.Row{Expr: gradient, Lower: (r.Lower - value) / trustRadius, Upper: (r.Upper - value) / trustRadius}
}

// expand returns the value and the gradient of e.
func (l *linearisation) expand(e problems.Expr) (value float64, gradient problems.Expr) {
	value, gradient.Linear = problems.Expr{Constant: e.Constant, Linear: e.Linear, Quadratic: e.Quadratic}.Eval(l.x), slices.Clone(e.Linear)
	for _, t := range e.Quadratic {
		gradient.Linear = append(gradient.Linear, problems.LinearTerm{Coef: t.Coef * l.x[t.J], Var: t.I}, problems.LinearTerm{Coef: t.Coef * l.x[t.I], Var: t.J})
	}
	for _, t := range e.Nonlinear {
		var at [2]float64
		var inner [2]problems.Expr
		for k, arg := range t.Args {
			at[k], inner[k] = l.expand(arg)
		}
		d := t.Derivatives(at[0], at[1])
		switch {
		case t.Op == problems.OpAbs && math.Abs(at[0]) < trustRadius*l.reach(inner[0]):
			d.First[0], inner[0] = 1, l.kink(at[0]/trustRadius, inner[0])
		case t.Op == problems.OpFloor || t.Op == problems.OpCeil || t.Op == problems.OpStep:
			l.stayOnStair(t.Curve(), at[0], inner[0])
		}
		value += t.Coef * d.Value
		for k := range t.Args {
			gradient.Linear = append(gradient.Linear, inner[k].Scale(t.Coef*d.First[k]).Linear...)
		}
	}
	return value, gradient.Normal()
}

// kink returns a new column for the change in |at + step|. It may exceed that change, which gains
// nothing at a local optimum, since none lies on a concave kink.
func (l *linearisation) kink(at float64, step problems.Expr) problems.Expr {
	change, reach := problems.Var(len(l.steps)), l.reach(step)
	l.steps = append(l.steps, relax.Interval{Lo: -2 * reach, Hi: 2 * reach})
	for _, sign := range [...]float64{1, -1} {
		l.rows = append(l.rows, problems.Row{Expr: change.Minus(step.Scale(sign)).Normal(), Lower: sign*at - math.Abs(at), Upper: math.Inf(1)})
	}
	return change.Expr()
}

// stayOnStair keeps the argument of a floor, a ceiling or a condition from crossing a jump that it
// stands at. That is a choice like an integer's.
func (l *linearisation) stayOnStair(stairs problems.Curve, at float64, step problems.Expr) {
	for _, sign := range [...]float64{1, -1} {
		if stairs.At(at+sign*1e-6*max(1, math.Abs(at))) != stairs.At(at) {
			l.rows = append(l.rows, problems.Row{Expr: step.Scale(sign), Lower: math.Inf(-1)})
		}
	}
}

// reach returns the most by which a linear expression in the steps can change.
func (l *linearisation) reach(e problems.Expr) (most float64) {
	for _, t := range e.Linear {
		most += math.Abs(t.Coef) * max(-l.steps[t.Var].Lo, l.steps[t.Var].Hi)
	}
	return most
}

// moving returns the terms of e in the columns that are not fixed, and the largest coefficient among them.
func (l *linearisation) moving(e problems.Expr) (terms []problems.LinearTerm, largest float64) {
	for _, t := range e.Linear {
		if l.steps[t.Var].Width() > 0 {
			terms, largest = append(terms, t), max(largest, math.Abs(t.Coef))
		}
	}
	return terms, largest
}
