package local

import "math"

// advance moves along the Newton step to a point of lower energy, if it finds one, and
// adapts the damping to how far it got. The energy falls at the rate decrease at first.
func (s *Solver) advance(decrease float64) bool {
	const minDamping = 1e-15
	s.correct()
	energy := s.try(1)
	t, wall := 1.0, s.firstWall()
	for tries := 0; !(energy <= s.energy-1e-4*t*decrease && energy < s.energy); tries++ {
		if tries == 30 || t*decrease < 1e-16*math.Abs(s.energy) {
			return false
		}
		shorter := s.shorten(t, decrease, energy)
		if t > wall && shorter < wall {
			shorter = wall
		}
		t = shorter
		energy = s.try(t)
		if t == wall && wall < 1e-6 && energy <= s.energy+1e-15*math.Abs(s.energy) {
			break // too short a step to tell, but it puts a variable on its bound
		}
	}
	if t == 1 {
		s.damping = max(s.damping/3, minDamping)
	} else if t < 0.3 {
		s.damping *= 3
	}
	s.accept(energy)
	return true
}

// try measures the energy at the point t of the path, projected on the box.
func (s *Solver) try(t float64) float64 {
	for v, x := range s.x {
		s.trial[v] = clamp(x+t*(s.step[v]+t*s.bend[v]), s.box[v])
	}
	s.work += int64(2 * len(s.x))
	return s.measure()
}

// firstWall returns the length of step at which the first variable has just passed a bound.
func (s *Solver) firstWall() float64 {
	wall := math.Inf(1)
	for v, d := range s.step {
		if d < 0 {
			wall = min(wall, (s.box[v].Lo-s.x[v])/d)
		} else if d > 0 {
			wall = min(wall, (s.box[v].Hi-s.x[v])/d)
		}
	}
	return wall * (1 + 1e-3)
}

// correct bends the path so that it follows the curvature of the loaded rows, as seen at
// the full step. A straight step along a stiff curved row would have to be tiny (Maratos, 1978).
func (s *Solver) correct() {
	clear(s.residual)
	for v, x := range s.x {
		s.trial[v] = clamp(x+s.step[v], s.box[v])
		s.bend[v] = s.trial[v] - x
	}
	curved := false
	for _, a := range s.active {
		if len(a.quadratic) > 0 || len(a.calls) > 0 {
			curved = true
			a.scatter(a.stiffness*(a.evaluate(s.trial, s.blur)-a.value-a.slope(s.bend)), s.residual)
			s.work += int64(a.size + 2*len(a.vars))
		}
	}
	if curved {
		s.factor.descend(s.hessian, s.residual, s.bend)
		stepSize, bendSize := 0.0, 0.0
		for _, v := range s.hessian.order {
			stepSize += s.step[v] * s.step[v] * s.metric[v]
			bendSize += s.bend[v] * s.bend[v] * s.metric[v]
		}
		if bendSize < stepSize {
			return
		}
	}
	clear(s.bend)
}

// shorten returns the next length to try after t has failed: the minimum of a model of
// the energy, made of a parabola and of the springs that the step ran into. That minimum
// lies just inside those springs, so that the next step knows of them.
func (s *Solver) shorten(t, decrease, energy float64) float64 {
	if !finite(energy) {
		return t / 4
	}
	s.kinks = s.kinks[:0]
	for _, a := range s.loaded {
		before := a.evaluate(s.x, s.blur)
		s.work += int64(a.size)
		rate := (a.value - before) / t
		if at := t - a.excess/rate; at > 0 && at < t {
			s.kinks = append(s.kinks, kink{at, a.stiffness * rate * rate})
			energy -= a.stiffness * a.excess * a.excess / 2
		}
	}
	parabola := max(0, 2*(energy-s.energy+decrease*t)/(t*t))
	best := t
	for range 10 {
		offset, curvature := decrease, parabola
		for _, k := range s.kinks {
			if k.at < best {
				offset, curvature = offset+k.curvature*k.at, curvature+k.curvature
			}
		}
		if !(offset/curvature < best) {
			break
		}
		best = offset / curvature
	}
	// A parabola exaggerates a rise that comes from the higher terms.
	least := 0.0
	if best > decrease/parabola/2 {
		least = t / 10
	}
	return min(max(best, least), 0.8*t)
}

// kink is a spring that adds curvature to the energy from the length at onward.
type kink struct{ at, curvature float64 }
