package symmetry_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

// withPlantedGroups runs a test on many groups and their components, each with its elements.
func withPlantedGroups(t *testing.T, test func(t *testing.T, m *problems.Model, g *symmetry.Group, elements []symmetry.Permutation, random *rand.Rand)) {
	eachSeed(t, 150, func(t *testing.T, seed uint64) {
		m, _ := plant(seed, false)
		o := symmetry.Options{}
		if seed%5 == 0 {
			o.Graph = symmetry.DAG
		}
		whole := detect(t, m, o)
		for _, g := range append(whole.Components(), whole) {
			test(t, m, g, closure(len(m.Vars), g.Generators()...), rand.New(rand.NewPCG(seed, 3)))
		}
	})
}

func TestStabilizerIsExact(t *testing.T) {
	withPlantedGroups(t, func(t *testing.T, m *problems.Model, g *symmetry.Group, elements []symmetry.Permutation, random *rand.Rand) {
		colour := make([]int32, 2*len(m.Vars))
		for range 3 {
			colour[random.IntN(len(colour))] = -1
			want := slices.DeleteFunc(slices.Clone(elements), func(p symmetry.Permutation) bool {
				for l, c := range colour {
					if colour[p.Image(symmetry.Literal(l))] != c {
						return true
					}
				}
				return false
			})
			generators, logOrder := g.Stabilizer(t.Context(), colour)
			checkSubgroup(t, generators, want)
			if got := len(closure(len(m.Vars), generators...)); got != len(want) || math.Round(math.Pow(10, logOrder)) != float64(got) {
				t.Errorf("order %d, said to be 10^%g, want %d", got, logOrder, len(want))
			}
		}
	})
}

func TestStabilizerFromManyGoroutines(t *testing.T) {
	m := generate(t, "points:12")
	g := detect(t, m, symmetry.Options{})
	colour := make([]int32, 2*len(m.Vars))
	colour[0], colour[4] = 1, 1
	want, _ := g.Stabilizer(t.Context(), colour)
	var workers sync.WaitGroup
	for range 8 {
		workers.Go(func() {
			for range 10 {
				if got, _ := g.Stabilizer(t.Context(), colour); len(got) == 0 || !cmp.Equal(got, want) {
					t.Errorf("got %v, want %v", got, want)
				}
			}
		})
	}
	workers.Wait()
}

// gridPoint returns a point with many ties, which is where symmetry breaking goes wrong.
func gridPoint(m *problems.Model, random *rand.Rand) []float64 {
	x := make([]float64, len(m.Vars))
	for k, v := range m.Vars {
		lower, upper := max(v.Lower, -4), min(v.Upper, 4)
		x[k] = lower + (upper-lower)*float64(random.IntN(5))/4
	}
	return x
}

func TestBreakingRowsKeepAnImageOfEveryPoint(t *testing.T) {
	withPlantedGroups(t, func(t *testing.T, m *problems.Model, g *symmetry.Group, elements []symmetry.Permutation, random *rand.Rand) {
		rows := g.BreakingRows()
		survivors := func(x []float64) (count int) {
			for _, p := range elements {
				y := g.Apply(p, x)
				if !slices.ContainsFunc(rows, func(row problems.Row) bool { return row.Expr.Eval(y) > row.Upper }) {
					count++
				}
			}
			return count
		}
		for range 10 {
			if x := gridPoint(m, random); survivors(x) == 0 {
				t.Fatalf("no image of %v is left", x)
			}
		}
		if count := survivors(samplePoints(m, 1)[0]); count != 1 {
			t.Errorf("%d images of a point without ties are left, want 1", count)
		}
	})
}

func TestImageInAgreesWithBruteForce(t *testing.T) {
	withPlantedGroups(t, func(t *testing.T, m *problems.Model, g *symmetry.Group, elements []symmetry.Permutation, random *rand.Rand) {
		for range 20 {
			x := gridPoint(m, random)
			a, b := g.Apply(elements[random.IntN(len(elements))], x), gridPoint(m, random)
			a[random.IntN(len(a))] = b[0]
			lower, upper := slices.Clone(a), slices.Clone(a)
			for k := range random.IntN(len(a)) {
				lower[k], upper[k] = min(a[k], b[k]), max(a[k], b[k])
			}
			var want [][]float64
			for _, p := range elements {
				if y := g.Apply(p, x); inBox(y, lower, upper) {
					want = append(want, y)
				}
			}
			image, found, decided := g.ImageIn(x, lower, upper, 0)
			listed := slices.ContainsFunc(want, func(y []float64) bool { return slices.Equal(y, image) })
			if !decided || found != (len(want) > 0) || found != listed {
				t.Fatalf("image of %v in %v..%v: got %v, %v, %v; want one of %v", x, lower, upper, image, found, decided, want)
			}
		}
	})
}

func inBox(x, lower, upper []float64) bool {
	for k, value := range x {
		if value < lower[k] || value > upper[k] {
			return false
		}
	}
	return true
}

func TestImageInMatchesManyBlocks(t *testing.T) {
	const n = 30
	m := generate(t, "points:30")
	g := detect(t, m, symmetry.Options{})
	x := samplePoints(m, 1)[0]
	target := slices.Clone(x)
	for i, j := range rand.New(rand.NewPCG(1, 1)).Perm(n) {
		target[2*j], target[2*j+1] = 1-x[2*i+1], x[2*i]
	}
	x[2*n] = math.NaN()
	if image, found, _ := g.ImageIn(x, target, target, 1e-12); !found || !alike(image[:2*n], target[:2*n]) {
		t.Errorf("got %v, want %v", image, target)
	}
	x[0] += 1e-6
	if _, found, decided := g.ImageIn(x, target, target, 1e-12); found || !decided {
		t.Errorf("a moved point: found %v, decided %v", found, decided)
	}
}

func TestBlocksKeepTheirPromises(t *testing.T) {
	withPlantedGroups(t, func(t *testing.T, m *problems.Model, g *symmetry.Group, elements []symmetry.Permutation, _ *rand.Rand) {
		blocks, ok := g.Blocks()
		if !ok {
			return
		}
		checkMembers(t, m, g, blocks)
		if order := factorialTimes(len(blocks.Members), len(blocks.Leftover)); blocks.Exact != (order.Int64() == int64(len(elements))) {
			t.Errorf("exact is %v for %v of %d elements", blocks.Exact, order, len(elements))
		}
	})
}
