package symmetry_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

type detectorFunc func() ([]symmetry.Permutation, error)

func (f detectorFunc) Propose(context.Context, *problems.Model) ([]symmetry.Permutation, error) {
	return f()
}

func proposing(candidates ...symmetry.Permutation) symmetry.Options {
	return symmetry.Options{Detector: detectorFunc(func() ([]symmetry.Permutation, error) { return candidates, nil })}
}

func TestOnlyTrueCandidatesAreKept(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, seed uint64) {
		m, _ := plant(seed, false)
		all, elements, random := signedPermutations(m, true), bruteForce(m, true), rand.New(rand.NewPCG(seed, 1))
		candidates := []symmetry.Permutation{elements[random.IntN(len(elements))], all[random.IntN(len(all))], all[random.IntN(len(all))]}
		d, err := symmetry.Detect(t.Context(), m, proposing(candidates...))
		if err != nil {
			t.Fatal(err)
		}
		genuine := slices.DeleteFunc(slices.Clone(candidates), func(p symmetry.Permutation) bool { return !containsPermutation(elements, p) })
		checkSameGroup(t, d.Group, closure(len(m.Vars), genuine...))
		if len(d.Rejected) != len(candidates)-len(genuine) || !d.Complete {
			t.Errorf("%d of %d candidates are true, and %d were rejected", len(genuine), len(candidates), len(d.Rejected))
		}
	})
}

func TestStabilizersOfAProposedSubgroup(t *testing.T) {
	const n = 6
	m := &problems.Model{}
	for k := range n {
		m.Vars = append(m.Vars, problems.Variable{Name: fmt.Sprint("x", k), Upper: 1})
	}
	eachSeed(t, 40, func(t *testing.T, seed uint64) {
		random := rand.New(rand.NewPCG(seed, 1))
		generators := []symmetry.Permutation{perm.Identity(n), perm.Identity(n)}
		for k, p := range generators {
			part := p[2*k:][:4]
			random.Shuffle(len(part), func(i, j int) { part[i], part[j] = part[j], part[i] })
			part[0] ^= symmetry.Literal(seed & 1 * uint64(k))
		}
		g, colour := detect(t, m, proposing(generators...)), make([]int32, 2*n)
		for range 3 {
			v := problems.Var(random.IntN(n))
			colour[symmetry.Lit(v, false)], colour[symmetry.Lit(v, true)] = 1, int32(random.IntN(2))
			want := countPreserving(generators, colour)
			found, _ := g.Stabilizer(t.Context(), colour)
			got, err := perm.New(t.Context(), n, found...)
			if err != nil || got.Order().Cmp(want) != 0 || slices.ContainsFunc(found, func(p symmetry.Permutation) bool { return !g.Contains(p) || !keeps(p, colour) }) {
				t.Fatalf("the stabiliser of %v has the generators %v, and should have order %v (%v)", colour, found, want, err)
			}
		}
	})
}

func keeps(p symmetry.Permutation, colour []int32) bool {
	for l, c := range colour {
		if colour[p.Image(symmetry.Literal(l))] != c {
			return false
		}
	}
	return true
}

func countPreserving(generators []symmetry.Permutation, colour []int32) *big.Int {
	queue, seen, count := []symmetry.Permutation{perm.Identity(len(colour) / 2)}, map[[6]symmetry.Literal]bool{}, int64(0)
	for ; len(queue) > 0; queue = queue[1:] {
		if p := queue[0]; !seen[[6]symmetry.Literal(p)] {
			seen[[6]symmetry.Literal(p)] = true
			if queue = append(queue, p.Then(generators[0]), p.Then(generators[1])); keeps(p, colour) {
				count++
			}
		}
	}
	return big.NewInt(count)
}

func TestFaultyDetectorsAreErrors(t *testing.T) {
	m := generate(t, "points:3")
	for want, detector := range map[string]detectorFunc{
		"candidate 1 is not a signed permutation": func() ([]symmetry.Permutation, error) { return []symmetry.Permutation{{0, 0}}, nil },
		"out of ideas": func() ([]symmetry.Permutation, error) { return nil, errors.New("out of ideas") },
		"panic: oops":  func() ([]symmetry.Permutation, error) { panic("oops") },
	} {
		if _, err := symmetry.Detect(t.Context(), m, symmetry.Options{Detector: detector}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTwoGeneratorsGiveAllBlocks(t *testing.T) {
	const n = 40
	m := generate(t, fmt.Sprint("points:", n))
	var xs, ys string
	for k := 1; k <= n; k++ {
		xs, ys = fmt.Sprint(xs, " x", k), fmt.Sprint(ys, " y", k)
	}
	generators, err := symmetry.Cycles("(x1 x2)(y1 y2)\n("+xs+")("+ys+")").Propose(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := detect(t, m, proposing(generators...)).String(), "40 interchangeable blocks of 2 variables"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCycles(t *testing.T) {
	m := &problems.Model{}
	for _, name := range []string{"a", "b", "x(1,2)", "x(1)", "load 1", "-c", "one", "uno", "wide"} {
		m.Vars = append(m.Vars, problems.Variable{Name: name, Upper: 1})
	}
	m.Vars[6].Lower, m.Vars[7].Lower, m.Vars[8].Upper = 1, 1, 2
	m.AtMost("cap", problems.Var(0).Plus(problems.Var(1)), problems.Const(1))
	m.Objective = problems.Var(2).Plus(problems.Var(3))
	for text, want := range map[string]string{
		"(a b)":                                "(a b)",
		"# rows\r\n ( a,b ) # why\r\n\r\n()\r": "(a b)",
		"(x(1,2) x(1))(b a)\n(wide -wide)":     "(a b)(x(1,2) x(1));(wide -wide)",
		"(load 1 -c -load 1 --c)":              "(load 1 -c -load 1 --c)",
		"(a b)(-a -b)(one uno)":                "(a b)",
		"\n(a q)":                              `line 2: the model has no variable "q"`,
		"(a x(7))":                             `line 1: the model has no variable "x(7)"`,
		"(a b":                                 "line 1: a cycle lacks its closing parenthesis",
		"a b":                                  `line 1: expected a cycle such as (a b), found "a b"`,
		"(a b)(b -c)":                          `line 1: "b" has two images; the cycles of a line must be disjoint`,
		"(a -c)":                               `line 1 is no symmetry of the model: the image of row "cap" is no row of it`,
		"(x(1) -c)":                            "line 1 is no symmetry of the model: it changes the objective",
		"(wide -c)":                            `line 1 is no symmetry of the model: "-c" and "wide" differ in type or bounds`,
	} {
		generators, err := symmetry.Cycles(text).Propose(t.Context(), m)
		var got []string
		for _, p := range generators {
			got = append(got, p.Sparse().Cycles(func(v problems.Var) string { return m.Vars[v].Name }))
		}
		if err != nil {
			got = []string{err.Error()}
		}
		if strings.Join(got, ";") != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}
