package dag

// The exact graph. It has a vertex for each literal and each node, so that rows share
// the vertex of a common product. nauty knows no labels on edges, so they are coded in
// binary layers, as Kouyialis and Misener (2017) code coefficients: a node has one vertex
// per binary digit, joined to the children whose code has that digit. The colour of a
// node already tells which labels it has, so codes need only tell its own labels apart.

import (
	"context"
	"math/bits"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/internal/nauty"
)

// Graph returns a graph whose points are the literals of m, and whose automorphisms are
// its symmetries, with the number of layers. It fails only when ctx ends.
func Graph(ctx context.Context, m *problems.Model, reflections bool) (g *nauty.Graph, layers int, err error) {
	b := centred(Domains(m), reflections)
	roots := []id{b.objective(m.Objective)}
	for _, row := range m.Rows {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		roots = b.appendRow(roots, row)
	}
	g = &nauty.Graph{}
	vertex := make([]int32, len(b.nodes))
	for n, needed := range b.below(roots) {
		if n < 2*len(m.Vars) {
			vertex[n] = g.AddPoint(int32(n), b.nodes[n].colour)
		} else if needed {
			vertex[n] = g.AddVertex(b.nodes[n].colour)
			layers = max(layers, addLayers(g, vertex[n], b.nodes[n].arcs, vertex))
		}
	}
	for l := int32(0); int(l) < len(g.Points); l += 2 {
		g.AddEdge(l, l+1)
	}
	return g, layers, ctx.Err()
}

// centred returns a builder that measures each variable from the middle of its domain,
// where reflecting it is a change of sign.
func centred(domains []Domain, reflections bool) *builder {
	vars := make([]affine, len(domains))
	colours := make([]uint64, 2*len(domains))
	first := map[Domain]int{}
	for v, d := range domains {
		if _, seen := first[d]; !seen || !d.canMove() {
			first[d] = v
		}
		vars[v] = d.asWritten(problems.Var(v))
		colours[2*v], colours[2*v+1] = uint64(2*first[d]), uint64(2*first[d]+1)
		if _, ok := d.Mirror(); ok && reflections {
			vars[v] = affine{d.mirror().times(number{value: 0.5}), one, signed{id(2 * v), id(2*v + 1)}}
			colours[2*v+1] = colours[2*v]
		}
	}
	return &builder{store: newStore(colours), domains: domains, vars: vars}
}

// below marks the roots and all nodes below them. Children come before their parents.
func (s *store) below(roots []id) []bool {
	marked := make([]bool, len(s.nodes))
	for _, root := range roots {
		marked[root] = true
	}
	for n, parent := range slices.Backward(s.nodes) {
		if marked[n] {
			for _, a := range parent.arcs {
				marked[a.child] = true
			}
		}
	}
	return marked
}

// addLayers joins a parent to its children, and returns the number of layers that took.
// The parent's own vertex is the lowest layer.
func addLayers(g *nauty.Graph, parent int32, arcs []arc, vertex []int32) int {
	labels := make([]class, 0, 16)
	for _, a := range arcs {
		labels = append(labels, a.label)
	}
	slices.Sort(labels)
	labels = slices.Compact(labels)
	layers := bits.Len(uint(len(labels)))
	for layer := int32(1); int(layer) < layers; layer++ {
		g.AddEdge(parent+layer-1, g.AddVertex(nauty.Mix(g.Colours[parent], uint64(layer))))
	}
	for _, a := range arcs {
		rank, _ := slices.BinarySearch(labels, a.label)
		for code := uint(rank + 1); code != 0; code &= code - 1 {
			g.AddEdge(parent+int32(bits.TrailingZeros(code)), vertex[a.child])
		}
	}
	return layers
}
