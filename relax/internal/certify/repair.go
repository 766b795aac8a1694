package certify

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/kepler-minlp/kepler/relax/lp"
)

// Where nothing bounds a basic column, its reduced cost must be exactly zero, which
// floating-point multipliers can seldom achieve. But rational ones close to them can: they
// solve a small linear system, one equation for each such column. Rounding them changes
// each product by one roundoff, which the error bounds cover, so the bound is computed from
// the rounded multipliers and only these columns' reduced costs are taken from the exact ones.
//
// This is slow and allocates, and is the last resort.

const (
	// nearZero is the size of a reduced cost, relative to its terms, that a repair might overturn.
	nearZero = 1e-8
	// noise is the size, relative to the largest, of a multiplier that is taken to be meant as zero.
	noise = 1e-13
	// repairBudget limits the machine words of all the numbers that one repair computes.
	repairBudget = 100_000
	// repairReserve is what the repairs of one certifier may overdraw in all. It lets the first
	// be large, which for a linear program with free variables is the whole proof.
	repairReserve = 3_000_000
)

// equation says that a column's reduced cost, cost - terms·y, is zero.
type equation struct {
	column int
	cost   *big.Rat
	terms  map[int]*big.Rat // by row
	pivot  int              // the row whose multiplier it determines, or -1
}

// repair moves the multipliers so that the open columns' reduced costs vanish, if it can.
func (c *Certifier) repair(p *lp.Program, cost []float64) {
	largest := max(slices.Max(c.duals), -slices.Min(c.duals))
	for r, y := range c.duals {
		if math.Abs(y) <= noise*largest {
			c.duals[r] = 0
		}
	}
	c.price(p, cost)
	system := c.equations(p, cost)
	if len(system) == 0 || !c.eliminate(system, noise*largest) || !c.substitute(p, system) {
		return
	}
	c.price(p, cost)
	for _, e := range system {
		if e.pivot >= 0 || e.cost.Sign() == 0 {
			c.reduced[e.column] = sum{}
		} else { // the other equations leave it this reduced cost
			left, _ := e.cost.Float64()
			c.reduced[e.column] = sum{left, math.Abs(left) + underflow}
		}
	}
}

// equations returns those of the unbounded columns whose reduced costs are about zero, free
// columns and short equations first. The unknowns are the multipliers that can move both ways.
func (c *Certifier) equations(p *lp.Program, cost []float64) []*equation {
	var system []*equation
	byColumn := make([]*equation, len(p.Cost))
	for j, d := range c.reduced {
		if c.infiniteEnds(j) == 0 || (math.Abs(d.value) > nearZero*d.weight && !math.IsInf(c.least(j), 0)) {
			continue
		}
		byColumn[j] = &equation{column: j, cost: new(big.Rat), terms: map[int]*big.Rat{}, pivot: -1}
		if cost != nil {
			byColumn[j].cost.SetFloat64(cost[j])
		}
		system = append(system, byColumn[j])
	}
	for r, y := range c.duals {
		if y == 0 && math.IsInf(p.RowUpper[r]-p.RowLower[r], 0) {
			continue
		}
		for k := p.Start[r]; k < p.Start[r+1]; k++ {
			if e := byColumn[p.Column[k]]; e != nil && p.Value[k] != 0 {
				if e.terms[r] = new(big.Rat).SetFloat64(p.Value[k]); e.terms[r] == nil {
					return nil
				}
			}
		}
	}
	slices.SortStableFunc(system, func(a, b *equation) int {
		return cmp.Or(c.infiniteEnds(b.column)-c.infiniteEnds(a.column), len(a.terms)-len(b.terms))
	})
	return system
}

func (c *Certifier) infiniteEnds(j int) (count int) {
	for _, end := range [...]float64{c.lower[j], c.upper[j]} {
		if math.IsInf(end, 0) {
			count++
		}
	}
	return count
}

// eliminate makes the system triangular by Gauss's method, and reports whether the budget
// sufficed. Each pivot is the largest term, whose multiplier has to change least in proportion.
func (c *Certifier) eliminate(system []*equation, floor float64) bool {
	work := 0
	defer func() { c.overdrawn += max(0, work-repairBudget) }()
	for k, e := range system {
		for _, earlier := range system[:k] {
			if e.terms[earlier.pivot] != nil {
				work += e.subtract(earlier)
			}
		}
		if work += k / 16; work > repairBudget+max(0, repairReserve-c.overdrawn) {
			return false
		}
		largest := math.MinInt
		for r, a := range e.terms {
			size := a.Num().BitLen() - a.Denom().BitLen() + math.Ilogb(math.Abs(c.duals[r])+floor+underflow)
			if size > largest || (size == largest && r < e.pivot) {
				e.pivot, largest = r, size
			}
		}
	}
	return true
}

// subtract removes other's pivot from e, and returns the words that it computed.
func (e *equation) subtract(other *equation) (work int) {
	factor := new(big.Rat).Quo(e.terms[other.pivot], other.terms[other.pivot])
	var product big.Rat
	e.cost.Sub(e.cost, product.Mul(factor, other.cost))
	for r, a := range other.terms {
		if e.terms[r] == nil {
			e.terms[r] = new(big.Rat)
		}
		term := e.terms[r].Sub(e.terms[r], product.Mul(factor, a))
		work += 2 + len(term.Num().Bits()) + len(term.Denom().Bits())
		if term.Sign() == 0 {
			delete(e.terms, r)
		}
	}
	return work
}

// substitute solves the triangular system and rounds the result into c.duals. It fails if a
// multiplier asks for a side that its row lacks, or is too small or large to be rounded well.
func (c *Certifier) substitute(p *lp.Program, system []*equation) bool {
	exact, work := map[int]*big.Rat{}, 0
	for _, e := range slices.Backward(system) {
		if e.pivot < 0 {
			continue
		}
		y := new(big.Rat).Set(e.cost)
		for r, a := range e.terms {
			if r == e.pivot {
				continue
			}
			if exact[r] == nil {
				exact[r] = new(big.Rat).SetFloat64(c.duals[r])
			}
			y.Sub(y, new(big.Rat).Mul(a, exact[r]))
		}
		exact[e.pivot] = y.Quo(y, e.terms[e.pivot])
		rounded, _ := y.Float64()
		if y.Sign() != 0 && (math.Abs(rounded) < underflow || math.IsInf(rounded*side(p, e.pivot, rounded), 0)) {
			return false
		}
		if work += len(e.terms) * len(y.Denom().Bits()); work > repairBudget || math.IsInf(rounded, 0) {
			return false
		}
		c.duals[e.pivot] = rounded
	}
	return true
}
