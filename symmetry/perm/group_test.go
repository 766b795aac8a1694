package perm_test

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"github.com/cockroachdb/errors"
	"pgregory.net/rapid"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

const degree = 5

// drawPermutation draws a product of a few exchanges and reflections.
func drawPermutation(t *rapid.T) perm.Permutation {
	p := perm.Identity(degree)
	for range rapid.IntRange(0, 3).Draw(t, "steps") {
		i, j := rapid.IntRange(0, degree-1).Draw(t, "i"), rapid.IntRange(0, degree-1).Draw(t, "j")
		if p[i], p[j] = p[j], p[i]; i == j {
			p[i] = p[i].Flip()
		}
	}
	return p
}

// drawGroup draws a group, and lists its elements by multiplying until nothing is new.
func drawGroup(t *rapid.T) (*perm.Group, []perm.Permutation) {
	generators := rapid.SliceOfN(rapid.Custom(drawPermutation), 0, 3).Draw(t, "generators")
	g, err := perm.New(t.Context(), degree, generators...)
	if err != nil {
		t.Fatal(err)
	}
	elements := []perm.Permutation{perm.Identity(degree)}
	seen := map[[degree]perm.Literal]bool{[degree]perm.Literal(elements[0]): true}
	for k := 0; k < len(elements); k++ {
		for _, s := range generators {
			if p := elements[k].Then(s); !seen[[degree]perm.Literal(p)] {
				elements, seen[[degree]perm.Literal(p)] = append(elements, p), true
			}
		}
	}
	return g, elements
}

func checkElements(t *rapid.T, g *perm.Group, elements []perm.Permutation) {
	if g.Order().Int64() != int64(len(elements)) {
		t.Fatalf("order %v, want %d", g.Order(), len(elements))
	}
	for _, p := range []perm.Permutation{drawPermutation(t), rapid.SampledFrom(elements).Draw(t, "element")} {
		if want := slices.ContainsFunc(elements, func(q perm.Permutation) bool { return slices.Equal(p, q) }); g.Contains(p) != want {
			t.Fatalf("Contains(%v) is %v", p, !want)
		}
	}
}

func TestOrderAndMembership(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, elements := drawGroup(t)
		checkElements(t, g, elements)
	})
}

func TestFixing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, elements := drawGroup(t)
		var literals []perm.Literal
		for _, l := range rapid.SliceOfN(rapid.Int32Range(0, 2*degree-1), 0, 3).Draw(t, "literals") {
			literals = append(literals, perm.Literal(l))
			elements = slices.DeleteFunc(elements, func(p perm.Permutation) bool { return p.Image(perm.Literal(l)) != perm.Literal(l) })
		}
		stabiliser, err := g.Fixing(t.Context(), literals...)
		if err != nil {
			t.Fatal(err)
		}
		checkElements(t, stabiliser, elements)
	})
}

func TestOrbitsAndComponents(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, elements := drawGroup(t)
		for _, orbit := range g.Orbits() {
			var want []problems.Var
			for _, p := range elements {
				want = append(want, p[orbit[0]].Var())
			}
			if slices.Sort(want); !slices.Equal(orbit, slices.Compact(want)) {
				t.Fatalf("orbit %v, want %v", orbit, want)
			}
		}
		product, support := big.NewInt(1), []problems.Var{}
		for _, component := range g.Components() {
			product, support = product.Mul(product, component.Order()), append(support, component.Support()...)
		}
		if slices.Sort(support); product.Cmp(g.Order()) != 0 || !slices.Equal(support, g.Support()) {
			t.Fatalf("the components have order %v on %v", product, support)
		}
	})
}

func TestFind(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, elements := drawGroup(t)
		near := rapid.SampledFrom(elements).Draw(t, "near")
		masks := rapid.SliceOfN(rapid.Uint16(), degree, degree).Draw(t, "masks")
		allowed := func(v problems.Var, to perm.Literal) bool { return masks[v]>>to&1 == 1 || v > 0 && near[v] == to }
		acceptable := func(p perm.Permutation) bool {
			for v, to := range p {
				if !allowed(problems.Var(v), to) {
					return false
				}
			}
			return true
		}
		p, decided := g.Find(allowed)
		if !decided || (p != nil) != slices.ContainsFunc(elements, acceptable) || p != nil && (!g.Contains(p) || !acceptable(p)) {
			t.Fatalf("got %v, decided %v", p, decided)
		}
	})
}

// onGrid returns the permutation of a matrix of variables that moves each cell as told.
func onGrid(rows, columns int, to func(i, j int) (int, int)) perm.Permutation {
	p := make(perm.Permutation, rows*columns)
	for v := range p {
		i, j := to(v/columns, v%columns)
		p[v] = perm.Lit(problems.Var(i%rows*columns+j%columns), false)
	}
	return p
}

func TestStructureInWords(t *testing.T) {
	swap := func(k int) int { return []int{1, 0, k}[min(k, 2)] }
	grid := func(to func(i, j int) (int, int)) perm.Permutation { return onGrid(5, 3, to) }
	cycleRows := grid(func(i, j int) (int, int) { return i + 1, j })
	swapRows := grid(func(i, j int) (int, int) { return swap(i), j })
	cycleColumns := grid(func(i, j int) (int, int) { return i, j + 1 })
	swapColumns := grid(func(i, j int) (int, int) { return i, swap(j) })
	inRow := func(row int) perm.Permutation {
		return grid(func(i, j int) (int, int) { return i, map[bool]int{true: swap(j), false: j}[i == row] })
	}
	tests := []struct {
		want       string
		generators []perm.Permutation
	}{
		{"no symmetry", nil},
		{"a group of order 5 on 15 variables", []perm.Permutation{cycleRows}},
		{"5 interchangeable blocks of 3 variables", []perm.Permutation{cycleRows, swapRows}},
		{"5 interchangeable blocks of 3 variables, times a group of order 3", []perm.Permutation{cycleRows, swapRows.Then(cycleColumns)}},
		{"5 interchangeable blocks of 3 variables, times a group of order 6", []perm.Permutation{cycleRows.Then(swapColumns), swapRows.Then(cycleColumns), swapColumns}},
		{"5 interchangeable blocks of 3 variables, within a group of order 3840", []perm.Permutation{cycleRows, swapRows, inRow(0)}},
		{"2 interchangeable variables (2 times over)", []perm.Permutation{inRow(0), inRow(3)}},
	}
	for _, test := range tests {
		g, err := perm.New(t.Context(), 15, test.generators...)
		if err != nil {
			t.Fatal(err)
		}
		if g.String() != test.want {
			t.Errorf("got %q, want %q", g, test.want)
		}
	}
}

func TestMathieuGroup(t *testing.T) {
	var generators []perm.Permutation
	for _, images := range [][]problems.Var{{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 0}, {0, 1, 6, 9, 5, 3, 10, 2, 8, 4, 7}} {
		var p perm.Permutation
		for _, v := range images {
			p = append(p, perm.Lit(v, false))
		}
		generators = append(generators, p)
	}
	if g, err := perm.New(t.Context(), 11, generators...); err != nil || g.Order().Int64() != 7920 {
		t.Errorf("got %v, %v; M11 has order 7920", g, err)
	}
}

func TestBadInput(t *testing.T) {
	for _, p := range []perm.Permutation{{0}, {0, 1}, {0, 4}, {-1, 2}} {
		if _, err := perm.New(t.Context(), 2, p); fmt.Sprint(err) != "generator 1 is not a signed permutation of 2 variables" {
			t.Errorf("%v: got the error %v", p, err)
		}
	}
	if _, err := new(perm.Group).Fixing(t.Context(), 0); err == nil {
		t.Error("a literal of no variable was fixed")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := perm.New(ctx, 2, perm.Permutation{2, 0}); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v after cancelling", err)
	}
}
