package prover

// Symmetry breaking by dominance detection (Fahle, Schamberger and Sellmann, 2001). A box that some
// symmetry sends into a region refuted before has no solution, for the image of one would lie there. Orbital
// branching finds only those symmetries that keep all assumptions.

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/problems/proof"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// mostRefutations limits the lemmas that a node is held against. The shallowest cover the most.
const mostRefutations = 12

// refutation is a lemma of the checker: no solution meets Bound and the first Frames assumptions.
type refutation struct {
	Lemma  int32
	Frames int
	Bound  proof.Bound
}

// assumptions lists the bounds of the refuted region.
func (r refutation) assumptions(frames []frame) []frame {
	return append(frames[:r.Frames:r.Frames], frame{Assumed: r.Bound})
}

// hasBlocks reports whether the search for an element of a group is an assignment problem, and so quick.
func hasBlocks(group *perm.Group) bool {
	return !slices.ContainsFunc(group.Components(), func(component *perm.Group) bool {
		blocks, ok := component.Blocks()
		return !ok || !blocks.Exact
	})
}

// dominated closes the frame if an image of the box has been refuted, and reports whether it did.
func (g *orbits) dominated(box []interval.Interval, frames []frame, known []refutation, write func(*proof.Step)) bool {
	for _, r := range known {
		region := r.assumptions(frames)
		ranges := g.ranges(region)
		p, _ := g.group.Find(func(from problems.Var, to perm.Literal) bool {
			return box[from].Lo >= ranges[to].Lo && box[from].Hi <= ranges[to].Hi
		})
		if p == nil {
			continue
		}
		if word, ok := g.word(p); ok && g.sends(word, box, region) {
			write(&proof.Step{Rule: proof.Image, Args: append([]int32{r.Lemma}, word...)})
			return true
		}
	}
	return false
}

// sends reports whether the checker will find that a word takes a box into a region. It rounds outward at each reflection.
func (g *orbits) sends(word []int32, box []interval.Interval, region []frame) bool {
	return !slices.ContainsFunc(region, func(f frame) bool {
		from, reflections := perm.Lit(problems.Var(f.Assumed.Var), false), 0
		for _, k := range slices.Backward(word) {
			if from = g.inverses[k][from.Var()]; from.Reflected() {
				reflections++
			}
		}
		r := box[from.Var()]
		for range reflections {
			r = interval.Point(g.mirror(from.Var())).Sub(r)
		}
		return f.Assumed.Narrow(r) != r
	})
}
