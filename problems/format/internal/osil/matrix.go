package osil

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// matrix reads the linear terms of the rows: a compressed sparse matrix, stored by
// columns if it has <rowIdx> and by rows if it has <colIdx>.
func (r *reader) matrix(parent element) {
	var starts, indices, values []float64
	byRows := false
	r.children(func(e element) {
		switch {
		case e.name == "start" && starts == nil:
			starts = r.array()
		case (e.name == "rowIdx" || e.name == "colIdx") && indices == nil:
			indices, byRows = r.array(), e.name == "colIdx"
		case e.name == "value" && values == nil:
			values = r.array()
		default:
			r.refuse(e)
		}
	})
	if r.announced(parent, "numberOfValues", len(values)); len(values) == 0 && len(indices) == 0 {
		return
	}
	major, minor := len(r.model.Vars), len(r.model.Rows)
	if byRows {
		major, minor = minor, major
	}
	if r.checkMatrix(starts, indices, len(values), major, minor); r.err != nil {
		return
	}
	for outer := range len(starts) - 1 {
		for k := int(starts[outer]); k < int(starts[outer+1]); k++ {
			row, v := int(indices[k]), outer
			if byRows {
				row, v = v, row
			}
			e := &r.model.Rows[row].Expr
			e.Linear = append(e.Linear, problems.LinearTerm{Coef: values[k], Var: problems.Var(v)})
		}
	}
}

func (r *reader) checkMatrix(starts, indices []float64, values, major, minor int) {
	if len(starts) != major+1 || len(indices) != values {
		r.failf("the matrix needs %d starts and %d indices, but has %d and %d", major+1, values, len(starts), len(indices))
		return
	}
	if starts[0] != 0 || starts[major] != float64(values) {
		r.failf("<start> must run from 0 to the number of values, %d", values)
	}
	for k, start := range starts[1:] {
		if start < starts[k] || start != math.Trunc(start) {
			r.failf("<start> must be whole numbers in increasing order, but has %v after %v", start, starts[k])
		}
	}
	for _, index := range indices {
		if index < 0 || index >= float64(minor) || index != math.Trunc(index) {
			r.failf("the matrix has the index %v, but there are only %d", index, minor)
		}
	}
}

// array reads a list of <el>, each of which stands for mult numbers that lie incr apart.
func (r *reader) array() []float64 {
	var numbers []float64
	r.each("el", func(e element) {
		times, step := r.mult(e), r.number(e, "incr", source.Number, 0)
		first, err := source.Number(r.text())
		r.check(err)
		for k := range times {
			numbers = append(numbers, first+float64(k)*step)
		}
	})
	return numbers
}
