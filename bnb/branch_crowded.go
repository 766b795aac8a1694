package bnb

// Branching on a packing decides three things in turn: which circles take part, roughly where
// each one lies, and then exactly where. Among unequal circles it places the largest first, and
// takes up the next only when those so far are likely to fit. A proof mostly needs the largest
// few, so a small circle that rattles is never split. No choice of a split affects validity.

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// These were tuned by node counts. Lengths are in units of the distance that the points must keep.
const (
	vagueLength  = 0.9  // of a range that is too long for its circle to count as placed
	equalLength  = 0.78 // the same among equal circles in the plane, where it must be less than a slice
	pinnedLength = 0.45 // the same for a circle that moves on a line
	narrowLength = 0.15 // of the ranges of a circle that is held in place
)

// gatedBrancher is a branching rule that also knows when an LP is of use.
type gatedBrancher interface {
	Brancher
	Gate
}

// Crowded branches on points that keep a distance from each other. While several share a
// box, their rows say nothing, so it first splits the box with the most points per
// volume, across its longest side. Once each point has a box of its own, it splits the
// points that are jammed. Switches come before places, and large circles before small ones.
func Crowded() Plugin[Brancher] {
	return Plugin[Brancher]{Name: "crowded", New: func(m *problems.Model) Brancher { return newCrowds(m) }}
}

// Uncrowded asks for an LP once each point has a short box of its own. Before that the
// relaxation lets the points of a box coincide, and prunes nothing. After that it closes
// the gap near an optimum, and tells the points that are jammed from the loose ones. While
// smaller circles are still to be placed, it is worth its cost only if some large ones are held tight.
func Uncrowded() Plugin[Gate] {
	return Plugin[Gate]{Name: "uncrowded", New: func(m *problems.Model) Gate { return newCrowds(m) }}
}

func (c *crowds) WantsLP(n *Node) bool {
	if _, found := c.chooseSwitch(n); found {
		return false
	}
	if c.elastic {
		return true
	}
	next := c.survey(n.Box())
	return next.count == 0 || !next.urgent && c.hasNarrowPair(n.Box())
}

func (c *crowds) Branch(n *Node) (Split, bool) {
	if split, found := c.chooseSwitch(n); found {
		return split, true
	}
	box := n.Box()
	next := c.survey(box)
	if !next.urgent && (n.Point() != nil || next.count > 0) {
		if split, found := c.refine(n, next.count == 0); found {
			return split, true
		}
	}
	if next.count == 0 {
		return c.undecided(box)
	}
	if !next.leads() {
		next = c.tightest(box)
	}
	return c.cut(box, next), true
}

// refine splits a circle that has been placed, if that is likely to end the node or if all are.
//
// The LP's violations estimate how far its bound would rise if the rows that hold it up were exact.
// If that is half the gap, those rows decide the node. Otherwise the circles in them fit within
// the cutoff, and the trouble, if any, lies with others.
func (c *crowds) refine(n *Node, allPlaced bool) (Split, bool) {
	rise := 0.0
	for v, score := range n.Violation() {
		if c.isRefinable(v) {
			rise += score
		}
	}
	if c.elastic || !c.Pure && allPlaced || c.Pure && 2*rise >= n.Cutoff()-n.Bound() {
		if split, found := halveWorst(n, n.Violation(), c.isRefinable); found {
			return split, true
		}
	}
	c.trial.reset(n.Box(), n.Point(), func(point int) bool { return c.circleOf[point] < 0 || c.placed[c.circleOf[point]] })
	if c.trial.settle() && !allPlaced {
		return Split{}, false
	}
	scores := c.trial.stress[:c.Variables]
	for v, k := range c.owner {
		if k >= 0 {
			scores[v] *= n.Box()[v].Width() * c.circles[k].radius
		}
	}
	if split, found := halveWorst(n, scores, c.isRefinable); found || !allPlaced {
		return split, found
	}
	return halveWorst(n, n.Violation(), c.isRefinable)
}

func (c *crowds) isRefinable(v int) bool { return c.owner[v] < 0 || c.placed[c.owner[v]] || c.elastic }

// halveWorst halves the range with the highest score among those that are eligible, unless that is 0.
func halveWorst(n *Node, scores []float64, eligible func(v int) bool) (Split, bool) {
	best, most := problems.Var(0), 0.0
	for v, score := range scores {
		if score > most && halvable(n.Box()[v]) && eligible(v) {
			best, most = problems.Var(v), score
		}
	}
	if most == 0 {
		return Split{}, false
	}
	return halve(n, best), true
}

// halve splits a range in the middle, and puts the side with the LP's point first.
func halve(n *Node, v problems.Var) Split {
	middle := n.Box()[v].Mid()
	return Split{Var: v, At: middle, UpFirst: n.Point() != nil && n.Point()[v] > middle}
}

// chooseSwitch decides which circles take part. It stops early once the objective is sure to beat
// the cutoff: if the circles that are on do not fit, they fit with no others either.
func (c *crowds) chooseSwitch(n *Node) (Split, bool) {
	if c.selects && !math.IsInf(n.Cutoff(), 1) && greatest(c.objective, n.Box()) <= n.Cutoff() {
		return Split{}, false
	}
	return c.undecided(n.Box())
}

// greatest returns the most that the linear part of e can be on a box.
func greatest(e problems.Expr, box relax.Box) float64 {
	most := e.Constant
	for _, t := range e.Linear {
		most += box[t.Var].Scale(t.Coef).Hi
	}
	return most
}

// undecided splits the switch of the largest circle that is neither on nor off.
func (c *crowds) undecided(box relax.Box) (Split, bool) {
	for k := range c.circles {
		if s := c.circles[k].toggle; s != nil && box[s.Var].Width() > 0 {
			return Split{Var: s.Var, At: 0.5, UpFirst: s.On == 1}, true
		}
	}
	return Split{}, false
}
