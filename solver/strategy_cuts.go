package solver

import (
	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/cuts"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// The parts of the LP that can be switched off.
const (
	directLP   = "direct-lp"
	ownSimplex = "own-simplex"
	firstOrder = "first-order"
)

// lpParts is the part of the catalogue that makes and solves the LP.
func lpParts() []entry {
	return []entry{
		part("lp", directLP, "gives a pure packing an LP without lifted columns", nil),
		part("lp", ownSimplex, "solves LPs of up to 10,000 columns by an active-set simplex method instead of CLP", nil),
		part("lp", firstOrder, "solves the LPs of large quadratics in binaries roughly, by a proximal method", nil),

		separator("tangents", cuts.Tangents, "tangents of convex and concave terms"),
		separator("rlt", cuts.RLT, "products of a linear row and a variable"),
		separator("cones", cuts.Cones, "tangent planes of norms and second-order cones"),
		separator("hyperbolas", cuts.Hyperbolas, "tangents of rows that keep a product away from 0, and of their perspectives"),
		separator("eigenvectors", cuts.Eigenvectors, "squares of linear forms, which keep the products of a few variables semidefinite"),
		separator("surfaces", cuts.Surfaces, "tangent planes of products of powers, perspectives and power means"),
		separator("odd-cycles", cuts.OddCycles, "odd cycles of products of variables in [0, 1]"),
		separator("hypermetric", cuts.Hypermetric, "a signed sum of four or more binaries is an integer, written in their products"),
		separator("probing", cuts.Probing, "implied bounds, smaller big Ms and perspective cuts, from probing the binaries"),
		separator("cliques", cuts.Cliques, "sets of binaries of which at most one is 1"),
		separator("covers", cuts.Covers, "lifted covers of knapsack rows"),
		separator("flow-covers", cuts.FlowCovers, "lifted flow covers of rows whose variables binaries switch off"),
		separator("mir", cuts.MIR, "mixed-integer rounding of sums of a few rows"),
		separator("gomory", cuts.Gomory, "Gomory's mixed-integer cuts, from the tableau at the root"),
	}
}

func separator(name string, create func() cuts.Separator, description string) entry {
	p := bnb.Plugin[cuts.Separator]{Name: name, New: func(*problems.Model) cuts.Separator { return create() }}
	return part("separator", name, description, func(st *bnb.Strategy) { st.Cuts = append(st.Cuts, p) }).when(lifted)
}

// lifted reports whether the LP has lifted columns, which the built-in separators need.
func lifted(c situation) bool { return !c.packing || !c.switched("lp", directLP, true) }

// withLP returns a strategy that has only its LP back end, and no cuts yet.
func (c situation) withLP() bnb.Strategy {
	st := bnb.Strategy{Cuts: []bnb.Plugin[cuts.Separator]{}}
	switch {
	case !c.switched("lp", ownSimplex, true):
		st.LP = lp.NewCLP
	case !c.switched("lp", firstOrder, true):
		st.LP = relax.NewSimplex
	}
	return st
}
