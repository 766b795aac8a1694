// Package distance finds the rows of a model that keep two points apart or near each
// other, in any dimension, and propagates them as geometry.
//
// Files carry such a row multiplied out, on which intervals are useless. As a sum of
// squared differences it is sharp, and the rows of one point can be used together.
package distance

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/internal/interval"
)

// Model is the geometry of a model.
type Model struct {
	// Variables is the number of variables. Constants follow them in the numbering of coordinates.
	Variables int
	Constants []float64
	// Points lists the coordinates of each point. A variable may be part of several.
	Points [][]int
	Sizes  []Size
	Rows   []Row
	// Rest holds the model's other rows.
	Rest []problems.Row
}

// Row says that the squared distance between two points is at least a size, or, if Near,
// at most that size.
type Row struct {
	P, Q, Size int
	Near       bool
}

// Find returns the geometry of m, or nil if no row keeps two moving points apart.
func Find(m *problems.Model) *Model {
	g := &Model{Variables: len(m.Vars)}
	var sums []sum
	for _, row := range m.Rows {
		if s, ok := recognise(row); ok {
			sums = append(sums, s)
		} else {
			g.Rest = append(g.Rest, row)
		}
	}
	if !slices.ContainsFunc(sums, sum.separates) {
		return nil
	}
	b := newBuilder(g, sums)
	for _, s := range sums {
		p, q := b.ends(s.squares)
		for _, side := range s.sides {
			g.Rows = append(g.Rows, Row{P: p, Q: q, Size: b.size(side.size), Near: side.near})
		}
	}
	return g
}

// Pure reports whether m, whose geometry g is, asks for nothing but the best value of one
// continuous variable on which the sizes depend, under distance rows and linear rows.
func (g *Model) Pure(m *problems.Model) bool {
	if !m.Objective.IsLinear() || len(m.Objective.Linear) > 1 {
		return false
	}
	goal := m.Objective.Vars()
	foreign := func(s Size) bool { return !s.IsConstant() && !slices.Equal(s.Vars(), goal) }
	return !slices.ContainsFunc(g.Sizes, foreign) &&
		!slices.ContainsFunc(g.Rest, func(row problems.Row) bool { return !row.Expr.IsLinear() }) &&
		!slices.ContainsFunc(m.Vars, func(v problems.Variable) bool { return v.Type != problems.Continuous })
}

// Ranges returns memory for the ranges of all coordinates, with the constants in place.
func (g *Model) Ranges() []interval.Interval {
	ranges := make([]interval.Interval, g.Variables+len(g.Constants))
	for k, c := range g.Constants {
		ranges[g.Variables+k] = interval.Point(c)
	}
	return ranges
}

// neighbour is a row as one of its points sees it.
type neighbour struct {
	point, size int32
	near        bool
}

// neighbours lists the rows of each point whose dimension is wanted.
func (g *Model) neighbours(wanted func(dimension int) bool) [][]neighbour {
	lists := make([][]neighbour, len(g.Points))
	for _, row := range g.Rows {
		if wanted(len(g.Points[row.P])) {
			lists[row.P] = append(lists[row.P], neighbour{int32(row.Q), int32(row.Size), row.Near})
			lists[row.Q] = append(lists[row.Q], neighbour{int32(row.P), int32(row.Size), row.Near})
		}
	}
	return lists
}

// builder groups coordinates into points. A row does not say which end of one difference
// goes with which end of the next. Any grouping is valid; the useful one puts together
// the variables that occur in the same rows.
type builder struct {
	*Model
	rows      []uint64 // by variable, a hash of the rows in which it is a coordinate
	axis      []int    // by variable, a union-find of those that are subtracted from each other
	constants map[float64]int
	points    map[string]int
	sizes     map[string]int
}

func newBuilder(g *Model, sums []sum) *builder {
	b := &builder{
		Model: g, rows: make([]uint64, g.Variables), axis: make([]int, g.Variables),
		constants: map[float64]int{}, points: map[string]int{}, sizes: map[string]int{},
	}
	for v := range b.axis {
		b.axis[v] = v
	}
	const prime = 0x100000001b3
	for k, s := range sums {
		for _, sq := range s.squares {
			b.rows[sq.a] = (b.rows[sq.a] ^ uint64(k+1)) * prime
			if sq.paired {
				b.rows[sq.b] = (b.rows[sq.b] ^ uint64(k+1)) * prime
				b.axis[b.axisOf(sq.b)] = b.axisOf(sq.a)
			}
		}
	}
	return b
}

func (b *builder) axisOf(v problems.Var) int {
	k := int(v)
	for b.axis[k] != k {
		b.axis[k] = b.axis[b.axis[k]]
		k = b.axis[k]
	}
	return k
}

// ends returns the two points whose distance a sum of squares is.
func (b *builder) ends(squares []square) (int, int) {
	slices.SortStableFunc(squares, func(s, t square) int { return cmp.Compare(b.axisOf(s.a), b.axisOf(t.a)) })
	anchor := squares[max(0, slices.IndexFunc(squares, func(s square) bool { return s.paired }))]
	var p, q []int
	for _, s := range squares {
		first, second := int(s.a), int(s.b)
		if !s.paired {
			second = intern(b.constants, &b.Constants, s.centre, s.centre) + b.Variables
		}
		if b.rows[s.a] != b.rows[anchor.a] && (s.paired && b.rows[s.b] == b.rows[anchor.a] || anchor.paired && b.rows[s.a] == b.rows[anchor.b]) {
			first, second = second, first
		}
		p, q = append(p, first), append(q, second)
	}
	return intern(b.points, &b.Points, fmt.Sprint(p), p), intern(b.points, &b.Points, fmt.Sprint(q), q)
}

func (b *builder) size(s Size) int { return intern(b.sizes, &b.Sizes, fmt.Sprint(s), s) }

// intern returns the index of the item with the key, appending the item if it is new.
func intern[K comparable, T float64 | []int | Size](index map[K]int, items *[]T, key K, item T) int {
	k, known := index[key]
	if !known {
		k = len(*items)
		index[key], *items = k, append(*items, item)
	}
	return k
}
