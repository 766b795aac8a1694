package geometry_test

import (
	"fmt"

	"github.com/kepler-minlp/kepler/problems/geometry"
)

func ExampleGenerate() {
	m, err := geometry.Generate("circles:4")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(len(m.Vars), "variables,", len(m.Rows), "rows")

	// The variables are x1, y1, ..., x4, y4 and the radius.
	check, err := m.Check([]float64{0.25, 0.25, 0.75, 0.25, 0.25, 0.75, 0.75, 0.75, 0.25})
	fmt.Println(check.Objective, check.MaxViolation, err)
	// Output:
	// 9 variables, 22 rows
	// 0.25 0 <nil>
}
