package layered

import (
	"strconv"
	"strings"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/symmetry/internal/nauty"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// cycles returns the generators of the automorphisms, on all vertices, as nauty prints them.
func cycles(t *testing.T, g *nauty.Graph) string {
	all := nauty.Graph{Edges: g.Edges}
	for v, colour := range g.Colours {
		all.AddPoint(int32(v), colour)
	}
	var lines []string
	for _, moves := range all.Core().Search(t.Context(), 0).Generators {
		var s perm.Sparse
		for _, m := range moves {
			s = append(s, perm.Move{From: problems.Var(m.From), To: perm.Lit(problems.Var(m.To), false)})
		}
		lines = append(lines, s.Cycles(func(v problems.Var) string { return strconv.Itoa(int(v)) }))
	}
	return strings.Join(lines, "\n")
}

func TestNautyOutputsOfThePaper(t *testing.T) {
	m, err := format.ReadFile("../../testdata/qp1.lp")
	if err != nil {
		t.Fatal(err)
	}
	tests := []struct {
		build            func(*problems.Model) (*nauty.Graph, int, error)
		layers, vertices int
		want             string
	}{
		{Graph2, 4, 18, "(1 2)(5 6)(9 12)(10 11)(14 17)(15 16)"},
		{Graph1, 4, 41, "(1 2)(5 6)(7 9)(8 10)(12 13)(16 17)(18 20)(19 21)(23 24)(27 28)(29 31)(30 32)(34 37)(35 36)(39 40)"},
	}
	for _, test := range tests {
		g, layers, err := test.build(m)
		if err != nil {
			t.Fatal(err)
		}
		if got := cycles(t, g); got != test.want || layers != test.layers || len(g.Colours) != test.vertices {
			t.Errorf("got %s on %d vertices in %d layers, want %s on %d in %d", got, len(g.Colours), layers, test.want, test.vertices, test.layers)
		}
	}
}
