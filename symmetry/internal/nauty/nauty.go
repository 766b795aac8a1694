// Package nauty finds the automorphisms of a coloured graph with the nauty library of
// McKay and Piperno. Searches may run side by side, and each can be cancelled alone.
package nauty

/*
#cgo pkg-config: nauty
#include <stdlib.h>
#include "search.h"
*/
import "C"

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"unsafe"
)

// Move takes one point to another.
type Move struct{ From, To int32 }

// Group is the action of a graph's automorphisms on its points.
type Group struct {
	// Base and Generators form a stabiliser chain, and so does any prefix of Generators.
	// Each generator lists the points that it moves, in increasing order.
	Base       []int32
	Generators [][]Move
	// Complete is false if the search was cut short; the group is then a subgroup.
	Complete bool
}

// Search finds the automorphisms. It stops early when ctx ends, or after the given work if
// that is positive. A unit of work is about one visit to a vertex.
//
// Branching on small cells suits the products of symmetric groups that most models have.
// Highly regular designs need large ones. So whenever a search stalls the other rule takes
// over, with twice the patience.
func (c *Core) Search(ctx context.Context, work int64) Group {
	if len(c.points) == 0 {
		return Group{Complete: true}
	}
	stop := new(int32)
	defer context.AfterFunc(ctx, func() { atomic.StoreInt32(stop, 1) })()
	plan := C.kepler_plan{work: math.MaxInt64, patience: C.longlong(100 + 2*len(c.cells.order))}
	if work > 0 {
		plan.work = C.longlong(work)
	}
	var best Group
	for ; ctx.Err() == nil; plan.patience, plan.large_cells = 2*plan.patience, 1-plan.large_cells {
		group, stalled := c.attempt(&plan, stop)
		if group.Complete || len(group.Generators) > len(best.Generators) {
			best = group
		}
		if !stalled {
			break
		}
	}
	return best
}

func (c *Core) attempt(plan *C.kepler_plan, stop *int32) (group Group, stalled bool) {
	var pins runtime.Pinner
	defer pins.Unpin()
	graph := c.forC(&pins, partition{slices.Clone(c.cells.order), slices.Clone(c.cells.more)})
	base := make([]int32, len(c.points))
	found := C.kepler_group{base: pinned(&pins, base)}
	status := C.kepler_search(&graph, plan, (*C.int)(stop), &found)
	defer C.free(unsafe.Pointer(found.moves))

	group = Group{Base: base[:found.depth], Complete: status == C.KEPLER_COMPLETE}
	for k, v := range group.Base {
		group.Base[k] = c.points[v]
	}
	for moves := unsafe.Slice(found.moves, found.length); len(moves) > 0; moves = moves[1:] {
		var generator []Move
		for ; moves[0] >= 0; moves = moves[2:] {
			generator = append(generator, Move{c.points[moves[0]], c.points[moves[1]]})
		}
		group.Generators = append(group.Generators, generator)
	}
	return group, status == C.KEPLER_STALLED
}

// refine makes the partition of c equitable. If memory runs out it individualises every
// vertex instead, which leaves the trivial subgroup.
func (c *Core) refine() {
	if len(c.cells.order) == 0 {
		return
	}
	var pins runtime.Pinner
	defer pins.Unpin()
	graph := c.forC(&pins, c.cells)
	if C.kepler_refine(&graph) != C.KEPLER_COMPLETE {
		clear(c.cells.more)
	}
}

func (c *Core) forC(pins *runtime.Pinner, cells partition) C.kepler_graph {
	pins.Pin(&c.lists.starts[0])
	return C.kepler_graph{
		vertices:   C.int(len(cells.order)),
		points:     C.int(len(c.points)),
		starts:     (*C.size_t)(unsafe.Pointer(&c.lists.starts[0])),
		degrees:    pinned(pins, c.lists.degrees),
		neighbours: pinned(pins, c.lists.neighbours),
		lab:        pinned(pins, cells.order),
		ptn:        pinned(pins, cells.more),
	}
}

func pinned(pins *runtime.Pinner, values []int32) *C.int {
	if len(values) == 0 {
		return nil
	}
	pins.Pin(&values[0])
	return (*C.int)(&values[0])
}
