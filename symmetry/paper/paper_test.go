package paper_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/paper"
)

// qp1 returns the paper's running example.
func qp1() *problems.Model {
	m := &problems.Model{}
	x1, x2, x3, x4 := m.Continuous("x1", 0, 1), m.Continuous("x2", 0, 1), m.Continuous("x3", 0, 1), m.Continuous("x4", 0, 1)
	m.Maximize(problems.Sum(x1.Scale(3), x4.Scale(3), x2.Times(x3).Scale(2)))
	m.AtMost("c1", x2.Plus(x1.Square()), problems.Const(-1))
	m.AtMost("c2", x3.Plus(x4.Square()), problems.Const(-1))
	m.AtMost("c3", x2.Plus(x3), problems.Const(-1))
	return m
}

func ExampleNewTensor() {
	t, err := paper.NewTensor(qp1())
	if err != nil {
		panic(err)
	}
	fmt.Println("M", t.M)
	fmt.Println("I", t.I)
	fmt.Println("J", t.J)
	fmt.Println("K", t.K)
	fmt.Println("c1", t.Slice(1))
	// Output:
	// M [3 3 2 1 1 1 1 1 1 1 1 1]
	// I [0 0 2 0 0 1 0 0 4 0 0 0]
	// J [1 4 3 0 2 1 0 3 4 0 2 3]
	// K [0 0 0 1 1 1 2 2 2 3 3 3]
	// c1 [[1 0 1 0 0] [0 1 0 0 0] [1 0 0 0 0] [0 0 0 0 0] [0 0 0 0 0]]
}

// The columns are 1, x1 to x4, X23, X11 and X44.
func ExampleLinearise() {
	a, err := paper.Linearise(qp1())
	if err != nil {
		panic(err)
	}
	for k, row := range a.Dense() {
		fmt.Printf("c%-2d %2g\n", k, row)
	}
	coding := paper.NewCoding(a.M)
	fmt.Println(coding, "in", coding.Layers(), "layers")
	// Output:
	// c0  [ 0  3  0  0  3  2  0  0]
	// c1  [ 1  0  1  0  0  0  1  0]
	// c2  [ 1  0  0  1  0  0  0  1]
	// c3  [ 1  0  1  1  0  0  0  0]
	// c4  [-1  0  1  1  0 -1  0  0]
	// c5  [ 0  0 -1  0  0  1  0  0]
	// c6  [ 0  0  0 -1  0  1  0  0]
	// c7  [-1  2  0  0  0  0 -1  0]
	// c8  [ 0 -1  0  0  0  0  1  0]
	// c9  [-1  0  0  0  2  0  0 -1]
	// c10 [ 0  0  0  0 -1  0  0  1]
	// map[-1:4 1:1 2:2 3:3] in 3 layers
}

func TestLinearisationIsMcCormicks(t *testing.T) {
	m := &problems.Model{}
	x, y := m.Continuous("x", 2, 3), m.Continuous("y", -5, math.Inf(1))
	m.Between("range", 1, x.Times(y), 4)
	a, err := paper.Linearise(m)
	if err != nil {
		t.Fatal(err)
	}
	want := [][]float64{{0, 0, 0, 0}, {-4, 0, 0, 1}, {1, 0, 0, -1}, {10, -5, 2, -1}, {-15, 5, -3, 1}}
	if diff := cmp.Diff(want, a.Dense()); diff != "" {
		t.Error(diff)
	}
}

func TestLayersAreLogarithmic(t *testing.T) {
	var values []float64
	for count := range 70 {
		if got, want := paper.NewCoding(slices.Repeat(values, 2)).Layers(), math.Ceil(math.Log2(float64(count+1))); got != int(want) {
			t.Errorf("%d coefficients take %d layers, want %g", count, got, want)
		}
		values = append(values, float64(count)-10.5)
	}
}
