package symmetry

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/internal/dag"
	"github.com/kepler-minlp/kepler/symmetry/internal/layered"
	"github.com/kepler-minlp/kepler/symmetry/internal/nauty"
)

// Graph names a way to turn a model into a graph.
type Graph int

// The graphs. All but the first are there to be compared with it: they find no
// reflections, and take rows as they are written.
const (
	// Exact is a binary layered graph with a shared vertex for each distinct subexpression.
	Exact Graph = iota
	// Paper1 is Graph 1 of Kouyialis and Misener, made from the McCormick linearisation.
	Paper1
	// Paper2 is their Graph 2, made from the tensor of coefficients.
	Paper2
	// DAG is Liberti's expression graph.
	DAG
)

var graphNames = [...]string{"exact", "paper1", "paper2", "dag"}

// String returns exact, paper1, paper2 or dag.
func (g Graph) String() string {
	if g < 0 || int(g) >= len(graphNames) {
		return "Graph(" + strconv.Itoa(int(g)) + ")"
	}
	return graphNames[g]
}

// MarshalText returns the name of g.
func (g Graph) MarshalText() ([]byte, error) { return []byte(g.String()), nil }

// UnmarshalText sets g to the graph of that name.
func (g *Graph) UnmarshalText(name []byte) error {
	k := slices.Index(graphNames[:], string(name))
	if k < 0 {
		return errors.Newf("expected one of %s", strings.Join(graphNames[:], ", "))
	}
	*g = Graph(k)
	return nil
}

// build returns the graph of m and its number of layers. Its points are named by literals.
func (g Graph) build(ctx context.Context, m *problems.Model, reflections bool) (graph *nauty.Graph, layers int, err error) {
	switch g {
	case Exact:
		return dag.Graph(ctx, m, reflections)
	case Paper1:
		graph, layers, err = layered.Graph1(m)
	case Paper2:
		graph, layers, err = layered.Graph2(m)
	case DAG:
		graph, layers = layered.Expressions(m)
	default:
		return nil, 0, errors.Newf("unknown graph %d", int(g))
	}
	return graph, layers, errors.WithHint(errors.Wrapf(err, "building the graph %v", g), "the graphs exact and dag take any model")
}
