package bnb

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// Propagation tightens a box by interval arithmetic on the rows and on the cutoff.
func Propagation() Plugin[Tightener] {
	return Plugin[Tightener]{Name: "propagation", New: func(m *problems.Model) Tightener {
		return &propagation{Propagator: relax.NewPropagator(m)}
	}}
}

// propagation needs only the box and the cutoff. It keeps the answer of a screening for the next call.
type propagation struct {
	*relax.Propagator
	screened, answer relax.Box
	cutoff           float64
	outcome          relax.Outcome
}

func (p *propagation) refutes(n *Node) bool {
	p.screened, p.answer, p.cutoff = append(p.screened[:0], n.box...), append(p.answer[:0], n.box...), n.cutoff
	p.outcome = p.Propagator.Tighten(p.answer, n.cutoff)
	return p.outcome == relax.Infeasible
}

func (p *propagation) Tighten(n *Node) relax.Outcome {
	known := len(p.screened) > 0 && n.cutoff == p.cutoff && slices.Equal(n.box, p.screened)
	if p.screened = p.screened[:0]; !known {
		return p.Propagator.Tighten(n.box, n.cutoff)
	}
	copy(n.box, p.answer)
	return p.outcome
}
