package prover

import (
	"iter"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/problems/proof"
	"github.com/kepler-minlp/kepler/relax/lp"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// Lengths are in units of the distance that the points must keep.
const (
	vagueLength    = 0.9  // of a box in which one point is split like a crowd
	equalLength    = 0.78 // the same among equal circles
	boxPadding     = 0.3  // added to each side of a box, so that a flat one has a volume
	slenderWeight  = 0.1  // the power of a box's proportion in its tightness
	pressureWeight = 0.35 // of the pressure on a unit of its outline
	pressureReach  = 1.25 // from which a neighbour presses
)

const (
	// narrowest is the width, in units of the grid, from which a range is not split.
	narrowest  = 4 * shallow
	everyPoint = math.MaxUint64
)

// layout is a node of a packing.
type layout struct {
	Shapes []shape
	// Motions has a bit for each that may yet map the node into a lemma of its Word.
	Motions uint8
	Word    []letter
	// Fresh is set at the root, whose polygons have not met their walls.
	Fresh bool
}

func (l *layout) clone() *layout {
	return &layout{slices.Clone(l.Shapes), l.Motions, slices.Clone(l.Word), l.Fresh}
}

// classes yields the first point of each class, and the one after its last.
func (l *layout) classes() iter.Seq2[int, int] {
	return func(yield func(first, end int) bool) {
		for first, end := 0, 1; first < len(l.Shapes); end++ {
			if end == len(l.Shapes) || l.Shapes[end].Leads {
				if !yield(first, end) {
					return
				}
				first = end
			}
		}
	}
}

// packer is the search for a packing in the plane.
type packer struct {
	*scene
	*tape
	// layouts are the nodes under way, by depth.
	layouts []*layout
	events  []event
	near    []int
	classes []class
	images  []rect
	step    proof.Step

	solver   lp.Solver
	program  lp.Program
	contacts []contact
	sum      proof.Sum
	box      []interval.Interval
}

func newPacker(s *scene) *packer {
	return &packer{scene: s, solver: newSolver(2 * len(s.points)), box: slices.Clone(s.facts.Box)}
}

func (p *packer) close() { p.solver.Close() }

func (p *packer) prove(t *tape, from *task) error {
	p.tape, p.events = t, p.events[:0]
	l := from.Layout
	p.nodes++
	if l.Fresh && (p.propagate(l.Shapes, everyPoint>>(64-len(l.Shapes))) || p.countCrowds(l)) {
		return nil
	}
	l.Fresh = false
	return p.expand(l, 0)
}

// cutting is a split of a class along an axis. The zero value stands for none.
type cutting struct {
	first, end, axis int
	at               float64
}

func (c cutting) found() bool { return c.end > 0 }

// halveBest splits the coordinate with the highest positive score, of those that are wide enough.
func halveBest(shapes []shape, score func(point, axis int) float64) (c cutting) {
	best := 0.0
	for k := range 2 * len(shapes) {
		point, axis, box := k/2, k%2, &shapes[k/2].Box
		if s := score(point, axis); s > best && box.width(axis) > narrowest {
			c, best = cutting{point, point + 1, axis, math.Round(box.Low[axis] + box.width(axis)/2)}, s
		}
	}
	return c
}

// expand closes the frame of a node that propagation has left open.
func (p *packer) expand(l *layout, depth int) error {
	if p.full() {
		p.flush(everyPoint)
		p.postpone(task{Layout: l.clone()})
		return nil
	}
	c, closed, err := p.choose(l)
	if closed || err != nil {
		return err
	}
	p.flush(everyPoint)
	if depth == len(p.layouts) {
		p.layouts = append(p.layouts, &layout{Shapes: make([]shape, len(l.Shapes))})
	}
	// The first k points go below the split, for k from all down to none. Each k but the last closes a frame,
	// whose lemma puts one more point above, and by exchange all that follow it.
	for point := c.first; point < c.end; point++ {
		p.assume(p.bound(point, c.axis, true, c.at))
	}
	for above := c.end; ; above-- {
		p.nodes++
		if child := p.layouts[depth]; !p.enter(child, l, c, above) {
			if err := p.expand(child, depth+1); err != nil {
				return err
			}
		}
		if above == c.first {
			return nil
		}
		p.retract()
	}
}

// enter makes the child whose points are above the split from a given one on, and reports whether
// propagation has closed it.
func (p *packer) enter(child, parent *layout, c cutting, above int) (closed bool) {
	shapes := child.Shapes
	copy(shapes[c.first:c.end], parent.Shapes[c.first:c.end])
	for point := c.first; point < c.end; point++ {
		s := &shapes[point]
		if point < above {
			s.Box.High[c.axis], s.Cell.High[c.axis] = lesser(s.Box.High[c.axis], c.at), c.at
		} else {
			s.Box.Low[c.axis], s.Cell.Low[c.axis], s.Leads = greater(s.Box.Low[c.axis], c.at), c.at, point == above
		}
		if point > above {
			p.events = append(p.events, event{reason: byImage, point: int32(point), other: int32(above), chord: chord{a: vector{float64(c.axis), c.at}}})
		}
		if p.fitBound(s, point, c.axis, point < above) {
			return true
		}
	}
	if above-c.first > 1 && p.countCrowd(shapes, c.first, above) || c.end-above > 1 && p.countCrowd(shapes, above, c.end) {
		return true
	}
	copy(shapes[:c.first], parent.Shapes)
	copy(shapes[c.end:], parent.Shapes[c.end:])
	if child.Motions, child.Word = parent.Motions, child.Word[:0]; len(parent.Word) == mostLetters {
		child.Motions = 0
	}
	if child.Motions != 0 {
		next := letter{Kind: p.points[c.first].first, Count: above - c.first, Low: parent.Shapes[c.first].Cell, Lemma: -1}
		if next.Low.High[c.axis] = c.at; above < c.end {
			next.Lemma, next.Frames, next.More = p.Lemmas-1, len(p.Frames), p.bound(above, c.axis, true, c.at)
		}
		if child.Word = append(append(child.Word, parent.Word...), next); p.pruneImage(child) {
			return true
		}
	}
	waiting := uint64(1<<(c.end-c.first)-1) << c.first
	if p.pinned && c.first == 0 { // it leads the walls of others
		waiting = everyPoint >> (64 - len(shapes))
	}
	return p.propagate(shapes, waiting) || p.countCrowds(child)
}

// choose returns the next split, unless the LP closes the frame.
func (p *packer) choose(l *layout) (c cutting, closed bool, err error) {
	if c = p.forMotions(l); c.found() {
		return c, false, nil
	}
	if pivot := l.Shapes[0].Box; p.pinned && len(p.points[1].walls) > 1 && pivot.width(0) > p.points[0].spacing/4 {
		return cutting{0, 1, 0, math.Round(pivot.High[0] - p.points[0].spacing/5)}, false, nil
	}
	c, settled := p.densest(l)
	if c.found() && (p.equal || settled&7 != 7) {
		return c, false, nil
	}
	a, closed := p.solveLP(l.Shapes, settled)
	switch {
	case closed:
		return c, true, nil
	case c.found() && (!a.found() || a.settled):
		return c, false, nil
	case !a.found() && a.settled || len(p.Frames) > deepest:
		return c, false, ErrStuck
	case a.found():
		return a.cutting, false, nil
	}
	if c = halveBest(l.Shapes, func(point, axis int) float64 { return l.Shapes[point].Box.width(axis) }); !c.found() {
		return c, false, ErrStuck
	}
	return c, false, nil
}

// forMotions splits along the mirrors first, as only that lets the motions map cells to cells.
func (p *packer) forMotions(l *layout) cutting {
	for axis := range 2 {
		if l.Motions == 0 || !slices.ContainsFunc(p.motions, func(m motion) bool { return m.flip[axis] }) {
			continue
		}
		for first, end := range l.classes() {
			cell, at := l.Shapes[first].Cell, p.motions[0].mirror[axis]/2
			if cell.Low[axis] < at && at < cell.High[axis] && (p.equal || first < 2) {
				return cutting{first, end, axis, at}
			}
		}
	}
	return cutting{}
}

// class is some consecutive points that are interchangeable, and the box around them.
type class struct {
	first, end int
	box        rect
}

// densest returns a split across the longest side of the tightest class, or of the largest circles if
// they differ. It passes over the points that have a short box of their own, and returns those as a set.
func (p *packer) densest(l *layout) (c cutting, settled uint64) {
	p.classes = p.classes[:0]
	for first, end := range l.classes() {
		p.classes = append(p.classes, class{first, end, boxAround(l.Shapes[first:end])})
	}
	vague, best, most := vagueLength, -1, 0.0
	if p.equal {
		vague = equalLength
	}
	for k, own := range p.classes {
		score := p.points[own.first].spacing
		if own.end-own.first == 1 && greater(own.box.width(0), own.box.width(1)) < vague*score {
			settled |= 1 << own.first
			continue
		}
		if p.equal {
			score = p.tightness(own)
		}
		if best < 0 || score > most {
			best, most = k, score
		}
	}
	if best < 0 {
		return c, settled
	}
	return p.cutAcross(p.classes[best]), settled
}

// tightness is the logarithm of the points per area, raised for a box that is slender or hemmed in, as in the solver.
func (p *packer) tightness(own class) float64 {
	spacing, box, pressure := p.points[own.first].spacing, own.box, 0.0
	for k := range p.classes {
		b := &p.classes[k].box
		x, y, size := (b.Low[0]+b.High[0])/2, (b.Low[1]+b.High[1])/2, vector{b.width(0), b.width(1)}
		gap := vector{min(0, x-box.Low[0], box.High[0]-x), min(0, y-box.Low[1], box.High[1]-y)}
		if p.classes[k].first != own.first {
			pressure -= min(0, (gap.dot(gap)+size.dot(size)/4)/(pressureReach*pressureReach*spacing*spacing)-1)
		}
	}
	w, h := greater(box.width(0), box.width(1))/spacing, lesser(box.width(0), box.width(1))/spacing
	density := float64(own.end-own.first) / (w + boxPadding) / (h + boxPadding)
	return math.Log(density) + slenderWeight*math.Log(w/(h+boxPadding)) + pressureWeight*pressure/(w+h+2)
}

// cutAcross takes a slice off the inner end of a shared range that is long, and halves any other.
func (p *packer) cutAcross(own class) cutting {
	axis, point := 0, &p.points[own.first]
	if own.box.width(1) > own.box.width(0) {
		axis = 1
	}
	low, high := own.box.Low[axis], own.box.High[axis]
	at := (low + high) / 2
	if slice, ok := packing.Slice(high-low, own.box.width(1-axis), point.spacing); ok && own.end-own.first > 1 {
		if offset := (at - p.facts.Box[point.at[axis]].Mid()/p.unit) / (high - low); offset > 0.05 {
			at = low + slice
		} else if offset < -0.05 {
			at = high - slice
		}
	}
	return cutting{own.first, own.end, axis, math.Round(at)}
}
