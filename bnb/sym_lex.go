package bnb

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

// LexicographicReduction asks of a point that no generator of the model's group makes it
// lexicographically greater (van Doornmalen and Hojny, 2024). The leader of each orbit is such a point.
func LexicographicReduction() Plugin[*SymmetryHandler] {
	return leaderHandler("lexicographic-reduction", comparisonsOf)
}

// pair is a literal and its image.
type pair struct{ own, image symmetry.Literal }

// comparisonsOf has a rule for each generator, on what it moves, from the most significant literal to the least.
func comparisonsOf(g *symmetry.Group) (rules []leaderRule) {
	order, rank := LeaderOrder(g), map[problems.Var]int{}
	for k, l := range order {
		rank[l.Var()] = k
	}
	for _, generator := range g.SparseGenerators() {
		var pairs []pair
		for _, move := range generator {
			own := order[rank[move.From]]
			pairs = append(pairs, pair{own, generator.Image(own)})
		}
		slices.SortFunc(pairs, func(a, b pair) int { return rank[a.own.Var()] - rank[b.own.Var()] })
		rules = append(rules, func(e *editor) bool { return e.orderPairs(pairs) })
	}
	return rules
}

// orderPairs makes the first pair that can differ descend, and reports whether that is possible. An
// integer also loses the end of its range at which it would tie, if the later pairs cannot bear a tie.
func (e *editor) orderPairs(pairs []pair) bool {
	pairs, possible := e.skipTies(pairs)
	if !possible || len(pairs) == 0 || e.step(pairs[0].own) == 0 {
		return possible
	}
	for _, p := range [...]pair{pairs[0], {pairs[0].image.Flip(), pairs[0].own.Flip()}} {
		low, mark := e.low(p.own), len(e.trail)
		if low > e.low(p.image) || math.IsInf(low, 0) {
			continue
		}
		if possible = e.lower(p.own, low); possible {
			_, possible = e.skipTies(pairs)
		}
		if e.undo(mark); !possible && !e.raise(p.own, low+1) {
			return false
		}
	}
	return true
}

// skipTies imposes own >= image on one pair after another while that makes them equal, and returns the rest.
func (e *editor) skipTies(pairs []pair) (rest []pair, possible bool) {
	for k, p := range pairs {
		least := e.low(p.image)
		if p.image == p.own.Flip() {
			if least = e.group.Mirror(p.own.Var()) / 2; e.step(p.own) > 0 {
				least = math.Ceil(least)
			}
		}
		if !e.raise(p.own, least) || !e.lower(p.image, e.high(p.own)) {
			return nil, false
		}
		if e.high(p.own) > e.low(p.image) {
			return pairs[k:], true
		}
	}
	return nil, true
}

// editor changes the bounds of literals in a node's box, and can take that back.
type editor struct {
	node  *Node
	group NodeGroup
	trail []change
}

type change struct {
	variable problems.Var
	before   relax.Interval
}

// leaderRule imposes on a box something that every leader satisfies. It returns false if that empties the box.
type leaderRule func(*editor) bool

// leaderHandler returns the plug-in that enforces the rules for the model's group.
func leaderHandler(name string, rulesOf func(*symmetry.Group) []leaderRule) Plugin[*SymmetryHandler] {
	return Plugin[*SymmetryHandler]{Name: name, New: func(*problems.Model) *SymmetryHandler {
		var rules []leaderRule
		known := false
		return &SymmetryHandler{Keeps: KeepsLeader, Tighten: func(n *Node) relax.Outcome {
			if !known {
				rules, known = rulesOf(n.Group().Root()), true
			}
			return untilStable(n, rules)
		}}
	}}
}

// untilStable repeats the rules until they change nothing.
func untilStable(n *Node, rules []leaderRule) relax.Outcome {
	const mostPasses = 16 // wide integer ranges could shrink by one for ever
	e, outcome := editor{node: n, group: n.Group()}, relax.Unchanged
	for range mostPasses {
		e.trail = e.trail[:0]
		if slices.ContainsFunc(rules, func(rule leaderRule) bool { return !rule(&e) }) {
			return relax.Infeasible
		}
		if len(e.trail) == 0 {
			break
		}
		outcome = relax.Tightened
	}
	return outcome
}

func (e *editor) low(l symmetry.Literal) float64  { return e.group.Low(e.node.Box(), l) }
func (e *editor) high(l symmetry.Literal) float64 { return e.group.Mirror(l.Var()) - e.low(l.Flip()) }

// step returns the least difference between two values of l.
func (e *editor) step(l symmetry.Literal) float64 {
	if e.node.Model().Vars[l.Var()].Type == problems.Integer {
		return 1
	}
	return 0
}

func (e *editor) raise(l symmetry.Literal, value float64) bool {
	if value <= e.low(l) {
		return true
	}
	e.trail = append(e.trail, change{l.Var(), e.node.Box()[l.Var()]})
	return e.group.Raise(e.node.Box(), l, value)
}

func (e *editor) lower(l symmetry.Literal, value float64) bool {
	return e.raise(l.Flip(), e.group.Mirror(l.Var())-value)
}

// undo takes back all changes but the first few.
func (e *editor) undo(keep int) {
	for _, c := range slices.Backward(e.trail[keep:]) {
		e.node.Box()[c.variable] = c.before
	}
	e.trail = e.trail[:keep]
}
