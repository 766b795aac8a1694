package bnb

import (
	"github.com/kepler-minlp/kepler/bnb/internal/inspect"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Optimising each variable over the relaxation gives the tightest box that the relaxation
// allows, and envelopes improve with the square of that. It costs up to two LPs a variable.
// So it is repeated at the root while it gains, and below the root gets a share of the work
// that shrinks when it fails. It waits there while the tree splits fractional integers.

const (
	// roundWork is the work that one round may take, beyond a few solves of the relaxation.
	roundWork = 25_000
	// rootRounds limits the rounds at the root.
	rootRounds = 5
	// obbtShare is the most of the work that is spent below the root.
	obbtShare = 0.12
)

// OptimisedBounds tightens the variables of nonlinear terms by linear programs.
func OptimisedBounds() Plugin[Tightener] {
	return Plugin[Tightener]{Name: "optimised bounds", New: func(m *problems.Model) Tightener {
		if inspect.IsLinear(m) {
			return nil
		}
		return &optimisedBounds{}
	}}
}

type optimisedBounds struct {
	rounds, successes float64
	spent             float64 // work, below the root
	waiting           bool    // the last split that it saw was of a fractional integer
}

func (o *optimisedBounds) Tighten(n *Node) relax.Outcome {
	due := o.rounds < rootRounds
	if n.Depth() > 0 {
		if origin, known := n.Origin(); known {
			o.waiting = origin.Violation == 0
		}
		due = !o.waiting && n.Point() == nil && o.spent < obbtShare*n.Work()*(o.successes+1)/(o.rounds+1)
	}
	if !due {
		return relax.Unchanged
	}
	outcome, result := n.Relaxation().Optimise(n.Context(), n.Box(), n.Cutoff(), roundWork)
	n.Charge(result)
	if n.Depth() > 0 {
		o.spent += result.Work
	}
	if o.rounds++; outcome != relax.Unchanged {
		o.successes++
	}
	return outcome
}
