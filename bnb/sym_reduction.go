package bnb

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

// OrbitalReduction gives each member of an orbit the tightest bound of any (van Doornmalen and
// Hojny, 2024). The steps before it have kept all solutions up to the cutoff. The node's group maps
// that set to itself, so a bound that holds on it for one member holds for all.
func OrbitalReduction() Plugin[*SymmetryHandler] {
	return Plugin[*SymmetryHandler]{Name: "orbital-reduction", New: func(m *problems.Model) *SymmetryHandler {
		return &SymmetryHandler{Keeps: KeepsAll, Tighten: make(orbitBounds, 2*len(m.Vars)).share}
	}}
}

// orbitBounds has the greatest lower bound in each orbit, by its representative.
type orbitBounds []float64

func (tightest orbitBounds) share(n *Node) relax.Outcome {
	g, box := n.Group(), n.Box()
	literals := func(yield func(symmetry.Literal) bool) {
		for _, v := range g.Moved() {
			if !yield(symmetry.Lit(v, false)) || !yield(symmetry.Lit(v, true)) {
				return
			}
		}
	}
	for l := range literals {
		tightest[l] = math.Inf(-1)
	}
	for l := range literals {
		orbit := g.Representative(l)
		tightest[orbit] = max(tightest[orbit], g.Low(box, l))
	}
	outcome := relax.Unchanged
	for l := range literals {
		if low := tightest[g.Representative(l)]; low > g.Low(box, l) {
			if outcome = relax.Tightened; !g.Raise(box, l, low) {
				return relax.Infeasible
			}
		}
	}
	return outcome
}
