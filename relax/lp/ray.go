package lp

import "math"

// A ray y proves infeasibility by Farkas' lemma: the rows force y·Ax above anything that
// the columns' bounds allow. This file tells a plausible ray from a useless one, and gives
// a second way to get one. The proof itself, with rounding errors bounded, is not made here.

// negligible is the size, relative to a ray's largest entry, below which a number is taken
// for a rounding error.
const negligible = 1e-11

// separates reports whether ray looks like a proof that p is infeasible. It overwrites
// reduced, which has one entry for each column.
func separates(p *Program, ray, reduced []float64) bool {
	clear(reduced)
	margin, size, largest := 0.0, 0.0, 0.0
	for r, y := range ray {
		side := p.RowLower[r]
		if y < 0 {
			side = p.RowUpper[r]
		}
		if y == 0 || math.IsInf(side, 0) {
			continue
		}
		margin, size = margin+y*side, size+math.Abs(y*side)
		largest = max(largest, math.Abs(y))
		for k := p.Start[r]; k < p.Start[r+1]; k++ {
			reduced[p.Column[k]] -= y * p.Value[k]
		}
	}
	for j, d := range reduced {
		bound := p.Lower[j]
		if d < 0 {
			bound = p.Upper[j]
		}
		if !math.IsInf(bound, 0) || math.Abs(d) > negligible*largest {
			margin, size = margin+d*bound, size+math.Abs(d*bound)
		}
	}
	return margin > 1e-13*size
}

// leastViolation makes q the program that minimises the total violation of p's rows. It is
// feasible and bounded, and if its optimum is positive then its duals are a ray of p.
func leastViolation(q, p *Program) {
	q.Reset()
	for j := range p.Cost {
		q.AddColumn(0, p.Lower[j], p.Upper[j])
	}
	for r := range p.RowLower {
		for k := p.Start[r]; k < p.Start[r+1]; k++ {
			q.AddEntry(int(p.Column[k]), p.Value[k])
		}
		if !math.IsInf(p.RowLower[r], 0) {
			q.AddEntry(q.AddColumn(1, 0, math.Inf(1)), 1)
		}
		if !math.IsInf(p.RowUpper[r], 0) {
			q.AddEntry(q.AddColumn(1, 0, math.Inf(1)), -1)
		}
		q.EndRow(p.RowLower[r], p.RowUpper[r])
	}
}
