package bnb

import (
	"math"
	"sync"

	"github.com/kepler-minlp/kepler/bnb/internal/placing"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Circles is a model read as circles in the plane, in one convex container. [Layout] and [Capacity] work on it.
type Circles struct {
	reading *placing.Reading
	// project, if not nil, leads from the points of the reading's model to those of the searched one.
	project func([]float64) []float64
	bound   func() float64
}

// FindCircles reads a minimisation as circles that are to be made large, to be selected, or to be put
// into a small container. It returns nil if the model is no such thing.
func FindCircles(m *problems.Model) *Circles {
	r := placing.Read(m)
	if r == nil {
		return nil
	}
	return &Circles{reading: r, bound: sync.OnceValue(r.Bound)}
}

// Translated returns the circles for a search of another form of their model, such as one in which some
// are pinned. The functions turn a solution and a value of the objective into those of that form.
func (c *Circles) Translated(point func([]float64) []float64, objective func(float64) float64) *Circles {
	return &Circles{c.reading, point, sync.OnceValue(func() float64 { return objective(c.bound()) })}
}

// Whole reports whether c is not nil, and its model asks nothing more of the circles than to keep
// apart and inside.
func (c *Circles) Whole() bool { return c != nil && c.reading.Whole }

// Len returns the number of circles.
func (c *Circles) Len() int { return len(c.reading.Radii) }

// quick reports whether the circles are so few and so alike that the tree is expected to end within
// a second. Such a search is best left alone: multistart meets its optimum as soon as [Layout] does,
// unless the bounds are loose, and the order of its nodes gains nothing from a bound that all share.
func (c *Circles) quick() bool {
	r := c.reading
	return len(r.Radii) <= 24 && r.Radii[0] == r.Radii[len(r.Radii)-1] && r.Values == nil && !r.Loose()
}

// Capacity bounds the objective by how many circles a container can hold: by their area,
// and by Oler's inequality for the largest so many. It needs [Problem.Circles].
func Capacity() Plugin[Tightener] {
	return Plugin[Tightener]{Name: "capacity", New: func(*problems.Model) Tightener { return capacity{} }}
}

type capacity struct{}

func (capacity) Tighten(n *Node) relax.Outcome {
	c := n.w.tree.problem.Circles
	if c == nil {
		return relax.Unchanged
	}
	t, bound := n.w.tree, c.bound()
	if t.capacity.Load() == nil {
		t.capacity.Store(new(bound))
	}
	// A node that is being probed has a lower cutoff than the tree.
	if bound > max(n.cutoff, t.incumbent.best.Load().cutoff) || math.IsInf(bound, 1) {
		return relax.Infeasible
	}
	if n.w.checkBound(bound, ""); !c.quick() && bound <= n.cutoff {
		n.bound = max(n.bound, bound)
	}
	return relax.Unchanged
}
