package orbital

import (
	"math"

	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

// Reduce is orbital reduction (van Doornmalen and Hojny, 2024): each member of an orbit
// gets the tightest bound of any. It returns the number of bounds that moved.
//
// It is valid if everything since Analyse has kept all solutions up to the cutoff. The
// group maps that set to itself, so a bound that holds on it for one member holds for all.
func (n *Node) Reduce(box relax.Box) int { return n.share(box, 1) }

// Widen gives each member of an orbit the loosest bound of any. It only enlarges the
// box, so it is always valid, and it keeps the group of the box as large as it was.
func (n *Node) Widen(box relax.Box) { n.share(box, -1) }

// share spreads the greatest (sign 1) or least (sign -1) lower bound over each orbit.
func (n *Node) share(box relax.Box, sign float64) (raised int) {
	for _, v := range n.moved {
		l := symmetry.Lit(v, false)
		n.lows[n.leader[l]], n.lows[n.leader[l.Flip()]] = math.Inf(-1), math.Inf(-1)
	}
	for _, v := range n.moved {
		for _, l := range [...]symmetry.Literal{symmetry.Lit(v, false), symmetry.Lit(v, true)} {
			if low := sign * n.low(box, l); low > n.lows[n.leader[l]] {
				n.lows[n.leader[l]] = low
			}
		}
	}
	for _, v := range n.moved {
		l := symmetry.Lit(v, false)
		shared := relax.Interval{Lo: sign * n.lows[n.leader[l]], Hi: n.places[v].mirror - sign*n.lows[n.leader[l.Flip()]]}
		if shared.Lo > box[v].Lo {
			raised++
		}
		if shared.Hi < box[v].Hi {
			raised++
		}
		box[v] = shared
	}
	return raised
}
