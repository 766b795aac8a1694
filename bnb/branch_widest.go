package bnb

import (
	"math"

	"github.com/kepler-minlp/kepler/bnb/internal/inspect"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// narrowest is the relative width at which a continuous range is no longer split.
const narrowest = 1e-10

// Widest halves the range that has shrunk least since the root, among the integer
// variables and those in nonlinear terms. It needs no LP, and so serves as the last
// resort that makes the search finite on a bounded box.
func Widest() Plugin[Brancher] {
	return Plugin[Brancher]{Name: "widest", New: func(m *problems.Model) Brancher {
		return widest{vars: branchable(m)}
	}}
}

type widest struct{ vars []problems.Var }

func (b widest) Branch(n *Node) (Split, bool) {
	var best Split
	most := 0.0
	for _, v := range b.vars {
		r := n.box[v]
		whole := n.Model().Vars[v].Type == problems.Integer && r.Width() >= 1 && r.Magnitude() < 1<<52
		if math.IsInf(r.Width(), 1) || !whole && !splittable(r) {
			continue
		}
		first := n.Root()[v].Width()
		if math.IsInf(first, 1) {
			first = max(1, -r.Lo, r.Hi)
		}
		if share := r.Width() / first; share > most {
			best, most = Split{Var: v, At: r.Lo + r.Width()/2}, share
		}
	}
	return best, most > 0
}

func splittable(r relax.Interval) bool { return r.Width() > narrowest*max(1e-3, -r.Lo, r.Hi) }

// branchable returns the variables that an LP alone cannot settle.
func branchable(m *problems.Model) []problems.Var {
	nonlinear := inspect.Nonlinear(m)
	var vars []problems.Var
	for v, variable := range m.Vars {
		if nonlinear[v] || variable.Type == problems.Integer {
			vars = append(vars, problems.Var(v))
		}
	}
	return vars
}
