package symmetry

// Static symmetry breaking along a stabiliser chain (Liberti and Ostrowski, 2014;
// Salvagnin, 2018). Any point has an image in which the first base literal is the least
// of its orbit. The stabiliser of that literal keeps this so, and can in turn make the
// second base literal the least of its own, smaller orbit; and so on down the chain.

import (
	"math"
	"strconv"

	"github.com/kepler-minlp/kepler/problems"
)

// BreakingRows returns linear rows, named symmetry_1 and so on, that some image of every
// point satisfies, so that adding them all to the model keeps its optimal value. What
// follows by transitivity is left out: there are at most two rows per variable.
//
// The rows use the group up. The model with them no longer has these symmetries.
func (g *Group) BreakingRows() []problems.Row {
	var rows []problems.Row
	for _, level := range g.Chain() {
		for _, other := range level.Leads {
			e := g.valueOf(level.Base).Minus(g.valueOf(other)).Normal()
			rows = append(rows, problems.Row{
				Name:  "symmetry_" + strconv.Itoa(len(rows)+1),
				Expr:  problems.Expr{Linear: e.Linear},
				Lower: math.Inf(-1),
				Upper: 0 - e.Constant,
			})
		}
	}
	return rows
}

func (g *Group) valueOf(l Literal) problems.Expr {
	if l.Reflected() {
		return problems.Const(g.mirrors[l.Var()]).Expr().Minus(l.Var())
	}
	return l.Var().Expr()
}
