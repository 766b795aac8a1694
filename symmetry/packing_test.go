package symmetry_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/geometry"
	"github.com/kepler-minlp/kepler/symmetry"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

func generate(t testing.TB, spec string) *problems.Model {
	t.Helper()
	m, err := geometry.Generate(spec)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func detect(t testing.TB, m *problems.Model, o symmetry.Options) *symmetry.Group {
	t.Helper()
	d, err := symmetry.Detect(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	if !d.Complete {
		t.Fatal("the detection is incomplete")
	}
	return d.Group
}

// disguise shuffles the variables and rows of m, and rescales each row.
func disguise(m *problems.Model, seed uint64) *problems.Model {
	random := rand.New(rand.NewPCG(seed, 1))
	place := random.Perm(len(m.Vars))
	rename := func(v problems.Var) problems.Expr { return problems.Var(place[v]).Expr() }
	out := &problems.Model{Vars: slices.Clone(m.Vars), Objective: m.Objective.Substitute(rename), Sense: m.Sense}
	for v, to := range place {
		out.Vars[to] = m.Vars[v]
	}
	for _, k := range random.Perm(len(m.Rows)) {
		row, scale := m.Rows[k], []float64{1, -1, 3, -0.1, 1e-7, 12345.678}[random.IntN(6)]
		a, b := row.Lower*scale, row.Upper*scale
		out.Between(row.Name, min(a, b), row.Expr.Substitute(rename).Scale(scale), max(a, b))
	}
	return out
}

func factorialTimes(n, factor int) *big.Int {
	order := new(big.Int).MulRange(1, int64(n))
	return order.Mul(order, big.NewInt(int64(factor)))
}

func strip(t testing.TB, n int) *problems.Model {
	m := generate(t, fmt.Sprintf("points:%d", n))
	for i := range n {
		m.Vars[2*i].Upper = 2
	}
	return m
}

func TestPackings(t *testing.T) {
	families := []struct {
		name                string
		size, motions, axes int
	}{
		{"points", 2, 8, 2}, {"circles", 2, 8, 2}, {"disk", 2, 8, 2},
		{"cube", 3, 48, 6}, {"tammes", 3, 48, 6}, {"strip", 2, 4, 1},
	}
	for _, f := range families {
		for _, n := range []int{3, 4, 5, 9} {
			t.Run(fmt.Sprintf("%s:%d", f.name, n), func(t *testing.T) {
				plain := strip(t, n)
				if f.name != "strip" {
					plain = generate(t, fmt.Sprintf("%s:%d", f.name, n))
				}
				for seed := range uint64(8) {
					m := plain
					if seed > 0 {
						m = disguise(plain, seed)
					}
					checkBlocks(t, m, detect(t, m, symmetry.Options{}), n, f.size, f.motions)
					unsigned := detect(t, m, symmetry.Options{NoReflections: true})
					if want := factorialTimes(n, f.axes); unsigned.Order().Cmp(want) != 0 {
						t.Errorf("seed %d: order %v without reflections, want %v", seed, unsigned.Order(), want)
					}
				}
			})
		}
	}
}

func checkBlocks(t *testing.T, m *problems.Model, g *symmetry.Group, n, size, motions int) {
	t.Helper()
	if want := factorialTimes(n, motions); g.Order().Cmp(want) != 0 {
		t.Fatalf("order %v, want %v", g.Order(), want)
	}
	want := fmt.Sprintf("%d interchangeable blocks of %d variables, times a group of order %d", n, size, motions)
	if g.String() != want {
		t.Fatalf("got %q, want %q", g, want)
	}
	blocks, _ := g.Blocks()
	checkMembers(t, m, g, blocks)
}

// checkMembers checks that the exchanges and the leftover are in the group, and commute.
func checkMembers(t *testing.T, m *problems.Model, g *symmetry.Group, blocks *symmetry.Blocks) {
	t.Helper()
	for _, block := range blocks.Members[1:] {
		exchange := perm.Identity(len(m.Vars))
		for k, a := range blocks.Members[0] {
			exchange[a.Var()], exchange[block[k].Var()] = block[k]^a&1, a^block[k]&1
		}
		if !g.Contains(exchange) {
			t.Errorf("the exchange of %v and %v is not in the group", blocks.Members[0], block)
		}
		for _, p := range blocks.Leftover {
			if !slices.Equal(p.Then(exchange), exchange.Then(p)) {
				t.Errorf("the leftover %v treats %v and %v differently", p, blocks.Members[0], block)
			}
		}
	}
	for _, p := range blocks.Leftover {
		first := blocks.Members[0]
		if image := p.Image(first[0]); !g.Contains(p) || !slices.Contains(first, image) && !slices.Contains(first, image.Flip()) {
			t.Errorf("the leftover %v is not in the group, or moves a block", p)
		}
	}
}
