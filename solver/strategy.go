package solver

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// strategy assembles the default plug-ins for a presolved model, and lets the user
// change them. This is the only place that knows the defaults.
func strategy(m *problems.Model, s Settings) bnb.Strategy {
	st := bnb.Strategy{
		Tighteners: []bnb.Plugin[bnb.Tightener]{
			bnb.Propagation(),
			bnb.OptimisedBounds(),
		},
		Branchers: []bnb.Plugin[bnb.Brancher]{
			bnb.Reliability(),
			bnb.Outward(),
			bnb.Widest(),
		},
		Heuristics: []bnb.Plugin[bnb.Heuristic]{
			bnb.CompleteStart(),
			bnb.Multistart(),
			bnb.Polish(),
			bnb.Dive(),
			bnb.Anneal(),
		},
	}
	if geometry := relax.FindGeometry(m); geometry.Pure {
		st.Gate = bnb.Uncrowded()
		st.Tighteners = []bnb.Plugin[bnb.Tightener]{bnb.Propagation()}
		st.Branchers = []bnb.Plugin[bnb.Brancher]{bnb.Crowded(), bnb.Outward(), bnb.Widest()}
	} else if crowded(m, geometry) {
		st.Gate = bnb.Uncrowded()
		st.Branchers = slices.Insert(st.Branchers, 0, bnb.Crowded())
	}
	if s.NoHeuristics {
		st.Heuristics = []bnb.Plugin[bnb.Heuristic]{bnb.CompleteStart()} // idle without a start
	}
	if s.Customize != nil {
		s.Customize(&st)
	}
	return st
}

// crowded reports whether m is mostly a packing, in a container of variable size, say: it has
// no integers, and most of its variables belong to points that can never coincide.
func crowded(m *problems.Model, g relax.Geometry) bool {
	hard := func(v problems.Variable) bool { return v.Type == problems.Integer || math.IsInf(v.Upper-v.Lower, 1) }
	n := len(g.Points)
	return 2*len(slices.Concat(g.Points...)) > len(m.Vars) && !slices.ContainsFunc(m.Vars, hard) &&
		g.Pairs == n*(n-1)/2 && g.Spacing(relax.Bounds(m)) > 0
}
