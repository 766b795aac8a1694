package nauty

import (
	"cmp"
	"slices"
)

// Graph is a simple undirected graph with coloured vertices. Some of them are points:
// the vertices whose permutations are of interest, which never mix with the others.
type Graph struct {
	Colours []uint64
	Edges   [][2]int32
	// Points holds the names of the points, which are the vertices from FirstPoint on.
	Points     []int32
	FirstPoint int
}

// AddPoint adds a vertex that results will call by the given name. Points must be added
// one after another, with increasing names.
func (g *Graph) AddPoint(name int32, colour uint64) int32 {
	g.FirstPoint = len(g.Colours) - len(g.Points)
	g.Points = append(g.Points, name)
	return g.AddVertex(colour)
}

// AddVertex adds a vertex of the given colour and returns it.
func (g *Graph) AddVertex(colour uint64) int32 {
	g.Colours = append(g.Colours, colour)
	return int32(len(g.Colours) - 1)
}

// AddEdge joins two different vertices that are not joined yet.
func (g *Graph) AddEdge(a, b int32) { g.Edges = append(g.Edges, [2]int32{a, b}) }

// Cells returns the vertices of each colour, those of the points first.
func (g *Graph) Cells() [][]int32 { return g.cellsBy(g.Colours) }

func (g *Graph) cellsBy(colours []uint64) [][]int32 {
	order := make([]int32, len(g.Colours))
	for k := range order {
		order[k] = int32((g.FirstPoint + k) % len(order))
	}
	byColour := func(a, b int32) int { return cmp.Compare(colours[a], colours[b]) }
	return append(split(order[:len(g.Points)], byColour), split(order[len(g.Points):], byColour)...)
}

// split sorts vertices in place and returns the runs of equal ones.
func split(vertices []int32, compare func(a, b int32) int) [][]int32 {
	slices.SortFunc(vertices, func(a, b int32) int {
		if c := compare(a, b); c != 0 {
			return c
		}
		return cmp.Compare(a, b)
	})
	var runs [][]int32
	start := 0
	for k, v := range vertices {
		if k+1 == len(vertices) || compare(v, vertices[k+1]) != 0 {
			runs, start = append(runs, vertices[start:k+1]), k+1
		}
	}
	return runs
}
