package bnb

import (
	"container/heap"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/kepler-minlp/kepler/bnb/internal/orbital"
)

// poolBytes is the memory that open nodes may take before the search goes depth-first.
const poolBytes = 128 << 20

// openNode is an [OpenNode] with hints from its parent, all of which are safe to forget.
type openNode struct {
	OpenNode
	origin    Origin
	hasOrigin bool
	hint      orbital.Hint
	memo      Memo
	memoBy    int // the handler that left it
}

// pending reports whether the node is in the middle of a handler's branching.
func (n *openNode) pending() bool { return n.memo != nil && n.memo.Pending() }

// pool holds the open nodes that no worker is diving into.
type pool struct {
	mu       sync.Mutex
	wake     sync.Cond
	open     nodeHeap
	capacity int
	diving   int
	closed   bool
	// hungry counts the workers that wait for a node.
	hungry atomic.Int32

	// floor bounds the nodes that were given up, here or before a resume.
	floor      float64
	unresolved string
	nodes, lps int64 // counted before a resume
}

func newPool(order NodeOrder, from *State, variables int) *pool {
	const nodeBytes, intervalBytes = 192, 16
	p := &pool{floor: from.Floor, unresolved: from.Unresolved, nodes: from.Nodes, lps: from.LPs, capacity: poolBytes / (nodeBytes + intervalBytes*variables)}
	p.wake.L, p.open.order = &p.mu, order
	for _, node := range from.Open {
		node.Box = slices.Clone(node.Box)
		heap.Push(&p.open, &openNode{OpenNode: node})
	}
	return p
}

// exchange ends the worker's dive, takes back its stack, and gives it the node at which
// to start the next one. It returns false when the search is over.
func (p *pool) exchange(w *worker) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if w.diving {
		w.diving = false
		p.diving--
	}
	for _, node := range w.stack {
		heap.Push(&p.open, node)
	}
	w.stack = w.stack[:0]
	if frontier := w.tree.options.Frontier; frontier > 0 && len(p.open.nodes) >= frontier {
		p.closed = p.closed || !p.open.nodes[0].pending() || len(p.open.nodes) > p.capacity
	}
	if p.hungry.Load() > 0 {
		p.wake.Broadcast()
	}
	for len(p.open.nodes) == 0 && p.diving > 0 && !p.closed {
		p.hungry.Add(1)
		p.wake.Wait()
		p.hungry.Add(-1)
	}
	if len(p.open.nodes) == 0 || p.closed {
		return false
	}
	// A leaf of the heap is among the least promising nodes, and the quickest to finish. In
	// a full pool each makes room for the best ones to be split again: memory stays bounded
	// while the bound keeps moving.
	next := 0
	if w.plan = w.nextPlan(len(p.open.nodes) > p.capacity); !p.open.pendingFirst && (w.plan == exhaust || w.plan == clearAway) {
		next = p.open.poorLeaf()
	}
	w.stack = append(w.stack, heap.Remove(&p.open, next).(*openNode))
	w.diving = true
	p.diving++
	return true
}

// giveUp records a node that can be neither pruned nor split.
func (p *pool) giveUp(bound float64, reason string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if bound < p.floor {
		p.floor, p.unresolved = bound, reason
	}
}

func (p *pool) lowestUnresolved() float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.floor
}

func (p *pool) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	p.wake.Broadcast()
}

// nodeHeap is a [heap.Interface] of open nodes.
type nodeHeap struct {
	nodes []*openNode
	order NodeOrder
	// pendingFirst puts the nodes in the middle of a branching ahead of all others. A frontier
	// should hold none of them: a saved node forgets its memo, and so the pruning of
	// isomorphic children that was still to come.
	pendingFirst bool
}

func (h *nodeHeap) Less(i, j int) bool {
	a, b := h.nodes[i], h.nodes[j]
	if h.pendingFirst && a.pending() != b.pending() {
		return a.pending()
	}
	return h.order.Less(a.OpenNode, b.OpenNode)
}

func (h *nodeHeap) Len() int      { return len(h.nodes) }
func (h *nodeHeap) Swap(i, j int) { h.nodes[i], h.nodes[j] = h.nodes[j], h.nodes[i] }
func (h *nodeHeap) Push(x any)    { h.nodes = append(h.nodes, x.(*openNode)) }

func (h *nodeHeap) Pop() any {
	last := len(h.nodes) - 1
	node := h.nodes[last]
	h.nodes[last], h.nodes = nil, h.nodes[:last]
	return node
}

// poorLeaf returns the position of the worst of the last few nodes.
func (h *nodeHeap) poorLeaf() int {
	const sample = 32
	worst := len(h.nodes) - 1
	for i := max(0, worst-sample); i < len(h.nodes); i++ {
		if h.Less(worst, i) {
			worst = i
		}
	}
	return worst
}
