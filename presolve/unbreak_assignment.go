package presolve

// Interchangeable blocks can take their places in any order, and the task is to find one
// that meets the cuts. Backtracking does it, steered so that its first descent is a sort:
// the slots are filled in the order that most of the ordering rows put them in, each with
// the block that is least by what those rows compare.

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

// assignment is the problem of arranging the blocks of one component.
type assignment struct {
	group *symmetry.Group
	slots [][]symmetry.Literal
	cuts  []problems.Row
	// touches lists for each cut the slots that it mentions.
	touches [][]int
	// chain lists the cuts between two slots that compare the most popular position.
	chain []int
}

func newAssignment(g *symmetry.Group, slots [][]symmetry.Literal, cuts []problems.Row) *assignment {
	type place struct{ slot, position int }
	places := map[problems.Var]place{}
	for i, slot := range slots {
		for k, l := range slot {
			places[l.Var()] = place{i, k}
		}
	}
	s := &assignment{group: g, slots: slots, cuts: cuts, touches: make([][]int, len(cuts))}
	byPosition := make([][]int, len(slots[0]))
	for c, cut := range cuts {
		first := len(byPosition)
		for _, v := range cut.Expr.Vars() {
			if p, ok := places[v]; ok {
				first = min(first, p.position)
				if !slices.Contains(s.touches[c], p.slot) {
					s.touches[c] = append(s.touches[c], p.slot)
				}
			}
		}
		if len(s.touches[c]) == 2 {
			byPosition[first] = append(byPosition[first], c)
		}
	}
	s.chain = slices.MaxFunc(byPosition, func(a, b []int) int { return cmp.Compare(len(a), len(b)) })
	return s
}

// place copies block from of x into slot to of y.
func (s *assignment) place(y []float64, to int, x []float64, from int) {
	for k, l := range s.slots[to] {
		source := s.slots[from][k]
		if y[l.Var()] = x[source.Var()]; l.Reflected() != source.Reflected() {
			y[l.Var()] = s.group.Mirror(l.Var()) - x[source.Var()]
		}
	}
}

// arrange returns x with its blocks in an order that meets the cuts, and the steps it took.
func (s *assignment) arrange(x []float64) (y []float64, steps int, ok bool) {
	n := len(s.slots)
	blocks := s.sortedBlocks(x)
	order := s.slotOrder(x, blocks[0], blocks[n-1])
	due := make([][]problems.Row, n) // The cuts whose last slot is filled at each depth.
	for c, cut := range s.cuts {
		depth := 0
		for _, slot := range s.touches[c] {
			depth = max(depth, slices.Index(order, slot))
		}
		due[depth] = append(due[depth], cut)
	}
	y = slices.Clone(x)
	assigned := make([]bool, n)
	var fill func(depth int) bool
	fill = func(depth int) bool {
		for _, b := range blocks {
			if assigned[b] || steps > maxAssignmentSteps*n*n {
				continue
			}
			steps++
			s.place(y, order[depth], x, b)
			if assigned[b] = true; meets(due[depth], y) && (depth == n-1 || fill(depth+1)) {
				return true
			}
			assigned[b] = false
		}
		return false
	}
	ok = fill(0)
	return y, steps, ok
}

// maxAssignmentSteps, times the square of the number of blocks, limits one arrangement.
const maxAssignmentSteps = 20

// sortedBlocks orders the blocks of x by what the first cut of the chain compares.
func (s *assignment) sortedBlocks(x []float64) []int {
	keys, y := make([]float64, len(s.slots)), slices.Clone(x)
	for b := 0; b < len(keys) && len(s.chain) > 0; b++ {
		s.place(y, s.touches[s.chain[0]][0], x, b)
		keys[b] = s.cuts[s.chain[0]].Expr.Eval(y)
	}
	return sortedIndices(len(keys), func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
}

// slotOrder puts first the slots with a fixed variable, which few blocks fit; then those
// of the chain, from the one that wants the least block; then the others, fussiest first.
func (s *assignment) slotOrder(x []float64, least, greatest int) []int {
	rank := slices.Repeat([]float64{math.Inf(1)}, len(s.slots))
	var pairs [][2]int
	y := slices.Clone(x)
	slackWith := func(c, low, high int) float64 {
		s.place(y, low, x, least)
		s.place(y, high, x, greatest)
		return slack(s.cuts[c], y)
	}
	for _, c := range s.chain {
		low, high := s.touches[c][0], s.touches[c][1]
		if slackWith(c, low, high) < slackWith(c, high, low) {
			low, high = high, low
		}
		pairs, rank[low], rank[high] = append(pairs, [2]int{low, high}), 0, 0
	}
	for range s.slots {
		for _, p := range pairs {
			rank[p[1]] = max(rank[p[1]], rank[p[0]]+1)
		}
	}
	demands := make([]int, len(s.slots))
	for c, slots := range s.touches {
		for _, slot := range slots {
			if demands[slot]++; s.cuts[c].Lower == s.cuts[c].Upper {
				rank[slot] = min(rank[slot], 0) - 1
			}
		}
	}
	return sortedIndices(len(s.slots), func(a, b int) int {
		return cmp.Or(cmp.Compare(rank[a], rank[b]), cmp.Compare(demands[b], demands[a]))
	})
}
