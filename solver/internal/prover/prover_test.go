package prover

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/geometry"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/problems/proof"
)

var seeds = flag.Int("seeds", 60, "the number of random models")

// attempt proves a bound with searches that plant may have spoilt, and returns the errors of the prover and of the checker.
func attempt(t *testing.T, m *problems.Model, bound float64, plant func(search)) (writing, checking error) {
	t.Helper()
	job := start(t, m, bound)
	if honest := job.opening.newSearch; plant != nil {
		job.shared, job.opening.newSearch = true, func() search {
			s := honest()
			plant(s)
			return s
		}
	}
	return finish(t, job)
}

func start(t *testing.T, m *problems.Model, bound float64) *Job {
	t.Helper()
	job, err := Start(t.Context(), m, proof.Header{Model: proof.Fingerprint(m), Bound: bound}, filepath.Join(t.TempDir(), "p"), true)
	if err != nil {
		t.Fatal(err)
	}
	return job
}

func finish(t *testing.T, job *Job) (writing, checking error) {
	t.Helper()
	writing = errors.CombineErrors(job.Run(t.Context(), 1, 0), job.Close())
	data, err := os.ReadFile(job.file.Name())
	if err != nil {
		t.Fatal(err)
	}
	_, checking = proof.Verify(t.Context(), job.model, bytes.NewReader(data), 1)
	return writing, checking
}

func nodesOfProof(t *testing.T, m *problems.Model, bound float64) int64 {
	t.Helper()
	job := start(t, m, bound)
	if writing, checking := finish(t, job); writing != nil || checking != nil {
		t.Fatalf("the prover ends with %v, and the checker with %v", writing, checking)
	}
	return job.Nodes
}

func generate(t *testing.T, spec string) *problems.Model {
	t.Helper()
	m, err := geometry.Generate(spec)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// parity maximises twice the sum of some integers in 0..1, and a real that fills up to an odd limit, at a price.
func parity() *problems.Model {
	m := &problems.Model{}
	var sum problems.Expr
	for k := range 4 {
		sum = sum.Plus(m.Binary(fmt.Sprint("b", k)).Scale(2))
	}
	x := m.Continuous("x", 0, 1)
	m.AtMost("limit", sum.Plus(x), problems.Const(5))
	m.Maximize(sum.Plus(x).Minus(x.Square())) // 4.25 at x = 0.5
	return m
}

// TestPlantedBugs lets provers with a fault finish the proof of a false bound.
func TestPlantedBugs(t *testing.T) {
	const points6 = 13.0 / 36
	for _, c := range []struct {
		name  string
		model *problems.Model
		bound float64
		plant func(search)
		step  string
	}{
		{"distances are a thousandth too long", generate(t, "points:6"), points6 * (1 - 1e-5), func(s search) {
			for k := range s.(*packer).reach {
				s.(*packer).reach[k] *= 1.001
			}
			for k, row := range s.(*packer).facts.Rows {
				s.(*packer).facts.Rows[k] = append(slices.Clone(row), constant(-0.002*points6))
			}
		}, "step"},
		{"counting believes in longer distances", generate(t, "points:5"), 0.49, func(s search) { s.(*packer).reach[1] *= 2 }, "(count)"},
		{"a wall is too close", generate(t, "disk:5"), 1.38, func(s search) {
			for _, p := range s.(*packer).points {
				p.walls[0].c *= 0.98
			}
		}, "(cut)"},
		{"a real is taken for an integer", parity(), 4.1, func(s search) {
			g := s.(*general)
			g.facts.Integer = slices.Repeat([]bool{true}, 5)
			g.rows.facts.Integer = g.facts.Integer
		}, "step"},
		{"a row is too tight", parity(), 4.2, func(s search) {
			g := s.(*general)
			f := g.facts
			f.Rows = slices.Clone(f.Rows)
			f.Rows[1] = append(proof.Polynomial{constant(4.1)}, f.Rows[1][1:]...)
			g.relaxation, g.rows = newRelaxation(newLifting(f, g.goal, 2)), newPropagator(f, false)
		}, "(combine)"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if writing, _ := attempt(t, c.model, c.bound, func(search) {}); !errors.Is(writing, ErrStuck) {
				t.Fatalf("the honest prover ends with %v", writing)
			}
			writing, checking := attempt(t, c.model, c.bound, c.plant)
			if writing != nil || checking == nil || !strings.Contains(checking.Error(), c.step) {
				t.Errorf("the prover ends with %v, and the checker with %v; want a refusal of %q", writing, checking, c.step)
			}
		})
	}
}

func TestPlantedFalseSymmetry(t *testing.T) {
	writing, checking := attempt(t, generate(t, "points:7"), 0.2872, func(s search) {
		for k := range s.(*packer).motions {
			s.(*packer).motions[k].word = nil // the identity is passed off as each of them
		}
	})
	if writing != nil || checking == nil || !strings.Contains(checking.Error(), "(image)") {
		t.Errorf("the prover ends with %v, and the checker with %v", writing, checking)
	}
}

// randomModel returns a small integer model, which half the time is invariant under a cyclic shift.
func randomModel(r *rand.Rand) *problems.Model {
	m := &problems.Model{Sense: problems.Sense(r.IntN(2))}
	n, lower, upper := 3+r.IntN(3), -float64(r.IntN(2)), float64(1+r.IntN(2))
	for v := range n {
		m.Integer(fmt.Sprint("x", v), lower, upper)
	}
	shifts := 1 + r.IntN(2)*(n-1)
	images := func() (all []problems.Expr) {
		var e problems.Expr
		for range 2 + r.IntN(5) {
			term := problems.Var(r.IntN(n)).Scale(float64(r.IntN(41)-20) / 8)
			if r.IntN(3) > 0 {
				term = term.Times(problems.Var(r.IntN(n)))
			}
			e = e.Plus(term)
		}
		for shift := range shifts {
			all = append(all, e.Substitute(func(v problems.Var) problems.Expr { return problems.Var((int(v) + shift) % n).Expr() }))
		}
		return all
	}
	for _, e := range images() {
		m.Objective = m.Objective.Plus(e).Normal()
	}
	for range r.IntN(3) {
		low := float64(r.IntN(5) - 3)
		high := low + []float64{0, 2, math.Inf(1)}[r.IntN(3)]
		for _, e := range images() {
			m.Between("", low, e, high)
		}
	}
	return m
}

// randomBlocks returns a small integer model of interchangeable pairs, which half the time can be reflected too.
func randomBlocks(r *rand.Rand) *problems.Model {
	m := &problems.Model{Sense: problems.Sense(r.IntN(2))}
	n, even := 3+r.IntN(2), r.IntN(2) == 0
	for v := range 2 * n {
		m.Integer(fmt.Sprint("x", v), -1, 1)
	}
	images := func() (all []problems.Expr) {
		var e problems.Expr
		for range 3 + r.IntN(4) {
			term := problems.Var(r.IntN(4)).Scale(float64(r.IntN(41)-20) / 8)
			if even || r.IntN(3) > 0 {
				term = term.Times(problems.Var(r.IntN(4)))
			}
			e = e.Plus(term)
		}
		for k := range n * n {
			if blocks := [2]int{k / n, k % n}; blocks[0] != blocks[1] {
				all = append(all, e.Substitute(func(v problems.Var) problems.Expr { return (problems.Var(2*blocks[v/2]) + v%2).Expr() }))
			}
		}
		return all
	}
	for _, e := range images() {
		m.Objective = m.Objective.Plus(e).Normal()
	}
	for _, e := range images() {
		m.AtMost("", e, problems.Const(2))
	}
	return m
}

// bruteForce returns the least value of sign times the objective.
func bruteForce(m *problems.Model, sign float64, x []float64) float64 {
	if len(x) == len(m.Vars) {
		if slices.ContainsFunc(m.Rows, func(row problems.Row) bool { return row.Expr.Eval(x) < row.Lower || row.Expr.Eval(x) > row.Upper }) {
			return math.Inf(1)
		}
		return sign * m.Objective.Eval(x)
	}
	best := math.Inf(1)
	for value := m.Vars[len(x)].Lower; value <= m.Vars[len(x)].Upper; value++ {
		best = min(best, bruteForce(m, sign, append(x, value)))
	}
	return best
}

func TestProvesJustTheTrueBounds(t *testing.T) {
	for seed := range 2 * uint64(*seeds) {
		m := [...]func(*rand.Rand) *problems.Model{randomModel, randomBlocks}[seed%2](rand.New(rand.NewPCG(seed/2, 0)))
		sign := 1 - 2*float64(m.Sense)
		best := bruteForce(m, sign, nil)
		if writing, checking := attempt(t, m, sign*(best-1e-6), nil); writing != nil || checking != nil {
			t.Fatalf("seed %d: a true bound gives %v and %v", seed, writing, checking)
		}
		if math.IsInf(best, 1) {
			continue
		}
		if writing, checking := attempt(t, m, sign*best, nil); writing == nil || checking == nil {
			t.Fatalf("seed %d: a bound that is attained gives %v and %v", seed, writing, checking)
		}
	}
}

// Orbital branching alone meets the optimum of cube:7 in more than a dozen guises, and needs over 500 nodes.
func TestImagesOfRefutedBoxesAreSkipped(t *testing.T) {
	m := generate(t, "cube:7")
	if nodes := nodesOfProof(t, m, 1.002182); nodes > 150 {
		t.Errorf("the proof has %d nodes", nodes)
	}
	if writing, _ := attempt(t, m, 1.00218, func(search) {}); !errors.Is(writing, ErrStuck) {
		t.Errorf("a bound below the optimum ends with %v", writing)
	}
}

// The largest circles jam here, and the others rattle. Placing those first takes over 27,000 nodes.
func TestJammedCirclesAreSplitFirst(t *testing.T) {
	if nodes := nodesOfProof(t, generate(t, "unequal-circle:15"), 38.83796); nodes > 10_000 {
		t.Errorf("the proof has %d nodes", nodes)
	}
}

// The prover writes a step on the word of the rough estimate, so that must be the checker's to within its margin.
func TestRoughEstimateIsTheCheckers(t *testing.T) {
	const n = 5
	r := rand.New(rand.NewPCG(1, 2))
	number := func() float64 { return r.NormFloat64() * math.Pow(10, float64(r.IntN(9)-4)) }
	for range 100 * *seeds {
		f := proof.Facts{Integer: make([]bool, n), Rows: []proof.Polynomial{{constant(number())}}}
		for j := range int32(n) {
			lower := number()
			f.Box = append(f.Box, interval.Interval{Lo: lower, Hi: lower + math.Abs(number())})
			f.Rows[0] = append(f.Rows[0], linear(j, number()))
			for i := range j + 1 {
				if r.IntN(4) == 0 {
					f.Rows[0] = append(f.Rows[0], proof.Monomial{I: i, J: j, Coef: number()})
				}
			}
		}
		var sum proof.Sum
		if err := sum.Set(&f, []proof.Term{byRow(0, 1)}); err != nil {
			t.Fatal(err)
		}
		rough, v := newRoughRow(f.Rows[0]).on(f.Box), r.Int32N(n)
		f.Box[v].Hi = f.Box[v].Mid()
		got, want := rough.changedIn(v, f.Box), sum.Max(f.Box)
		// The checker stops at its first estimate if that is negative.
		if tolerance := rough.margin / 100; got > want+tolerance || got < want-tolerance && want >= 0 {
			t.Fatalf("%v on %v: the estimate is %v, and the checker's %v", f.Rows[0], f.Box, got, want)
		}
	}
}

func TestNamedDistancesAreAPacking(t *testing.T) {
	m := &problems.Model{}
	r := m.Continuous("r", 0, 1)
	var centres [][2]problems.Var
	for i := range 4 {
		p := [2]problems.Var{m.Continuous(fmt.Sprint("x", i), 0, 1), m.Continuous(fmt.Sprint("y", i), 0, 1)}
		for j, q := range centres {
			d := m.Continuous(fmt.Sprint("d", i, j), 0, math.Inf(1))
			m.Equal("", d, p[0].Minus(q[0]).Square().Plus(p[1].Minus(q[1]).Square()))
			m.AtLeast("", d, r.Scale(2).Square())
		}
		centres = append(centres, p)
	}
	m.Maximize(r)
	writing, checking := attempt(t, m, 0.500001, func(s search) {
		if _, ok := s.(*packer); !ok {
			t.Errorf("the search is a %T", s)
		}
	})
	if writing != nil || checking != nil {
		t.Errorf("got %v and %v", writing, checking)
	}
}

func TestExactPointSolvesEquations(t *testing.T) {
	m := &problems.Model{}
	x, y, z := m.Continuous("x", 0, 1), m.Continuous("y", 0, 1), m.Continuous("z", 0, 9)
	m.Equal("", x.Scale(3).Plus(y.Scale(7)), problems.Const(2))
	m.Equal("", x.Times(z), problems.Const(1))
	m.AtLeast("", y.Square(), problems.Const(0.02))
	m.Minimize(z)
	at := (2 - 7*math.Sqrt(0.02)) / 3
	value, err := proof.Attained(m, ExactPoint(t.Context(), m, []float64{at + 1e-10, math.Sqrt(0.02) - 1e-10, 1 / at}))
	if err != nil || math.Abs(value-1/at) > 1e-9 {
		t.Errorf("got %v, %v; want %v", value, err, 1/at)
	}
	m.Equal("", y.Square(), problems.Const(0.02))
	if point := ExactPoint(t.Context(), m, []float64{at, math.Sqrt(0.02), 1 / at}); point != nil {
		t.Errorf("got the rational root %v", point)
	}
}

// A point in half a disk has two walls, and the straight one comes first.
func TestTangentIsJudgedByItsOwnWall(t *testing.T) {
	m := &problems.Model{}
	size := m.Continuous("size", 0, 4)
	var points [][2]problems.Var
	for i := range 5 {
		p := [2]problems.Var{m.Continuous(fmt.Sprint("x", i), -1, 1), m.Continuous(fmt.Sprint("y", i), -1, 1)}
		m.AtMost("", p[0].Square().Plus(p[1].Square()), problems.Const(1))
		m.AtLeast("", p[0].Plus(p[1]), problems.Const(0))
		for _, q := range points {
			m.AtLeast("", p[0].Minus(q[0]).Square().Plus(p[1].Minus(q[1]).Square()), size)
		}
		points = append(points, p)
	}
	m.Maximize(size)
	job := start(t, m, 1.001)
	p, shapes := job.opening.newSearch().(*packer), job.opening.root.Layout.Shapes
	defer p.close()
	p.buildLP(shapes, everyPoint, 1)
	tangents := slices.DeleteFunc(p.contacts, func(c contact) bool { return c.touch == nil })
	if len(tangents) == 0 {
		t.Fatal("the LP has no tangent")
	}
	for _, c := range tangents {
		if _, miss := p.errorOf(c, shapes, func(int) vector { return *c.touch }); math.Abs(miss)*p.unit*p.unit > 1e-9 {
			t.Fatalf("a point on the circle violates its row by %v", miss*p.unit*p.unit)
		}
	}
	if writing, checking := finish(t, job); writing != nil || checking != nil {
		t.Errorf("got %v and %v", writing, checking)
	}
}
