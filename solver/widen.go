package solver

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// pass is one of the searches of a solve, each of a wider model than the last. Checkpoints hold its number.
type pass int

const (
	exactPass pass = iota
	// refutingPass only asks whether anything is within the tolerance, or a little more.
	refutingPass
	// rowsPass and boundsPass stop just short of the tolerance, which leaves room for rounding.
	rowsPass
	boundsPass
	// lastPass has just the points that Check accepts.
	lastPass
)

// widening says by how much the rows and the bounds of a model may be missed.
type widening struct {
	rows, bounds float64
	// alike widens rows that differ by a factor in proportion, and each by at least as much as
	// asked. That keeps the symmetry between them.
	alike bool
	// short widens a large side by less, since its rounding takes up some of the tolerance.
	short bool
	// blurred widens it by more, as Check allows for that rounding.
	blurred bool
}

func (p pass) widening(tolerance float64) widening {
	short := max(tolerance-2*exactly, tolerance/2)
	return [...]widening{
		refutingPass: {rows: tolerance, bounds: tolerance, alike: true, blurred: true}, rowsPass: {rows: 0.9 * tolerance, short: true},
		boundsPass: {rows: short, bounds: short}, lastPass: {rows: tolerance, bounds: tolerance, blurred: true},
	}[p]
}

func (w widening) spare(by, side float64) float64 {
	if w.short {
		return max(by/4, by-0x1p-50*math.Abs(side))
	}
	if w.blurred && !math.IsInf(side, 0) {
		return by + 0x1p-49*math.Abs(side)
	}
	return by
}

// apply returns the widened model.
func (w widening) apply(m *problems.Model) *problems.Model {
	if w == (widening{}) {
		return m
	}
	// mostUnlike keeps a big M from opening its row altogether.
	const mostUnlike = 1e4
	wide := *m
	wide.Vars, wide.Rows = slices.Clone(m.Vars), slices.Clone(m.Rows)
	least := map[shape]float64{boundShape: 1}
	for _, row := range m.Rows {
		if s, scale := shapeOf(row.Expr); scale > 0 && (least[s] == 0 || scale < least[s]) {
			least[s] = scale
		}
	}
	width := func(by float64, s shape, scale float64) float64 {
		if w.alike && scale > least[s] && scale < mostUnlike*least[s] && by*scale < 0.5*least[s] {
			return by * scale / least[s]
		}
		return by
	}
	for k, row := range m.Rows {
		s, scale := shapeOf(row.Expr)
		by := width(w.rows, s, scale)
		wide.Rows[k].Lower, wide.Rows[k].Upper = row.Lower-w.spare(by, row.Lower), row.Upper+w.spare(by, row.Upper)
	}
	for k, v := range m.Vars {
		by := width(w.bounds, boundShape, 1)
		if wide.Vars[k].Lower, wide.Vars[k].Upper = v.Lower-by, v.Upper+by; v.Type == problems.Integer {
			wide.Vars[k].Lower, wide.Vars[k].Upper = math.Ceil(v.Lower-by)+0, math.Floor(v.Upper+by)
		}
	}
	wide.Indicators, wide.Semis = slices.Clone(m.Indicators), slices.Clone(m.Semis)
	for k, indicator := range m.Indicators {
		wide.Indicators[k].Lower, wide.Indicators[k].Upper = indicator.Lower-w.rows, indicator.Upper+w.rows
	}
	for k, semi := range m.Semis {
		wide.Semis[k].Lower, wide.Semis[k].Upper = semi.Lower-w.bounds, semi.Upper+w.bounds
	}
	return &wide
}

// shape is what the images of a row under any symmetry have in common.
type shape struct{ linear, quadratic, nonlinear int }

var boundShape = shape{linear: 1}

// shapeOf also returns the largest coefficient of the leading terms. A reflection changes the others.
func shapeOf(e problems.Expr) (s shape, scale float64) {
	for _, t := range e.Nonlinear {
		scale = max(scale, math.Abs(t.Coef))
	}
	for _, t := range e.Quadratic {
		scale = max(scale, math.Abs(t.Coef))
	}
	if !e.IsLinear() {
		return shape{quadratic: len(e.Quadratic), nonlinear: len(e.Nonlinear)}, scale
	}
	for _, t := range e.Linear {
		scale = max(scale, math.Abs(t.Coef))
	}
	return shape{linear: len(e.Linear)}, scale
}

// elastic returns the model of missing the rows and bounds of m by as little as possible. Its last
// variable is that amount, in the given unit. Integers keep their bounds, and sets and semi-continuity hold exactly.
func elastic(m *problems.Model, unit float64, bounds bool) *problems.Model {
	e := *m
	e.Vars, e.Rows, e.Indicators = slices.Clone(m.Vars), nil, nil
	name := "violation"
	for slices.ContainsFunc(m.Vars, func(v problems.Variable) bool { return v.Name == name }) {
		name += "_"
	}
	miss := e.Continuous(name, 0, math.Inf(1))
	e.Minimize(miss)
	loosen := func(add func(string, float64, problems.Operand, float64), row problems.Row) {
		if !math.IsInf(row.Lower, -1) {
			add(row.Name, row.Lower, row.Expr.Plus(miss.Scale(unit)), math.Inf(1))
		}
		if !math.IsInf(row.Upper, 1) {
			add(row.Name, math.Inf(-1), row.Expr.Minus(miss.Scale(unit)), row.Upper)
		}
	}
	for _, row := range m.Rows {
		loosen(e.Between, row)
	}
	for _, i := range m.Indicators {
		under := e.If
		if i.Negated {
			under = e.Unless
		}
		loosen(under(i.If).Between, i.Row)
	}
	for k, v := range m.Vars {
		if bounds && v.Type == problems.Continuous {
			loosen(e.Between, problems.Row{Name: v.Name, Expr: problems.Var(k).Expr(), Lower: v.Lower, Upper: v.Upper})
			e.Vars[k].Lower, e.Vars[k].Upper = math.Inf(-1), math.Inf(1)
		}
	}
	return &e
}
