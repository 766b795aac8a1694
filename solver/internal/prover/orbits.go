package prover

// Orbital branching. Once x <= p is refuted under some assumptions, so is the same bound on every
// variable that a symmetry of those assumptions exchanges with x. The proof declares only the
// group's generators, and names any other element as a word in them.

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/problems/proof"
	"github.com/kepler-minlp/kepler/symmetry"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// orbits is a group whose generators the checker has accepted. A nil one does nothing.
type orbits struct {
	group  *perm.Group
	facts  proof.Facts
	mirror func(problems.Var) float64
	// inverses are those of the declared maps, by number.
	inverses []perm.Permutation
	levels   []level
	// blocks says that the group is made of interchangeable blocks.
	blocks bool
}

// level is a link of the stabiliser chain: for each literal in the orbit of base, the map that leads to it.
type level struct {
	base perm.Literal
	via  map[perm.Literal]int32
}

// findOrbits declares the symmetries of m that hold exactly. It returns nil if there are none.
func (o *opening) findOrbits(ctx context.Context, m *problems.Model) (*orbits, error) {
	const work, mostGenerators = 2e8, 400
	found, err := symmetry.Detect(ctx, m, symmetry.Options{WorkLimit: work})
	if err != nil {
		return nil, err
	}
	g := &orbits{facts: o.Facts, mirror: found.Group.Mirror}
	generators := found.Group.SparseGenerators()
	var accepted []perm.Permutation
	for _, s := range generators[:min(len(generators), mostGenerators)] {
		if p := s.Dense(len(m.Vars)); g.declare(o, p) {
			accepted = append(accepted, p)
		}
	}
	if len(accepted) == 0 {
		return nil, ctx.Err()
	}
	if g.group = found.Group.Group; len(accepted) < len(generators) {
		if g.group, err = perm.New(ctx, len(m.Vars), accepted...); err != nil {
			return nil, err
		}
		for _, p := range g.group.Generators() {
			g.declare(o, p)
		}
	}
	g.link()
	g.blocks = hasBlocks(g.group)
	return g, ctx.Err()
}

func (g *orbits) declare(o *opening, p perm.Permutation) bool {
	inverse := p.Inverse()
	images := map[int32]proof.Polynomial{}
	for _, m := range inverse.Sparse() {
		form := proof.Polynomial{linear(int32(m.To.Var()), 1)}
		if m.To.Reflected() {
			form = proof.Polynomial{constant(g.mirror(m.From)), linear(int32(m.To.Var()), -1)}
		}
		images[int32(m.From)] = form
	}
	_, ok := o.declareImages(images)
	if ok {
		g.inverses = append(g.inverses, inverse)
	}
	return ok
}

// link builds a Schreier tree for each level of the chain.
func (g *orbits) link() {
	var maps []perm.Permutation
	var fixing []int32 // the maps that fix the bases so far
	for k, inverse := range g.inverses {
		maps, fixing = append(maps, inverse.Inverse()), append(fixing, int32(k))
	}
	for _, link := range g.group.Chain() {
		l := level{link.Base, map[perm.Literal]int32{link.Base: -1}}
		for queue := []perm.Literal{l.base}; len(queue) > 0; queue = queue[1:] {
			for _, k := range fixing {
				to := maps[k].Image(queue[0])
				if _, seen := l.via[to]; !seen {
					l.via[to], queue = k, append(queue, to)
				}
			}
		}
		g.levels = append(g.levels, l)
		fixing = slices.DeleteFunc(fixing, func(k int32) bool { return maps[k].Image(l.base) != l.base })
	}
}

// word returns the declared maps that, taken in turn, make p.
func (g *orbits) word(p perm.Permutation) (word []int32, ok bool) {
	for _, l := range g.levels {
		for p.Image(l.base) != l.base {
			k, reached := l.via[p.Image(l.base)]
			if !reached {
				return nil, false
			}
			p, word = p.Then(g.inverses[k]), append(word, k)
		}
	}
	slices.Reverse(word)
	return word, p.IsIdentity() && len(word) <= proof.MostMaps
}

// mirrored returns a bound on the reflection of its variable, if that needs no rounding.
func (g *orbits) mirrored(b proof.Bound) (proof.Bound, bool) {
	m := g.mirror(problems.Var(b.Var))
	value := m - b.Value
	return proof.Bound{Var: b.Var, Upper: !b.Upper, Value: value}, interval.AddDown(m, -b.Value) == interval.AddUp(m, -b.Value)
}

// ranges returns, by literal, what some assumptions ask of a variable that is sent there.
func (g *orbits) ranges(frames []frame) []interval.Interval {
	assumed := slices.Repeat([]interval.Interval{interval.Entire()}, 2*len(g.facts.Box))
	for _, f := range frames {
		v := problems.Var(f.Assumed.Var)
		own, other := perm.Lit(v, false), perm.Lit(v, true)
		assumed[own] = f.Assumed.Narrow(assumed[own])
		b, exact := g.mirrored(f.Assumed)
		if assumed[other] = b.Narrow(assumed[other]); !exact {
			assumed[other] = interval.Point(math.NaN()) // equal to nothing, and holding nothing
		}
	}
	return assumed
}

// stabiliser returns generators of the symmetries of some assumptions, or nil if there are none or
// none are wanted.
func (g *orbits) stabiliser(frames []frame, wanted bool) []perm.Permutation {
	if !wanted {
		return nil
	}
	assumed := g.ranges(frames)
	colours, names := make([]int32, len(assumed)), map[interval.Interval]int32{}
	for l, r := range assumed {
		name, ok := names[r]
		if !ok {
			name = int32(len(names))
			names[r] = name
		}
		colours[l] = name
	}
	if subgroup, _ := g.group.Preserving(colours); !subgroup.IsTrivial() {
		return subgroup.Generators()
	}
	return nil
}

// spread concludes the opposite of a refuted bound for the rest of its orbit.
func (g *orbits) spread(generators []perm.Permutation, frames []frame, r refutation, box []interval.Interval, write func(*proof.Step)) {
	if generators == nil {
		return
	}
	start := perm.Lit(problems.Var(r.Bound.Var), false)
	seen := map[perm.Literal]bool{start: true}
	for queue := []perm.Permutation{perm.Identity(len(box))}; len(queue) > 0; queue = queue[1:] {
		for _, generator := range generators {
			to := generator.Image(queue[0].Image(start))
			if seen[to] {
				continue
			}
			p := queue[0].Then(generator)
			seen[to], queue = true, append(queue, p)
			b, exact := g.facts.Opposite(r.Bound), true
			if b.Var = int32(to.Var()); to.Reflected() {
				b, exact = g.mirrored(b)
			}
			if !exact || b.HoldsOn(box) {
				continue
			}
			was := box[b.Var]
			box[b.Var] = g.facts.Opposite(b).Narrow(was)
			word, ok := g.word(p.Inverse())
			ok = ok && g.sends(word, box, r.assumptions(frames))
			if box[b.Var] = was; ok {
				write(&proof.Step{Rule: proof.Image, Args: append([]int32{r.Lemma}, word...), Bounds: []proof.Bound{b}})
				box[b.Var] = b.Narrow(was)
			}
		}
	}
}
