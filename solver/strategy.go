package solver

// The files strategy*.go are the only place that knows the built-in parts, and when each is used.

import (
	"math"
	"slices"
	"sync"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// catalogue lists the built-in parts. Those of one kind are tried in this order.
var catalogue = sync.OnceValue(func() []entry {
	return slices.Concat(reductions(), []entry{
		tightener(bnb.Capacity(), "bounds a packing by area and by Oler's inequality").when(hasCircles),
		tightener(bnb.Propagation(), "FBBT: tightens bounds by interval arithmetic and by the geometry of packings").when(notBilinear),
		tightener(bnb.BilinearHull(), "tightens exactly by each small bilinear row, such as an area, and by FBBT otherwise").when(denseBilinear),
		tightener(bnb.Elimination(), "solves a polynomial in binaries by dynamic programming, if few of them meet at a time"),
		tightener(bnb.OptimisedBounds(), "OBBT: tightens the variables of nonlinear terms by LPs").when(general),
		tightener(bnb.Growth(), "bounds unbounded variables by the orders of growth of the terms"),

		gate(bnb.Uncrowded(), "spares a packing its LP until each point has a box of its own").when(mostlyPacking),
		gate(bnb.FineGrid(), "spares a model of dense bilinear rows its LP until all ranges are short").when(denseBilinear),

		brancher(bnb.Crowded(), "splits the box of a packing that has the most points per volume").when(mostlyPacking),
		brancher(bnb.Grid(), "halves the ranges of a few variables that share many bilinear rows").when(denseBilinear),
		brancher(bnb.Alike(), "picks the next item of a binary model whose variables are all alike"),
		brancher(bnb.Indicators(), "splits a binary that multiplies an unbounded variable"),
		brancher(bnb.FirstFail(), "makes the most constraining choice of a binary model, once its objective is fixed"),
		brancher(bnb.Reliability(), "splits by pseudocosts, which strong branching initialises").when(notPacking),
		brancher(bnb.Outward(), "splits an unbounded range"),
		brancher(bnb.Widest(), "halves the range that has shrunk least, as the last resort"),

		handler(bnb.StaticRows(), "adds symmetry-breaking rows at the root, along a stabiliser chain", Static),
		handler(bnb.IsomorphPruning(), "makes all images of a split of interchangeable blocks, and drops isomorphic children", Full),
		handler(bnb.CountBranch(), "branches on how many interchangeable blocks lie below a split", Full),
		handler(bnb.IsomorphFixing(), "excludes the images of what earlier branches have covered, under a group of any shape", Full),
		handler(bnb.OrbitalBranch(), "puts a variable on one side of a split, or its whole orbit on the other", Full, Orbital),
		handler(bnb.NodeRows(), "adds symmetry-breaking rows for a node's group to its LP", Full),
		handler(bnb.OrbitalReduction(), "gives each member of an orbit the tightest bound of any", Full),
		handler(bnb.OrbitalShrinking(), "bounds a large model of one orbit by an LP with a column for each orbit of the node", Full),
		handler(bnb.OrbitopalFixing(), "keeps interchangeable blocks in lexicographic order"),
		handler(bnb.LexicographicReduction(), "keeps the points that no generator makes lexicographically greater"),

		heuristic(bnb.CompleteStart(), "completes or repairs a given start"), // idle without one
		heuristic(bnb.Layout(), "hops between rest positions of elastic circles").when(wantsLayouts),
		heuristic(bnb.Multistart(), "solves locally from random and from disturbed points").when(wantsMultistart),
		heuristic(bnb.Polish(), "rounds a node's LP point and solves locally from there").when(wantsHeuristics),
		heuristic(bnb.Dive(), "rounds one variable after another, with an LP after each").when(wantsHeuristics),
		heuristic(bnb.LNS(), "fixes most integers of the incumbent, and searches the others").when(wantsHeuristics),
		heuristic(bnb.Anneal(), "improves the incumbent of a quadratic integer model by annealing").when(wantsHeuristics),
	}, lpParts())
})

// situation is what the defaults depend on.
type situation struct {
	Settings
	// packing reports that the presolved model is nothing but a packing, and crowded that it is mostly one.
	packing, crowded bool
	// bilinear reports that it has a few variables in many small bilinear rows.
	bilinear bool
	// circles is the model as circles in a container, or nil.
	circles *bnb.Circles
}

func notPacking(c situation) bool      { return !c.packing }
func mostlyPacking(c situation) bool   { return c.packing || c.crowded }
func denseBilinear(c situation) bool   { return c.bilinear }
func notBilinear(c situation) bool     { return !c.bilinear }
func general(c situation) bool         { return !c.packing && !c.bilinear }
func wantsHeuristics(c situation) bool { return !c.NoHeuristics }

func hasCircles(c situation) bool   { return c.circles != nil }
func wantsLayouts(c situation) bool { return wantsHeuristics(c) && hasCircles(c) }

// wantsMultistart leaves many circles to the layout search, which is then far faster, if that sees the whole model.
func wantsMultistart(c situation) bool {
	return wantsHeuristics(c) && (!c.circles.Whole() || c.circles.Len() <= 30 || !c.switched("heuristic", bnb.Layout().Name, true))
}

// strategy assembles the plug-ins for a presolved model.
func strategy(m *problems.Model, circles *bnb.Circles, s Settings) bnb.Strategy {
	geometry := relax.FindGeometry(m)
	st := situation{Settings: s, circles: circles, packing: geometry.Pure, crowded: crowded(m, geometry), bilinear: bnb.Grid().New(m) != nil}.assemble()
	siftStrategy(&st, func(kind, name string) bool { return s.switched(kind, name, true) })
	return st
}

// assemble returns the built-in parts that are in use, as the user has customised them.
func (c situation) assemble() bnb.Strategy {
	st := c.withLP()
	for _, e := range catalogue() {
		if e.join != nil && c.uses(e) {
			e.join(&st)
		}
	}
	if c.Customize != nil {
		c.Customize(&st)
	}
	return st
}

// siftStrategy removes the parts that keep refuses, built in or not.
func siftStrategy(st *bnb.Strategy, keep func(kind, name string) bool) {
	sift(&st.Tighteners, "tightener", keep)
	sift(&st.Cuts, "separator", keep)
	sift(&st.Separators, "separator", keep)
	sift(&st.Branchers, "brancher", keep)
	sift(&st.Handlers, "handler", keep)
	sift(&st.Heuristics, "heuristic", keep)
	if st.Gate.New != nil && !keep("gate", st.Gate.Name) {
		st.Gate = bnb.Plugin[bnb.Gate]{}
	}
}

func tightener(p bnb.Plugin[bnb.Tightener], description string) entry {
	return part("tightener", p.Name, description, func(st *bnb.Strategy) { st.Tighteners = append(st.Tighteners, p) })
}

func gate(p bnb.Plugin[bnb.Gate], description string) entry {
	return part("gate", p.Name, description, func(st *bnb.Strategy) { st.Gate = p })
}

func brancher(p bnb.Plugin[bnb.Brancher], description string) entry {
	return part("brancher", p.Name, description, func(st *bnb.Strategy) { st.Branchers = append(st.Branchers, p) })
}

// handler returns the entry of a symmetry handler that is part of the given modes.
func handler(p bnb.Plugin[*bnb.SymmetryHandler], description string, modes ...Mode) entry {
	e := part("handler", p.Name, description, func(st *bnb.Strategy) { st.Handlers = append(st.Handlers, p) })
	e.Default = slices.Contains(modes, Full)
	return e.when(func(c situation) bool { return slices.Contains(modes, c.Symmetry) })
}

func heuristic(p bnb.Plugin[bnb.Heuristic], description string) entry {
	return part("heuristic", p.Name, description, func(st *bnb.Strategy) { st.Heuristics = append(st.Heuristics, p) })
}

// crowded reports whether m is mostly a packing, in a container of variable size, say: it has
// no integers, and most of its variables belong to points that can never coincide.
func crowded(m *problems.Model, g relax.Geometry) bool {
	hard := func(v problems.Variable) bool { return v.Type == problems.Integer || math.IsInf(v.Upper-v.Lower, 1) }
	n := len(g.Points)
	return 2*len(slices.Concat(g.Points...)) > len(m.Vars) && !slices.ContainsFunc(m.Vars, hard) &&
		g.Pairs == n*(n-1)/2 && g.Spacing(relax.Bounds(m)) > 0
}
