package symmetry_test

import (
	"fmt"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

// covering returns the problem of meeting, with fewest cells of a grid, each of the lines.
// A line takes a step along it to a cell.
func covering(rows, columns int, lines []func(step int) (row, column int), length int) *problems.Model {
	m := &problems.Model{}
	var all []problems.Var
	for k := range rows * columns {
		all = append(all, m.Binary(fmt.Sprint("x", k)))
	}
	m.Minimize(problems.Sum(all...))
	for _, line := range lines {
		var cells []problems.Var
		for step := range length {
			row, column := line(step)
			cells = append(cells, all[row%rows*columns+column%columns])
		}
		m.AtLeast("", problems.Sum(cells...), problems.Const(1))
	}
	return m
}

// Branching on small cells alone takes minutes on the affine plane over 11 elements.
func TestAffinePlane(t *testing.T) {
	const q = 11
	var lines []func(int) (int, int)
	for a := range q {
		lines = append(lines, func(y int) (int, int) { return a, y })
		for b := range q {
			lines = append(lines, func(x int) (int, int) { return x, a*x + b })
		}
	}
	g := detect(t, disguise(covering(q, q, lines, q), 1), symmetry.Options{WorkLimit: 1e8})
	if want := int64(q * q * (q*q - 1) * (q*q - q)); g.Order().Int64() != want {
		t.Errorf("order %v, want %d", g.Order(), want)
	}
}

// A generator that leads to the last row of a square matrix may transpose it too.
func TestAllRowsOfASquareMatrixAreBlocks(t *testing.T) {
	const n = 9
	var lines []func(int) (int, int)
	for a := range n {
		lines = append(lines, func(k int) (int, int) { return a, k }, func(k int) (int, int) { return k, a })
	}
	for seed := range uint64(20) {
		m := disguise(covering(n, n, lines, n), seed)
		g := detect(t, m, symmetry.Options{})
		blocks, ok := g.Blocks()
		if !ok || len(blocks.Members) != n || blocks.Exact {
			t.Fatalf("seed %d: %v", seed, g)
		}
		checkMembers(t, m, g, blocks)
	}
}
