package local

import "math"

// screen spares the evaluation of rows that are far from binding, which in a packing are
// nearly all. A quadratic row changes by at most slope*d + bend*d^2 when no variable has
// moved more than d from an anchor, so it is unloaded within some radius (Verlet, 1967).
type screen struct {
	anchor []float64
	reach  []float64 // the distance of each variable that counts as d = 1
	radius []float64 // by row
	// The work on rows that were evaluated and proved unloaded, and that of a new anchor.
	wasted, cost int
}

// setAnchor finds the radii around x, where all rows must have been differentiated.
func (s *Solver) setAnchor() {
	copy(s.anchor, s.x)
	for v, unit := range s.unit {
		// A variable in many rows is held by many springs, and moves less.
		s.reach[v] = unit / math.Sqrt(float64(1+s.uses[v]))
	}
	s.radius, s.wasted, s.cost = s.radius[:0], 0, 0
	for k := range s.rows {
		s.radius = append(s.radius, s.safeRadius(&s.rows[k]))
		s.cost += 4 * s.rows[k].size
	}
	s.work += int64(s.cost / 4)
}

func (s *Solver) safeRadius(r *row) float64 {
	slack := min(r.value-r.lower, r.upper-r.value, math.MaxFloat32)
	if len(r.calls) > 0 || r.shift != 0 || !(slack > 0) {
		return 0
	}
	slope, bend := 0.0, 0.0
	for k, v := range r.vars {
		slope += math.Abs(r.gradient[k]) * s.reach[v]
	}
	for _, t := range r.quadratic {
		bend += math.Abs(t.coef) * s.reach[t.i] * s.reach[t.j]
	}
	return 2 * slack / (slope + math.Sqrt(slope*slope+4*bend*slack))
}

// renewAnchor moves the anchor to x, once the old one has cost twice as much as that does.
func (s *Solver) renewAnchor() {
	if s.wasted <= 2*s.cost {
		return
	}
	for k := range s.rows {
		s.rows[k].evaluate(s.x, s.blur)
		s.rows[k].differentiate(s.x)
	}
	s.work += int64(s.cost)
	s.setAnchor()
}

// distance returns the d of a point.
func (s *screen) distance(x []float64) float64 {
	d := 0.0
	for v, anchor := range s.anchor {
		if moved := math.Abs(x[v] - anchor); moved > d*s.reach[v] {
			d = moved / s.reach[v]
		}
	}
	return d
}
