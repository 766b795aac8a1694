package prover

import (
	"context"
	"maps"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/proof"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// opening is the first piece of a proof: all that is done once, before the tree. Each of its steps
// is put to the checker, so it may try what might be false.
type opening struct {
	*proof.State
	steps []byte
	maps  int32
	// exacting is set if no bound may lag behind, as the sizes of a packing are read off the box.
	exacting bool
	// root is the task of the whole tree, and newSearch makes a worker for it. Both are unset if
	// the opening alone refutes the model.
	root      task
	newSearch func() search
	// methods says in words what the proof uses.
	methods string
}

// search closes the frames of tasks, one at a time.
type search interface {
	prove(t *tape, from *task) error
	close()
}

// approach is a way to prove a bound.
type approach int

// The approaches, in the order in which they are tried.
const (
	// asPacking needs a model that is a packing in the plane, once the objective is at its bound.
	asPacking approach = iota
	// asLoosePacking leaves out the rows and bounds that spoil one, in the hope that they only break
	// symmetry or give other names to its sizes.
	asLoosePacking
	// asRigid is the general search, after the rotations and translations of a model are fixed.
	asRigid
	asGeneral
)

// open returns the opening of an approach, or nil if that does not suit the model.
func open(ctx context.Context, m *problems.Model, bound float64, way approach, symmetric bool) (*opening, error) {
	var d *packing.Description
	if way < asRigid {
		if d = packing.Find(m); d == nil {
			return nil, nil
		}
	}
	o := &opening{State: proof.NewState(m, bound), exacting: d != nil, methods: "propagation"}
	if o.propagate(); o.Refuted() {
		return o, nil
	}
	goal := len(o.Rows) - 1
	switch way {
	case asPacking, asLoosePacking:
		if !o.openPacking(d, way == asLoosePacking, symmetric) {
			return nil, nil
		}
		return o, nil
	case asRigid:
		if !symmetric {
			return nil, nil
		}
		var err error
		if m, err = o.fixMotions(ctx, m); o.Refuted() {
			o.methods = "propagation, the fixing of rigid motions"
			return o, nil
		}
		if m == nil {
			return nil, err
		}
	}
	return o, o.openGeneral(ctx, m, goal, symmetric)
}

// try takes a step if the checker accepts it.
func (o *opening) try(step *proof.Step) bool {
	if o.Apply(step) != nil {
		return false
	}
	o.steps = step.Append(o.steps)
	return true
}

// declareImages tries the symmetry that gives some variables new values, and returns its number.
func (o *opening) declareImages(images map[int32]proof.Polynomial) (int32, bool) {
	moved := slices.Sorted(maps.Keys(images))
	forms := make([]proof.Polynomial, len(moved))
	for k, v := range moved {
		forms[k] = images[v]
	}
	if !o.try(&proof.Step{Rule: proof.Symmetry, Args: moved, Forms: forms}) {
		return 0, false
	}
	o.maps++
	return o.maps - 1, true
}

// exchange returns the images under which two points change places.
func exchange[V int32 | problems.Var](p, q []V) map[int32]proof.Polynomial {
	images := map[int32]proof.Polynomial{}
	for axis := range p {
		u, v := int32(p[axis]), int32(q[axis])
		images[u], images[v] = proof.Polynomial{linear(v, 1)}, proof.Polynomial{linear(u, 1)}
	}
	return images
}

// keepRows tries to make all rows and some bounds the model, whose symmetries can then be declared.
func (o *opening) keepRows(bounds []proof.Bound) bool {
	step := proof.Step{Rule: proof.Keep, Bounds: bounds}
	for k := range o.Rows {
		step.Args = append(step.Args, int32(k))
	}
	return o.try(&step)
}

// propagate tightens the box by each row alone.
func (o *opening) propagate() {
	p := newPropagator(o.Facts, true)
	if o.exacting {
		p.worthwhile = 1e-10
	}
	p.run(slices.Clone(o.Box), nil, func(step *proof.Step) { o.try(step) })
}
