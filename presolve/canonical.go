package presolve

// If a model does not change when its points turn together, its optima form a continuum,
// which a tree can only cover with ever more boxes. A canonical position keeps one of
// each: any solution can be translated until its first point is at an anchor, turned until
// the next lies on the first axis, turned about that axis until the next lies in a half-plane,
// and so on. The mirror in the last axis and the exchanges of the other points remain, and
// are found afterwards like any finite symmetry.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

// position is the canonical position of a frame. The points that it pins come first.
type position struct {
	rigid.Frame
	// anchor is the centre of the rotations: the frame's own, or else its first point.
	anchor []float64
	// radii says how far from the anchor the rows let each point be.
	radii []float64
	// peers lists the first points, if they are interchangeable, each with its
	// coordinates and then the other variables that go with it.
	peers [][]problems.Var
	// walls holds, if the first point is put against its wall, the wall of each point.
	walls []problems.Row
	// onWall is set if the first point is on its wall, by that choice or like all others.
	onWall bool
	// contact is set if the first two points are made to touch.
	contact *contact
}

// maxPositionNotes is the most canonical positions that the log describes.
const maxPositionNotes = 3

// fixRotations finds the rigid motions of the model, and rules out all but one position.
func (r *Reducer) fixRotations() bool {
	if !r.mayMove() {
		return false
	}
	r.pushToSurface()
	var frames []rigid.Frame
	if frames, r.err = rigid.Find(r.ctx, &r.Model); len(frames) == 0 {
		return false
	}
	sizes := r.sortBySize(frames)
	positions := r.admit(frames)
	if len(positions) == 0 && len(frames) == 1 {
		positions = r.makeRoom(frames[0])
	}
	if len(positions) == 0 {
		return false
	}
	r.Move(func(x []float64) {
		for _, pos := range positions {
			pos.move(x)
		}
	})
	if len(positions) == 1 {
		if r.err = r.findPeers(positions[0], sizes); r.err != nil {
			return false
		}
		r.sharpen(positions[0])
	}
	for k, pos := range positions {
		r.pin(pos)
		if r.frames = append(r.frames, r.inUserTerms(pos.Frame)); k < maxPositionNotes {
			r.Note(pos.describe(r.Vars))
		}
	}
	if more := len(positions) - maxPositionNotes; more > 0 {
		r.Note(fmt.Sprintf("and %d more sets of variables that move together", more))
	}
	return true
}

// pinned returns the indices of the points that are turned onto the first axes.
func (pos *position) pinned() []int {
	points := indices(len(pos.Points))
	if pos.Centre == nil {
		points = points[1:]
	}
	return points[:min(len(points), pos.Axes()-1)]
}

// pin adds the bounds and rows of a canonical position.
func (r *Reducer) pin(pos *position) {
	for i, p := range pos.Points {
		for a, v := range p {
			r.Narrow(v, relax.Interval{Lo: pos.anchor[a] - pos.radii[i], Hi: pos.anchor[a] + pos.radii[i]})
		}
	}
	if pos.Centre == nil {
		for a, v := range pos.Points[0] {
			r.Narrow(v, point(pos.anchor[a]))
		}
	}
	for k, i := range pos.pinned() {
		r.Narrow(pos.Points[i][k], atLeast(pos.anchor[k]))
		for a := k + 1; a < pos.Axes(); a++ {
			r.Narrow(pos.Points[i][a], point(pos.anchor[a]))
		}
		// A point near the axes that are already used would pin next to nothing. Among
		// interchangeable points, the one farthest from them can take its place.
		for j := i + 1; j < len(pos.peers) && pos.takesFarthest(k); j++ {
			r.AtMost("canonical_position", pos.squaredOffset(j, k, pos.Axes()), pos.squaredOffset(i, k, k+1))
		}
	}
}

// takesFarthest reports whether the point on axis k is not already chosen by another rule.
func (pos *position) takesFarthest(k int) bool {
	return (k > 0 || !pos.onWall) && (k > 1 || pos.contact == nil)
}

// squaredOffset is the squared distance of point i from the anchor, on axes from..to-1.
func (pos *position) squaredOffset(i, from, to int) problems.Expr {
	var sum problems.Expr
	for a := from; a < to; a++ {
		sum = sum.Plus(pos.Points[i][a].Minus(problems.Const(pos.anchor[a])).Square())
	}
	return sum
}

// describe says in a line of the log what was found and what was done about it.
func (pos *position) describe(vars []problems.Variable) string {
	name := func(i int) string {
		var names []string
		for _, v := range pos.Points[i] {
			names = append(names, vars[v].Name)
		}
		return "(" + strings.Join(names, ", ") + ")"
	}
	motions := "rotations"
	var steps []string
	if pos.Centre == nil {
		motions, steps = "rotations and translations", []string{name(0) + " is fixed"}
	}
	if pos.Axes() == 1 {
		return fmt.Sprintf("translations of %d variables: %s is fixed", len(pos.Points), vars[pos.Points[0][0]].Name)
	}
	for k, place := range []string{"on an axis", "in a half-plane", "in a half-space"} {
		if pinned := pos.pinned(); k < len(pinned) {
			steps = append(steps, name(pinned[k])+" lies "+place)
		}
	}
	switch {
	case pos.contact != nil:
		steps = append(steps, "the first two points touch")
	case pos.walls != nil:
		steps = append(steps, "the first point is on the boundary")
	}
	return fmt.Sprintf("%s of %d points in %d dimensions: %s", motions, len(pos.Points), pos.Axes(), strings.Join(steps, "; "))
}

// coordinates returns the variables of all points.
func coordinates(f rigid.Frame) []problems.Var { return slices.Concat(f.Points...) }
