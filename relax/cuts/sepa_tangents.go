package cuts

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// Tangents adds a tangent wherever the optimum is on the wrong side of a function's round side
// (Kelley, 1960). Because convex rows are lifted term by term, few rounds are needed (Tawarmalani
// and Sahinidis, 2005). A tangent is kept as its place, so it is valid on any box.
func Tangents() Separator {
	return &builtIn{schedule: EveryRound, prepare: func(s Structure) func(LP) {
		var functions []tangent
		for k, c := range s.Columns() {
			if c.F != nil {
				functions = append(functions, tangent{column: problems.Var(k), operand: c.A})
			}
		}
		return func(lp LP) { separateTangents(lp, functions) }
	}}
}

type tangent struct {
	column, operand problems.Var
	side            Side
	at              float64
}

func separateTangents(lp LP, functions []tangent) {
	columns, values := lp.Columns(), lp.Values()
	for _, t := range functions {
		if !lp.Presses(t.column, Below) && !lp.Presses(t.column, Above) {
			continue
		}
		y := values[t.column]
		if t.at, t.side = values[t.operand], Above; !(columns[t.column].F(t.at) < y) {
			t.side = Below
		}
		if slope, offset, ok := t.line(lp); ok && float64(t.side)*(slope*t.at+offset-y) > minDepth*(1+math.Abs(y)) {
			lp.AddEnvelope(t)
		}
	}
}

func (t tangent) line(lp LP) (slope, offset float64, ok bool) {
	if !lp.Presses(t.column, t.side) || lp.IsChord(t.column, t.side) {
		return 0, 0, false
	}
	return lp.Estimator(t.column, t.side, t.at)
}

func (t tangent) Write(lp LP, row *Row, wasTight bool) bool {
	if !wasTight && !lp.Ranges()[t.operand].Contains(t.at) {
		return false
	}
	slope, offset, ok := t.line(lp)
	side := float64(t.side)
	row.Add(side, t.column)
	row.Add(-side*slope, t.operand)
	row.Constant = interval.Point(-side * offset)
	return ok
}
