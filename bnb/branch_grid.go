package bnb

import (
	"github.com/kepler-minlp/kepler/bnb/internal/bilinear"
	"github.com/kepler-minlp/kepler/problems"
)

// shortShare is the part of its range at the root at which a variable is short enough for an LP.
const shortShare = 0.05

// Grid branches on a model with few continuous variables in many small bilinear rows, such as
// points and the areas of their triangles. It halves their ranges until all are short, and
// leaves the binaries to [BilinearHull]. It has nothing to do on other models.
func Grid() Plugin[Brancher] {
	return Plugin[Brancher]{Name: "grid", New: func(m *problems.Model) Brancher { return newGrid(m) }}
}

// FineGrid asks for an LP once [Grid] has nothing left to split. On a wider box the LP is the weaker of
// the two relaxations; on a small one its error falls with the square of the width.
func FineGrid() Plugin[Gate] {
	return Plugin[Gate]{Name: "fine-grid", New: func(m *problems.Model) Gate { return newGrid(m) }}
}

type grid []problems.Var

func newGrid(m *problems.Model) gatedBrancher {
	if factors := bilinear.Dense(m); factors != nil {
		return grid(factors)
	}
	return nil
}

func (g grid) WantsLP(n *Node) bool {
	for _, v := range g {
		if shareLeft(n, v) > shortShare {
			return false
		}
	}
	return true
}

// Branch prefers a long range that several points share, since their rows say nothing until they part.
// Among short ranges it follows the rows that the LP violates.
func (g grid) Branch(n *Node) (Split, bool) {
	var best problems.Var
	most := 0.0
	for _, v := range g {
		share, orbit := shareLeft(n, v), float64(len(n.Orbit(v)))
		if score := share * orbit * orbit; share > shortShare && score > most && splittable(n.Box()[v]) {
			best, most = v, score
		}
	}
	if most == 0 {
		return halveWorst(n, n.Violation(), func(int) bool { return true })
	}
	return halve(n, best), true
}

func shareLeft(n *Node, v problems.Var) float64 { return n.Box()[v].Width() / n.Root()[v].Width() }
