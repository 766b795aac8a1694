package solver

import (
	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/problems"
)

// strategy assembles the default plug-ins for a presolved model, and lets the user
// change them. This is the only place that knows the defaults.
func strategy(_ *problems.Model, s Settings) bnb.Strategy {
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
	if s.NoHeuristics {
		st.Heuristics = nil
	}
	if s.Customize != nil {
		s.Customize(&st)
	}
	return st
}
