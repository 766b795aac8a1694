package packing

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// addPairs reads each sum of squares as the distance between two points.
func (d *Description) addPairs(sums []sum) {
	b := newBuilder(d, sums)
	d.Pairs = make([]Pair, 0, len(sums))
	// Rows that have lost an axis come last, when the points to which they belong are known.
	slices.SortStableFunc(sums, func(s, t sum) int { return cmp.Compare(len(t.squares), len(s.squares)) })
	for _, s := range sums {
		p, q := b.ends(s.squares)
		p, q = b.widen(p, q)
		q, p = b.widen(q, p)
		for _, side := range s.sides {
			d.Pairs = append(d.Pairs, Pair{P: b.point(p), Q: b.point(q), Size: b.size(side.size), Near: side.near})
		}
	}
	for k := range d.Sizes {
		d.Sizes[k].findRoot()
	}
}

// builder groups coordinates into points. A row does not say which end of one difference
// goes with which end of the next. Any grouping is valid; the useful one puts together
// the variables that occur in the same rows.
type builder struct {
	*Description
	rows      []uint64      // by variable, a hash of the rows in which it is a coordinate
	axis      []int         // by variable, a union-find of those that are subtracted from each other
	pinned    map[int][]int // by variable, its point, if that has a constant coordinate
	constants map[float64]int
	points    map[string]int
	sizes     map[string]int
}

func newBuilder(d *Description, sums []sum) *builder {
	b := &builder{
		Description: d, rows: signatures(sums, d.Variables), axis: make([]int, d.Variables),
		pinned: map[int][]int{}, constants: map[float64]int{}, points: map[string]int{}, sizes: map[string]int{},
	}
	for v := range b.axis {
		b.axis[v] = v
	}
	for _, s := range sums {
		for _, sq := range s.squares {
			if sq.paired {
				b.axis[b.axisOf(sq.b)] = b.axisOf(sq.a)
			}
		}
	}
	return b
}

// signatures returns for each variable a hash of the rows in which it is a coordinate. It passes over
// those that square only some coordinates of a point, which would set them apart from the others.
func signatures(sums []sum, variables int) []uint64 {
	const prime = 0x100000001b3
	hashes, dimension := make([]uint64, variables), 0
	for _, s := range sums {
		if s.isPaired() {
			dimension = max(dimension, len(s.squares))
		}
	}
	for k, s := range sums {
		if len(s.squares) < dimension && (len(s.squares) == 1 || !s.isPaired()) {
			continue
		}
		for _, sq := range s.squares {
			if hashes[sq.a] = (hashes[sq.a] ^ uint64(k+1)) * prime; sq.paired {
				hashes[sq.b] = (hashes[sq.b] ^ uint64(k+1)) * prime
			}
		}
	}
	return hashes
}

// isLopsided reports whether a size holds another coordinate of the row's own point. An ellipse
// reads as x^2 <= 1 - 2 y^2, but is no distance.
func (s sum) isLopsided(signatures []uint64) bool {
	return len(s.sides) > 0 && slices.ContainsFunc(s.sides[0].size.Vars(), func(v problems.Var) bool {
		return signatures[v] != 0 && slices.ContainsFunc(s.squares, func(q square) bool {
			return signatures[v] == signatures[q.a] || q.paired && signatures[v] == signatures[q.b]
		})
	})
}

func (b *builder) axisOf(v problems.Var) int {
	k := int(v)
	for b.axis[k] != k {
		b.axis[k] = b.axis[b.axis[k]]
		k = b.axis[k]
	}
	return k
}

// ends returns the coordinates of the two points whose distance a sum of squares is.
func (b *builder) ends(squares []square) (p, q []int) {
	slices.SortStableFunc(squares, func(s, t square) int { return cmp.Compare(b.axisOf(s.a), b.axisOf(t.a)) })
	anchor := squares[max(0, slices.IndexFunc(squares, func(s square) bool { return s.paired }))]
	p, q = make([]int, 0, len(squares)), make([]int, 0, len(squares))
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
	return p, q
}

// widen restores the axes that a row lacks because both its ends have the same constant there,
// as the wall of a circle that is pinned to an axis does.
func (b *builder) widen(p, q []int) (wideP, wideQ []int) {
	whole := b.pinned[p[0]]
	if len(whole) <= len(p) || slices.ContainsFunc(p, func(c int) bool { return c >= b.Variables || !slices.Contains(whole, c) }) {
		return p, q
	}
	for _, c := range whole {
		if axis := slices.Index(p, c); axis >= 0 {
			c = q[axis]
		} else if c < b.Variables {
			return p, q
		}
		wideQ = append(wideQ, c)
	}
	return whole, wideQ
}

func (b *builder) point(at []int) int {
	for _, c := range at {
		if c < b.Variables && slices.Max(at) >= b.Variables && b.pinned[c] == nil {
			b.pinned[c] = at
		}
	}
	key := make([]byte, 0, shortKey)
	for _, c := range at {
		key = binary.AppendVarint(key, int64(c))
	}
	return intern(b.points, &b.Points, string(key), Point{At: at, Fixed: slices.Min(at) >= b.Variables})
}

func (b *builder) size(s Size) int {
	key := make([]byte, 0, shortKey)
	add := func(coef float64, i, j problems.Var) {
		key = binary.AppendVarint(binary.AppendVarint(binary.LittleEndian.AppendUint64(key, math.Float64bits(coef)), int64(i)), int64(j))
	}
	add(s.Constant, -1, -1)
	add(s.Noise, -1, -1)
	for _, t := range s.Linear {
		add(t.Coef, t.Var, -1)
	}
	for _, t := range s.Quadratic {
		add(t.Coef, t.I, t.J)
	}
	return intern(b.sizes, &b.Sizes, string(key), s)
}

// shortKey is room for the key of most points and sizes.
const shortKey = 64

// intern returns the index of the item with the key, appending the item if it is new.
func intern[K comparable, T float64 | Point | Size](index map[K]int, items *[]T, key K, item T) int {
	k, known := index[key]
	if !known {
		k = len(*items)
		index[key], *items = k, append(*items, item)
	}
	return k
}
