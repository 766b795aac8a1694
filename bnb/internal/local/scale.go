package local

import "math"

// rescale measures each variable by its size and each function by its slope at the
// present point, so that the method behaves alike however the modeller scaled them.
func (s *Solver) rescale() {
	for v, x := range s.x {
		s.size[v] = max(1, math.Abs(x))
		s.unit[v] = min(s.box[v].Width(), s.size[v])
	}
	for k := range s.rows {
		r := &s.rows[k]
		span := s.span(&r.function)
		// A variable that only takes up the value of one row moves as far as that row does.
		for _, t := range r.slacks {
			s.unit[t.i] = min(s.box[t.i].Width(), max(s.unit[t.i], span/math.Abs(t.coef)))
		}
		// Where the slope vanishes, the distance to a side is the only scale there is.
		span = max(span, 0.1*min(math.Abs(r.value-r.lower), math.Abs(r.value-r.upper), 1e100), 1e-8)
		r.stiffness = 1 / (span * span)
	}
	s.weight = 0
	if s.pull > 0 {
		s.weight = s.pull / max(s.span(&s.objective), 1e-4*max(1e-3, math.Abs(s.objective.value)))
	}
	for _, r := range s.shifted {
		r.shift = r.multiplier * s.weight / r.stiffness
	}
	for v, unit := range s.unit {
		s.metric[v] = 1 / (unit * unit)
	}
	s.setAnchor()
	s.remeasure()
}

// drifted reports whether a variable has changed its size too much for the scales to hold.
func (s *Solver) drifted() bool {
	const factor = 10
	for v, x := range s.x {
		if size := max(1, math.Abs(x)); size > factor*s.size[v] || factor*size < s.size[v] {
			return true
		}
	}
	return false
}

func (s *Solver) findSlacks() {
	s.uses = make([]int, len(s.unit))
	for k := range s.rows {
		for _, v := range s.rows[k].vars {
			s.uses[v]++
		}
	}
	for k := range s.rows {
		r := &s.rows[k]
		for _, t := range r.linear {
			if s.uses[t.i] == 1 && t.coef != 0 {
				r.slacks = append(r.slacks, t)
			}
		}
	}
}

// span estimates by how much f changes when the variables move by their units.
func (s *Solver) span(f *function) float64 {
	f.evaluate(s.x, s.blur)
	f.differentiate(s.x)
	s.work += int64(4 * f.size)
	slope, bend := 0.0, 0.0
	for k, v := range f.vars {
		change := f.gradient[k] * s.unit[v]
		slope += change * change
	}
	for _, t := range f.quadratic {
		change := t.coef * s.unit[t.i] * s.unit[t.j]
		bend += change * change
	}
	return math.Sqrt(slope + bend/10)
}
