package lifted

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/cuts"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// Whatever multipliers y the back end gives, (y·A) x = y·(Ax). With each row's activity and each
// nonbasic column written as a bound plus a slack, that is a row of the tableau. It is summed in
// intervals, and what is left on the other basic columns goes into its value, so it is true even if y is
// wrong (Cook, Dash, Fukasawa and Goycoolea, 2009). The caller's cuts are left out: they hold
// for this solve only.

// minMultiplier is the size below which a multiplier is taken for a rounding error.
const minMultiplier = 1e-11

// tableau is the memory for one row.
type tableau struct {
	row   cuts.TableauRow
	terms []problems.LinearTerm // of all its slacks
	coefs []interval.Interval   // by column of the program
}

func (v *view) Tableau(basic problems.Var) (cuts.TableauRow, bool) {
	r, t := v.r, &v.tableau
	solver, ok := r.solver.(lp.Tableau)
	if !ok || r.rough.used || r.column[basic] < 0 || r.position[basic] != lp.Basic {
		return cuts.TableauRow{}, false
	}
	multipliers := solver.InverseRow(int(r.column[basic]))
	if multipliers == nil || len(multipliers) > len(r.owners) {
		return cuts.TableauRow{}, false
	}
	t.row, t.terms = cuts.TableauRow{Slacks: t.row.Slacks[:0]}, t.terms[:0]
	t.coefs = slices.Grow(t.coefs[:0], len(r.nodes))[:len(r.nodes)]
	clear(t.coefs)
	t.coefs[r.column[basic]] = interval.Point(-1)
	for row, y := range multipliers {
		if math.Abs(finiteOr(y, 0)) > minMultiplier && !r.layout.isGiven(row) {
			t.addRow(r, row, y)
		}
	}
	for column, coef := range t.coefs {
		if id, first := r.nodes[column], len(t.terms); coef != (interval.Interval{}) {
			t.terms = append(t.terms, problems.LinearTerm{Coef: 1, Var: problems.Var(id)})
			t.add(coef, t.terms[first:], r.bounds(column), r.position[id], r.graph.Nodes[id].Integer)
		}
	}
	return t.row, t.row.Value.IsBounded()
}

func (t *tableau) addRow(r *Relaxation, row int, y float64) {
	noise := 0.0
	for k := r.lp.Start[row]; k < r.lp.Start[row+1]; k++ {
		column, a := r.lp.Column[k], r.lp.Value[k]
		t.coefs[column] = t.coefs[column].Add(interval.Point(y).Scale(a))
		noise += math.Abs(y) * decimalNoise(a, r.ranges[r.nodes[column]])
	}
	t.row.Value = t.row.Value.Add(interval.Interval{Lo: -noise, Hi: noise})
	first := len(t.terms)
	var integer bool
	t.terms, integer = r.appendTerms(t.terms, row)
	sides := interval.Interval{Lo: r.lp.RowLower[row], Hi: r.lp.RowUpper[row]}
	t.add(interval.Point(-y), t.terms[first:], sides, *r.owners[row], integer)
}

// add adds coef times a quantity that has the given terms, range and position.
func (t *tableau) add(coef interval.Interval, terms []problems.LinearTerm, within interval.Interval, position lp.Position, integer bool) {
	sign, bound := 1.0, within.Lo
	if position == lp.AtUpper {
		sign, bound = -1, within.Hi
	}
	if position == lp.Basic || within.Lo == within.Hi || math.IsInf(bound, 0) {
		t.row.Value = t.row.Value.Sub(coef.Mul(within))
		return
	}
	t.row.Value = t.row.Value.Sub(coef.Scale(bound))
	t.row.Slacks = append(t.row.Slacks, cuts.Multiple{Coef: coef.Scale(sign), Slack: slackOf(terms, sign, bound, integer)})
}

// slackOf returns the distance from its lower (sign 1) or upper (sign -1) bound of a quantity,
// whose terms it takes over.
func slackOf(terms []problems.LinearTerm, sign, bound float64, integer bool) cuts.Slack {
	for k := range terms {
		terms[k].Coef *= sign
	}
	return cuts.Slack{Terms: slices.Clip(terms), Constant: -sign * bound, Integer: integer && bound == math.Trunc(bound)}
}

// appendTerms appends the terms of a row of the program, and reports whether their sum is an integer.
func (r *Relaxation) appendTerms(terms []problems.LinearTerm, row int) (_ []problems.LinearTerm, integer bool) {
	integer = true
	for k := r.lp.Start[row]; k < r.lp.Start[row+1]; k++ {
		id, a := r.nodes[r.lp.Column[k]], r.lp.Value[k]
		terms = append(terms, problems.LinearTerm{Coef: a, Var: problems.Var(id)})
		integer = integer && r.graph.Nodes[id].Integer && a == math.Trunc(a)
	}
	return terms, integer
}

func (v *view) Rows() []cuts.LinearRow {
	r, l := v.r, &v.r.layout
	if len(v.rows) > 0 { // Each round starts by emptying them.
		return v.rows
	}
	v.terms = v.terms[:0]
	for row := range r.owners {
		equation := r.lp.RowLower[row] == r.lp.RowUpper[row]
		for k, bound := range [...]float64{r.lp.RowLower[row], r.lp.RowUpper[row]} {
			if math.IsInf(bound, 0) || equation && k > 0 || l.isGiven(row) {
				continue
			}
			terms, integer := r.appendTerms(v.terms, row)
			v.rows = append(v.rows, cuts.LinearRow{
				Slack: slackOf(terms[len(v.terms):], float64(1-2*k), bound, integer), Equation: equation, Cut: l.firstCut <= row && row < l.inexactRows,
			})
			v.terms = terms
		}
	}
	return v.rows
}

func (l *layout) isGiven(row int) bool { return l.given[0] <= row && row < l.given[1] }
