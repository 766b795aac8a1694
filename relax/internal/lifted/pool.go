package lifted

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/cuts"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// Cuts live in a pool for as long as they are tight now and then. When the search jumps to a
// distant box, the last basis and its cuts are of little use, so those of recent boxes are
// kept, and each solve starts from the latest box that contains its own.

const (
	// maxIdle is the number of boxes for which a cut is kept without being tight.
	maxIdle = 8
	// maxSlackRounds is the same in rounds of cuts.
	maxSlackRounds = 2
	// maxSnapshots and maxSnapshotSize limit the remembered boxes, in number and in total nodes.
	maxSnapshots    = 8192
	maxSnapshotSize = 1 << 21
	// maxProbeSnapshots is the number for probes, which would crowd out the others.
	maxProbeSnapshots = 32
)

// cut is an entry of the pool.
type cut struct {
	cuts.Cut
	family      *family
	scope       *scope // nil if the cut holds everywhere
	envelope    bool   // it follows from the definition of a node
	position    lp.Position
	idle        int // boxes since it was tight
	slackRounds int // rounds of cuts since then
	pooled      bool

	fresh     bool    // it was added in the last round
	violation float64 // by the optimum before that
	place     int     // its row of the program
}

// scope is a box and a cutoff, within which local cuts hold.
type scope struct {
	box     []interval.Interval
	cutoff  float64
	checked int // the number of the last box that it was compared with
	covers  bool
}

// inScope reports whether c holds on the current box.
func (r *Relaxation) inScope(c *cut) bool {
	s := c.scope
	if s != nil && s.checked != r.boxes {
		s.checked, s.covers = r.boxes, r.cutoff <= s.cutoff && propagate.Covers(s.box, r.box)
	}
	return s == nil || s.covers
}

func (r *Relaxation) addCut(c cut) *cut {
	c.pooled, c.fresh, r.pool = true, true, append(r.pool, &c)
	return &c
}

// writePool adds the envelopes of the pool to the program, or else its other cuts.
func (r *Relaxation) writePool(envelopes bool) {
	defer r.catchPanic()
	for _, c := range r.pool {
		if c.envelope == envelopes {
			r.write(c)
		}
	}
}

// agePool drops the cuts that have long been slack.
func (r *Relaxation) agePool() {
	r.pool = slices.DeleteFunc(r.pool, func(c *cut) bool {
		if c.idle++; c.position != lp.Basic {
			c.idle = 0
		}
		c.pooled = c.idle <= maxIdle
		return !c.pooled
	})
}

// thinPool drops, of the first known cuts, those that were slack in the last rounds. They
// would only slow the next one down. Envelopes are short and often needed again, so they stay longer.
func (r *Relaxation) thinPool(known int) {
	for _, c := range r.pool[:known] {
		if c.slackRounds++; c.position != lp.Basic {
			c.slackRounds = 0
		}
		c.pooled = c.slackRounds < maxSlackRounds || c.envelope && c.slackRounds < 2*maxSlackRounds
	}
	r.pool = slices.DeleteFunc(r.pool, func(c *cut) bool { return !c.pooled })
}

// snapshot is the final basis on a box.
type snapshot struct {
	box     []interval.Interval
	columns []placed[dag.ID]
	rows    []placed[*lp.Position] // the tight ones
	cuts    []*cut                 // the tight ones
	duals   map[*lp.Position]float64
}

type placed[T dag.ID | *lp.Position] struct {
	what     T
	position lp.Position
}

// history is a ring of snapshots.
type history struct {
	ring   []snapshot
	halves []halves // of each box in the ring
	last   int
}

// halves is a hashed set of the halves of the root box that hold a box. A part of that box has them all.
type halves [4]uint64

func (r *Relaxation) halvesOf(box []interval.Interval) (h halves) {
	for v, within := range box {
		middle := r.root[v].Mid()
		if within.Hi <= middle {
			h[v/32%len(h)] |= 1 << (v % 32)
		}
		if within.Lo >= middle {
			h[v/32%len(h)] |= 1 << (32 + v%32)
		}
	}
	return h
}

// remember takes a snapshot of the basis that was just found on box, in a ring of at most the given size.
func (r *Relaxation) remember(h *history, size int, box []interval.Interval) {
	if h.last++; h.last >= min(size, 2+maxSnapshotSize/len(r.graph.Nodes)) {
		h.last = 0
	}
	if h.last >= len(h.ring) {
		h.ring, h.last = slices.Grow(h.ring, 1)[:len(h.ring)+1], len(h.ring)
	}
	h.halves = slices.Grow(h.halves, 1)[:len(h.ring)]
	h.halves[h.last] = r.halvesOf(box)
	s := &h.ring[h.last]
	s.box, s.columns, s.rows, s.cuts = append(s.box[:0], box...), s.columns[:0], s.rows[:0], s.cuts[:0]
	s.duals = r.rough.duals
	for _, id := range r.nodes {
		s.columns = append(s.columns, placed[dag.ID]{id, r.position[id]})
	}
	for _, owner := range r.owners {
		if *owner != lp.Basic {
			s.rows = append(s.rows, placed[*lp.Position]{owner, *owner})
		}
	}
	for _, c := range r.pool {
		if c.position != lp.Basic {
			s.cuts = append(s.cuts, c)
		}
	}
}

// find returns the snapshot of the latest box that contains box, or nil.
func (h *history) find(box []interval.Interval, has halves) *snapshot {
	for age := range h.ring {
		k := h.last - age
		if k < 0 {
			k += len(h.ring)
		}
		needs := &h.halves[k]
		if needs[0]&^has[0]|needs[1]&^has[1]|needs[2]&^has[2]|needs[3]&^has[3] == 0 && propagate.Covers(h.ring[k].box, box) {
			return &h.ring[k]
		}
	}
	return nil
}

// recall returns to the basis of a box that contains box, if there is one. The probes since the last
// solve are nearer to it than any solve.
func (r *Relaxation) recall(box []interval.Interval) {
	has := r.halvesOf(box)
	if s := r.probes.find(box, has); s != nil {
		r.restore(s)
	} else if s := r.solved.find(box, has); s != nil {
		r.restore(s)
	}
}

func (r *Relaxation) restore(s *snapshot) {
	r.forgetBasis()
	r.rough.duals = s.duals
	for _, c := range s.columns {
		r.position[c.what] = c.position
	}
	for _, row := range s.rows {
		*row.what = row.position
	}
	for _, c := range s.cuts {
		if !c.pooled {
			c.pooled, r.pool = true, append(r.pool, c)
		}
	}
}
