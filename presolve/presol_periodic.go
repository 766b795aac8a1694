package presolve

// A variable that occurs only in the angles of sines and cosines can be moved by a common period
// of them all, and nothing changes. So one period of its range holds a copy of every solution.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// maxTurns is the most turns that the slowest of a variable's angles makes in a common period.
const maxTurns = 1000

func isWave(t problems.NonlinearTerm) bool { return t.Op == problems.OpSin || t.Op == problems.OpCos }

func (r *Reducer) keepOnePeriod() bool {
	periods, ranges := r.periods(), map[problems.Var]relax.Interval{}
	for v, period := range periods {
		if old := r.Bounds(v); old.Width() > 1.5*period {
			// The extra keeps a whole period in spite of rounding.
			half := period * (1 + 1e-9) / 2
			middle := min(max(0, old.Lo+half), old.Hi-half)
			if math.Abs(middle) < 1e5*period {
				ranges[v] = relax.Interval{Lo: middle - half, Hi: middle + half}
			}
		}
	}
	if len(ranges) == 0 {
		return false
	}
	r.Move(func(x []float64) {
		for v, to := range ranges {
			x[v] -= periods[v] * math.Round((x[v]-to.Mid())/periods[v])
		}
	})
	for v, to := range ranges {
		r.Narrow(v, to)
	}
	return true
}

// periods returns the period of the model in each continuous variable that has one.
func (r *Reducer) periods() map[problems.Var]float64 {
	all := append(slices.Clone(r.Rows), problems.Row{Expr: r.Objective})
	if !slices.ContainsFunc(all, func(row problems.Row) bool { return mentions(row.Expr, isWave) }) {
		return nil
	}
	rates, elsewhere := map[problems.Var][]float64{}, map[problems.Var]bool{}
	withoutAngles := func(t problems.NonlinearTerm) (problems.Expr, bool) {
		if !isWave(t) {
			return problems.Expr{}, false
		}
		rest := t.Args[0]
		for _, term := range rest.Linear {
			rates[term.Var] = append(rates[term.Var], math.Abs(term.Coef))
		}
		rest.Linear = nil
		t.Args = []problems.Expr{rest}
		return t.Expr(), true
	}
	for _, row := range all {
		for _, v := range row.Expr.ReplaceTerms(withoutAngles).Vars() {
			elsewhere[v] = true
		}
	}
	periods := map[problems.Var]float64{}
	for v, of := range rates {
		slowest, turns := slices.Min(of), 1.0
		for k := 0; k < len(of) && turns <= maxTurns; k++ {
			turns *= denominator(turns * of[k] / slowest)
		}
		if turns <= maxTurns && !elsewhere[v] && r.Vars[v].Type == problems.Continuous {
			periods[v] = 2 * math.Pi * turns / slowest
		}
	}
	return periods
}
