package cuts

import "math"

// Surfaces offers a tangent plane wherever the optimum is on the wrong side of a term that is convex
// or concave as a whole, although the steps that compute it are not (outer approximation).
func Surfaces() Separator { return &builtIn{schedule: EveryRound, separate: separateSurfaces} }

func separateSurfaces(lp LP) {
	values := lp.Values()
	for _, s := range lp.Surfaces() {
		var row Row
		if !lp.Presses(s.Column, s.Side) || !s.Tangent(values, &row) {
			continue
		}
		if depth := -row.Slack(values) / (1 + math.Abs(values[s.Column])); depth > 10*minDepth {
			lp.Offer(&row, depth)
		}
	}
}
