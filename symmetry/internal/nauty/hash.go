package nauty

// Colour refinement by hashing (Weisfeiler and Leman, 1968). A round costs one pass over
// the edges. A few rounds tell all points of most graphs apart, and leave small cells
// otherwise, where nauty's exact refinement would rescan the large ones again and again.

import "slices"

const hashRounds = 8

// hashed returns finer colours that every automorphism preserves, and whether they tell
// all points apart.
func (g *Graph) hashed() (colours []uint64, rigid bool) {
	colours = slices.Clone(g.Colours)
	around := make([]uint64, len(colours))
	for range hashRounds {
		for _, e := range g.Edges {
			around[e[0]] += colours[e[1]]
			around[e[1]] += colours[e[0]]
		}
		for v, sum := range around {
			colours[v], around[v] = Mix(colours[v], sum), 0
		}
		points := slices.Clone(colours[g.FirstPoint:][:len(g.Points)])
		if slices.Sort(points); len(slices.Compact(points)) == len(g.Points) {
			return colours, true
		}
	}
	return colours, false
}

// Mix hashes two words into one. Among colours, a collision can only add automorphisms.
func Mix(a, b uint64) uint64 { return scramble(scramble(a+0x9e3779b97f4a7c15) ^ b) }

// scramble is the output function of the SplitMix64 generator.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
