package layout

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// Search looks for ever smaller containers, one step at a time. It is a series of walks, each from a
// fresh start or from one of the best layouts so far. No decision reads the clock.
type Search struct {
	// Goal, if positive, is a measure that is small enough. Fresh starts have about that size.
	Goal float64
	// Rival is a measure that has been reached elsewhere. Only what beats it gets its last digits.
	Rival float64

	walk
	problem *Problem
	// scale turns the problem's lengths into the walk's, and yardstick is a measure near the answer.
	scale, yardstick float64

	// The present walk has made hops of its length, and its best state has been hardened or not.
	hops, length int
	hardened     bool
	hardenAt     float64 // the work before which the walk is not interrupted for that again
	walks        int
	// adopted is where the next walk starts, with the given softness.
	adopted         []float64
	adoptedSoftness float64

	// elite holds the best hardened states, the best first.
	elite   []candidate
	best    Arrangement
	measure float64
	// nearest is the least measure that any rest position has promised.
	nearest float64
}

const (
	// Softnesses. Soft circles slip past each other, and firm ones tell close layouts apart.
	soft, springy, firm = 4e-2, 1e-2, 1e-3
	// firstLength is the number of hops of the first walk. A walk that improves gets reprieve more.
	firstLength, reprieve = 20, 30
	// firstAccepted is the share of hops that a walk accepts at first. It falls to 0 by the end.
	firstAccepted = 0.15
	// The shares of walks that start from the elite, and of the others that start from a crystal.
	fromElite, fromCrystal = 0.3, 0.7
	// walkingPerHardening limits the work that interrupts a walk to report its best state.
	walkingPerHardening = 10
)

type candidate struct {
	z       []float64
	measure float64
}

// NewSearch returns a search that has found nothing yet.
func NewSearch(p *Problem, rng *rand.Rand) *Search {
	s := &Search{Rival: math.Inf(1), problem: p, scale: 1 / p.typicalRadius(), hardened: true, measure: math.Inf(1), nearest: math.Inf(1)}
	s.walk = walk{descent: newDescent(newElastic(p.scaled(s.scale))), rng: rng}
	return s
}

// Best returns the best arrangement so far, and the measure that it has once [Problem.Separate] has
// removed what overlap is left. That is +Inf before the first.
func (s *Search) Best() (Arrangement, float64) { return s.best, s.measure }

// Work returns the effort so far, in units of about a microsecond.
func (s *Search) Work() float64 { return s.work / 1000 }

// Adopt makes the next walk start from an arrangement, which may overlap. The circles whose centres
// are NaN go into its largest holes.
func (s *Search) Adopt(a Arrangement) {
	z := s.state(a, s.scale)
	var missing []int
	spare := s.scatter(s.rng, a.Size, 0, len(a.Centres))
	for i, c := range a.Centres {
		if math.IsNaN(c.X) {
			missing = append(missing, i)
			place(z, i, spare[i])
		}
	}
	s.adoptedSoftness = firm
	if missing != nil {
		s.adoptedSoftness = springy
		holes := s.findHoles(s.rng, z)
		for k, i := range missing[:min(len(missing), len(holes))] {
			place(z, i, holes[k].at)
		}
	}
	s.adopted, s.hops, s.hardened = z, s.length, true
}

// Step makes one hop or begins a walk, and reports whether that gave a better arrangement.
func (s *Search) Step(ctx context.Context) bool {
	if s.hops >= s.length && s.hardened {
		s.beginWalk(ctx)
	} else if s.hops < s.length {
		left := 1 - float64(s.hops)/float64(s.length)
		if s.hops++; s.hop(ctx, firstAccepted*left) {
			s.hardened = false
			s.length = max(s.length, s.hops+reprieve)
		}
	}
	// The walls' load has pressed the container in by about twice the elastic energy over the load.
	estimate := 2*s.bestEnergy/s.load - s.size(s.walk.best).Measure()
	s.nearest = min(s.nearest, estimate)
	promising := estimate < min(s.measure, s.Rival) && s.work >= s.hardenAt || estimate < s.Goal
	if s.hardened || s.hops < s.length && !promising {
		return false
	}
	began, record := s.work, s.measure
	s.harden(ctx, slices.Clone(s.walk.best))
	s.hardened, s.hardenAt = true, s.work+walkingPerHardening*(s.work-began)
	return s.measure < record
}

// press sets the load under which circles overlap by about softness. A circle has some five contacts.
func (s *Search) press(softness float64) {
	s.load = 10 * float64(len(s.Radii)) * softness / s.yardstick
}

func (s *Search) beginWalk(ctx context.Context) {
	if s.yardstick == 0 {
		s.yardstick = cmp.Or(s.Goal, s.crowded())
	}
	between := func(low, high float64) float64 { return low * math.Pow(high/low, s.rng.Float64()) }
	s.walks++
	s.hops, s.hardened = 0, false
	s.length = int(firstLength * math.Sqrt(float64(s.walks)))
	var z []float64
	switch {
	case s.adopted != nil:
		z, s.adopted, s.softness = s.adopted, nil, s.adoptedSoftness
	case len(s.elite) > 0 && s.rng.Float64() < fromElite:
		z = slices.Clone(s.elite[s.rng.IntN(1+s.rng.IntN(len(s.elite)))].z)
		s.softness = between(firm/10, springy)
	default:
		z, s.softness = s.fresh(ctx), between(springy/2, soft)
	}
	s.press(s.softness)
	s.begin(ctx, z)
}

// crowded returns the measure at which the circles would cover 85% of the container.
func (s *Search) crowded() float64 {
	one := s.Enclose([]Point{{}}).Measure()
	_, measure := least(max(one, 1e-9), 1e-3, func(m float64) bool {
		return m >= one && 0.85*s.Room(s.sized(m)) >= math.Pi*float64(len(s.Radii))
	})
	return measure
}

// fresh returns a new start: circles at random, on a lattice if they are about equal, or the large ones first.
func (s *Search) fresh(ctx context.Context) []float64 {
	n := len(s.Radii)
	size := s.sized(cmp.Or(s.Goal, min(s.measure, 1.05*s.yardstick)))
	if size[1] > 0 { // any proportion from a square to a single row, the squarer ones more often
		longest := max(1, size[1]/s.Enclose([]Point{{}})[1])
		stretch := math.Pow(longest, s.rng.Float64()*s.rng.Float64())
		size = Size{size[0] * stretch, size[1] / stretch}
	}
	a := Arrangement{Size: size}
	switch large := s.larger(3 * s.Radii[n/2]); {
	case s.Radii[0] < 1.2*s.Radii[n-1] && s.rng.Float64() < fromCrystal:
		a.Centres = s.crystal(s.rng, size)
	case large > 0:
		a = s.largeFirst(ctx, size, large)
	default:
		a.Centres = s.scatter(s.rng, size, s.Radii[n-1]/2, n)
	}
	z := s.state(a, 1)
	s.shake(z, 0.05)
	return z
}

// largeFirst arranges so many large circles by a search of their own, and scatters the others between
// them. In a crowd of small circles, large ones could hardly move.
func (s *Search) largeFirst(ctx context.Context, size Size, large int) Arrangement {
	const tries = 30
	few := NewSearch(s.Only(count(large)), s.rng)
	for range 1 + s.rng.IntN(1+min(4*firstLength, len(s.Radii)/large*4)) {
		few.Step(ctx)
	}
	s.work += few.work
	a := few.arrangement(few.walk.best, few.scale)
	if grown := size.Measure() / a.Size.Measure(); grown > 1 {
		a.Size = Size{grown * a.Size[0], grown * a.Size[1]}
	}
	z := s.state(a, 1)
	s.grid.fill(z, large)
	covered := func(at Point) bool {
		for run := range s.grid.near(at, s.Radii[0]) {
			if slices.ContainsFunc(run, func(i int32) bool { return at.distance(centre(z, int(i))) < s.Radii[i] }) {
				return true
			}
		}
		return false
	}
	for try := 1; len(a.Centres) < len(s.Radii); try++ {
		places := s.scatter(s.rng, a.Size, s.Radii[len(s.Radii)-1]/2, len(s.Radii)-len(a.Centres))
		if s.work += float64(100 * len(places)); try < tries {
			places = slices.DeleteFunc(places, covered)
		}
		a.Centres = append(a.Centres, places...)
	}
	return a
}
