package solver

import (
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
	if relax.FindGeometry(m).Pure {
		st.Gate = bnb.Uncrowded()
		st.Tighteners = []bnb.Plugin[bnb.Tightener]{bnb.Propagation()}
		st.Branchers = []bnb.Plugin[bnb.Brancher]{bnb.Crowded(), bnb.Widest()}
	}
	if s.NoHeuristics {
		st.Heuristics = []bnb.Plugin[bnb.Heuristic]{bnb.CompleteStart()} // idle without a start
	}
	if s.Customize != nil {
		s.Customize(&st)
	}
	return st
}
