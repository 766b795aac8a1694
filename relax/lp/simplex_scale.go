package lp

import "math"

// scaled is a program as the simplex method sees it: n columns and m rows, which together
// are its n+m constraints, with the matrix stored both ways.
//
// Rows get length 1, so that a violation is a distance. Columns get a width of about 1, which saves
// iterations and keeps the envelopes of a small box from looking parallel.
type scaled struct {
	n, m         int
	lower, upper []float64 // by constraint
	scale        []float64 // by constraint: the caller's value over the scaled one
	cost         []float64
	costScale    float64

	byRow, byColumn sparse // byColumn's indices are constraints
}

// sparse is a compressed matrix: line k has the entries start[k] to start[k+1]-1.
type sparse struct {
	start, index []int32
	value        []float64
}

func (a *sparse) line(k int) ([]int32, []float64) {
	from, to := a.start[k], a.start[k+1]
	return a.index[from:to], a.value[from:to]
}

const (
	// maxTrustedWidth is the width beyond which bounds say nothing about a column's scale.
	maxTrustedWidth = 1e9
	// maxSureExponent is that of the width beyond which they are half trusted.
	maxSureExponent = 12
	// minScale and maxScaledValue limit the stretching of a narrow column, for its tolerance to stay above rounding.
	minScale       = 1e-4
	maxScaledValue = 1e3
)

// scaleOf returns a power of two as the unit of a column.
func scaleOf(lower, upper float64) float64 {
	switch width := upper - lower; {
	case width > 4 && width < maxTrustedWidth:
		_, exponent := math.Frexp(width)
		return float64(int(1) << min(exponent, max(maxSureExponent, exponent/2)))
	case width > 0 && width < 0.25:
		const exponentBits = 0x7ff << 52
		return min(1, 2*math.Float64frombits(math.Float64bits(max(width, minScale, math.Abs(lower)/maxScaledValue))&exponentBits))
	}
	return 1
}

func (s *scaled) load(p *Program) {
	s.n, s.m = len(p.Cost), len(p.RowLower)
	s.lower, s.upper, s.scale = resize(s.lower, s.n+s.m), resize(s.upper, s.n+s.m), resize(s.scale, s.n+s.m)
	s.loadColumns(p)
	s.loadRows(p)
	s.transpose()
}

func (s *scaled) loadColumns(p *Program) {
	s.cost, s.costScale = resize(s.cost, s.n), math.SmallestNonzeroFloat64
	for j, cost := range p.Cost {
		scale := scaleOf(p.Lower[j], p.Upper[j])
		s.setBounds(j, p.Lower[j], p.Upper[j], scale)
		s.cost[j] = cost * scale
		if size := math.Abs(s.cost[j]); size > s.costScale {
			s.costScale = size
		}
	}
	for j, cost := range s.cost {
		if cost != 0 {
			s.cost[j] = cost / s.costScale
		}
	}
}

func (s *scaled) loadRows(p *Program) {
	s.byRow = sparse{start: p.Start, index: p.Column, value: resize(s.byRow.value, len(p.Value))}
	for r := range s.m {
		columns, values := s.byRow.line(r)
		given, squares := p.Value[p.Start[r]:], 0.0
		for k, j := range columns {
			values[k] = given[k] * s.scale[j]
			squares += values[k] * values[k]
		}
		length := 1.0
		if squares > 0 {
			length = math.Sqrt(squares)
		}
		factor := 1 / length
		for k := range values {
			values[k] *= factor
		}
		s.setBounds(s.n+r, p.RowLower[r], p.RowUpper[r], length)
	}
}

// setBounds drops huge bounds: a vertex on one would have no correct digits.
func (s *scaled) setBounds(i int, lower, upper, scale float64) {
	if lower <= -huge {
		lower = math.Inf(-1)
	}
	if upper >= huge {
		upper = math.Inf(1)
	}
	s.lower[i], s.upper[i], s.scale[i] = lower/scale, upper/scale, scale
}

func (s *scaled) transpose() {
	entries := int(s.byRow.start[s.m])
	t := sparse{resize(s.byColumn.start, s.n+2), resize(s.byColumn.index, entries), resize(s.byColumn.value, entries)}
	clear(t.start)
	for _, j := range s.byRow.index[:entries] {
		t.start[j+2]++
	}
	for j := range s.n {
		t.start[j+2] += t.start[j+1]
	}
	for r := range s.m {
		columns, values := s.byRow.line(r)
		for k, j := range columns {
			at := t.start[j+1]
			t.index[at], t.value[at], t.start[j+1] = int32(s.n+r), values[k], at+1
		}
	}
	s.byColumn = t
}
