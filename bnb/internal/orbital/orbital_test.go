package orbital_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kepler-minlp/kepler/bnb/internal/orbital"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

// lattice is a model of points whose group is large: in a row, every pair is alike, and in
// a ring only neighbours are.
type lattice struct {
	points, dimension int
	lower, upper      float64
	integer, ring     bool
}

func (l lattice) model() *problems.Model {
	m := &problems.Model{}
	for v := range l.points * l.dimension {
		if m.Continuous(fmt.Sprint("x", v), l.lower, l.upper); l.integer {
			m.Vars[v].Type = problems.Integer
		}
	}
	for i := range l.points {
		for j := range i {
			if l.ring && j != i-1 && i-j != l.points-1 {
				continue
			}
			var distance problems.Expr
			for k := range l.dimension {
				distance = distance.Plus(problems.Var(i*l.dimension + k).Minus(problems.Var(j*l.dimension + k)).Square())
			}
			m.AtLeast("", distance, problems.Const(0.01))
		}
	}
	return m
}

var lattices = []lattice{
	{points: 5, dimension: 2, upper: 1},
	{points: 8, dimension: 2, upper: 1},
	{points: 4, dimension: 3, lower: -1, upper: 1},
	{points: 4, dimension: 2, lower: 0.1, upper: 0.7},
	{points: 4, dimension: 2, upper: 3, integer: true},
	{points: 4, dimension: 2, upper: 4, integer: true},
	{points: 5, dimension: 1, upper: 1, ring: true},
	{points: 4, dimension: 2, upper: 2, integer: true, ring: true},
}

type node struct {
	box  relax.Box
	hint orbital.Hint
}

// brood collects the children of one parent.
type brood struct {
	parent relax.Box
	nodes  []*node
}

func (b *brood) Add() (relax.Box, *orbital.Hint) {
	child := &node{box: slices.Clone(b.parent)}
	b.nodes = append(b.nodes, child)
	return child.box, &child.hint
}

func (b *brood) Undo() { b.nodes = b.nodes[:len(b.nodes)-1] }

// tree branches without any pruning of its own.
type tree struct {
	lattice
	group      *symmetry.Group
	node       *orbital.Node
	root       relax.Box
	random     *rand.Rand
	isomorphic int
}

func newTree(t *testing.T, l lattice, orbitalOnly bool) *tree {
	m := l.model()
	found, err := symmetry.Detect(t.Context(), m, symmetry.Options{})
	if err != nil {
		t.Fatal(err)
	}
	root := relax.Bounds(m)
	node := orbital.NewGroup(m, found.Group, root).NewNode(t.Context(), orbitalOnly)
	return &tree{lattice: l, group: found.Group, node: node, root: root, random: rand.New(rand.NewPCG(1, 2))}
}

// children splits a random variable at a random place, or returns false at a leaf.
func (tr *tree) children(n *node) ([]*node, bool) {
	tr.node.Analyse(n.box, &n.hint)
	b := &brood{parent: n.box}
	if tr.node.Pending() {
		tr.isomorphic += tr.node.Continue(b).Isomorphic
		return b.nodes, true
	}
	for _, v := range tr.random.Perm(len(n.box)) {
		if r := n.box[v]; r.Width() > 0 {
			at := r.Lo + r.Width()*[]float64{0.25, 0.5, 0.7}[tr.random.IntN(3)]
			below, above := at, at
			if tr.integer {
				below, above = math.Floor(at), math.Floor(at)+1
			}
			tr.isomorphic += tr.node.Branch(n.box, problems.Var(v), below, above, b).Isomorphic
			return b.nodes, true
		}
	}
	return nil, false
}

func (tr *tree) holds(box relax.Box, x []float64) bool {
	lower, upper := make([]float64, len(x)), make([]float64, len(x))
	for v, r := range box {
		lower[v], upper[v] = r.Lo, r.Hi
	}
	_, found, _ := tr.group.ImageIn(x, lower, upper, 1e-14)
	return found
}

// reaches reports whether an image of x survives the given number of branchings.
func (tr *tree) reaches(n *node, x []float64, depth int) bool {
	if !tr.holds(n.box, x) {
		return false
	}
	children, split := tr.children(n)
	return depth == 0 || !split || slices.ContainsFunc(children, func(c *node) bool { return tr.reaches(c, x, depth-1) })
}

// point returns a point on a coarse grid, so that ties and symmetric points are common.
func (tr *tree) point() []float64 {
	steps := 8
	if tr.integer {
		steps = int(tr.upper)
	}
	x := make([]float64, len(tr.root))
	for v := range x {
		x[v] = tr.lower + (tr.upper-tr.lower)*float64(tr.random.IntN(steps+1))/float64(steps)
	}
	if half := len(x) / tr.dimension / 2 * tr.dimension; tr.random.IntN(2) == 0 {
		for v := range half {
			x[half+v] = tr.lower + tr.upper - x[v]
		}
	}
	return x
}

func TestBranchingKeepsAnImageOfEveryPoint(t *testing.T) {
	for _, l := range lattices {
		for _, orbitalOnly := range []bool{false, true} {
			tr := newTree(t, l, orbitalOnly)
			for range 150 {
				if x := tr.point(); !tr.reaches(&node{box: slices.Clone(tr.root)}, x, 30) {
					t.Fatalf("%+v, orbital only %t: lost %v", l, orbitalOnly, x)
				}
			}
			if rounds := !orbitalOnly && !l.ring && l.upper != 4; rounds && tr.isomorphic == 0 {
				t.Errorf("%+v: no isomorphic child was pruned", l)
			}
		}
	}
}

// The counts of 5 points in the quarters of a square fall into 10 classes: // lemma, of which the identity fixes 56 and each diagonal mirror 12.
func TestTheFirstRoundKeepsOneChildOfEachClass(t *testing.T) {
	tr := newTree(t, lattices[0], false)
	open, ends := []*node{{box: tr.root}}, 0
	for first := true; len(open) > 0; first = false {
		n := open[0]
		open = open[1:]
		if tr.node.Analyse(n.box, &n.hint); !first && !tr.node.Pending() {
			ends++
			continue
		}
		children, _ := tr.children(n)
		open = append(open, children...)
	}
	if want := (56 + 2*12) / 8; ends != want {
		t.Errorf("the round ends in %d nodes, want %d", ends, want)
	}
}

func TestBoundsSpreadOverAnOrbit(t *testing.T) {
	tr := newTree(t, lattices[0], false)
	tr.node.Analyse(tr.root, &orbital.Hint{})
	if got, want := tr.node.Log10Order(), math.Log10(120*8); math.Abs(got-want) > 1e-12 {
		t.Errorf("log10 of the order is %v, want %v", got, want)
	}
	reduced, widened := slices.Clone(tr.root), slices.Clone(tr.root)
	reduced[3].Lo, widened[3].Lo = 0.25, 0.25
	tr.node.Reduce(reduced)
	tr.node.Widen(widened)
	for v := range tr.root {
		if reduced[v] != (relax.Interval{Lo: 0.25, Hi: 0.75}) || widened[v] != tr.root[v] {
			t.Errorf("variable %d: reduced to %v, widened to %v", v, reduced[v], widened[v])
		}
	}
}

// images returns the orbit of x.
func (tr *tree) images(x []float64) [][]float64 {
	orbit, seen := [][]float64{x}, map[string]bool{fmt.Sprint(x): true}
	for k := 0; k < len(orbit); k++ {
		for _, g := range tr.group.Generators() {
			if y := tr.group.Apply(g, orbit[k]); !seen[fmt.Sprint(y)] {
				orbit, seen[fmt.Sprint(y)] = append(orbit, y), true
			}
		}
	}
	return orbit
}

func TestSomeImageSatisfiesTheBreakingRows(t *testing.T) {
	for _, l := range []lattice{lattices[4], lattices[5], lattices[6], lattices[7]} {
		tr, rows := newTree(t, l, false), 0
		for range 10 {
			x := tr.point()
			orbit := tr.images(x)
			for n := (&node{box: slices.Clone(tr.root)}); n != nil; {
				tr.node.Analyse(n.box, &n.hint)
				cuts := tr.node.BreakingRows(nil, n.box)
				if rows += len(cuts); !slices.ContainsFunc(orbit, func(y []float64) bool { return satisfies(y, n.box, cuts) }) {
					t.Fatalf("%+v: the rows of %v exclude every image of %v", l, n.box, x)
				}
				children, _ := tr.children(n)
				n = nil
				if k := slices.IndexFunc(children, func(c *node) bool { return tr.holds(c.box, x) }); k >= 0 && len(cuts) > 0 {
					n = children[k]
				}
			}
		}
		if rows == 0 {
			t.Errorf("%+v: no rows were made", l)
		}
	}
}

func satisfies(x []float64, box relax.Box, cuts []relax.Cut) bool {
	for v, r := range box {
		if !r.Contains(x[v]) {
			return false
		}
	}
	return !slices.ContainsFunc(cuts, func(c relax.Cut) bool { return (problems.Expr{Linear: c.Terms}).Eval(x) > c.Upper })
}

func TestASplitFinerThanTheGridIsNotUndone(t *testing.T) {
	tr := newTree(t, lattice{points: 3, dimension: 1, upper: 1}, false)
	narrow := relax.Interval{Hi: 0x1p-50}
	parent := &node{box: relax.Box{narrow, narrow, narrow}}
	tr.node.Analyse(parent.box, &parent.hint)
	b := &brood{parent: parent.box}
	tr.node.Branch(parent.box, 0, narrow.Mid(), narrow.Mid(), b)
	for _, child := range b.nodes {
		if tr.node.Analyse(child.box, &child.hint); slices.Equal(child.box, parent.box) {
			t.Errorf("a child has its parent's box %v", child.box)
		}
	}
}
