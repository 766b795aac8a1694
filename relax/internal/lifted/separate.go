package lifted

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/cuts"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// Rounds of cuts go on while each closes a fair share of the gap. The first boxes, whose cuts
// all others inherit, get more patience, and so does a box on which only convex terms are
// violated. A round that takes long must close more.
//
// The gain of a round is shared among its new cuts, by violation times multiplier. A family that
// earns next to nothing is asked ever more rarely.

const (
	// maxRounds limits the rounds on one box.
	maxRounds = 80
	// maxConvexRounds does so where branching would not help.
	maxConvexRounds = 100
	// sureRounds is the number of rounds that such a box, or one of the first, gets regardless.
	sureRounds = 4
	// minProgress is the share of the remaining gap that a round must close to earn another.
	minProgress = 0.3
	// minFirstShare is the share that first rounds must lately have closed, for a later box to get one.
	// Otherwise only one box in maxSkipped does.
	minFirstShare = 0.05
	maxSkipped    = 4
	// patientSolves is the number of first boxes, on which a round may close that much less.
	patientSolves = 3
	patience      = 100
	// gapWork is the work, in microseconds, that closing the whole gap of one of those boxes is worth.
	gapWork = 5e6
	// trialProgress is the share that a family must close in a round to have paid.
	trialProgress = 0.05
	// minCredit is the share of a round's gain below which a family has missed.
	minCredit = 0.03
	// maxNewCuts limits the cuts of one family in one round, beyond one for every two columns.
	maxNewCuts = 10
	// maxPause is the most rounds that a family of cuts sits out.
	maxPause = 64
)

// family is one kind of cut.
type family struct {
	cuts.Family
	schedule     cuts.Schedule
	paid         bool // on the first boxes
	misses, wait int
	// found says that it added cuts in the last round.
	found bool
	// paused says that it was not asked then.
	paused bool
	// credit is the violation that those cuts had, weighted by their multipliers.
	credit float64
}

type offered struct {
	cut
	depth float64
}

// Use sets the separators, and the function that gives for a box a point that no cut may remove, or nil.
func (r *Relaxation) Use(families []cuts.Family, debug func(box []interval.Interval) []float64) {
	r.families, r.writer.debug = make([]family, len(families)), debug
	r.layout.ownPushes = nil
	clear(r.layout.shortNorm)
	for k, f := range families {
		if r.families[k].Family = f; f.Separator == cuts.Cones() {
			r.findShortNorms()
		}
		if s, ok := f.Separator.(cuts.Scheduled); ok {
			r.families[k].schedule = s.Schedule()
		}
	}
}

// round is the outcome of the last round of cuts.
type round struct {
	number     int
	gain, work float64
}

// separate adds rows that cut off the optimum, if another round promises to pay, and reports whether it did.
func (r *Relaxation) separate(last round, given []Cut) bool {
	if r.creditFamilies(last); r.err != nil || !r.deservesRound(last) {
		return false
	}
	known := len(r.pool)
	r.view.rows = r.view.rows[:0]
	for k := range r.families {
		r.ask(&r.families[k])
	}
	for k := range r.families {
		if f := &r.families[k]; len(r.pool) == known && r.solves <= patientSolves && f.paused {
			f.wait = 0 // A pause must not end the rounds.
			r.ask(f)
		}
	}
	if !slices.ContainsFunc(r.pool[known:], func(c *cut) bool { return !c.envelope }) {
		return len(r.pool) > known
	}
	r.thinPool(known)
	r.build(given) // the new cuts may push nodes that had no envelopes
	return true
}

// creditFamilies judges the families by the cuts of the last round. If those closed their box, all pass
// but the costly ones.
func (r *Relaxation) creditFamilies(last round) {
	total := 0.0
	for _, c := range r.pool {
		if c.fresh && last.number > 0 && c.position != lp.Basic {
			credit := max(0, c.violation*r.violation.duals[c.place])
			c.family.credit, total = c.family.credit+credit, total+credit
		}
		c.fresh = false
	}
	gap := min(r.cutoff-r.objective()+last.gain, math.Abs(r.objective()))
	// The first tangents would gain much by themselves, whatever takes the credit beside them.
	shared := r.solves == 1 && last.number == 1 && slices.ContainsFunc(r.families, func(f family) bool { return f.found && f.schedule == cuts.EveryRound })
	for k := range r.families {
		f := &r.families[k]
		paid := total > 0 && last.gain*f.credit/total > trialProgress*gap
		mustPay := f.schedule == cuts.IfItPaid && r.solves > patientSolves
		if f.found && f.credit >= minCredit*total && (paid || !mustPay) {
			f.misses, f.wait = 0, 0
		}
		f.paid, f.found, f.credit = f.paid || paid && !shared, false, 0
	}
}

func (r *Relaxation) deservesRound(last round) bool {
	size, gap := math.Abs(r.objective()), r.cutoff-r.objective()
	needed := minProgress * min(gap, 0.1*size+1e-6)
	switch {
	case !r.isFractional() && r.isLocallyConvex():
		return last.number < maxConvexRounds && (last.number <= sureRounds || last.gain > 1e-8*size+1e-10)
	case r.solves <= patientSolves:
		needed = max(needed/patience, min(gap, size)*last.work/gapWork)
		return last.number < maxRounds && (last.number <= sureRounds && r.result.Work < gapWork/20 || last.gain >= needed)
	case last.number == 0:
		if r.skipped++; r.firstGain < minFirstShare*min(gap, size) && r.skipped < maxSkipped {
			return false
		}
		r.skipped = 0
	case last.number == 1:
		r.firstGain += (last.gain - r.firstGain) / 8
	}
	return last.number < maxRounds && last.gain >= needed
}

// ask puts the deepest cuts of a family into the pool, unless the family is pausing.
func (r *Relaxation) ask(f *family) {
	late := r.solves > patientSolves
	retired := late && (f.schedule == cuts.AtFirst || f.schedule == cuts.IfItPaid && !f.paid)
	if f.paused = retired || f.wait > 0 && f.schedule != cuts.EveryRound; f.paused {
		f.wait--
		return
	}
	defer r.catchPanic()
	known, start := len(r.pool), time.Now()
	r.offers, r.running = r.offers[:0], f
	f.Separator.Separate(&r.view)
	slices.SortStableFunc(r.offers, func(a, b offered) int { return cmp.Compare(b.depth, a.depth) })
	for _, o := range r.offers[:min(len(r.offers), maxNewCuts+len(r.nodes)/2)] {
		r.addCut(o.cut)
	}
	f.misses, f.found = f.misses+1, len(r.pool) > known // until its cuts prove to be of use
	if f.wait = min(f.misses/4, maxPause); !late || f.schedule == cuts.IfItPaid {
		f.wait = min(f.misses-1, maxPause)
	}
	if f.OnCall != nil {
		f.OnCall(len(r.pool)-known, time.Since(start))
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
