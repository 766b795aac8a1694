package local

import "math"

// cholesky is the factorisation L D L' of a sparse matrix, computed a row of L at a time.
// The pattern of a row is a union of paths in the elimination tree (Liu, 1986), and the
// tree grows along with the rows, so a new pattern needs no analysis in advance.
type cholesky struct {
	below   [][]entry // the columns of L
	inverse []float64 // 1 / D
	parent  []int32
	visited []int32 // the last row whose pattern held this column
	pattern []int32
	dense   []float64

	size, fill int // the rows of L, and its entries
	work       int // spent on the last factorisation
}

// maxFactorWork bounds the time of one factorisation, to about a third of a second.
const maxFactorWork = 3e8

type factorOutcome int

const (
	factored factorOutcome = iota
	indefinite
	tooDense
)

func newCholesky(n int) *cholesky {
	if n > longGradient {
		n += maxBorder
	}
	return &cholesky{
		below: make([][]entry, n), inverse: make([]float64, n), dense: make([]float64, n),
		parent: make([]int32, n), visited: make([]int32, n), pattern: make([]int32, n),
	}
}

// factor factorises h with damping * metric[v] added to the diagonal of each variable v.
func (c *cholesky) factor(h *matrix, damping float64, metric []float64) factorOutcome {
	c.work, c.fill, c.size = 0, 0, 0
	clear(c.dense)
	for k, v := range h.order {
		pivot := c.addRow(h.above[k], h.diagonal[k]+damping*metric[v])
		if c.overflows() {
			return tooDense
		}
		if !(pivot > 1e-15*math.Abs(h.diagonal[k])) {
			return indefinite
		}
	}
	for _, column := range h.border {
		pivot := c.addRow(column, -1)
		if c.overflows() {
			return tooDense
		}
		if !(pivot < -0.5) {
			return indefinite // only rounding can lift it above -1
		}
	}
	return factored
}

func (c *cholesky) overflows() bool { return c.fill > maxEntries || c.work > maxFactorWork }

// addRow extends the factor by the next column of the matrix, and returns the new entry of D.
func (c *cholesky) addRow(above []entry, diagonal float64) float64 {
	k, dense := int32(c.size), c.dense
	c.below[k], c.parent[k], c.visited[k] = c.below[k][:0], -1, k
	pattern := c.scatter(k, above)
	work := 2*len(above) + 6*len(pattern) + 10
	for _, j := range pattern {
		value, column := dense[j], c.below[j]
		dense[j] = 0
		for _, e := range column {
			dense[e.at] -= e.value * value
		}
		multiplier := value * c.inverse[j]
		diagonal -= multiplier * value
		c.below[j] = append(column, entry{k, multiplier})
		work += len(column)
	}
	c.inverse[k] = 1 / diagonal
	c.size, c.fill, c.work = c.size+1, c.fill+len(pattern), c.work+work
	return diagonal
}

// scatter spreads column k of the matrix over dense. It returns the pattern of row k of
// L, each column before its ancestors.
func (c *cholesky) scatter(k int32, column []entry) []int32 {
	top := len(c.pattern)
	for _, e := range column {
		c.dense[e.at] += e.value
		length := 0
		for j := e.at; c.visited[j] != k; j = c.parent[j] {
			if c.parent[j] < 0 {
				c.parent[j] = k
			}
			c.visited[j], c.pattern[length] = k, j
			length++
		}
		for ; length > 0; length-- {
			top--
			c.pattern[top] = c.pattern[length-1]
		}
	}
	return c.pattern[top:]
}

// descend sets step to the solution of h step = -gradient, and to 0 outside h.
func (c *cholesky) descend(h *matrix, gradient, step []float64) {
	dense := c.dense[:c.size]
	clear(dense)
	for k, v := range h.order {
		dense[k] = -gradient[v]
	}
	for k, value := range dense {
		for _, e := range c.below[k] {
			dense[e.at] -= e.value * value
		}
	}
	for k := c.size - 1; k >= 0; k-- {
		value := dense[k] * c.inverse[k]
		for _, e := range c.below[k] {
			value -= e.value * dense[e.at]
		}
		dense[k] = value
	}
	clear(step)
	for k, v := range h.order {
		step[v] = dense[k]
	}
}
