package solver_test

import (
	"testing"

	"github.com/kepler-minlp/kepler/problems/designs"
	"github.com/kepler-minlp/kepler/solver"
)

// The limits on the nodes are two to three times what a proof takes.
func TestDesignsAreProvedInSmallTrees(t *testing.T) {
	for _, c := range []struct {
		spec    string
		optimum float64
		nodes   int64
	}{{"steiner:3", 18, 30}, {"steiner:4", 61, 1500}, {"code:8,3", 20, 50}, {"cover:9,5,4", 30, 400}, {"colour:5,6", 5, 300}} {
		m, err := designs.Generate(c.spec)
		noError(t, err)
		// Without a first solution, the tree must see by itself that the zeros of steiner:4 are its rare side.
		got, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1, NodeLimit: c.nodes, NoHeuristics: c.spec == "steiner:4"})
		noError(t, err)
		if got.Status != solver.Optimal || got.Objective != c.optimum {
			t.Errorf("%s: got %s %v after %d nodes, want %v", c.spec, got.Status, got.Objective, got.Nodes, c.optimum)
		}
	}
}

// The LPs over the orbits prove this code in a few hundred iterations. One dive on the whole LP takes
// thousands, and one hop of multistart longer than the tree.
func TestHeuristicsWaitWhereTheOrbitsSettleAModel(t *testing.T) {
	m, err := designs.Generate("code:10,5")
	noError(t, err)
	got, err := solver.Solve(t.Context(), m, solver.Settings{Threads: 1, OnEvent: func(e solver.Event) {
		if e.Kind == solver.EventIncumbent && e.Message == "multistart" {
			t.Errorf("multistart has found %v", e.Objective)
		}
	}})
	noError(t, err)
	if got.Status != solver.Optimal || got.Objective != 12 || got.Stats.Iterations > 700 {
		t.Errorf("got %s %v after %d iterations, want 12", got.Status, got.Objective, got.Stats.Iterations)
	}
}
