package bnb

import (
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Optimising each variable over the relaxation gives the tightest box that the relaxation
// allows, and envelopes improve with the square of that. It costs up to two LPs a variable.
// So it is repeated at the root while it gains, and below the root gets a share of the work
// that grows with its success.

const (
	// rootIterations is the number of simplex iterations for one round at the root.
	rootIterations = 20000
	// obbtShare is the share of the work that is spent below the root.
	obbtShare = 0.1
	// rootRounds limits the rounds at the root.
	rootRounds = 4
)

// OptimisedBounds tightens the variables of nonlinear terms by linear programs.
func OptimisedBounds() Plugin[Tightener] {
	return Plugin[Tightener]{Name: "optimised bounds", New: func(*problems.Model) Tightener {
		return &optimisedBounds{}
	}}
}

type optimisedBounds struct {
	rounds int
	spent  float64
}

func (o *optimisedBounds) Tighten(n *Node) relax.Outcome {
	if n.Depth() == 0 {
		if o.rounds++; o.rounds > rootRounds {
			return relax.Unchanged
		}
	} else if o.spent >= obbtShare*n.Work() || n.Point() != nil {
		return relax.Unchanged
	}
	before := n.Work()
	outcome, work := n.Relaxation().Optimise(n.Context(), n.Box(), n.Cutoff(), rootIterations)
	n.Charge(work)
	if n.Depth() > 0 {
		o.spent += n.Work() - before
	}
	return outcome
}
