package primal

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// wideRange is the width beyond which bounds say little about the size of a variable.
const wideRange = 1e3

// draw returns a random value of a range. In a wide one, all orders of magnitude of the
// distance from zero are about as likely.
func (w *Walk) draw(r relax.Interval) float64 {
	if r.Width() <= wideRange || r.Width() <= 1e3*wideRange && w.rand.IntN(2) == 0 {
		return r.Lo + w.rand.Float64()*r.Width()
	}
	origin, distance := r.Clamp(0), w.logUniform(0.1, wideRange/2)
	if origin+distance > r.Hi || origin-distance >= r.Lo && w.rand.IntN(2) == 0 {
		return origin - distance
	}
	return origin + distance
}

func (w *Walk) logUniform(lo, hi float64) float64 {
	return lo * math.Pow(hi/lo, w.rand.Float64())
}

// scatter draws every variable anew.
func (w *Walk) scatter() {
	for v, r := range w.box {
		w.trial[v] = w.draw(r)
	}
	// Left alone, the integer variables would go to the same relaxed optimum every time.
	if r := w.descent.rounding; r != nil && w.Work() > 0 {
		r.begin(w.box)
		w.hold(w.logUniform(0.05, 1))
	}
}

// shake displaces every group a little, each variable reflected at its bounds.
func (w *Walk) shake(amplitude float64) {
	for _, g := range w.groups {
		for _, v := range g.vars {
			r, x := w.box[v], w.trial[v]
			width := r.Width()
			if width > wideRange {
				width = min(width, 4*max(1, math.Abs(x)))
			}
			x += amplitude * width * w.rand.NormFloat64()
			w.trial[v] = min(max(x, 2*r.Lo-x), 2*r.Hi-x)
		}
	}
}

// relocate moves one group to the emptiest of some random places, the one that strains
// its rows least. That fills a vacancy, which no small displacement does.
func (w *Walk) relocate() {
	g := w.groups[w.rand.IntN(len(w.groups))]
	var best [maxGroup]float64
	least := math.Inf(1)
	for try := range int(w.logUniform(3, 100)) {
		for _, v := range g.vars {
			w.trial[v] = w.draw(w.box[v])
		}
		strain := math.MaxFloat64
		if !w.atHome(g.vars) {
			strain = w.descent.solver.Strain(w.trial, g.rows)
		}
		if strain < least || try == 0 {
			least = strain
			for k, v := range g.vars {
				best[k] = w.trial[v]
			}
		}
	}
	for k, v := range g.vars {
		w.trial[v] = best[k]
	}
}

// atHome reports whether the trial values of vars are near those of the walk's point.
func (w *Walk) atHome(vars []problems.Var) bool {
	for _, v := range vars {
		if math.Abs(w.trial[v]-w.point[v]) > 0.15*min(w.box[v].Width(), wideRange) {
			return false
		}
	}
	return true
}

// exchange swaps the values of two groups of one size, such as the places of two unlike
// objects. It reports false if that changes nothing that the rows can see.
func (w *Walk) exchange() bool {
	a, b := w.groups[w.rand.IntN(len(w.groups))], w.groups[w.rand.IntN(len(w.groups))]
	if len(a.vars) != len(b.vars) {
		return false
	}
	swap := func() {
		for k, v := range a.vars {
			w.trial[v], w.trial[b.vars[k]] = w.trial[b.vars[k]], w.trial[v]
		}
	}
	swap()
	if solver := w.descent.solver; solver.Strain(w.trial, a.rows)+solver.Strain(w.trial, b.rows) > 1e-12 {
		return true
	}
	swap()
	return false
}

// reassign forces one integer variable off its value, and keeps most others at theirs as
// far as the rows allow. The rest are left for the descent to choose.
func (w *Walk) reassign() {
	r := w.descent.rounding
	r.begin(w.box)
	v := r.integers[0]
	step := float64(2*w.rand.IntN(2) - 1)
	if x := w.trial[v] + step; x < w.box[v].Lo || x > w.box[v].Hi {
		step = -step
	}
	r.fixOne(v, w.trial[v]+step, math.Inf(1))
	w.hold(1 - w.logUniform(0.05, 0.7))
}

// hold fixes a share of the integer variables at their trial values, where the rows allow.
func (w *Walk) hold(share float64) {
	r := w.descent.rounding
	for k, v := range r.integers[:int(share*float64(len(r.integers)))] {
		if r.box[v].Width() > 0 && r.box[v].Contains(math.Round(w.trial[v])) && !r.spent() {
			r.try(r.integers[k:k+1], w.trial, math.Inf(1))
		}
	}
	copy(w.part, r.box)
}
