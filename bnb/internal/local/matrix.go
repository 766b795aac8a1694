package local

import (
	"math"
	"slices"
)

// matrix is a sparse symmetric matrix over the free variables, as a sum of entries. It
// is assembled anew at each step, because the rows that matter keep changing.
type matrix struct {
	order    []int32   // the variables in the order of elimination
	place    []int32   // the inverse of order; -1 for a variable that is left out
	diagonal []float64 // by place
	above    [][]entry // by place: the entries of a column above the diagonal, repeats to be summed
	entries  int

	// The square of a long gradient would be dense. It becomes a further column instead,
	// with -1 on the diagonal, whose elimination adds that square.
	border [][]entry
	// crude leaves only the diagonal, for a model whose factor is too large.
	crude    bool
	gathered [2][]entry
}

type entry struct {
	at    int32
	value float64
}

// maxEntries bounds the memory of a matrix and of its factor.
const maxEntries = 1 << 22

// A gradient with more than longGradient entries goes to the border, which has at most maxBorder columns.
const longGradient, maxBorder = 100, 1000

func newMatrix(n int) *matrix {
	return &matrix{place: make([]int32, n), diagonal: make([]float64, n), above: make([][]entry, n)}
}

// reset makes h the zero matrix over those variables of order that are free.
func (h *matrix) reset(order []int32, free []bool) {
	h.order, h.border, h.entries = h.order[:0], h.border[:0], 0
	for v := range h.place {
		h.place[v] = -1
	}
	for _, v := range order {
		if free[v] {
			k := len(h.order)
			h.place[v], h.diagonal[k], h.above[k] = int32(k), 0, h.above[k][:0]
			h.order = append(h.order, v)
		}
	}
}

// addPair adds value at (i, j) and again at (j, i).
func (h *matrix) addPair(i, j int32, value float64) {
	if p, q := h.place[i], h.place[j]; p >= 0 && q >= 0 {
		h.addPlaced(p, q, value)
	}
}

func (h *matrix) addPlaced(p, q int32, value float64) {
	if p == q {
		h.diagonal[p] += 2 * value
	} else if !h.crude {
		h.above[max(p, q)] = append(h.above[max(p, q)], entry{min(p, q), value})
		h.entries++
	}
}

// addSquare adds weight * g g', where g is the gradient of f. If that does not fit, the
// diagonal stands for the whole.
func (h *matrix) addSquare(weight float64, f *function) {
	if weight == 0 {
		return
	}
	g := h.gather(0, f)
	if len(g) > longGradient && len(h.border) < maxBorder && !h.crude {
		h.addBorder(weight, g)
		return
	}
	fits := !h.crude && h.entries+len(g)*len(g)/2 <= maxEntries
	for k, a := range g {
		scaled := weight * a.value
		h.diagonal[a.at] += scaled * a.value
		if fits {
			for _, b := range g[:k] {
				h.addPlaced(a.at, b.at, scaled*b.value)
			}
		}
	}
}

// addBorder adds weight * g g'. A negative one is left out, which only shortens the step.
func (h *matrix) addBorder(weight float64, g []entry) {
	if weight < 0 {
		return
	}
	last, root := len(h.border), math.Sqrt(weight)
	h.border = slices.Grow(h.border, 1)[:last+1]
	column := h.border[last][:0]
	for _, e := range g {
		column = append(column, entry{e.at, root * e.value})
	}
	h.border[last] = column
	h.entries += len(g)
}

// addProduct adds weight * (a b' + b a') for the gradients of a and b, if that fits.
func (h *matrix) addProduct(weight float64, a, b *function) {
	left, right := h.gather(0, a), h.gather(1, b)
	if h.crude || h.entries+len(left)*len(right) > maxEntries {
		return
	}
	for _, l := range left {
		for _, r := range right {
			h.addPlaced(l.at, r.at, weight*l.value*r.value)
		}
	}
}

// gather lists the gradient of f by place, in one of two buffers.
func (h *matrix) gather(buffer int, f *function) []entry {
	g := h.gathered[buffer][:0]
	for k, v := range f.vars {
		if p := h.place[v]; p >= 0 && f.gradient[k] != 0 {
			g = append(g, entry{p, f.gradient[k]})
		}
	}
	h.gathered[buffer] = g
	return g
}
