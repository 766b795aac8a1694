// Package affine finds the motions of a container that no exchange or reflection of variables
// shows: the six of a triangle, or x -> L - x where L is a variable.
//
// The model falls into two parts. Its curved rows and its objective must not change when the
// points shift, turn or are mirrored together, which packages rigid and symmetry verify. Its linear
// rows and bounds are walls, each of one point. A motion that takes some walls to others is a
// candidate, and is verified by substituting it into every wall of every point.
package affine

import (
	"context"
	"math"
	"slices"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/internal/dag"
	"github.com/kepler-minlp/kepler/symmetry/perm"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

// Container is a set of points, and the finite group of motions that keeps their walls.
type Container struct {
	// Points[i][a] is the coordinate of point i on axis a.
	Points [][]problems.Var
	// Centre, which is linear in the other variables, and the rows of Axes are the container's own
	// frame. In it a point p lies at Axes (p - Centre).
	Centre []problems.Expr
	Axes   Matrix
	// Motions holds the whole group in that frame, the identity first. Each moves all points
	// alike, and leaves the other variables alone.
	Motions []Matrix
	// Walls lists those of each point in that frame. They say all that the bounds of the
	// coordinates and the linear rows in them do. Numbers that differ only by rounding are made equal.
	Walls [][]Wall
}

// Image returns where a motion takes a point, in the model's own variables.
func (c Container) Image(motion, point int) []problems.Expr {
	var at, image []problems.Expr
	r := room{sizes: map[problems.Var]float64{}}
	for a, v := range c.Points[point] {
		at = append(at, v.Minus(c.Centre[a]))
		r.measure(c.Centre[a])
	}
	for a, row := range c.Motions[motion].along(c.Axes.transposed()) {
		image = append(image, r.withoutNoise(dot(snap(row), at).Plus(c.Centre[a])))
	}
	return image
}

// Wall is the half-space Normal·p <= Offset. The normal has length 1.
type Wall struct {
	Normal []float64
	Offset problems.Expr
}

// Find returns the containers with a motion that is no signed permutation. No two share a variable.
// It fails if m is not valid or if ctx ends.
func Find(ctx context.Context, m *problems.Model) ([]Container, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	curved := *m
	curved.Rows = slices.DeleteFunc(slices.Clone(m.Rows), func(row problems.Row) bool { return row.Expr.IsLinear() })
	if len(curved.Rows) == len(m.Rows) || len(curved.Rows) == 0 && m.Objective.IsLinear() {
		return nil, nil
	}
	frames, err := rigid.Find(ctx, &curved)
	if err != nil {
		return nil, err
	}
	var containers []Container
	for _, frame := range frames {
		if frame.Centre != nil || frame.Axes() > mostAxes {
			continue
		}
		room := newRoom(m, frame.Points, frames)
		if room == nil {
			continue
		}
		motions := room.motions()
		if !slices.ContainsFunc(motions, motion.isHidden) {
			continue
		}
		if !mirrors(ctx, curved, frame) {
			motions = slices.DeleteFunc(motions, func(g motion) bool { return g.turn.determinant() < 0 })
		}
		if len(motions) > 1 {
			containers = append(containers, room.container(motions))
		}
	}
	return containers, errors.Wrap(ctx.Err(), "looking for affine symmetry")
}

// mirrors reports whether the curved part of a model stays as it is when one axis is reversed.
// With the rotations, that gives every other reflection.
func mirrors(ctx context.Context, curved problems.Model, frame rigid.Frame) bool {
	curved.Vars = slices.Clone(curved.Vars)
	reverse := perm.Identity(len(curved.Vars))
	for _, p := range frame.Points {
		curved.Vars[p[0]].Lower, curved.Vars[p[0]].Upper = math.Inf(-1), math.Inf(1)
		reverse[p[0]] = perm.Lit(p[0], true)
	}
	verifier, err := dag.NewVerifier(ctx, &curved)
	if err != nil {
		return false
	}
	flaw, err := verifier.Flaw(ctx, reverse.Sparse())
	return err == nil && flaw == ""
}
