package cuts

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// Rounding cuts only if the continuous columns are near their bounds, simple or variable. So from
// each tight row, the column that is farthest from all of them is eliminated by another tight row,
// until the sum gives a cut (Marchand and Wolsey, 2001).

const (
	// maxAggregated limits the rows in a sum, variable bounds apart.
	maxAggregated = 6
	// maxMIRWork limits the terms that one round may scan.
	maxMIRWork = 60_000
)

// MIR offers mixed-integer rounding cuts from sums of a few rows.
func MIR() Separator {
	return &builtIn{schedule: IfItPaid, fractional: true, separate: new(mir).separate}
}

type mir struct {
	aggregator
	rowsOf [][]weighted // by continuous column: the tight rows that have it
	path   []weighted
	next   int // the row at which the next round starts
}

func (m *mir) separate(lp LP) {
	m.load(lp)
	m.listTightRows()
	for tried, work := 0, 0; tried < len(m.rows) && work < maxMIRWork; tried++ {
		if m.next = (m.next + 1) % len(m.rows); m.isUsable(m.next) && !m.rows[m.next].Cut {
			work += m.follow(m.next)
		}
	}
	m.offer(lp, maxRoundedCuts)
}

func (m *mir) isUsable(row int) bool {
	return m.slacks[row] < atBound && len(m.rows[row].Terms) <= maxAggregatedTerms
}

func (m *mir) listTightRows() {
	if m.rowsOf == nil {
		m.rowsOf = make([][]weighted, len(m.columns))
	}
	for j := range m.rowsOf {
		m.rowsOf[j] = m.rowsOf[j][:0]
	}
	for k, row := range m.rows {
		for _, t := range row.Terms {
			if !m.columns[t.Var].Integer && m.isUsable(k) {
				m.rowsOf[t.Var] = append(m.rowsOf[t.Var], weighted{k, t.Coef})
			}
		}
	}
}

// follow aggregates from a row until there is a cut, and returns the terms that it scanned.
func (m *mir) follow(first int) (work int) {
	m.path = append(m.path[:0], weighted{first, 1})
	for len(m.path) <= maxAggregated {
		m.start(m.path...)
		step, ok := m.substituteBounds()
		work += len(m.coefs.used)
		if m.cut(-1, m.isNearerUpper) || m.cut(1, m.isNearerUpper) || !ok || len(m.coefs.used) > maxAggregatedTerms {
			break
		}
		m.path = append(m.path, step)
	}
	return work
}

// substituteBounds replaces each continuous column by a variable bound, if that is its nearest.
// It returns the row that would eliminate the column that is farthest from its bounds.
func (m *mir) substituteBounds() (step weighted, ok bool) {
	farthest := atBound
	for _, j := range m.coefs.used {
		coef := m.coefs.values[j]
		if coef == 0 || m.columns[j].Integer {
			continue
		}
		distance, bound := min(m.values[j]-m.ranges[j].Lo, m.ranges[j].Hi-m.values[j]), m.bounds[j][0]
		if m.distance(m.bounds[j][1]) < m.distance(bound) {
			bound = m.bounds[j][1]
		}
		if bound.weight != 0 && m.distance(bound) <= distance && !m.isOnPath(bound) {
			distance = m.distance(bound)
			m.eliminate(j, bound)
		}
		if distance *= math.Abs(coef); distance > farthest {
			if by, found := m.shortestRow(j); found {
				farthest, step, ok = distance, weighted{by.row, -coef / by.weight}, true
			}
		}
	}
	return step, ok
}

func (m *mir) isOnPath(w weighted) bool {
	return slices.ContainsFunc(m.path, func(step weighted) bool { return step.row == w.row })
}

// shortestRow returns the shortest tight row with a column that is not in the sum yet.
func (m *mir) shortestRow(j problems.Var) (best weighted, found bool) {
	for _, w := range m.rowsOf[j] {
		if (!found || len(m.rows[w.row].Terms) < len(m.rows[best.row].Terms)) && !m.isOnPath(w) {
			best, found = w, true
		}
	}
	return best, found
}
