package local

import (
	"math"

	"github.com/kepler-minlp/kepler/bnb/internal/inspect"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Much farther out than these horizons, terms cancel to nothing but rounding, and any point may pass for a solution.
const linearHorizon, nonlinearHorizon = 1e13, 1e9

// confine takes the part of box that is within the horizons, and moves x into it. A range
// that lies far out keeps the part next to its near end.
func (s *Solver) confine(box relax.Box) {
	for v, r := range box {
		horizon := linearHorizon
		if s.nonlinear[v] {
			horizon = nonlinearHorizon
		}
		far := max(horizon, 10*math.Abs(clamp(0, r)))
		s.box[v] = relax.Interval{Lo: max(r.Lo, -far), Hi: min(r.Hi, far)}
		s.x[v] = clamp(s.x[v], s.box[v])
	}
}

// addDomains lists, as rows, the arguments in e whose functions are not defined everywhere, the
// innermost first. Each is a copy, so it stops when they have reached the given size, and returns what is left of it.
func (s *Solver) addDomains(e problems.Expr, room int) int {
	add := func(inside problems.Expr) {
		f := compile(inside)
		s.domains, room = append(s.domains, row{function: f, upper: math.Inf(1)}), room-f.size
	}
	for _, t := range e.Nonlinear {
		for _, arg := range t.Args {
			room = s.addDomains(arg, room)
		}
		if domain := t.Traits().Domain; room > 0 && !math.IsInf(domain.Lo, -1) {
			add(t.Args[0].Minus(problems.Const(domain.Lo)))
		}
		if domain := t.Traits().Domain; room > 0 && !math.IsInf(domain.Hi, 1) {
			add(problems.Const(domain.Hi).Expr().Minus(t.Args[0]))
		}
	}
	return room
}

// compilable returns m, or a model without any value if m shares so many of its subexpressions that
// copies of them would exhaust the memory.
func compilable(m *problems.Model) *problems.Model {
	const spare = 1 << 18
	var all problems.Expr
	for e := range inspect.Expressions(m) {
		all.Nonlinear = append(all.Nonlinear, e.Nonlinear...)
	}
	room := spare
	for range all.Levels() {
		room += 4
	}
	if roomAfter(all, room) >= 0 {
		return m
	}
	return &problems.Model{Vars: m.Vars, Rows: make([]problems.Row, len(m.Rows)), Objective: problems.Expr{Constant: math.NaN()}}
}

// roomAfter takes from room the arguments of e, a shared one at each use, until it is negative.
func roomAfter(e problems.Expr, room int) int {
	for _, t := range e.Nonlinear {
		for k := 0; k < len(t.Args) && room >= 0; k++ {
			room = roomAfter(t.Args[k], room-1)
		}
	}
	return room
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
