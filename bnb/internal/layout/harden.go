package layout

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// harden takes the load off a state by stages, and keeps the result if it is among the best.
//
// Once the contacts stay the same, the rest position is linear in the load. So each stage starts on the
// line through the last two, and ends after few steps with a digit more.
func (s *Search) harden(ctx context.Context, z []float64) {
	const ease, ranked, exact = 0.1, 1e-5, 1e-13
	defer s.press(s.softness)
	steps := 400 + 2_000_000/len(z)
	// What reaches the goal only to the last digit is worth hardening, however near another state has come.
	bar := max(min(s.measure, s.Rival), s.Goal*(1+1e-7))
	var before []float64
	for softness, ranking := s.softness, true; softness > exact && ctx.Err() == nil; {
		softness *= ease
		s.press(softness)
		last := slices.Clone(z)
		for k := range before {
			z[k] += ease * (z[k] - before[k])
		}
		before = last
		// The energy over the load only rises as the load falls, towards the measure of the hard layout.
		hope := bar
		if ranking {
			hope = max(s.eliteBar(), bar)
		}
		energy := s.descend(ctx, z, ending{force: restingForce * softness, hope: math.Inf(1), steps: min(steps, 3000)})
		if energy/s.load > hope*(1-1e-10) {
			return
		}
		if ranking && softness < ranked {
			ranking = false
			estimate := 2*energy/s.load - s.size(z).Measure()
			if s.admit(candidate{slices.Clone(z), estimate}); estimate > bar*(1-1e-8) {
				return
			}
		}
		if s.size(z).Measure() < s.Goal {
			if s.keep(z); s.measure < s.Goal*(1-1e-9) {
				return
			}
		}
	}
	s.keep(z)
}

// keep makes a state the best arrangement, if it is.
func (s *Search) keep(z []float64) {
	a := s.arrangement(z, s.scale)
	measure := s.problem.Enclose(s.problem.Separate(a.Centres, 0)).Measure()
	s.work += float64(200 * len(z))
	if measure < s.measure {
		s.best, s.measure = a, measure
	}
}

// eliteSize is the number of hardened states from which walks may start again.
const eliteSize = 8

// eliteBar returns the measure that a state must beat to join the elite.
func (s *Search) eliteBar() float64 {
	if len(s.elite) < eliteSize {
		return math.Inf(1)
	}
	return s.elite[len(s.elite)-1].measure
}

// admit adds a candidate to the elite. Of two with nearly one measure, which are likely the same layout
// but for details, only the better stays.
func (s *Search) admit(c candidate) {
	alike := func(e candidate) bool { return math.Abs(e.measure-c.measure) < 5e-5*c.measure }
	if slices.ContainsFunc(s.elite, func(e candidate) bool { return alike(e) && e.measure <= c.measure }) {
		return
	}
	s.elite = append(slices.DeleteFunc(s.elite, alike), c)
	slices.SortFunc(s.elite, func(a, b candidate) int { return cmp.Compare(a.measure, b.measure) })
	s.elite = s.elite[:min(len(s.elite), eliteSize)]
}
