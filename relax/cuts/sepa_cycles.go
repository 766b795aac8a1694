package cuts

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// Binaries x and y differ just when x + y - 2xy is 1. Around a cycle of products an even
// number of neighbours differ, so whoever claims that of an odd number of them, and equality
// of the rest, is wrong at least once. These odd-cycle cuts (Barahona and Mahjoub, 1986;
// Padberg, 1989) are linear in each variable, so they hold between the corners too: for continuous
// variables in [0, 1] (Burer and Letchford, 2009).
//
// From each fractional variable a tree of shortest paths is grown, in which a product is as long as
// the likelier claim about it is wrong. Each product outside the tree closes a cycle. The deepest of
// these are offered, but only a few on any one product, since the next optimum meets most of the rest.

// OddCycles offers violated odd cycles.
func OddCycles() Separator {
	return &builtIn{prepare: func(s Structure) func(LP) { return newCycleFinder(s.Columns()).separate }}
}

const (
	// cycleWorkPerProduct and maxCycleWork limit the arcs that one round of separation may scan.
	cycleWorkPerProduct = 250
	maxCycleWork        = 2_000_000
	// minCycleDepth is the violation below which a cycle is not worth adding.
	minCycleDepth = 1e-3
	// perArc is added to the length of a product, for the sake of short cycles.
	perArc = 0.01
	// maxCutsThrough limits the cuts of one round on one product.
	maxCutsThrough = 4
)

// link is a product of two variables in [0, 1], seen from one of them.
type link struct{ other, product problems.Var }

// claim says of the factors of a product that they differ, or that they are equal.
type claim struct {
	product problems.Var
	differ  bool
}

// oddCycle is the cut "at least one of these claims is wrong".
type oddCycle []claim

func (c oddCycle) Write(lp LP, row *Row, _ bool) bool {
	columns := lp.Columns()
	row.AddConstant(interval.Point(-1))
	for _, claim := range c {
		n, sign := &columns[claim.product], 1.0
		if claim.differ {
			sign = -1
			row.AddConstant(interval.Point(1))
		}
		row.Add(sign, n.A)
		row.Add(sign, n.B)
		row.Add(-2*sign, claim.product)
	}
	return true
}

// cycleFinder searches the graph of the products.
type cycleFinder struct {
	links    [][]link // by variable
	next     int      // the variable at which the next search starts
	tree     []branch // by variable
	searches int
	frontier frontier

	values        []float64
	found         []foundCycle
	seen          map[uint64]bool
	claims        []claim // of all found cycles
	through       []int   // by column: the cycles that have been offered
	work, maxWork int
}

// branch is the last step on a shortest path from the root.
type branch struct {
	claim
	from          problems.Var
	length, wrong float64 // of the whole path, with and without perArc
	arcs          int
	odd           bool // the path claims an odd number of differences
	// reached and settled are the last search that has found a path, and the shortest.
	reached, settled int
}

type foundCycle struct {
	oddCycle
	depth float64
}

// unitProducts lists for each variable its products with other variables, where both lie in [0, 1].
func unitProducts(columns []Column) [][]link {
	links := make([][]link, variables(columns))
	for id, n := range columns {
		if n.Kind == Product && columns[n.A].Unit && columns[n.B].Unit {
			links[n.A] = append(links[n.A], link{other: n.B, product: problems.Var(id)})
			links[n.B] = append(links[n.B], link{other: n.A, product: problems.Var(id)})
		}
	}
	return links
}

// isInside reports whether a value is off 0 and 1. A cut on one that is not follows from a shorter cut and the envelopes.
func isInside(x float64) bool { return x > minCycleDepth && x < 1-minCycleDepth }

func newCycleFinder(columns []Column) *cycleFinder {
	links, count := unitProducts(columns), 0
	for _, ofVariable := range links {
		count += len(ofVariable)
	}
	count /= 2
	if count < 3 {
		return &cycleFinder{}
	}
	return &cycleFinder{links: links, maxWork: min(cycleWorkPerProduct*count, maxCycleWork), tree: make([]branch, len(links)), seen: map[uint64]bool{}, through: make([]int, len(columns))}
}

func (f *cycleFinder) separate(lp LP) {
	f.values, f.found, f.claims, f.work = lp.Values(), f.found[:0], f.claims[:0], 0
	clear(f.seen)
	clear(f.through)
	for tried := 0; tried < len(f.links) && f.work < f.maxWork; tried++ {
		if f.next = (f.next + 1) % len(f.links); f.isUseful(problems.Var(f.next)) {
			f.search(problems.Var(f.next))
		}
	}
	slices.SortFunc(f.found, func(a, b foundCycle) int { return cmp.Compare(b.depth, a.depth) })
	for _, c := range f.found {
		if !slices.ContainsFunc(c.oddCycle, func(c claim) bool { return f.through[c.product] >= maxCutsThrough }) {
			for _, claim := range c.oddCycle {
				f.through[claim.product]++
			}
			lp.Offer(slices.Clone(c.oddCycle), c.depth)
		}
	}
}

// isUseful reports whether a cycle through v is worth looking for.
func (f *cycleFinder) isUseful(v problems.Var) bool {
	return len(f.links[v]) > 1 && isInside(f.values[v])
}

// search runs Dijkstra's algorithm as far as a violated cycle through the root can reach.
func (f *cycleFinder) search(root problems.Var) {
	f.searches++
	f.tree[root], f.frontier = branch{from: root, reached: f.searches}, append(f.frontier[:0], stop{vertex: root})
	for len(f.frontier) > 0 {
		v := f.frontier.pop().vertex
		here := &f.tree[v]
		if here.settled == f.searches {
			continue
		}
		here.settled, f.work = f.searches, f.work+len(f.links[v])
		for _, l := range f.links[v] {
			there, differ := &f.tree[l.other], f.values[v]+f.values[l.other]-2*f.values[l.product]
			if there.settled == f.searches {
				f.close(v, l, differ)
				continue
			}
			c := claim{l.product, differ > 0.5}
			wrong := c.wrongness(differ)
			length := here.length + wrong + perArc
			if here.wrong+wrong < 0.5 && (there.reached != f.searches || length < there.length) && f.isUseful(l.other) {
				*there = branch{c, v, length, here.wrong + wrong, here.arcs + 1, here.odd != c.differ, f.searches, 0}
				f.frontier.push(stop{length, l.other})
			}
		}
	}
}

// wrongness returns how far the claim is from the optimum, at which the factors differ by the given amount.
func (c claim) wrongness(differ float64) float64 {
	if c.differ {
		differ = 1 - differ
	}
	if differ < 0 {
		return 0
	}
	return differ
}

// close records the cycle that a link makes with the tree, if it is violated and new.
func (f *cycleFinder) close(v problems.Var, l link, differ float64) {
	a, b := &f.tree[v], &f.tree[l.other]
	last := claim{l.product, a.odd == b.odd}
	wrong := a.wrong + b.wrong + last.wrongness(differ)
	if wrong > 1-minCycleDepth {
		return
	}
	first := len(f.claims)
	for f.claims = append(f.claims, last); a != b; a = &f.tree[a.from] {
		if a.arcs < b.arcs {
			a, b = b, a
		}
		f.claims = append(f.claims, a.claim)
	}
	cycle, key := f.claims[first:], uint64(0)
	for _, c := range cycle {
		hash := uint64(c.product+1) * 0x9e3779b97f4a7c15
		if c.differ {
			hash = ^hash
		}
		key += hash ^ hash>>29
	}
	if f.work += 10 + len(cycle); f.seen[key] {
		f.claims = f.claims[:first]
		return
	}
	f.seen[key], f.found = true, append(f.found, foundCycle{cycle, (1 - wrong + 2*a.wrong) / float64(len(cycle))})
}

type stop struct {
	distance float64
	vertex   problems.Var
}

// frontier is a [heap.Interface] whose own push and pop do not allocate.
type frontier []stop

func (f *frontier) Len() int           { return len(*f) }
func (f *frontier) Less(i, j int) bool { return (*f)[i].distance < (*f)[j].distance }
func (f *frontier) Swap(i, j int)      { (*f)[i], (*f)[j] = (*f)[j], (*f)[i] }
func (f *frontier) Push(any)           {}
func (f *frontier) Pop() any           { return nil }

func (f *frontier) push(s stop) {
	*f = append(*f, s)
	heap.Push(f, nil)
}

func (f *frontier) pop() stop {
	heap.Pop(f)
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}
