package presolve

// A canonical position is the stronger, the more can be said about the points that it pins.
// Where points are interchangeable, any of them can be made the first, so the first may be
// given any property that one of them is sure to have in some optimum.

import (
	"cmp"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
	"github.com/kepler-minlp/kepler/symmetry/perm"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

// sortBySize puts the largest circles of each frame first, and returns the radius that goes with
// each variable. Pinning a small circle would leave the others free to turn around it.
func (r *Reducer) sortBySize(frames []rigid.Frame) []float64 {
	sizes := make([]float64, len(r.Vars))
	if d := r.described(); d != nil {
		for k, radius := range d.Radii(nil) {
			for _, c := range d.Points[k].At {
				if c < d.Variables {
					sizes[c] = max(sizes[c], radius)
				}
			}
		}
	}
	for _, f := range frames {
		slices.SortStableFunc(f.Points, func(p, q []problems.Var) int { return cmp.Compare(sizes[q[0]], sizes[p[0]]) })
	}
	return sizes
}

// findPeers moves the most numerous class of interchangeable points, among the largest circles, to
// the front of pos. A frame without a centre has been measured from its first point, which
// therefore stays first.
func (r *Reducer) findPeers(pos *position, sizes []float64) error {
	box := relax.Bounds(&r.Model)
	for _, v := range coordinates(pos.Frame) {
		box[v] = entire()
	}
	for k, gone := range r.gone {
		if gone {
			box[k] = point(0)
		}
	}
	group, err := detect(r.ctx, &r.withBounds(box).Model, symmetry.Options{NoReflections: true})
	if err != nil {
		return err
	}
	blocks := withCompanions(pos.Points, group)
	orbit := orbitClasses(group, len(r.Vars))
	interchangeable := func(a, b []problems.Var) bool {
		return len(a) == len(b) && orbit[a[0]] == orbit[b[0]] && group.Contains(exchange(len(r.Vars), a, b))
	}
	var best []int
	taken := make([]bool, len(blocks))
	for i := range blocks {
		if taken[i] || i > 0 && pos.Centre == nil || sizes[blocks[i][0]] < sizes[blocks[0][0]] {
			continue
		}
		class := []int{i}
		for j := i + 1; j < len(blocks) && r.ctx.Err() == nil; j++ {
			if !taken[j] && interchangeable(blocks[i], blocks[j]) {
				class, taken[j] = append(class, j), true
			}
		}
		if len(class) > len(best) {
			best = class
		}
	}
	var front, rest [][]problems.Var
	var radius float64 // One for all, or rounding would tell them apart.
	var radii []float64
	for i, p := range pos.Points {
		if slices.Contains(best, i) {
			front, pos.peers, radius = append(front, p), append(pos.peers, blocks[i]), max(radius, pos.radii[i])
		} else {
			rest, radii = append(rest, p), append(radii, pos.radii[i])
		}
	}
	pos.Points, pos.radii = slices.Concat(front, rest), append(slices.Repeat([]float64{radius}, len(front)), radii...)
	return nil
}

// withCompanions extends each point by the other variables of its block in the group,
// such as its own radius.
func withCompanions(points [][]problems.Var, group *symmetry.Group) [][]problems.Var {
	isCoordinate := map[problems.Var]bool{}
	for _, v := range slices.Concat(points...) {
		isCoordinate[v] = true
	}
	companions := map[problems.Var][]problems.Var{}
	for _, component := range group.Components() {
		blocks, ok := component.Blocks()
		for k := 0; ok && k < len(blocks.Members); k++ {
			var others []problems.Var
			for _, l := range blocks.Members[k] {
				if !isCoordinate[l.Var()] {
					others = append(others, l.Var())
				}
			}
			for _, l := range blocks.Members[k] {
				companions[l.Var()] = others
			}
		}
	}
	extended := make([][]problems.Var, len(points))
	for i, p := range points {
		extended[i] = slices.Concat(p, companions[p[0]])
	}
	return extended
}

// exchange returns the permutation of n variables that swaps a and b position by position.
func exchange(n int, a, b []problems.Var) symmetry.Permutation {
	p := perm.Identity(n)
	for k := range a {
		p[a[k]], p[b[k]] = p[b[k]], p[a[k]]
	}
	return p
}
