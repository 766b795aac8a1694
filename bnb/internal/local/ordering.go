package local

import (
	"cmp"
	"math/bits"
	"slices"
)

// ordering keeps an order of elimination that gives a sparse factor. It eliminates a
// variable with the fewest neighbours first (Tinney and Walker, 1967). As the pattern
// drifts the order goes stale; it is renewed once that has cost as much as renewing does.
type ordering struct {
	order  []int32 // of all variables
	graph  []uint64
	degree []int
	left   []int32

	cost     int // the work of the last renewal
	baseline int // the work of the first factorisation after it
	wasted   int
}

// maxGraph is the most variables whose neighbours are kept as a square table of bits.
// Larger matrices are ordered by their degrees at the start.
const maxGraph = 1 << 13

func newOrdering(n int) *ordering {
	o := &ordering{order: make([]int32, n), degree: make([]int, n)}
	for v := range o.order {
		o.order[v] = int32(v)
	}
	return o
}

// record takes note of the work of a factorisation in the present order.
func (o *ordering) record(work int) {
	if o.baseline == 0 {
		o.baseline = work
	}
	o.wasted += max(work-o.baseline, work/16)
}

func (o *ordering) stale() bool { return o.wasted >= o.cost }

// renew orders the variables for the pattern of h. Those outside h come first: they are
// at a bound, and seldom have many neighbours.
func (o *ordering) renew(h *matrix) {
	o.order, o.left = o.order[:0], o.left[:0]
	o.cost, o.baseline, o.wasted = len(h.place)+4*h.entries, 0, 0
	for v, place := range h.place {
		if place < 0 {
			o.order = append(o.order, int32(v))
		} else {
			o.left = append(o.left, place)
		}
	}
	if len(o.left) > maxGraph {
		o.sortByDegree(h)
	} else {
		o.eliminate(h)
	}
	for _, place := range o.left {
		o.order = append(o.order, h.order[place])
	}
}

func (o *ordering) sortByDegree(h *matrix) {
	clear(o.degree)
	for k := range h.order {
		o.degree[k] += len(h.above[k])
		for _, e := range h.above[k] {
			o.degree[e.at]++
		}
	}
	slices.SortStableFunc(o.left, func(a, b int32) int { return cmp.Compare(o.degree[a], o.degree[b]) })
	o.cost += 100 * len(o.left)
}

// eliminate puts o.left in the order of minimum degree.
func (o *ordering) eliminate(h *matrix) {
	words := o.buildGraph(h)
	for left := o.left; len(left) > 0; left = left[1:] {
		best := 0
		for k, p := range left {
			if o.degree[p] < o.degree[left[best]] {
				best = k
			}
		}
		left[0], left[best] = left[best], left[0]
		pivot := int(left[0])
		if o.degree[pivot] == len(left) {
			return // what is left is dense in any order
		}
		o.cost += len(left) + o.degree[pivot]*(2*words+4)
		o.join(pivot, words)
	}
}

// buildGraph makes each place a neighbour of itself and of those that it shares an entry with.
func (o *ordering) buildGraph(h *matrix) (words int) {
	n := len(h.order)
	words = (n + 63) / 64
	o.graph = slices.Grow(o.graph[:0], n*words)[:n*words]
	clear(o.graph)
	clear(o.degree)
	link := func(p, q int) {
		word := &o.graph[p*words+q/64]
		o.degree[p] += int(^*word >> (q % 64) & 1)
		*word |= 1 << (q % 64)
	}
	for k := range n {
		link(k, k)
		for _, e := range h.above[k] {
			link(k, int(e.at))
			link(int(e.at), k)
		}
	}
	return words
}

// join removes pivot from the graph, and makes its neighbours adjacent.
func (o *ordering) join(pivot, words int) {
	clique := o.graph[pivot*words:][:words]
	clique[pivot/64] &^= 1 << (pivot % 64)
	for w, word := range clique {
		for ; word != 0; word &= word - 1 {
			p := 64*w + bits.TrailingZeros64(word)
			row := o.graph[p*words:][:words]
			row[pivot/64] &^= 1 << (pivot % 64)
			degree := 0
			for k := range row {
				row[k] |= clique[k]
				degree += bits.OnesCount64(row[k])
			}
			o.degree[p] = degree
		}
	}
}
