package bnb

import (
	"github.com/kepler-minlp/kepler/bnb/internal/inspect"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Optimising each variable over the relaxation gives the tightest box that the relaxation
// allows, and envelopes improve with the square of that. It costs up to two LPs a variable.
// So it is repeated at the root while it gains, and below the root gets a share of the work
// that shrinks when it fails. While the tree splits fractional integers, only a round that narrows
// one of them counts as a success.

const (
	// roundWork is the work that one round may take, beyond a few solves of the relaxation.
	roundWork = 25_000
	// rootRounds limits the rounds at the root.
	rootRounds = 5
	// obbtShare is the most of the work that is spent below the root.
	obbtShare = 0.12
	// integralHope is the number of successes that it is granted in advance among splits of integers.
	integralHope = 0.25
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
	// spatial is the record at the root and after splits of nonlinear terms, and integral that after the others.
	spatial, integral obbtRecord
	// afterInteger says that the last split that it saw was of a fractional integer.
	afterInteger bool
	before       relax.Box // as the last round found it
}

type obbtRecord struct {
	rounds, successes float64
	spent             float64 // work, below the root
}

func (o *optimisedBounds) Tighten(n *Node) relax.Outcome {
	record, due := &o.spatial, o.spatial.rounds < rootRounds
	if n.Depth() > 0 {
		if origin, known := n.Origin(); known {
			o.afterInteger = origin.Violation == 0
		}
		hope := 1.0
		if o.afterInteger {
			record, hope = &o.integral, integralHope
		}
		due = n.Point() == nil && record.spent < obbtShare*n.Work()*(record.successes+hope)/(record.rounds+1)
	}
	if !due {
		return relax.Unchanged
	}
	o.before = append(o.before[:0], n.Box()...)
	outcome, result := n.Relaxation().Optimise(n.Context(), n.Box(), n.Cutoff(), roundWork)
	n.Charge(result)
	if n.Depth() > 0 {
		record.spent += result.Work
	}
	if record.rounds++; outcome != relax.Unchanged && (record == &o.spatial || o.narrowedAnInteger(n)) {
		record.successes++
	}
	return outcome
}

func (o *optimisedBounds) narrowedAnInteger(n *Node) bool {
	for v, r := range n.Box() {
		if r != o.before[v] && n.Model().Vars[v].Type == problems.Integer {
			return true
		}
	}
	return false
}
