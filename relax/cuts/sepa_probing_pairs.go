package cuts

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// Propagation looks at one row at a time, so it misses that y = 0.85 x, which a binary switches on, leaves
// little room to y - 0.8 x, which another does. Any row is a multiple of a second, plus their difference, and
// where most of that difference cancels, it bounds the first row and its remaining terms well.

// maxPairTerms limits the length of the rows that are paired, and maxPairs the partners of one row.
const (
	maxPairTerms = 8
	maxPairs     = 32
)

// rowPairs knows the short rows of the model.
type rowPairs struct {
	columns []Column
	rowsOf  [][]problems.Var // by column: the sums of the rows that have it
	terms   []Term
}

func newRowPairs(s Structure) *rowPairs {
	p := &rowPairs{columns: s.Columns(), rowsOf: make([][]problems.Var, len(s.Columns()))}
	for _, row := range s.Constraints() {
		if terms := p.columns[row.Column].Terms; len(terms) <= maxPairTerms {
			for _, t := range terms {
				p.rowsOf[t.Var] = append(p.rowsOf[t.Var], row.Column)
			}
		}
	}
	return p
}

// narrow narrows ranges, in which a binary is fixed, by the pairs of one of its rows and another that
// shares two continuous columns with it.
func (p *rowPairs) narrow(binary problems.Var, ranges []interval.Interval) {
	for _, switched := range p.rowsOf[binary] {
		terms, pairs := p.columns[switched].Terms, 0
		for _, t := range terms {
			for _, other := range p.rowsOf[t.Var] {
				if p.columns[t.Var].Integer || pairs == maxPairs {
					break
				}
				if other != switched && slices.ContainsFunc(terms, func(u problems.LinearTerm) bool {
					return u.Var != t.Var && !p.columns[u.Var].Integer && p.coef(other, u.Var) != 0
				}) {
					p.combine(other, switched, p.coef(other, t.Var)/t.Coef, ranges)
					pairs++
				}
			}
		}
	}
}

func (p *rowPairs) coef(sum, column problems.Var) float64 {
	for _, t := range p.columns[sum].Terms {
		if t.Var == column {
			return t.Coef
		}
	}
	return 0
}

// combine writes the identity "first's terms - first - factor * (second's terms - second) = 0", and narrows each of its columns by it.
func (p *rowPairs) combine(first, second problems.Var, factor float64, ranges []interval.Interval) {
	constant := p.columns[first].Offset(ranges).Sub(p.columns[second].Offset(ranges).Scale(factor))
	p.terms = append(p.terms[:0], Term{interval.Point(-1), first}, Term{interval.Point(factor), second})
	for _, t := range p.columns[first].Terms {
		p.terms = append(p.terms, Term{interval.Point(t.Coef).Sub(interval.Point(p.coef(second, t.Var)).Scale(factor)), t.Var})
	}
	noise := 0.0
	for _, t := range p.columns[second].Terms {
		if p.coef(first, t.Var) == 0 {
			p.terms = append(p.terms, Term{interval.Point(t.Coef).Scale(-factor), t.Var})
		}
		noise += decimalError * interval.Point(t.Coef*factor).Magnitude() * reach(ranges[t.Var], 0)
	}
	for _, t := range p.terms {
		noise += decimalError * t.Coef.Magnitude() * reach(ranges[t.Column], 0)
	}
	for k, t := range p.terms {
		rest := constant.Add(interval.Interval{Lo: -noise, Hi: noise})
		for j, u := range p.terms {
			if j != k {
				rest = rest.Add(u.Coef.Mul(ranges[u.Column]))
			}
		}
		if !t.Coef.Contains(0) && !p.columns[t.Column].Integer {
			if narrowed := rest.Neg().Quotient(t.Coef, ranges[t.Column]); !narrowed.IsEmpty() {
				ranges[t.Column] = narrowed
			}
		}
	}
}
