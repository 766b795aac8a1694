package local

import "math"

// newton is the state of the search for an equilibrium: a minimum, within the box, of
//
//	energy = weight * objective + sum of stiffness * excess^2 / 2.
//
// Variables that are pressed against a bound are held there, and the others take a Newton
// step (Bertsekas, 1982), damped until the matrix is definite (Levenberg, 1944).
type newton struct {
	energy   float64
	active   []load // the rows whose springs are loaded at x
	damping  float64
	gradient []float64
	free     []bool
	step     []float64
	bend     []float64 // the path of the line search is x + t*step + t^2*bend
	trial    []float64
	loaded   []load // as active, at trial
	residual []float64
	kinks    []kink

	hessian  *matrix
	factor   *cholesky
	ordering *ordering
}

// load is a row with the amount by which its shifted value lies beyond a side.
type load struct {
	*row
	excess float64
	value  float64
}

func newNewton(n int) newton {
	vector := func() []float64 { return make([]float64, n) }
	return newton{
		gradient: vector(), step: vector(), bend: vector(), trial: vector(), residual: vector(), free: make([]bool, n),
		hessian: newMatrix(n), factor: newCholesky(n), ordering: newOrdering(n),
	}
}

// minimize moves x toward an equilibrium, and reports whether it is near enough to one.
func (s *Solver) minimize() bool {
	const maxSteps = 100
	s.rescale()
	if s.damping == 0 {
		s.damping = s.pull + math.Sqrt(2*s.miss())
	}
	for range maxSteps + len(s.x) {
		if s.exhausted() || !finite(s.energy) {
			return false
		}
		if s.drifted() {
			s.rescale()
		}
		s.renewAnchor()
		s.differentiate()
		decrease, ok := s.direct()
		if !ok {
			return false
		}
		// The multipliers need be no more exact than their next change. Damping hides
		// how much could still be gained.
		enough := decrease*(1+s.damping/(s.pull+1e-8)) <= min(1e-4*s.miss(), 1e-3*s.pull)
		if noise := 1e-15*(math.Abs(s.energy)+1e-3*s.pull) + 1e-31; decrease <= noise {
			return true
		}
		if !s.advance(decrease) {
			s.remeasure()
			return true
		}
		if enough {
			return true
		}
	}
	return false
}

// remeasure brings the values of all functions, and the energy, up to date with x.
func (s *Solver) remeasure() {
	copy(s.trial, s.x)
	s.accept(s.measure())
}

// measure returns the energy at the trial point, and lists the rows loaded there.
func (s *Solver) measure() float64 {
	energy, work := 0.0, s.objective.size+len(s.rows)/2+len(s.x)
	if s.weight > 0 {
		energy = s.weight * s.objective.evaluate(s.trial, s.blur)
	}
	s.loaded = s.loaded[:0]
	distance := s.distance(s.trial)
	for k, radius := range s.radius {
		if distance < radius {
			continue
		}
		r := &s.rows[k]
		work += r.size
		value := r.evaluate(s.trial, s.blur)
		shifted := value + r.shift
		if shifted > r.lower && shifted < r.upper {
			if radius > 0 {
				s.wasted += r.size
			}
			continue
		}
		side := r.lower
		if shifted > r.lower {
			side = r.upper
		}
		excess := value - side + r.shift
		energy += r.stiffness * excess * excess / 2
		s.loaded = append(s.loaded, load{r, excess, value})
	}
	s.work += int64(work)
	if !finite(energy) {
		return math.Inf(1)
	}
	return energy
}

// accept moves to the trial point, which must be the one last measured.
func (s *Solver) accept(energy float64) {
	copy(s.x, s.trial)
	s.energy, s.active, s.loaded = energy, s.loaded, s.active
}

// miss returns the squared, scaled change that is due to the multipliers.
func (s *Solver) miss() float64 {
	sum := 0.0
	for _, a := range s.active {
		change := a.excess - a.shift
		sum += a.stiffness * change * change
	}
	for _, r := range s.shifted {
		if r.value+r.shift > r.lower && r.value+r.shift < r.upper {
			sum += r.stiffness * r.shift * r.shift
		}
	}
	return sum
}

// differentiate computes the gradient of the energy, and frees the variables that can follow it.
func (s *Solver) differentiate() {
	clear(s.gradient)
	if s.weight > 0 {
		s.objective.differentiate(s.x)
		s.objective.scatter(s.weight, s.gradient)
	}
	for _, a := range s.active {
		a.differentiate(s.x)
		a.scatter(a.stiffness*a.excess, s.gradient)
		s.work += int64(3 * a.size)
	}
	for v, g := range s.gradient {
		s.free[v] = s.unit[v] > 0 && !s.blocked(v, -g)
	}
	s.work += int64(2*s.objective.size + 20*len(s.x))
}

// blocked reports whether variable v is at a bound and direction points out of the box.
func (s *Solver) blocked(v int, direction float64) bool {
	return direction < 0 && s.x[v] <= s.box[v].Lo || direction > 0 && s.x[v] >= s.box[v].Hi
}

// direct computes the Newton step, and returns the rate at which the energy falls along it.
func (s *Solver) direct() (decrease float64, ok bool) {
	for again := true; again; {
		if !s.factorize() {
			return 0, false
		}
		s.factor.descend(s.hessian, s.gradient, s.step)
		again, decrease = false, 0
		for v, d := range s.step {
			decrease -= s.gradient[v] * d
			if s.blocked(v, d) {
				s.free[v], again = false, true
			}
		}
	}
	return decrease, finite(decrease)
}

// factorize factorises the Hessian of the energy, with as much damping as that takes.
func (s *Solver) factorize() bool {
	s.assemble()
	if s.ordering.stale() {
		s.ordering.renew(s.hessian)
		s.work += int64(s.ordering.cost)
		s.assemble()
	}
	for s.damping < 1e30 && !s.exhausted() {
		outcome := s.factor.factor(s.hessian, s.damping, s.metric)
		s.work += int64(s.factor.work)
		switch outcome {
		case factored:
			s.ordering.record(s.factor.work)
			return true
		case indefinite:
			s.damping = max(4*s.damping, 1e-3*s.pull)
		case tooDense:
			s.hessian.crude = true
			s.assemble()
		}
	}
	return false
}

func (s *Solver) assemble() {
	h := s.hessian
	h.reset(s.ordering.order, s.free)
	if s.weight > 0 {
		s.objective.curve(s.weight, h)
	}
	for _, a := range s.active {
		h.addSquare(a.stiffness, &a.function)
		if s.weight > 0 {
			a.curve(a.stiffness*a.excess, h)
		}
	}
	s.work += int64(4*h.entries + 4*len(s.x))
}
