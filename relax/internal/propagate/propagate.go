// Package propagate narrows the ranges of a lifted model by interval constraint propagation
// (HC4; Benhamou, Goualard, Granvilliers and Puget, 1999). A node lies in the image of its
// operands, and each operand in the preimage of the node, so no step loses a feasible point.
// Steps repeat for as long as they gain much.
package propagate

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
)

const (
	// minGain is the share of its width that a range must lose to be propagated again.
	minGain = 0.02
	// maxSweeps limits the work of one call, in passes over the whole graph.
	maxSweeps = 12
	// nearMiss is the relative distance within which ranges count as touching. Data written
	// in decimals often contradict each other by less: 0.1 + 0.2 is not 0.3.
	nearMiss = 1e-9
	// lastDigits is the relative error of a number that has been printed, and a few times added.
	lastDigits = 1e-12
	// nearWhole is how far the bound of an integer variable may overshoot an integer.
	nearWhole = 1e-6
	// huge is the magnitude beyond which a derived bound on a variable does more harm than good.
	huge = 1e15
)

// Engine propagates one graph. It is not safe for concurrent use.
type Engine struct {
	graph   *dag.Graph
	parents [][]dag.ID
	cost    []int // of revising each node
	size    int   // the sum of all costs
	ranges  []interval.Interval
	memory  memory
	queue   Queue
	active  dag.ID              // the node being revised
	tails   []interval.Interval // scratch for sums
	blur    float64             // the relative error that is allowed for in the data
}

// New returns an engine for g.
func New(g *dag.Graph) *Engine {
	n := len(g.Nodes)
	e := &Engine{
		graph: g, parents: make([][]dag.ID, n), cost: make([]int, n),
		ranges: make([]interval.Interval, n), memory: newMemory(n), queue: NewQueue(n), blur: lastDigits,
	}
	for id := range dag.ID(n) {
		g.Nodes[id].Operands(func(operand dag.ID) {
			if known := e.parents[operand]; len(known) == 0 || known[len(known)-1] != id {
				e.parents[operand] = append(known, id)
			}
			e.cost[id]++
		})
		e.size += e.cost[id]
	}
	return e
}

// Sharpening is the factor by which [Engine.Sharpen] shrinks the allowance for rounding.
const Sharpening = 100

// Sharpen makes the engine allow from now on for little more than the rounding of reading its data.
func (e *Engine) Sharpen() { e.blur, e.memory.depth = lastDigits/Sharpening, 0 }

// Run returns ranges, one for each node, that hold every feasible point of box whose
// objective is at most cutoff, or false if there is no such point. The ranges are valid
// until the next call.
func (e *Engine) Run(box []interval.Interval, cutoff float64) ([]interval.Interval, bool) {
	return e.Refine(box, cutoff, nil)
}

// Refine is like [Engine.Run], with the help of ranges for the nodes that are known to hold
// on box. Later calls on parts of box profit from them too.
func (e *Engine) Refine(box []interval.Interval, cutoff float64, known []interval.Interval) ([]interval.Interval, bool) {
	e.active = -1
	ok := e.start(box, cutoff)
	for id := 0; ok && id < len(known); id++ {
		ok = e.narrow(dag.ID(id), known[id])
	}
	for work := maxSweeps*e.size + 500; ok && work > 0 && !e.queue.IsEmpty(); {
		e.active = e.queue.Pop()
		work -= e.cost[e.active]
		ok = e.revise(e.active)
	}
	e.queue.Clear()
	if ok {
		e.memory.store(box, cutoff, e.ranges)
	}
	return e.ranges, ok
}

// start sets up the ranges, from an earlier result if one applies, and queues what changed.
func (e *Engine) start(box []interval.Interval, cutoff float64) bool {
	g := e.graph
	if earlier := e.memory.recall(box, cutoff); earlier != nil {
		copy(e.ranges, earlier)
	} else if !e.reset() {
		return false
	}
	for id, r := range box {
		if r.IsEmpty() || !e.impose(dag.ID(id), r) {
			return false
		}
	}
	return e.impose(g.Objective, interval.Interval{Lo: math.Inf(-1), Hi: cutoff})
}

// reset forgets everything but the sides of the rows, and queues every node.
func (e *Engine) reset() bool {
	for id := range e.ranges {
		e.ranges[id] = interval.Entire()
		if id >= e.graph.Vars {
			e.queue.Push(dag.ID(id))
		}
	}
	for _, row := range e.graph.Rows {
		if !e.narrow(row.Node, row.Sides) {
			return false
		}
	}
	return true
}

// impose narrows a range to one given by the caller, and propagates even a small change.
func (e *Engine) impose(id dag.ID, to interval.Interval) bool {
	old := e.ranges[id]
	if to.Lo <= old.Lo && old.Hi <= to.Hi {
		return true
	}
	to = e.Round(id, to)
	if e.ranges[id] = old.Intersect(to); e.ranges[id].IsEmpty() {
		// The given range stands; only derived ones give way to a near miss.
		if to.IsEmpty() || e.graph.Nodes[id].Integer || !touches(old, to) {
			return false
		}
		e.ranges[id] = interval.Point(to.Clamp(old.Mid()))
	}
	e.wake(id)
	return true
}

// narrow intersects the range of a node with to, and reports whether anything is left.
func (e *Engine) narrow(id dag.ID, to interval.Interval) bool {
	old := e.ranges[id]
	if to.Lo <= old.Lo && old.Hi <= to.Hi {
		return true
	}
	if to.IsEmpty() {
		return false
	}
	if int(id) < e.graph.Vars && to.Intersect(old).Magnitude() > huge && !to.Intersect(old).IsEmpty() {
		to = moderate(to)
	}
	to = e.Round(id, to)
	next := old.Intersect(to)
	if next.IsEmpty() {
		if e.graph.Nodes[id].Integer || !touches(old, to) {
			return false
		}
		next = interval.Point(old.Clamp(to.Mid()))
	}
	e.ranges[id] = next
	if Gains(old, next) {
		e.wake(id)
	}
	return true
}

// Round returns the hull of the integers in r if the node is an integer, and otherwise r.
func (e *Engine) Round(id dag.ID, r interval.Interval) interval.Interval {
	if !e.graph.Nodes[id].Integer {
		return r
	}
	slack := nearMiss
	if int(id) < e.graph.Vars {
		slack = nearWhole
	}
	return interval.Interval{Lo: math.Ceil(r.Lo-slack) + 0, Hi: math.Floor(r.Hi + slack)}
}

// moderate weakens the ends of r that are beyond huge.
func moderate(r interval.Interval) interval.Interval {
	if r.Lo < -huge {
		r.Lo = math.Inf(-1)
	}
	if r.Hi > huge {
		r.Hi = math.Inf(1)
	}
	return interval.Interval{Lo: min(r.Lo, huge), Hi: max(r.Hi, -huge)}
}

// touches reports whether two disjoint ranges miss each other only just.
func touches(a, b interval.Interval) bool {
	lo, hi := min(a.Hi, b.Hi), max(a.Lo, b.Lo)
	return hi-lo <= nearMiss*max(1, min(math.Abs(lo), math.Abs(hi)))
}

// Gains reports whether next is enough smaller than old to be worth another round.
func Gains(old, next interval.Interval) bool {
	if width := old.Width(); width <= math.MaxFloat64 {
		gain := width - next.Width()
		return gain > minGain*width && gain > 1e-13*old.Magnitude()
	}
	moved := func(from, to float64) bool {
		return from != to && (math.IsInf(from, 0) || math.Abs(to-from) > minGain*max(1e-3, math.Abs(from)))
	}
	return moved(old.Lo, next.Lo) || moved(old.Hi, next.Hi)
}

// wake queues the nodes whose definitions involve id.
func (e *Engine) wake(id dag.ID) {
	if int(id) >= e.graph.Vars && id != e.active {
		e.queue.Push(id)
	}
	for _, parent := range e.parents[id] {
		if parent != e.active || e.graph.Nodes[parent].Kind != dag.Curve && e.graph.Nodes[id].Integer {
			e.queue.Push(parent)
		}
	}
}
