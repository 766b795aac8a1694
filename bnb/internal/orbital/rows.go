package orbital

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

// BreakingRows appends symmetry-breaking rows for the node's group: every point of the
// box has an image that satisfies them all. They are valid until the next call.
//
// The components are independent, so each gets its own. Interchangeable blocks are sorted
// within each class by their widest position, which is "the first is the least of its
// orbit, and so on in its stabiliser". Otherwise the widest variable is made the least of
// its orbit.
func (n *Node) BreakingRows(rows []relax.Cut, box relax.Box) []relax.Cut {
	if n.orbitalOnly {
		return rows
	}
	n.scratch.terms = n.scratch.terms[:0]
	for start, end := 0, 0; start < len(n.moved); start = end {
		k := n.places[n.moved[start]].component
		widest := n.moved[start]
		for ; end < len(n.moved) && n.places[n.moved[end]].component == k; end++ {
			if v := n.moved[end]; box[v].Width() > box[widest].Width() {
				widest = v
			}
		}
		known := len(rows)
		if b := n.components[k].blocks; b != nil {
			rows = n.sortClasses(rows, box, b, &n.classes[k])
		}
		if len(rows) == known && box[widest].Width() > 0 {
			orbit := n.appendOrbit(n.scratch.sorted[:0], symmetry.Lit(widest, false))
			n.scratch.sorted = orbit
			for _, l := range orbit[1:] {
				rows = append(rows, n.atMost(orbit[0], l))
			}
		}
	}
	return rows
}

func (n *Node) sortClasses(rows []relax.Cut, box relax.Box, b *blocks, s *classes) []relax.Cut {
	for class := range s.count() {
		members := s.blocks(class)
		position, width := 0, 0.0
		for j, l := range b.members[members[0]] {
			if w := box[l.Var()].Width(); w > width {
				position, width = j, w
			}
		}
		for i := 1; i < len(members) && width > 0; i++ {
			rows = append(rows, n.atMost(b.members[members[i-1]][position], b.members[members[i]][position]))
		}
	}
	return rows
}

// atMost returns the row a <= b, for two literals of one orbit.
func (n *Node) atMost(a, b symmetry.Literal) relax.Cut {
	row := relax.Cut{Lower: math.Inf(-1)}
	start := len(n.scratch.terms)
	add := func(l symmetry.Literal, coef float64) {
		if l.Reflected() {
			row.Upper -= coef * n.places[l.Var()].mirror
			coef = -coef
		}
		n.scratch.terms = append(n.scratch.terms, problems.LinearTerm{Coef: coef, Var: l.Var()})
	}
	if b == a.Flip() {
		add(a, 2) // a <= mirror - a
		row.Upper += n.places[a.Var()].mirror
	} else {
		add(a, 1)
		add(b, -1)
	}
	row.Terms = n.scratch.terms[start:len(n.scratch.terms):len(n.scratch.terms)]
	return row
}
