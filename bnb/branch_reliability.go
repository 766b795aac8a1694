package bnb

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// A good split raises the bounds of both children. How much a variable does so, per unit of
// its fractionality or of the violation charged to it, changes little across the tree, so it
// is learnt: by trial LPs at first, and from real children later (reliability branching;
// Achterberg, Koch and Martin, 2005; for continuous variables, Belotti et al., 2009).

const (
	// reliable is the number of observations after which a variable needs no more trials.
	reliable = 4
	// reliableSpatial is the same for splits of nonlinear terms.
	reliableSpatial = 2
	// lookahead is the number of trials in a row that may fail to find a better split.
	lookahead = 6
	// farLookahead is the same while the best split closes less than idleGain of the gap on one side.
	farLookahead = 100
	idleGain     = 1e-3
	// slowTrial is the number of iterations from which a trial without gain says little.
	slowTrial = 30
	// trialShare limits the share of the work that goes into trials, beyond freeTrialWork.
	trialShare    = 0.4
	freeTrialWork = 80_000
	// topTrialWork is free as well, at the top of the tree, where a choice counts most. It halves every topLevels.
	topTrialWork = 400_000
	topLevels    = 3
	// fractional is the distance from an integer at which a value counts as fractional.
	fractional = 1e-6
	// towardMiddle is how far a split moves from the LP's value toward the middle of the range.
	towardMiddle = 0.5
	// memory is the weight that earlier observations keep at each new one.
	memory = 0.9
	// creeping is the depth, beyond one level for each variable, from which an integer range
	// that is wider than this too is split like a continuous one.
	creeping = 32
	// prior is the share of the average gain that every split is credited with.
	prior = 0.1
)

// Reliability splits a fractional integer variable or a variable of a violated nonlinear
// term, whichever promises to raise the bound most. Continuous variables wait until no
// integer is fractional.
func Reliability() Plugin[Brancher] {
	return Plugin[Brancher]{Name: "reliability", New: func(m *problems.Model) Brancher {
		return &reliability{integer: newPseudocosts(len(m.Vars)), spatial: newPseudocosts(len(m.Vars))}
	}}
}

type reliability struct {
	integer, spatial pseudocosts
	candidates       []candidate
	gap              float64 // of the current node: no child gains more
	spent            float64 // work, on trials
}

// candidate is a split with the gains in bound, down and up, that it is expected to bring.
type candidate struct {
	Split
	value float64 // of the variable at the LP's point
	gains [2]float64
	score float64
	slow  bool // the trials of both children took many iterations, and may have been cut short
}

func (b *reliability) Branch(n *Node) (Split, bool) {
	if n.Point() == nil || math.IsInf(n.Bound(), -1) {
		return Split{}, false
	}
	if b.collect(n); len(b.candidates) == 0 {
		return Split{}, false
	}
	slices.SortStableFunc(b.candidates, func(x, y candidate) int { return cmp.Compare(y.score, x.score) })
	best, idle := candidate{score: -1}, idleGain*min(n.Cutoff()-n.Bound(), math.Abs(n.Bound()))
	for k, misses := 0, 0; k < len(b.candidates) && misses < lookahead && n.Context().Err() == nil; k++ {
		c := &b.candidates[k]
		if b.needsTrial(n, c) && !b.try(n, c) {
			return c.Split, true
		}
		if misses++; c.score > best.score {
			best, misses = *c, 0
		}
		if best.Violation == 0 && min(best.gains[0], best.gains[1]) < idle && !c.slow && k < farLookahead {
			misses = 0 // Most splits may do nothing, as with big Ms, and then the few others matter.
		}
	}
	if r := n.Box()[best.Var]; best.Violation == 0 && r.Width() > creeping && n.Depth() > len(n.Box())+creeping {
		// Rounding moves a bound by one, and in a wide range could go on doing so for ever.
		if at, ok := splitPoint(problems.Integer, r, best.value); ok {
			best.At = at
		}
	}
	best.UpFirst = best.gains[1] <= best.gains[0]
	return best.Split, best.score >= 0
}

// collect lists the candidates, with their estimated scores.
func (b *reliability) collect(n *Node) {
	b.candidates, b.gap = b.candidates[:0], n.Cutoff()-n.Bound()
	for v, x := range n.Point() {
		if n.Model().Vars[v].Type == problems.Integer && math.Abs(x-math.Round(x)) > fractional && within(n.Box()[v], x) {
			b.propose(Split{Var: problems.Var(v), At: x}, x)
		}
	}
	least, integral := 1e-3*slices.Max(n.Violation()), len(b.candidates) == 0
	for v, violation := range n.Violation() {
		if violation > least && (integral || n.Model().Vars[v].Type == problems.Integer) {
			if at, ok := splitPoint(n.Model().Vars[v].Type, n.Box()[v], n.Point()[v]); ok {
				b.propose(Split{Var: problems.Var(v), At: at, Violation: violation}, n.Point()[v])
			}
		}
	}
}

func (b *reliability) propose(s Split, value float64) {
	c := candidate{Split: s, value: value}
	costs, units := b.account(s, value)
	for side := range c.gains {
		c.gains[side] = min(costs.estimate(s.Var, side)*units[side], b.gap)
	}
	b.rate(&c)
	b.candidates = append(b.candidates, c)
}

// account returns the pseudocosts of a split, and the units by which it moves each child.
func (b *reliability) account(s Split, value float64) (*pseudocosts, [2]float64) {
	if s.Violation > 0 {
		return &b.spatial, [2]float64{s.Violation, s.Violation}
	}
	return &b.integer, [2]float64{value - math.Floor(s.At), math.Floor(s.At) + 1 - value}
}

// rate scores a candidate by the product of its gains. A share of the average gain is added
// to each, so that where nothing moves the bound the largest violation wins.
func (b *reliability) rate(c *candidate) {
	costs, units := b.account(c.Split, c.value)
	floor := prior*costs.all.mean() + 1e-9
	c.score = (c.gains[0] + floor*units[0]) * (c.gains[1] + floor*units[1])
}

func (b *reliability) needsTrial(n *Node, c *candidate) bool {
	costs, _ := b.account(c.Split, c.value)
	need, allowance := float64(reliable), freeTrialWork+trialShare*n.Work()
	if c.Violation > 0 {
		need = reliableSpatial
	} else {
		allowance += math.Ldexp(topTrialWork, -n.Depth()/topLevels)
	}
	return len(b.candidates) > 1 && costs.observations(c.Var) < need && b.spent < allowance
}

// try solves the LPs of both children. If one of them holds nothing of interest, it shrinks
// the node's box to the other, and returns false.
func (b *reliability) try(n *Node, c *candidate) bool {
	box, whole := n.Box(), n.Box()[c.Var]
	below, above := sides(n.Model(), c.Split)
	children := [2]relax.Interval{{Lo: whole.Lo, Hi: below}, {Lo: above, Hi: whole.Hi}}
	costs, units := b.account(c.Split, c.value)
	c.slow = true
	for side, child := range children {
		box[c.Var] = child
		solve := n.Relaxation().Trial
		if c.Violation > 0 {
			solve = n.Relaxation().Probe // New envelopes spoil the basis, and the bound comes late.
		}
		probe := n.Charge(solve(n.Context(), box, n.Cutoff()))
		b.spent, c.slow = b.spent+probe.Work, c.slow && probe.Iterations >= slowTrial
		c.gains[side] = max(0, min(probe.Bound, n.Cutoff())-n.Bound())
		costs.record(c.Var, side, c.gains[side], units[side])
		if probe.Bound > n.Cutoff() || math.IsInf(probe.Bound, 1) {
			box[c.Var] = children[1-side]
			return false
		}
	}
	box[c.Var] = whole
	b.rate(c)
	return true
}

// Observe implements [Observer].
func (b *reliability) Observe(n *Node, pruned bool) {
	origin, ok := n.Origin()
	if !ok {
		return
	}
	side, bound := 0, n.Bound()
	if origin.Up {
		side = 1
	}
	if pruned {
		bound = n.Cutoff()
	}
	if costs, units := b.account(origin.Split, origin.Value); origin.Violation > 0 || min(units[0], units[1]) > fractional {
		costs.record(origin.Var, side, max(0, bound-origin.Bound), units[side])
	}
}

// pseudocosts are the gains in bound per unit that splits have brought.
type pseudocosts struct {
	bySide [][2]average // by variable
	all    average
}

// average is a ratio of sums, which a gain on a tiny number of units cannot upset.
type average struct{ gain, units, count float64 }

func (a average) mean() float64 { return a.gain / max(1e-100, a.units) }

func newPseudocosts(vars int) pseudocosts { return pseudocosts{bySide: make([][2]average, vars)} }

func (p *pseudocosts) record(v problems.Var, side int, gain, units float64) {
	if gain < math.MaxFloat64 {
		for _, a := range [...]*average{&p.bySide[v][side], &p.all} {
			*a = average{gain: memory*a.gain + gain, units: memory*a.units + units, count: a.count + 1}
		}
	}
}

func (p *pseudocosts) estimate(v problems.Var, side int) float64 {
	if a := p.bySide[v][side]; a.count > 0 {
		return a.mean()
	}
	return p.all.mean()
}

func (p *pseudocosts) observations(v problems.Var) float64 {
	return min(p.bySide[v][0].count, p.bySide[v][1].count)
}

func within(r relax.Interval, x float64) bool { return r.Lo < x && x < r.Hi }

// splitPoint returns where to split a range in which the LP's point has the value x: between
// x, which would cut that point off, and the middle, which would shrink both children.
func splitPoint(t problems.VarType, r relax.Interval, x float64) (float64, bool) {
	if !r.IsBounded() {
		return outwardPoint(r, x)
	}
	at := r.Clamp(x) + towardMiddle*(r.Mid()-r.Clamp(x))
	if t == problems.Integer {
		return min(math.Floor(at), r.Hi-1), r.Width() >= 1 && r.Magnitude() < 1<<52
	}
	return at, splittable(r)
}
