package cuts

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
)

// Cones offers a tangent plane of each cone that the optimum is outside of. Lifted column by
// column, a norm is a concave root of convex squares, and would need branching. But by Cauchy and
// Schwarz, p·u <= |p| |u| for any p, which is such a plane.
func Cones() Separator { return cones{} }

type cones struct{}

func (cones) Schedule() Schedule { return EveryRound }

// coneCut is the tangent plane of a cone in a direction, which has one entry for each leg.
type coneCut struct {
	*Cone
	direction []float64
}

// axisSign returns the sign of the axis on the box, or 0 if it has none.
func (c *Cone) axisSign(ranges []interval.Interval) float64 {
	switch axis := ranges[c.Axis.Var]; {
	case axis.Lo >= 0:
		return 1
	case axis.Hi <= 0:
		return -1
	}
	return 0
}

// Write takes a positive offset as one more leg; a negative one lengthens the axis by its root.
func (c coneCut) Write(lp LP, row *Row, _ bool) bool {
	sign, offset := c.axisSign(lp.Ranges()), c.Offset(lp.Ranges()).Lo
	if sign == 0 || math.IsInf(offset, 0) {
		return false
	}
	squared := interval.Point(max(offset, 0))
	for k, leg := range c.Legs {
		weighted := interval.Point(c.direction[k]).Scale(leg.Coef)
		squared = squared.Add(weighted.Scale(c.direction[k]))
		row.AddInexact(weighted.Neg(), leg.Var)
	}
	length := squared.Sqrt()
	row.AddInexact(length.Mul(interval.Point(c.Axis.Coef).Sqrt()).Scale(sign), c.Axis.Var)
	if offset > 0 {
		row.AddConstant(interval.Point(-offset))
	} else {
		row.AddConstant(length.Mul(interval.Point(-offset).Sqrt()))
	}
	return true
}

func (cones) Separate(lp LP) {
	all, ranges, values := lp.Cones(), lp.Ranges(), lp.Values()
	for k := range all {
		c := &all[k]
		offset := c.Offset(ranges).Lo
		squared := max(offset, 0)
		for _, leg := range c.Legs {
			squared += leg.Coef * values[leg.Var] * values[leg.Var]
		}
		axis := math.Sqrt(c.Axis.Coef)*math.Abs(values[c.Axis.Var]) + math.Sqrt(max(-offset, 0))
		if depth := (math.Sqrt(squared) - axis) / (1 + axis); depth > 10*minDepth && c.axisSign(ranges) != 0 {
			cut := coneCut{Cone: c}
			for _, leg := range c.Legs {
				cut.direction = append(cut.direction, values[leg.Var])
			}
			lp.Offer(cut, depth)
		}
	}
}
