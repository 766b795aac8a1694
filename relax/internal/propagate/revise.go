package propagate

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
)

// revise narrows a node from its operands, and then its operands from it.
func (e *Engine) revise(id dag.ID) bool {
	n := &e.graph.Nodes[id]
	switch n.Kind {
	case dag.Product:
		return e.reviseProduct(id, n)
	case dag.Curve:
		return e.reviseCurve(id, n)
	default:
		isRow := len(e.parents[id]) == 0 && id != e.graph.Objective
		for k := range n.Forms {
			if isRow && e.isSlack(e.ranges[id], &n.Forms[k]) {
				continue
			}
			before := e.ranges[id]
			if !e.reviseSum(id, &n.Forms[k]) {
				return false
			}
			if k > 0 && Gains(before, e.ranges[id]) {
				e.queue.Push(id) // for the earlier forms
			}
		}
		return true
	}
}

func (e *Engine) reviseProduct(id dag.ID, n *dag.Node) bool {
	r := e.ranges
	image := r[n.A].Mul(r[n.B])
	if !e.narrow(id, image) {
		return false
	}
	if r[id] == image {
		return true
	}
	return e.narrowFactor(n.A, r[id], r[n.B]) && e.narrowFactor(n.B, r[id], r[n.A])
}

func (e *Engine) narrowFactor(id dag.ID, product, other interval.Interval) bool {
	to := product.Factor(other, e.ranges[id])
	if to.IsEmpty() {
		return isNearMiss(product, e.ranges[id].Mul(other))
	}
	return e.narrow(id, to)
}

func (e *Engine) reviseCurve(id dag.ID, n *dag.Node) bool {
	r := e.ranges
	image := n.F.Image(r[n.A])
	if image.IsEmpty() {
		// Rounded data may leave an argument just outside the domain, whose edge is meant.
		edge := interval.Point(n.F.Traits().Domain.Clamp(r[n.A].Mid()))
		return touches(r[n.A], edge) && e.narrow(id, n.F.Image(edge))
	}
	if !e.narrow(id, image) {
		return false
	}
	to := n.F.Preimage(r[id], r[n.A])
	if to.IsEmpty() {
		return isNearMiss(r[id], n.F.Image(r[n.A]))
	}
	return e.narrow(n.A, to)
}

// isNearMiss reports whether an empty preimage comes from a node at the very end of its image,
// just outside or inside only by rounding, rather than from a gap within the image.
func isNearMiss(node, image interval.Interval) bool {
	at := func(end float64) bool { return !math.IsInf(end, 0) && touches(node, interval.Point(end)) }
	return at(image.Lo) || at(image.Hi)
}
