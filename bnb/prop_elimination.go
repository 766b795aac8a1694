package bnb

import (
	"github.com/kepler-minlp/kepler/bnb/internal/boolean"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// The LP of a quadratic in binaries is often strong, so elimination gets only a share of the work
// beside it. That of a higher polynomial is weaker with each further product, and is not worth waiting for.

const (
	// freeEliminationWork may be spent at once, and workPerHighTerm more for each term beyond the quadratic ones.
	freeEliminationWork = 1e5
	workPerHighTerm     = 5e3
	// eliminationShare is the share of the tree's work that may be spent later.
	eliminationShare = 0.5
)

// Elimination solves a node exactly, by dynamic programming, if the model is a polynomial in binaries
// without rows and few of the node's free variables meet at a time.
func Elimination() Plugin[Tightener] {
	return Plugin[Tightener]{Name: "elimination", New: func(m *problems.Model) Tightener {
		p := boolean.Read(m)
		if p == nil {
			return nil
		}
		return &elimination{polynomial: p, credit: freeEliminationWork + workPerHighTerm*float64(p.HighTerms())}
	}}
}

type elimination struct {
	polynomial *boolean.Polynomial
	credit     float64
}

func (e *elimination) Tighten(n *Node) relax.Outcome {
	plan := e.polynomial.Plan(n.Box())
	if plan.Work > e.credit+eliminationShare*n.Work() {
		return relax.Unchanged
	}
	e.credit -= plan.Work
	x, least := plan.Minimise(n.Context())
	if n.Submit(x); least > n.Cutoff() {
		return relax.Infeasible
	}
	return relax.Unchanged
}
