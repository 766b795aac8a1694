package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// A cover is a set of binaries that do not all fit into a row, so that one must be 0. A flow cover is
// the same for continuous flows, each up to a capacity that a binary opens (Padberg, Van Roy and
// Wolsey, 1985). With the members of the cover measured from 1 and all else from 0, mixed-integer
// rounding gives the cover inequality, lifted to the other terms.

// Covers offers lifted cover inequalities of knapsack rows.
func Covers() Separator { return newCovers(false) }

// FlowCovers offers lifted flow cover inequalities of rows whose variables binaries switch off.
func FlowCovers() Separator { return newCovers(true) }

func newCovers(flows bool) Separator {
	return &builtIn{schedule: IfItPaid, fractional: true, separate: (&covers{flows: flows}).separate}
}

type covers struct {
	aggregator
	flows   bool
	members []member
}

// member is a term of a knapsack: a binary or its complement, perhaps in place of a flow.
type member struct {
	binary, flow  problems.Var // the same, if there is no flow
	weight, value float64
	complemented  bool
	covering      bool
}

func (c *covers) separate(lp LP) {
	c.load(lp)
	for k, row := range c.rows {
		if !row.Cut && len(row.Terms) > 2 && len(row.Terms) <= maxAggregatedTerms {
			if c.separateRow(weighted{k, -1}); row.Equation {
				c.separateRow(weighted{k, 1})
			}
		}
	}
	c.offer(lp, maxRoundedCuts)
}

func (c *covers) separateRow(row weighted) {
	c.start(row)
	room, ok := c.findKnapsack()
	if !ok {
		return
	}
	excess := c.chooseCover(room)
	if !(excess > 0) {
		return
	}
	for _, m := range c.members {
		// An outflow that is left out of the cover has to count at its capacity. Of the others, the
		// cut gets either the flow or the excess times its binary, whichever is less.
		opened := m.covering != m.complemented
		if m.flow != m.binary && (opened || m.complemented && excess*c.values[m.binary] < -c.coefs.values[m.flow]*c.values[m.flow]) {
			c.eliminate(m.flow, c.bounds[m.flow][1])
		}
	}
	c.cut(1, func(j problems.Var) bool {
		if k := slices.IndexFunc(c.members, func(m member) bool { return m.binary == j || m.flow == j }); k >= 0 {
			return c.members[k].binary == j && c.members[k].covering != c.members[k].complemented
		}
		return c.isNearerUpper(j)
	})
}

func (c *covers) isBinary(j problems.Var) bool {
	return c.columns[j].Integer && c.ranges[j].Lo == 0 && c.ranges[j].Hi == 1
}

// findKnapsack lists the members of the sum, and returns the room that the other terms leave
// them. It reports whether the knapsack is of this separator's kind, and has a fractional member.
func (c *covers) findKnapsack() (room float64, ok bool) {
	c.members, room = c.members[:0], c.side
	flows, fractional := false, false
	for _, j := range c.coefs.used {
		coef := c.coefs.values[j]
		m := member{binary: j, flow: j, weight: coef}
		if bound := c.bounds[j][1]; bound.weight != 0 && c.ranges[j].Lo == 0 {
			row := &c.rows[bound.row]
			t := row.Terms[0]
			if t.Var == j {
				t = row.Terms[1]
			}
			if t.Coef > 0 && c.isBinary(t.Var) {
				m.binary, m.weight, flows = t.Var, -coef*t.Coef/bound.weight, true
				room += coef * row.Constant / bound.weight
			}
		}
		if !c.isBinary(m.binary) {
			bound, _ := c.end(j, c.isNearerUpper)
			room -= coef * bound
			continue
		}
		if m.value, m.complemented = c.values[m.binary], m.weight < 0; m.complemented {
			m.weight, m.value, room = -m.weight, 1-m.value, room-m.weight
		}
		c.members, fractional = append(c.members, m), fractional || min(m.value, 1-m.value) > atBound
	}
	return room, fractional && flows == c.flows && room >= 0
}

// chooseCover marks a minimal cover whose members are near 1, and returns by how much it is too heavy.
func (c *covers) chooseCover(room float64) (excess float64) {
	slices.SortStableFunc(c.members, func(a, b member) int { return cmp.Compare((1-a.value)*b.weight, (1-b.value)*a.weight) })
	margin := atBound * (1 + math.Abs(room))
	excess = -room
	for k := 0; k < len(c.members) && excess <= margin; k++ {
		c.members[k].covering, excess = true, excess+c.members[k].weight
	}
	for k, m := range slices.Backward(c.members) {
		if m.covering && m.value < 1-atBound && excess-m.weight > margin {
			c.members[k].covering, excess = false, excess-m.weight
		}
	}
	return excess
}
