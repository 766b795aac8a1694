package lifted

import "math"

const (
	// maxRounds limits the rounds of cuts on one box.
	maxRounds = 25
	// minProgress is the share of the remaining gap that a round must close to earn another.
	minProgress = 0.1
)

// separate adds rows that cut off the optimum, if another round promises to pay, and reports
// whether it did. The last round raised the objective by gain.
func (r *Relaxation) separate(round int, gain, cutoff float64) bool {
	objective := r.objective()
	gap := min(cutoff-objective, 0.1*math.Abs(objective)+1e-6)
	if round >= maxRounds || gain < minProgress*gap && (round > 2 || r.isFractional()) {
		return false
	}
	return r.separateTangents() > 0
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
