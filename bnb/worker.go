package bnb

import (
	"context"
	"math/rand/v2"
	"sync"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb/internal/orbital"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// worker dives into the tree, depth-first from a node of the pool, with its own copy of
// every plug-in.
type worker struct {
	id   int
	tree *tree
	ctx  context.Context

	// mu guards stack, nodes and lps against a survey, as does the pool's lock.
	mu         sync.Mutex
	stack      []*openNode // the last one is being processed
	nodes, lps int64

	diving          bool
	plan            divePlan
	credit          int // nodes processed, less the cost of probing
	children, spare []*openNode
	created         int64 // children of the current node, pruned ones included

	node       Node
	group      *orbital.Node
	hint       orbital.Hint // for finding the current node's group
	handlers   []part[*SymmetryHandler]
	handling   int // the handler that ran last
	relaxation *relax.Relaxation
	tighteners []part[Tightener]
	separators []part[Separator]
	branchers  []part[Brancher]
	heuristics []part[Heuristic]
	observers  []Observer
	gate       Gate // or nil
	debug      debugSolution
	scratch    scratch

	rand       *rand.Rand
	work       float64
	nodeWork   float64
	rays       uint   // nodes without a bound that had an incumbent
	farSplits  int    // boxes met with a tail beyond the horizon
	exactTurns int    // nodes that are still to get an exact LP
	blindNodes int    // those so far whose LP left nothing to branch on
	running    string // the step under way, for messages
	stats      Stats
	watch      stopwatch
	err        error
}

// scratch is memory that a worker reuses from node to node.
type scratch struct {
	point, violation []float64
	cuts             []relax.Cut
	box, before      relax.Box
}

// part is a worker's instance of a plug-in.
type part[T comparable] struct {
	name    string
	account component
	is      T
}

func instantiate[T comparable](w *worker, plugins []Plugin[T], m *problems.Model) []part[T] {
	var parts []part[T]
	var none T
	for _, p := range plugins {
		if w.ctx.Err() != nil {
			break // no node will be processed, and on a large model each part takes long to make
		}
		w.running = p.Name
		if is := p.New(m); is != none {
			parts = append(parts, part[T]{name: p.Name, account: w.watch.account(p.Name), is: is})
		}
	}
	return parts
}

// run searches until the tree is exhausted or halted.
func (w *worker) run() (err error) {
	defer func() {
		// Nobody else could catch a plug-in's panic on this goroutine.
		if cause := recover(); cause != nil {
			err = errors.Newf("%s failed: %v", w.running, cause)
		}
	}()
	w.watch = newStopwatch()
	for w.err == nil && w.tree.pool.exchange(w) {
		w.watch.charge(inWaiting)
		if w.relaxation == nil {
			w.equip()
			defer w.relaxation.Close()
		}
		w.dive()
	}
	w.stats.Seconds = w.watch.seconds()
	return w.err
}

// equip makes the worker's parts. It waits for the first node, so that a search that
// ends at the root pays for one worker only.
func (w *worker) equip() {
	t := w.tree
	w.node = Node{w: w, box: make(relax.Box, len(t.root))}
	w.scratch.box = make(relax.Box, len(t.root))
	w.rand = rand.New(rand.NewPCG(t.options.Seed, uint64(w.id)))
	w.group = t.group.NewNode(w.ctx)
	w.debug = newDebugSolution(t)
	w.running = "the relaxation"
	w.relaxation = relax.New(t.confined, t.root, t.strategy.LP)
	w.useCuts()
	w.tighteners = instantiate(w, t.strategy.Tighteners, t.confined)
	w.handlers = instantiate(w, t.handlers, t.problem.Model)
	for k, h := range w.handlers {
		if h.is.Keeps.global() && h.is.Tighten != nil {
			w.tighteners = append(w.tighteners, part[Tightener]{h.name, h.account, handlerTightener(k)})
		}
	}
	w.separators = instantiate(w, t.strategy.Separators, t.confined)
	w.branchers = instantiate(w, t.strategy.Branchers, t.confined)
	w.heuristics = instantiate(w, t.strategy.Heuristics, t.problem.Model)
	if gate := t.strategy.Gate; gate.New != nil {
		w.running, w.gate = gate.Name, gate.New(t.confined)
	}
	for _, b := range w.branchers {
		if observer, ok := b.is.(Observer); ok {
			w.observers = append(w.observers, observer)
		}
	}
	w.nodeWork = 1
	for _, row := range t.confined.Rows {
		w.nodeWork += 0.004 * float64(len(row.Expr.Linear)+len(row.Expr.Quadratic)+10*len(row.Expr.Nonlinear))
	}
	w.watch.charge(inTree)
}

// commit replaces the processed node by its children, in one step as a survey sees it.
func (w *worker) commit() {
	const mostSpare = 256
	last := len(w.stack) - 1
	if len(w.spare) < mostSpare {
		w.spare = append(w.spare, w.stack[last])
	}
	w.mu.Lock()
	w.stack = append(w.stack[:last], w.children...)
	w.nodes += w.created
	w.lps = w.stats.LPs
	w.mu.Unlock()
	if w.tree.options.NodeLimit > 0 {
		w.tree.nodes.Add(w.created)
	}
}

// newChild appends a copy of the current node to the children.
func (w *worker) newChild() *openNode {
	var child *openNode
	if last := len(w.spare) - 1; last >= 0 {
		child, w.spare = w.spare[last], w.spare[:last]
	} else {
		child = &openNode{}
	}
	n := &w.node
	child.Box, child.Bound, child.Depth = append(child.Box[:0], n.box...), n.bound, n.open.Depth+1
	child.hasOrigin, child.hint, child.memo = false, w.group.Hint(), nil
	w.children = append(w.children, child)
	w.created++
	return child
}

// submit offers a point to the tree, and lets the current node profit at once.
func (w *worker) submit(x []float64, tolerance float64) bool {
	improved := w.tree.offer(x, tolerance, w.running)
	w.refreshCutoff()
	return improved
}

// refreshCutoff keeps the cutoff that the steps see from excluding the debug solution. Otherwise the
// checks would go blind as soon as a heuristic had found it.
func (w *worker) refreshCutoff() {
	w.node.cutoff = max(w.tree.incumbent.best.Load().cutoff, w.debug.objective)
}
