package presolve

// If a model does not change when its points turn together, its optima form a continuum,
// which a tree can only cover with ever more boxes. Fixing the gauge keeps one of each:
// any solution can be translated until its first point is at an anchor, turned until the
// next lies on the first axis, turned about that axis until the next lies in a half-plane,
// and so on. The mirror in the last axis and the exchanges of the other points remain, and
// are found afterwards like any finite symmetry.

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

// gauge is the choice of one position for a frame. The points that it pins come first.
type gauge struct {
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

// fixGauges finds the rigid motions of the model, and rules out all but one position.
func (r *reducer) fixGauges(ctx context.Context) error {
	frames, err := rigid.Find(ctx, &r.Model)
	if err != nil {
		return err
	}
	gauges := r.admit(frames)
	if len(gauges) == 0 {
		return nil
	}
	r.boxBeforeGauge = relax.Bounds(&r.Model)
	if len(gauges) == 1 {
		if err := r.findPeers(ctx, gauges[0]); err != nil {
			return err
		}
		r.sharpen(gauges[0])
	}
	for _, g := range gauges {
		r.pin(g)
	}
	r.gauges = gauges
	return r.simplify(ctx)
}

// pinned returns the index of the point that is turned onto axis k, if there is one.
func (g *gauge) pinned(k int) (int, bool) {
	i := k
	if g.Centre == nil {
		i++
	}
	return i, k < g.Axes()-1 && i < len(g.Points)
}

// pin adds the bounds and rows of a gauge.
func (r *reducer) pin(g *gauge) {
	for i, p := range g.Points {
		for a, v := range p {
			r.narrow(v, relax.Interval{Lo: g.anchor[a] - g.radii[i], Hi: g.anchor[a] + g.radii[i]})
		}
	}
	if g.Centre == nil {
		for a, v := range g.Points[0] {
			r.narrow(v, point(g.anchor[a]))
		}
	}
	for k := range g.Axes() {
		i, ok := g.pinned(k)
		if !ok {
			break
		}
		r.narrow(g.Points[i][k], relax.Interval{Lo: g.anchor[k], Hi: math.Inf(1)})
		for a := k + 1; a < g.Axes(); a++ {
			r.narrow(g.Points[i][a], point(g.anchor[a]))
		}
		// A point near the axes that are already used would pin next to nothing. Among
		// interchangeable points, the one farthest from them can take its place.
		for j := i + 1; j < len(g.peers) && g.takesFarthest(k); j++ {
			r.AtMost("gauge", g.squaredOffset(j, k, g.Axes()), g.squaredOffset(i, k, k+1))
		}
	}
}

// takesFarthest reports whether the point on axis k is not already chosen by another rule.
func (g *gauge) takesFarthest(k int) bool {
	return (k > 0 || !g.onWall) && (k > 1 || g.contact == nil)
}

// squaredOffset is the squared distance of point i from the anchor, on axes from..to-1.
func (g *gauge) squaredOffset(i, from, to int) problems.Expr {
	var sum problems.Expr
	for a := from; a < to; a++ {
		sum = sum.Plus(g.Points[i][a].Minus(problems.Const(g.anchor[a])).Square())
	}
	return sum
}

// describe says in a line of the log what was found and what was done about it.
func (g *gauge) describe(vars []problems.Variable) string {
	name := func(i int) string {
		var names []string
		for _, v := range g.Points[i] {
			names = append(names, vars[v].Name)
		}
		return "(" + strings.Join(names, ", ") + ")"
	}
	motions := "rotations"
	var steps []string
	if g.Centre == nil {
		motions, steps = "rotations and translations", []string{name(0) + " is fixed"}
	}
	if g.Axes() == 1 {
		return fmt.Sprintf("translations of %d variables: %s is fixed", len(g.Points), vars[g.Points[0][0]].Name)
	}
	for k, place := range []string{"on an axis", "in a half-plane", "in a half-space"} {
		if i, ok := g.pinned(k); ok {
			steps = append(steps, name(i)+" lies "+place)
		}
	}
	switch {
	case g.contact != nil:
		steps = append(steps, "the first two points touch")
	case g.walls != nil:
		steps = append(steps, "the first point is on the boundary")
	}
	return fmt.Sprintf("%s of %d points in %d dimensions: %s", motions, len(g.Points), g.Axes(), strings.Join(steps, "; "))
}

// coordinates returns the variables of all points.
func coordinates(f rigid.Frame) []problems.Var { return slices.Concat(f.Points...) }
