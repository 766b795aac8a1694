package presolve

// A modeller who knows that a model rotates fixes its position by hand: the first point at the
// pole, the second with y = 0. Those fixed values are cut bounds like any other, but to meet
// them a solution has to be turned, with each of its points tried in each of those roles.

import (
	"cmp"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

// completeHalves widens the bounds that end at the centre of a plane that rotates, as those of a circle that is put
// in a quadrant or on an axis do, and returns what they were. It takes no likeness between the circles.
func (r *Reducer) completeHalves() (map[problems.Var]relax.Interval, error) {
	const mostPlaced = 2 // More are in a half-disk.
	if !r.hasDistances() || !r.mayMove() {
		return nil, nil
	}
	unordered, blank := r.clone(), make([]uint64, len(r.Vars))
	unordered.DropRows(func(row *problems.Row) bool { return orders(*row, blank) })
	frames, err := rigid.Find(r.ctx, &unordered.Model)
	if err != nil || len(frames) != 1 || frames[0].Centre == nil || frames[0].Axes() != 2 {
		return nil, err
	}
	centre, whole, written, placed := frames[0].Centre, r.clone(), map[problems.Var]relax.Interval{}, 0
	for _, p := range frames[0].Points {
		reach, before := 0.0, len(written)
		for a, v := range p {
			reach = max(reach, r.Bounds(v).Sub(point(centre[a])).Magnitude())
		}
		for a, v := range p {
			if b := r.Bounds(v); reach > 0 && (b.Lo == centre[a] || b.Hi == centre[a]) {
				written[v], whole.Vars[v].Lower, whole.Vars[v].Upper = b, centre[a]-reach, centre[a]+reach
			}
		}
		placed += min(1, len(written)-before)
	}
	if placed > mostPlaced {
		return nil, nil
	}
	r.Vars = whole.Vars
	return written, nil
}

// turned yields the rigid motions of x that put some points where the cuts pin theirs.
func (s *imageSearch) turned(yield func([]float64) bool) {
	fixed := map[problems.Var]float64{}
	for _, cut := range s.Cuts {
		if cut.Lower == cut.Upper {
			fixed[cut.Expr.Linear[0].Var] = cut.Lower
		}
	}
	if len(fixed) == 0 {
		return
	}
	frames, err := rigid.Find(s.ctx, s.Model)
	if err != nil || len(frames) != 1 {
		return
	}
	t := turner{position: &position{Frame: frames[0], anchor: frames[0].Centre}, fixed: fixed, yield: yield}
	pinned := slices.Clone(t.Points)
	slices.SortStableFunc(pinned, func(p, q []problems.Var) int { return cmp.Compare(t.pins(q), t.pins(p)) })
	t.start(s.x, pinned)
}

// turner enumerates the motions of one frame.
type turner struct {
	*position
	fixed map[problems.Var]float64
	yield func([]float64) bool
}

// pins counts the fixed coordinates of a point.
func (t turner) pins(p []problems.Var) (n int) {
	for _, v := range p {
		if _, ok := t.fixed[v]; ok {
			n++
		}
	}
	return n
}

// start shifts each point in turn to the first pinned one, if the frame has no centre.
func (t turner) start(x []float64, pinned [][]problems.Var) {
	axes := indices(t.Axes())
	if t.Centre != nil {
		t.turn(x, pinned, axes)
		return
	}
	for _, v := range pinned[0] {
		t.anchor = append(t.anchor, t.fixed[v])
	}
	for i := range t.Points {
		y := slices.Clone(x)
		if t.translate(y, i); !t.turn(y, pinned[1:], axes) {
			return
		}
	}
}

// turn rotates each point in turn off the axes on which the next pinned one is at the
// anchor. Later rotations must stay within those axes. It reports whether to go on.
func (t turner) turn(x []float64, pinned [][]problems.Var, axes []int) bool {
	var zero, free []int
	for _, a := range axes {
		if len(pinned) == 0 {
			break
		}
		if at, ok := t.fixed[pinned[0][a]]; ok && at == t.anchor[a] {
			zero = append(zero, a)
		} else {
			free = append(free, a)
		}
	}
	switch {
	case len(zero) == 0:
		return t.yield(x)
	case len(free) == 0: // A point pinned at the anchor: no rotation can help or hurt.
		return t.turn(x, pinned[1:], axes)
	}
	for i := range t.Points {
		y := slices.Clone(x)
		for _, b := range zero {
			t.rotate(y, i, free[0], b)
		}
		if !t.turn(y, pinned[1:], zero) {
			return false
		}
	}
	return true
}
