package bnb

// Where the group makes all variables alike, pseudocosts have nothing to tell them apart by, and
// a solution is a small set of items: the codewords, the blocks of a design. The choice of the
// next item then decides how much the second child loses, which excludes all its images.

import (
	"math"
	"math/big"
	"slices"

	"github.com/kepler-minlp/kepler/bnb/internal/inspect"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

// Alike branches on binary linear models whose variables form one orbit of a large group. If the
// model wants many items, it takes the one that leaves most room for others, so that the densest
// configurations are excluded first. If it wants few, it takes the orbit on which the LP spends most.
func Alike() Plugin[Brancher] {
	return Plugin[Brancher]{Name: "alike", New: func(m *problems.Model) Brancher {
		if !isBinaryLinear(m) {
			return nil
		}
		return &alike{}
	}}
}

type alike struct {
	typical
	checked, suits bool
	scores         []float64
}

func (b *alike) Branch(n *Node) (Split, bool) {
	if !b.checked {
		b.checked, b.suits = true, areAlike(n.Group().Root(), len(n.Box()))
	}
	if !b.suits || n.Point() == nil {
		return Split{}, false
	}
	item := itemValue(b.point(n))
	b.scores = append(b.scores[:0], make([]float64, len(n.Box()))...)
	cost := 0.0
	for _, t := range n.Model().Objective.Linear {
		cost += t.Coef * (2*item - 1)
	}
	if cost < 0 {
		b.scoreRoom(n)
	} else {
		b.scoreOrbits(n, item)
	}
	best := -1
	for v, r := range n.Box() {
		if r.Width() > 0 && (best < 0 || b.scores[v] > b.scores[best]) {
			best = v
		}
	}
	return Split{Var: problems.Var(best), At: 0.5, UpFirst: item == 1}, best >= 0
}

// areAlike asks for a group that outlasts the first few branchings, after which pseudocosts choose
// better, and that is not one of blocks, which count branching deals with.
func areAlike(g *symmetry.Group, variables int) bool {
	if g == nil || g.IsTrivial() || len(g.Orbits()[0]) < variables || g.Order().Cmp(big.NewInt(int64(variables)*int64(variables))) < 0 {
		return false
	}
	blocks, ok := g.Blocks()
	return !ok || !blocks.Exact
}

// itemValue returns the value that marks an item: the rarer one in x.
func itemValue(x []float64) float64 {
	ones := 0.0
	for _, value := range x {
		ones += value
	}
	if 2*ones > float64(len(x)) {
		return 0
	}
	return 1
}

// scoreRoom charges each variable for the free ones with which it shares rows.
func (b *alike) scoreRoom(n *Node) {
	for _, row := range n.Model().Rows {
		free := 0.0
		for _, t := range row.Expr.Linear {
			free += n.Box()[t.Var].Width()
		}
		for _, t := range row.Expr.Linear {
			b.scores[t.Var] -= free
		}
	}
}

// scoreOrbits credits each fractional variable with its share of an item, times the size of its orbit.
func (b *alike) scoreOrbits(n *Node, item float64) {
	g, sizes := n.Group(), make([]float64, 2*len(b.scores))
	for v := range b.scores {
		sizes[g.Representative(symmetry.Lit(problems.Var(v), false))]++
	}
	for v, x := range n.Point() {
		if math.Abs(x-math.Round(x)) > fractional {
			b.scores[v] = (1 - math.Abs(item-x)) * sizes[g.Representative(symmetry.Lit(problems.Var(v), false))]
		}
	}
}

func isBinaryLinear(m *problems.Model) bool {
	return inspect.IsLinear(m) && !slices.ContainsFunc(m.Vars, func(v problems.Variable) bool { return !v.IsBinary() })
}
