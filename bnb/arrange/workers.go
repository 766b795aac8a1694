package arrange

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kepler-minlp/kepler/bnb/internal/layout"
	"github.com/kepler-minlp/kepler/problems/pack"
)

// placer places all circles, in the smallest container or in the given one.
type placer struct {
	*task
	*layout.Search
	shared *Search
	all    []int
}

func newPlacer(s *Search, rng *rand.Rand) *placer {
	search := layout.NewSearch(s.task.problem, rng)
	if s.task.Container.Fixed() {
		search.Goal = layout.Fits
	}
	return &placer{task: s.task, Search: search, shared: s, all: slices.Sorted(slices.Values(s.task.ranks))}
}

func (p *placer) Step(ctx context.Context) bool {
	p.Rival = p.shared.Enlargement()
	return p.Search.Step(ctx)
}

func (p *placer) layout() *pack.Layout {
	best, measure := p.Best()
	if best.Centres == nil {
		if p.Container.Fixed() {
			if centres := p.problem.Pattern(layout.Size{1}); len(centres) == len(p.all) {
				return p.written([]layout.Load{{Circles: p.all, Centres: centres}})
			}
		}
		best = p.problem.SmallestPattern()
		measure = best.Size.Measure()
	}
	if p.shared.reached(measure) < measure || p.Container.Fixed() && measure > layout.Fits {
		return nil
	}
	return p.written([]layout.Load{{Circles: p.all, Centres: best.Centres}})
}

func (p *placer) adopt(ctx context.Context, l *pack.Layout, _ bool) {
	loads := p.loads(l)
	if len(loads) == 0 {
		return
	}
	a := layout.Arrangement{Centres: slices.Repeat([]layout.Point{{X: math.NaN()}}, len(p.all))}
	for k, i := range loads[0].Circles {
		a.Centres[i] = loads[0].Centres[k]
	}
	a.Size = p.problem.Only(loads[0].Circles).Enclose(loads[0].Centres)
	p.Adopt(a)
	p.Search.Step(ctx)
}

// selector fills a container, or selects the most valuable circles for it.
type selector struct {
	*task
	*layout.Selection
}

func (s selector) layout() *pack.Layout { return s.written([]layout.Load{s.Best()}) }

func (s selector) adopt(ctx context.Context, l *pack.Layout, valid bool) {
	switch loads := s.loads(l); {
	case len(loads) == 0:
	case valid:
		s.Adopt(loads[0])
	default:
		s.Repair(ctx, loads[0])
	}
}

// distributor places all circles on the fewest sheets.
type distributor struct {
	*task
	*layout.Sheets
}

func (d distributor) layout() *pack.Layout { return d.written(d.Best()) }

func (d distributor) adopt(ctx context.Context, l *pack.Layout, valid bool) {
	if valid {
		d.Adopt(d.loads(l))
	} else {
		d.Repair(ctx, d.loads(l))
	}
}
