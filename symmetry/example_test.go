package symmetry_test

import (
	"context"
	"fmt"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

// Two points on a segment, as far apart as possible.
func Example() {
	m := &problems.Model{}
	x, y := m.Continuous("x", 0, 10), m.Continuous("y", 0, 10)
	m.Maximize(x.Minus(y).Square())

	d, err := symmetry.Detect(context.Background(), m, symmetry.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Println("order", d.Group.Order())
	for _, p := range d.Group.Generators() {
		cycles := p.Sparse().Cycles(func(v problems.Var) string { return m.Vars[v].Name })
		fmt.Println(cycles, "takes [1 3] to", d.Group.Apply(p, []float64{1, 3}))
	}

	// With these rows, any solver searches a quarter of the square.
	m.Rows = append(m.Rows, d.Group.BreakingRows()...)
	fmt.Println(len(m.Rows), "rows")
	// Output:
	// order 4
	// (x -x)(y -y) takes [1 3] to [9 7]
	// (x y) takes [1 3] to [3 1]
	// 3 rows
}
