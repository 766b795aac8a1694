package distance

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/kepler-minlp/kepler/relax/packing"
)

// mostTabled limits the points for which the table of pairs is kept.
const mostTabled = 4096

// rows are the distance rows of the points in the plane.
type rows struct {
	// table has, for each pair of n points, the size of one row that keeps them apart, or -1.
	table []int32
	n     int
	// others lists by point what the table leaves out, such as round walls.
	others [][]neighbour
}

func newRows(g *packing.Description) rows {
	r := rows{n: len(g.Points), others: neighboursOf(g, func(dimension int) bool { return dimension == 2 })}
	if r.n > mostTabled {
		return r
	}
	r.table = slices.Repeat([]int32{-1}, r.n*r.n)
	for point, list := range r.others {
		r.others[point] = nil
		for _, row := range list {
			if size := &r.table[point*r.n+int(row.point)]; *size < 0 && !row.near && int(row.point) != point {
				*size = row.size
			} else {
				r.others[point] = append(r.others[point], row)
			}
		}
	}
	return r
}

// between returns the size that keeps two points apart, or -1 if the table has none.
func (r *rows) between(a, b int32) int32 {
	if r.table == nil {
		return -1
	}
	return r.table[int(a)*r.n+int(b)]
}

// sets holds a set of points for each point, as bits.
type sets struct {
	words  []uint64
	stride int
}

// newSets returns empty sets. Without a table of pairs they stay so, and take no memory.
func newSets(n int) sets {
	if n > mostTabled {
		return sets{}
	}
	stride := (n + 63) / 64
	return sets{make([]uint64, n*stride), stride}
}

func (s *sets) add(set, point int32) { s.words[int(set)*s.stride+int(point>>6)] |= 1 << (point & 63) }
func (s *sets) remove(set, point int32) {
	s.words[int(set)*s.stride+int(point>>6)] &^= 1 << (point & 63)
}

func (s *sets) of(set int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for k, word := range s.words[int(set)*s.stride:][:s.stride] {
			for ; word != 0; word &= word - 1 {
				if !yield(int32(64*k + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}
