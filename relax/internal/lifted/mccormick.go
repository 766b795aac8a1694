package lifted

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// For a corner (p, q) of the box, (a - p)(b - q) has one sign throughout the box. With w for
// a * b that is a linear row, and the four corners give the convex hull of the product
// (McCormick, 1976). The rows are exact where either factor is at a bound, so a product with
// a binary variable needs no more. Their coefficients are exact; only the side is rounded.

// maxCoefficient is the largest slope worth having in a row, next to a coefficient of 1.
const maxCoefficient = 1e12

// addMcCormick adds the envelopes of a product on the sides toward which it is pushed.
func (r *Relaxation) addMcCormick(id dag.ID) {
	n := &r.graph.Nodes[id]
	a, b := r.ranges[n.A], r.ranges[n.B]
	corners := [...]struct {
		p, q    float64
		resists dag.Sides
	}{{a.Lo, b.Lo, dag.Below}, {a.Hi, b.Hi, dag.Below}, {a.Lo, b.Hi, dag.Above}, {a.Hi, b.Lo, dag.Above}}
	if a.Lo == a.Hi || b.Lo == b.Hi {
		r.addScaledCopy(id)
		return
	}
	for k, c := range corners {
		owner := &r.layout.byNode[id][k]
		if r.layout.pushes[id]&c.resists == 0 || max(math.Abs(c.p), math.Abs(c.q)) > maxCoefficient {
			*owner = lp.Basic
			continue
		}
		r.add(1, id)
		r.add(-c.q, n.A)
		r.add(-c.p, n.B)
		if c.resists == dag.Below {
			r.end(atLeast(interval.MulDown(-c.p, c.q)), owner)
		} else {
			r.end(atMost(interval.MulUp(-c.p, c.q)), owner)
		}
	}
}

// addScaledCopy adds the equation that is left of a product once a factor is fixed, even if
// the other is unbounded. It takes the place of the four envelopes in the basis.
func (r *Relaxation) addScaledCopy(id dag.ID) {
	n, owners := &r.graph.Nodes[id], &r.layout.byNode[id]
	fixed, other := n.A, n.B
	if r.ranges[fixed].Lo < r.ranges[fixed].Hi {
		fixed, other = other, fixed
	}
	*owners = [len(owners)]lp.Position{max(owners[0], owners[1], owners[2], owners[3])}
	if r.ranges[fixed].Lo == 0 && r.position[id] != lp.Basic {
		owners[0] = lp.Basic
		return
	}
	r.add(1, id)
	r.add(-r.ranges[fixed].Lo, other)
	r.end(interval.Point(0), &owners[0])
}
