package propagate

import (
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
)

// memory keeps the results for a chain of nested boxes. What holds on a box holds on any part
// of it, so a call starts from its nearest ancestor and propagates only the difference.
type memory struct {
	results []result
	depth   int // results in use
}

type result struct {
	box, ranges []interval.Interval
	cutoff      float64
}

func newMemory(nodes int) memory {
	const maxDepth, maxRanges = 48, 1 << 20
	return memory{results: make([]result, min(max(2, maxRanges/(nodes+1)), maxDepth))}
}

// recall drops the results that do not cover box and cutoff, and returns the ranges of the
// last one that does, or nil.
func (m *memory) recall(box []interval.Interval, cutoff float64) []interval.Interval {
	for ; m.depth > 0; m.depth-- {
		if last := &m.results[m.depth-1]; cutoff <= last.cutoff && Covers(last.box, box) {
			return last.ranges
		}
	}
	return nil
}

func (m *memory) store(box []interval.Interval, cutoff float64, ranges []interval.Interval) {
	m.depth = min(m.depth+1, len(m.results))
	r := &m.results[m.depth-1]
	r.box, r.ranges, r.cutoff = append(r.box[:0], box...), append(r.ranges[:0], ranges...), cutoff
}

// Covers reports whether inner is a part of outer.
func Covers(outer, inner []interval.Interval) bool {
	for k, r := range inner {
		if r.Lo < outer[k].Lo || r.Hi > outer[k].Hi {
			return false
		}
	}
	return true
}

// Queue holds each node or point at most once, first in, first out.
type Queue struct {
	ring        []dag.ID
	queued      []bool
	head, count int
}

// NewQueue returns an empty queue for the numbers below n.
func NewQueue(n int) Queue {
	return Queue{ring: make([]dag.ID, n), queued: make([]bool, n)}
}

// IsEmpty reports whether nothing is waiting.
func (q *Queue) IsEmpty() bool { return q.count == 0 }

// Push adds id, unless it is waiting already.
func (q *Queue) Push(id dag.ID) {
	if q.queued[id] {
		return
	}
	at := q.head + q.count
	if at >= len(q.ring) {
		at -= len(q.ring)
	}
	q.ring[at], q.queued[id] = id, true
	q.count++
}

// Pop takes the oldest entry from a queue that is not empty.
func (q *Queue) Pop() dag.ID {
	id := q.ring[q.head]
	q.queued[id] = false
	q.count--
	if q.head++; q.head == len(q.ring) {
		q.head = 0
	}
	return id
}

// Clear empties the queue.
func (q *Queue) Clear() {
	for !q.IsEmpty() {
		q.Pop()
	}
}
