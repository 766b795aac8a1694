package local

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
)

// addDomains lists, as rows, the arguments in e that must be positive or not zero.
func (s *Solver) addDomains(e problems.Expr) {
	for _, t := range e.Nonlinear {
		for _, arg := range t.Args {
			s.addDomains(arg)
		}
		fractional := t.Op == problems.OpPow && t.Exponent != math.Trunc(t.Exponent)
		if t.Op == problems.OpLog || fractional {
			s.domains = append(s.domains, row{function: compile(t.Args[0]), upper: math.Inf(1)})
		}
	}
}

// enterDomain moves x to where all functions have values, and reports whether it got
// there. From then on no step leaves the domain.
func (s *Solver) enterDomain() bool {
	for _, margin := range [...]float64{1e-6, 1e-3, 1e-1} {
		if s.defined() {
			return true
		}
		s.stepInside(margin)
		s.raiseArguments(margin)
	}
	return s.defined()
}

func (s *Solver) defined() bool {
	sum := s.objective.evaluate(s.x, s.blur)
	for k := range s.rows {
		if r := &s.rows[k]; len(r.calls) > 0 {
			sum += r.evaluate(s.x, s.blur)
			s.work += int64(r.size)
		}
	}
	return finite(sum)
}

// stepInside moves each variable by a different amount, away from poles such as 1/x or 1/(x-y).
func (s *Solver) stepInside(margin float64) {
	for v, x := range s.x {
		_, spread := math.Modf(float64(v+1) * math.Phi)
		step := margin * spread * min(1, s.box[v].Width()/2)
		if x+step > s.box[v].Hi {
			step = -step
		}
		s.x[v] += step
	}
}

// raiseArguments solves the domain rows alone, those that have values themselves.
func (s *Solver) raiseArguments(margin float64) {
	rows := s.rows
	s.rows = nil
	for _, r := range s.domains {
		if r.lower = margin; finite(r.evaluate(s.x, 0)) {
			s.rows = append(s.rows, r)
		}
	}
	blur := s.blur
	s.project()
	s.rows, s.blur = rows, blur
}
