package problems_test

import (
	"fmt"

	"github.com/kepler-minlp/kepler/problems"
)

// The largest rectangle with whole sides in a circle of diameter 10.
func Example() {
	var m problems.Model
	width, height := m.Integer("width", 0, 10), m.Integer("height", 0, 10)
	m.AtMost("diagonal", width.Square().Plus(height.Square()), problems.Const(100))
	m.Maximize(width.Times(height))

	for _, point := range [][]float64{{7, 7}, {8, 7}} {
		check, err := m.Check(point)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("%+v\n", check)
	}
	// Output:
	// {Objective:49 MaxViolation:0 Where:}
	// {Objective:56 MaxViolation:13 Where:row "diagonal"}
}

// Products of linear expressions are multiplied out; other functions become nonlinear terms.
func ExampleExpr() {
	var m problems.Model
	x, y := m.Continuous("x", 0, 9), m.Continuous("y", 0, 9)
	e := x.Minus(y).Square().Plus(problems.Sqrt(x))

	fmt.Println(e.Quadratic, e.Nonlinear[0].Op)
	fmt.Println(e.Eval([]float64{4, 1}), e.Eval([]float64{-4, 1}))
	// Output:
	// [{1 0 0} {-2 0 1} {1 1 1}] pow
	// 11 NaN
}
