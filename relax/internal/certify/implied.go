package certify

import (
	"math"

	"github.com/kepler-minlp/kepler/relax/lp"
)

// The reduced cost of a basic column is a rounding error, and any finite bound, however
// loose, makes it harmless. The rows often imply one. So does the objective: to prove that
// no point costs less than b, it is enough to look at those that cost at most some ceiling
// above b.

// maxSweeps limits the length of the chains of rows along which a bound is passed on.
const maxSweeps = 8

// implyBounds replaces infinite bounds with implied ones until no column is open or nothing
// more follows. The estimate is roughly the bound that is to be proved.
func (c *Certifier) implyBounds(p *lp.Program, cost []float64, estimate float64) {
	for range maxSweeps {
		found := false
		for r := range p.RowLower {
			columns, values := p.Column[p.Start[r]:p.Start[r+1]], p.Value[p.Start[r]:p.Start[r+1]]
			found = c.imply(columns, values, 1, p.RowUpper[r]) || found
			found = c.imply(columns, values, -1, -p.RowLower[r]) || found
		}
		if _, open := c.total(); !open {
			return
		}
		if !found && !c.implyFromCost(cost, estimate+1+math.Abs(estimate)) {
			return
		}
	}
}

func (c *Certifier) implyFromCost(cost []float64, ceiling float64) bool {
	for j := len(c.everyColumn); j < len(cost); j++ {
		c.everyColumn = append(c.everyColumn, int32(j))
	}
	if !c.imply(c.everyColumn[:len(cost)], cost, 1, ceiling) {
		return false
	}
	c.ceiling = ceiling
	return true
}

// imply replaces the infinite bounds that sign·values·x <= side makes finite, and reports
// whether there were any: no term exceeds the side less the least values of the others.
func (c *Certifier) imply(columns []int32, values []float64, sign, side float64) (found bool) {
	if math.IsInf(side, 0) {
		return false
	}
	room, unlimited := sum{value: side}, -1
	for k, j := range columns {
		a := sign * values[k]
		switch near, _ := c.ends(j, a); {
		case a == 0:
		case !math.IsInf(*near, 0):
			room.add(-a * *near)
		case unlimited >= 0:
			return false
		default:
			unlimited = k
		}
	}
	for k, j := range columns {
		a := sign * values[k]
		near, far := c.ends(j, a)
		if a == 0 || !math.IsInf(*far, 0) || (unlimited >= 0 && k != unlimited) {
			continue
		}
		from, direction := 0.0, math.Copysign(1, a)
		if unlimited < 0 {
			from = direction * *near
		}
		if limit := above(from, room.hi()/math.Abs(a)); limit < math.MaxFloat64 {
			*far, found = direction*limit, true
		}
	}
	return found
}

// ends returns the bounds of column j at which a·x is least and greatest.
func (c *Certifier) ends(j int32, a float64) (near, far *float64) {
	if a > 0 {
		return &c.lower[j], &c.upper[j]
	}
	return &c.upper[j], &c.lower[j]
}
