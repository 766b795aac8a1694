package lifted

import (
	"math"

	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/interval"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// Lifted node by node, a norm is a concave root of convex squares, and would need branching.
// But by Cauchy and Schwarz, p·u <= |p| |u| for any p, which is a tangent plane of the cone.

// coneCut is the tangent plane of a cone in a direction, which has one entry for each leg.
type coneCut struct {
	*dag.Cone
	direction []float64
}

// axisSign returns the sign of the axis on the box, or 0 if it has none.
func (r *Relaxation) axisSign(c *dag.Cone) float64 {
	switch axis := r.ranges[c.Axis.Node]; {
	case axis.Lo >= 0:
		return 1
	case axis.Hi <= 0:
		return -1
	}
	return 0
}

// draw takes a positive offset as one more leg; a negative one lengthens the axis by its root.
func (c coneCut) draw(r *Relaxation, owner *lp.Position) {
	sign, offset := r.axisSign(c.Cone), c.Rest.Offset(r.ranges).Lo
	if sign == 0 || math.IsInf(offset, 0) {
		return
	}
	sum, squared := &r.combination, interval.Point(max(offset, 0))
	for k, leg := range c.Legs {
		weighted := interval.Point(c.direction[k]).Scale(leg.Coef)
		squared = squared.Add(weighted.Scale(c.direction[k]))
		sum.add(weighted.Neg(), leg.Node)
	}
	length := squared.Sqrt()
	sum.add(length.Mul(interval.Point(c.Axis.Coef).Sqrt()).Scale(sign), c.Axis.Node)
	if offset > 0 {
		sum.addConstant(interval.Point(-offset))
	} else {
		sum.addConstant(length.Mul(interval.Point(-offset).Sqrt()))
	}
	r.addCombination(owner)
}

// separateCones offers a tangent plane for each cone that the optimum is outside of.
func (r *Relaxation) separateCones() {
	for k := range r.cones {
		c := &r.cones[k]
		offset := c.Rest.Offset(r.ranges).Lo
		squared := max(offset, 0)
		for _, leg := range c.Legs {
			squared += leg.Coef * r.values[leg.Node] * r.values[leg.Node]
		}
		axis := math.Sqrt(c.Axis.Coef)*math.Abs(r.values[c.Axis.Node]) + math.Sqrt(max(-offset, 0))
		if depth := (math.Sqrt(squared) - axis) / (1 + axis); depth > 10*minDepth && r.axisSign(c) != 0 {
			cut := coneCut{Cone: c}
			for _, leg := range c.Legs {
				cut.direction = append(cut.direction, r.values[leg.Node])
			}
			r.offer(cut, depth)
		}
	}
}
