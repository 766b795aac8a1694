package symmetry

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
)

// ImageIn looks for an image of the point x under the group that lies between lower and
// upper, give or take tolerance. A NaN in x fits anywhere, and stays a NaN.
//
// If none is found, decided tells whether there is none, or whether the search gave up.
// It never gives up on a group that [perm.Blocks] describes exactly. Slices of the wrong
// length decide nothing.
func (g *Group) ImageIn(x, lower, upper []float64, tolerance float64) (image []float64, found, decided bool) {
	if n := len(g.mirrors); len(x) != n || len(lower) != n || len(upper) != n {
		return nil, false, false
	}
	p, decided := g.Find(func(from problems.Var, to Literal) bool {
		value := g.carry(x[from], to)
		return math.IsNaN(value) || lower[to.Var()]-tolerance <= value && value <= upper[to.Var()]+tolerance
	})
	if p == nil {
		return nil, false, decided
	}
	return g.Apply(p, x), true, true
}
