package lifted

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/curve"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// On its hollow side a curve is bounded by one chord, and on its round side by any number of
// tangents. Each program starts with those at the ends and the middle of the range; more are a
// matter for a separator.

// maxReach limits how far out tangents are drawn to stop an unbounded program.
const maxReach = 1e8

// addEnvelopes adds the first lines of a curve on the sides toward which it is pushed.
func (r *Relaxation) addEnvelopes(id dag.ID) {
	n := &r.graph.Nodes[id]
	x := r.ranges[n.A]
	for s, side := range [...]curve.Side{curve.Below, curve.Above} {
		owners := r.layout.byNode[id][3*s : 3*s+3]
		switch {
		case r.layout.pushes[id]&dag.SideOf(side) == 0:
			clear(owners)
		case x.Lo == x.Hi || curve.IsChord(n.F, side, x):
			clear(owners[1:])
			r.addLine(id, side, x.Mid(), &owners[0])
		default:
			drawn := curve.FinitePart(x, x.Mid(), r.reach)
			for k, at := range [...]float64{drawn.Mid(), drawn.Lo, drawn.Hi} {
				r.addLine(id, side, at, &owners[k])
			}
		}
	}
}

func (r *Relaxation) addLine(id dag.ID, side curve.Side, at float64, owner *lp.Position) {
	line, ok := r.line(id, side, at)
	if !ok {
		*owner = lp.Basic
		return
	}
	r.add(float64(side), id)
	r.add(-float64(side)*line.Slope, r.graph.Nodes[id].A)
	r.end(atLeast(float64(side)*line.Offset), owner)
}

// line returns a line on one side of a curve, near a point. Where the curve is too steep it
// moves toward the middle of the range.
func (r *Relaxation) line(id dag.ID, side curve.Side, at float64) (curve.Line, bool) {
	n := &r.graph.Nodes[id]
	x := r.ranges[n.A]
	if n.F == curve.Square && side == curve.Below && r.graph.Nodes[n.A].Integer && x.Lo < x.Hi {
		// No integer lies between k and k + 1, so (x - k)(x - k - 1) >= 0.
		k := min(math.Floor(x.Clamp(at)), x.Hi-1)
		return curve.Line{Slope: 2*k + 1, Offset: interval.MulDown(-k, k+1)}, math.Abs(k) < maxCoefficient
	}
	for _, share := range [...]float64{0, 1e-6, 1e-2} {
		near := at + share*(curve.FinitePart(x, x.Mid(), 1).Mid()-at)
		if line, ok := curve.Estimate(n.F, side, x, near); ok && math.Abs(line.Slope) <= maxCoefficient {
			return line, true
		}
	}
	return curve.Line{}, false
}

// maxShortLegs is the dimension up to which a few tangent planes describe a norm well.
const maxShortLegs = 3

// findShortNorms marks the square roots that are such norms. Where the model only pushes one down, its planes
// say all, and the envelopes of the root and of the squares under it would only slow the program.
func (r *Relaxation) findShortNorms() {
	for _, c := range r.graph.Cones() {
		if r.graph.Nodes[c.Axis.Node].F == curve.Power(0.5) && len(c.Legs) <= maxShortLegs && c.Rest.Constant.Lo > -1e-9 {
			r.layout.shortNorm[c.Axis.Node] = true
		}
	}
}

// isLocallyConvex reports whether tangents can remove all that the optimum violates.
func (r *Relaxation) isLocallyConvex() bool {
	for id := r.graph.Vars; id < len(r.graph.Nodes); id++ {
		n, pushed := &r.graph.Nodes[id], r.layout.pushes[id]
		if pushed == 0 || n.Kind == dag.Sum {
			continue
		}
		miss := n.At(r.values) - r.values[id]
		side := curve.Side(math.Copysign(1, miss))
		violated := !(math.Abs(miss) <= 1e-7*(1+math.Abs(r.values[id]))) && pushed&dag.SideOf(side) != 0
		if violated && n.Covered&dag.SideOf(side) == 0 && (n.Kind == dag.Product || !curve.IsChord(n.F, -side, r.ranges[n.A])) {
			return false
		}
	}
	return true
}
