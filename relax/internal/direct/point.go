package direct

import (
	"math"

	"github.com/kepler-minlp/kepler/relax/internal/distance"
)

// excess returns by how much the LP's point violates a distance row.
func (r *Relaxation) excess(row distance.Row) float64 {
	total := 0.0
	for k, a := range r.geometry.Points[row.P] {
		d := r.point[a] - r.point[r.geometry.Points[row.Q][k]]
		total += d * d
	}
	if row.Near {
		return total - r.geometry.Sizes[row.Size].Eval(r.point)
	}
	return r.geometry.Sizes[row.Size].Eval(r.point) - total
}

var looseWeight = distance.Knob("LOOSE", 0.01)

// score rates each variable by the secant errors that splitting it would reduce. Only
// rows that the point violates count, and those that hold up the bound count most: a
// loose point can be anywhere, and splitting its range would only multiply the nodes.
func (r *Relaxation) score(duals []float64) {
	g := r.geometry
	clear(r.violation)
	largest := 0.0
	for k, row := range r.rows {
		if row >= 0 {
			largest = max(largest, math.Abs(duals[k]))
		}
	}
	for k, index := range r.rows {
		if index < 0 || g.Rows[index].Near {
			continue
		}
		row := g.Rows[index]
		excess := r.excess(row)
		if excess <= 0 {
			continue
		}
		weight := excess * (math.Abs(duals[k]) + looseWeight*largest + 1e-12)
		for _, point := range [...]int{row.P, row.Q} {
			for _, c := range g.Points[point] {
				if c < g.Variables {
					r.violation[c] += weight * r.ranges[c].Width()
				}
			}
		}
	}
}

// addTangents cuts the point off by tangents of the convex rows that it violates
// noticeably, and reports whether there were any.
func (r *Relaxation) addTangents() bool {
	known := len(r.rows)
	for k, row := range r.geometry.Rows {
		if !row.Near {
			continue
		}
		width := 0.0
		for i, a := range r.geometry.Points[row.P] {
			width = max(width, r.ranges[a].Width()+r.ranges[r.geometry.Points[row.Q][i]].Width())
		}
		if r.excess(row) > 0.01*width*width+1e-11 {
			r.addDistanceRow(k, -1)
		}
	}
	return len(r.rows) > known
}
