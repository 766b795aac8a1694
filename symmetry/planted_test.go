package symmetry_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// planter makes random models that have at least a random group of symmetries.
type planter struct {
	*rand.Rand
	model     *problems.Model
	functions bool
}

func pick[T any](p planter, choices ...T) T { return choices[p.IntN(len(choices))] }

// plant returns a disguised model, and the order of the group that was planted in it.
func plant(seed uint64, functions bool) (*problems.Model, int) {
	p := planter{rand.New(rand.NewPCG(seed, 2)), &problems.Model{}, functions}
	p.addVariables()
	all := signedPermutations(p.model, true)
	group := closure(len(p.model.Vars), pick(p, all...), pick(p, pick(p, all...), all[0]))
	for len(group) > 24 {
		group = closure(len(p.model.Vars), pick(p, group...), pick(p, group...))
	}
	for range 1 + p.IntN(3) {
		e, side := p.expression(2), pick(p, 0, 1, 0.7, -2.1)
		sides := pick(p, [2]float64{side, inf}, [2]float64{-inf, side}, [2]float64{side, side}, [2]float64{side, 3})
		for _, g := range group {
			p.model.Between("", sides[0], substituted(p.model, e, g), sides[1])
		}
	}
	e := p.expression(2)
	var images []problems.Expr
	for _, g := range group {
		images = append(images, substituted(p.model, e, g))
	}
	p.model.Minimize(withoutDust(problems.Sum(images...).Normal()))
	return disguise(p.model, seed), len(group)
}

var inf = math.Inf(1)

// withoutDust drops what cancellation left of terms that should have vanished. Written into
// a model, such a remainder is a coefficient like any other.
func withoutDust(e problems.Expr) problems.Expr {
	e.Linear = slices.DeleteFunc(e.Linear, func(t problems.LinearTerm) bool { return math.Abs(t.Coef) < 1e-9 })
	e.Quadratic = slices.DeleteFunc(e.Quadratic, func(t problems.QuadraticTerm) bool { return math.Abs(t.Coef) < 1e-9 })
	return e
}

func (p planter) addVariables() {
	domains := []problems.Variable{
		{Upper: 1}, {Lower: -1, Upper: 1}, {Lower: 0.25, Upper: 2.5}, {Lower: -inf, Upper: inf}, {Upper: inf},
		{Type: problems.Integer, Upper: 1}, {Type: problems.Integer, Lower: -1, Upper: 4}, {Lower: 2, Upper: 2},
	}
	common := pick(p, domains[:7]...)
	for k := range 2 + p.IntN(3) {
		v := pick(p, common, common, common, common, pick(p, domains...))
		v.Name = "v" + strconv.Itoa(k)
		p.model.Vars = append(p.model.Vars, v)
	}
}

func (p planter) variable() problems.Var { return problems.Var(p.IntN(len(p.model.Vars))) }

func (p planter) expression(depth int) problems.Expr {
	var terms []problems.Expr
	for range 1 + p.IntN(3) {
		term := pick(p, p.variable().Expr(), p.variable().Times(p.variable()))
		if p.functions && depth > 0 && p.IntN(2) == 0 {
			term = p.function(p.expression(depth - 1))
		}
		terms = append(terms, term.Scale(pick(p, 1, -1, 2, 0.5, -3)))
	}
	return problems.Sum(terms...)
}

// function returns a function of e that is defined everywhere.
func (p planter) function(e problems.Expr) problems.Expr {
	positive := problems.Abs(e).Plus(problems.Const(1))
	return pick(p, problems.Sin(e), problems.Cos(e), problems.Abs(e), problems.Exp(problems.Sin(e)),
		problems.Log(positive), problems.Sqrt(positive), p.variable().Over(positive),
		problems.Pow(problems.Sin(e), 3), problems.Sin(e).Times(p.variable()).Times(problems.Sin(p.variable())))
}

// closure lists the group that the generators generate.
func closure(n int, generators ...symmetry.Permutation) []symmetry.Permutation {
	group := []symmetry.Permutation{perm.Identity(n)}
	for k := 0; k < len(group); k++ {
		for _, s := range generators {
			if product := group[k].Then(s); !containsPermutation(group, product) {
				group = append(group, product)
			}
		}
	}
	return group
}

func containsPermutation(list []symmetry.Permutation, p symmetry.Permutation) bool {
	return slices.ContainsFunc(list, func(q symmetry.Permutation) bool { return slices.Equal(p, q) })
}

func checkSameGroup(t *testing.T, g *symmetry.Group, want []symmetry.Permutation) {
	t.Helper()
	if g.Order().Cmp(big.NewInt(int64(len(want)))) != 0 {
		t.Fatalf("order %v, want %d", g.Order(), len(want))
	}
	for _, p := range want {
		if !g.Contains(p) {
			t.Fatalf("%v is missing", p)
		}
	}
}

func eachSeed(t *testing.T, count uint64, test func(t *testing.T, seed uint64)) {
	for seed := range count {
		t.Run(strconv.FormatUint(seed, 10), func(t *testing.T) { test(t, seed) })
	}
}

func TestPlantedQuadraticGroupIsFoundExactly(t *testing.T) {
	eachSeed(t, 300, func(t *testing.T, seed uint64) {
		m, planted := plant(seed, false)
		want := bruteForce(m, true)
		if len(want)%planted != 0 {
			t.Fatalf("brute force finds order %d, which has no subgroup of order %d", len(want), planted)
		}
		checkSameGroup(t, detect(t, m, symmetry.Options{}), want)
		checkSameGroup(t, detect(t, m, symmetry.Options{NoReflections: true}), bruteForce(m, false))
	})
}

// Functions can be equal without being written alike, so brute force may find more.
func TestPlantedNonlinearGroupIsFound(t *testing.T) {
	eachSeed(t, 150, func(t *testing.T, seed uint64) {
		m, planted := plant(seed, true)
		g := detect(t, m, symmetry.Options{})
		if g.Order().Int64()%int64(planted) != 0 {
			t.Errorf("order %v, but %d were planted", g.Order(), planted)
		}
		checkSubgroup(t, g.Generators(), bruteForce(m, true))
	})
}

func checkSubgroup(t *testing.T, generators, group []symmetry.Permutation) {
	t.Helper()
	for _, p := range generators {
		if !containsPermutation(group, p) {
			t.Errorf("%v does not belong", p)
		}
	}
}

func TestEveryGraphReportsOnlySymmetries(t *testing.T) {
	eachSeed(t, 100, func(t *testing.T, seed uint64) {
		m, _ := plant(seed, false)
		want := bruteForce(m, false)
		for _, graph := range []symmetry.Graph{symmetry.Paper1, symmetry.Paper2, symmetry.DAG} {
			checkSubgroup(t, detect(t, m, symmetry.Options{Graph: graph}).Generators(), want)
		}
	})
}
