package lifted

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/kepler-minlp/kepler/relax/internal/dag"
)

// Rounds of cuts go on while each closes a fair share of the gap. The first boxes, whose cuts
// all others inherit, get more patience, and so does a box on which only convex terms are
// violated. A family of cuts that finds nothing is asked ever more rarely.

const (
	// maxRounds limits the rounds on one box.
	maxRounds = 25
	// maxConvexRounds does so where branching would not help.
	maxConvexRounds = 100
	// sureRounds is the number of rounds that such a box, or one of the first, gets regardless.
	sureRounds = 4
	// minProgress is the share of the remaining gap that a round must close to earn another.
	minProgress = 0.3
	// patientSolves is the number of first boxes, on which a round may close that much less.
	patientSolves = 3
	patience      = 100
	// trialProgress is the share that one of those rounds must close for a family to have paid.
	trialProgress = 0.1
	// minCutDepth is the relative violation below which a cut is not worth adding.
	minCutDepth = 1e-5
	// maxNewCuts limits the cuts of one family in one round, beyond one for every four columns.
	maxNewCuts = 10
	// maxPause is the most rounds that a family of cuts sits out.
	maxPause = 64
)

// family is one kind of cut.
type family struct {
	separate     func() // calls offer
	misses, wait int
	// onTrial marks a family that is dropped after the first boxes unless it has paid there.
	onTrial bool
	// found says that it added cuts in the last round.
	found bool
}

type offered struct {
	recipe
	depth float64
}

// findFamilies sets up the kinds of cut for which the model has the structure.
func (r *Relaxation) findFamilies() {
	if r.rowProducts = findRowProducts(r.graph); len(r.rowProducts) > 0 {
		r.families = append(r.families, family{separate: r.separateRLT})
	}
	if r.cones = r.graph.Cones(); len(r.cones) > 0 {
		r.families = append(r.families, family{separate: r.separateCones})
	}
	if r.cycles = newCycleFinder(r.graph); r.cycles != nil {
		r.families = append(r.families, family{separate: r.separateCycles})
	}
	if slices.ContainsFunc(r.graph.Nodes[:r.graph.Vars], func(n dag.Node) bool { return n.Integer }) {
		r.switches = sync.OnceValue(func() [][]switched { return findSwitches(r.graph, r.root) })
		r.families = append(r.families, family{separate: r.separateSwitches, onTrial: true})
	}
}

func (r *Relaxation) offer(how recipe, depth float64) {
	r.offers = append(r.offers, offered{how, depth})
}

// separate adds rows that cut off the optimum, if another round promises to pay, and reports
// whether it did. The last round raised the objective by gain.
func (r *Relaxation) separate(round int, gain, cutoff float64, given []Cut) bool {
	paid := round > 0 && gain > trialProgress*min(cutoff-r.objective()+gain, math.Abs(r.objective()))
	for k := range r.families {
		f := &r.families[k]
		f.onTrial, f.found = f.onTrial && (!f.found || !paid), false
	}
	if !r.deservesRound(round, gain, cutoff) {
		return false
	}
	known := len(r.pool)
	r.separateTangents()
	tangents := len(r.pool)
	for k := range r.families {
		r.ask(&r.families[k])
	}
	if len(r.pool) == tangents {
		return tangents > known
	}
	r.thinPool(known)
	r.build(given) // the new cuts may push nodes that had no envelopes
	return true
}

func (r *Relaxation) deservesRound(round int, gain, cutoff float64) bool {
	size := math.Abs(r.objective())
	needed := minProgress * min(cutoff-r.objective(), 0.1*size+1e-6)
	switch {
	case !r.isFractional() && r.isLocallyConvex():
		return round < maxConvexRounds && (round <= sureRounds || gain > 1e-8*size+1e-10)
	case r.solves <= patientSolves:
		return round < maxRounds && (round <= sureRounds || gain >= needed/patience)
	}
	return round < maxRounds && gain >= needed
}

// ask puts the deepest cuts of a family into the pool, unless the family is pausing.
func (r *Relaxation) ask(f *family) {
	if (f.wait > 0 || f.onTrial) && r.solves > patientSolves {
		f.wait--
		return
	}
	r.offers = r.offers[:0]
	f.separate()
	if f.misses++; len(r.offers) > 0 {
		f.misses, f.found = 0, true
	}
	f.wait = min(f.misses/4, maxPause)
	slices.SortStableFunc(r.offers, func(a, b offered) int { return cmp.Compare(b.depth, a.depth) })
	for _, o := range r.offers[:min(len(r.offers), maxNewCuts+len(r.nodes)/4)] {
		r.addCut(o.recipe)
	}
}

// isFractional reports whether an integer variable has a fractional value at the optimum.
func (r *Relaxation) isFractional() bool {
	for id, x := range r.values[:r.graph.Vars] {
		if r.graph.Nodes[id].Integer && math.Abs(x-math.Round(x)) > 1e-6 {
			return true
		}
	}
	return false
}
