package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// The tableau row of a fractional integer has a fractional side, and slacks that are all 0 at the
// optimum, so rounding it always cuts the optimum off (Gomory, 1960). The basic variable need not
// be nonnegative, since its coefficient is whole. Such cuts tend to be dense and slow down every
// later LP, so only sparse ones are taken, and only at the root.

const (
	// maxTableauRows limits the rows that one round reads, and maxGomoryCuts the cuts that it offers.
	maxTableauRows = 100
	maxGomoryCuts  = 40
	// A cut may have sureTerms terms, and one more for every columnsPerTerm columns.
	sureTerms      = 20
	columnsPerTerm = 50
)

// Gomory offers Gomory's mixed-integer cuts for the most fractional variables.
func Gomory() Separator { return &builtIn{schedule: AtFirst, separate: new(gomory).separate} }

type gomory struct {
	rounder
	multiples []Multiple
}

func (g *gomory) separate(lp LP) {
	columns, values := lp.Columns(), lp.Values()
	var fractional []problems.Var
	for v := range problems.Var(variables(columns)) {
		if columns[v].Integer && isRoundable(values[v]) {
			fractional = append(fractional, v)
		}
	}
	offCentre := func(v problems.Var) float64 { return math.Abs(values[v] - math.Floor(values[v]) - 0.5) }
	slices.SortStableFunc(fractional, func(a, b problems.Var) int { return cmp.Compare(offCentre(a), offCentre(b)) })
	maxTerms := sureTerms + len(columns)/columnsPerTerm
	for _, v := range fractional[:min(len(fractional), maxTableauRows)] {
		if row, ok := lp.Tableau(v); ok && len(row.Slacks) <= 4*maxTerms {
			basic := Multiple{interval.Point(1), Slack{Terms: []problems.LinearTerm{{Coef: 1, Var: v}}, Integer: true}}
			g.multiples = append(append(g.multiples[:0], basic), row.Slacks...)
			g.round(lp, g.multiples, row.Value.Hi, 1, maxTerms)
		}
	}
	g.offer(lp, maxGomoryCuts)
}
