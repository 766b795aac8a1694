package presolve

// Modellers break symmetry by hand, with rows such as x1 <= x2 <= ... and by halving the
// range of a few variables. That hides the group, and prunes far less than a tree that
// knows it. Taking such rows and bounds away gives a relaxation, so its bound holds for the
// model whatever they were meant for. Nothing here has to prove that they only broke
// symmetry: a solution of the relaxation counts once an image of it passes the checker.

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"sync"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/symmetry"
)

// minRevealed is the least factor by which the group must grow for the relaxation to pay.
const minRevealed = 6

// Unbroken is a model without the rows and bounds that seem to break its symmetry by hand.
type Unbroken struct {
	// Model is a relaxation of the user's, with the same variables and objective.
	Model *problems.Model
	// Group is the finite symmetry of Model.
	Group *symmetry.Group
	// Rows counts the ordering rows that Model lacks, and Bounds the variables that range further in it.
	Rows, Bounds int
	// Cuts holds those rows, and the original bounds of those variables as rows.
	Cuts []problems.Row

	original *problems.Model
	// nameless is found when an image first needs it.
	nameless     *nameless
	findNameless sync.Once
}

// Unbreak looks for ordering rows and cut bounds that hide a much larger group than m
// shows. It returns nil if there are none, and fails if m is not valid or if ctx ends.
func Unbreak(ctx context.Context, m *problems.Model) (*Unbroken, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if m.HasDisjunctions() || !mayBeBroken(m) {
		return nil, errors.Wrap(ctx.Err(), "presolve")
	}
	r := newReducer(ctx, m, Plan{})
	r.absorbSingletonRows()
	if r.settleBounds(); r.infeasible {
		return nil, nil
	}
	halved, err := r.completeHalves()
	if err != nil {
		return nil, err
	}
	u := r.loosen(m, r.lookalikes(), halved)
	if len(u.Cuts) == 0 {
		return nil, errors.Wrap(ctx.Err(), "presolve")
	}
	if u.Group, err = detect(ctx, u.Model, symmetry.Options{}); err != nil || u.Group.Order().Cmp(big.NewInt(minRevealed)) < 0 {
		return nil, err
	}
	// Variables that merely looked alike get their rows and bounds back.
	if again := r.loosen(m, orbitClasses(u.Group, len(m.Vars)), halved); len(again.Cuts) < len(u.Cuts) {
		if u = again; len(u.Cuts) == 0 {
			return nil, nil
		}
		if u.Group, err = detect(ctx, u.Model, symmetry.Options{}); err != nil {
			return nil, err
		}
	}
	if ok, err := u.pays(ctx); !ok {
		return nil, err
	}
	return u, nil
}

// pays compares the two models as the tree would get them. The relaxation must have a much
// larger group, or rotations whose canonical position gives back all that the modeller's own had fixed.
func (u *Unbroken) pays(ctx context.Context) (bool, error) {
	before, err := Run(ctx, u.original, Options{})
	if err != nil || before.Infeasible || len(before.Model.Vars) == 0 {
		return false, err
	}
	after, err := Run(ctx, u.Model, Options{})
	if err != nil || after.Infeasible {
		return err == nil, err
	}
	needed := before.Group.Order()
	if len(after.Frames) == 0 || len(after.Model.Vars) > len(before.Model.Vars) {
		needed = new(big.Int).Mul(needed, big.NewInt(minRevealed))
	}
	return after.Group.Order().Cmp(needed) >= 0, nil
}

// String says in a line of the log what was taken away and what that revealed.
func (u *Unbroken) String() string {
	return fmt.Sprintf("symmetry broken by hand: without %d ordering rows and the cut bounds of %d variables, the group has order %v",
		u.Rows, u.Bounds, u.Group.Order())
}

// loosen drops the rows that order variables of one class, and gives the variables of
// each class the hull of their bounds. Those that have been widened already come with their written ones.
func (r *Reducer) loosen(original *problems.Model, classes []uint64, widened map[problems.Var]relax.Interval) *Unbroken {
	m := &problems.Model{Name: r.Name, Vars: slices.Clone(r.Vars), Objective: original.Objective, Sense: original.Sense}
	u := &Unbroken{Model: m, original: original}
	for _, row := range r.Rows {
		if orders(row, classes) {
			u.Cuts, u.Rows = append(u.Cuts, row), u.Rows+1
		} else {
			m.Rows = append(m.Rows, row)
		}
	}
	axes := r.splitByProducts(classes)
	hulls, varies := map[uint64]relax.Interval{}, map[uint64]bool{}
	for k, axis := range axes {
		hull := r.Bounds(problems.Var(k))
		varies[axis] = varies[axis] || hull.Width() > 0
		if others, ok := hulls[axis]; ok {
			hull = hull.Hull(others)
		}
		hulls[axis] = hull
	}
	for k, axis := range axes {
		v, hull := problems.Var(k), hulls[axis]
		written, ok := widened[v]
		if !ok {
			written = r.Bounds(v)
		}
		if hull != written && varies[axis] { // Variables that are all fixed, such as radii, are data.
			m.Vars[k].Lower, m.Vars[k].Upper = hull.Lo, hull.Hi
			u.Cuts, u.Bounds = append(u.Cuts, newRow(m.Vars[k].Name, v.Expr(), written)), u.Bounds+1
		}
	}
	return u
}

// orbitClasses gives the variables of one orbit one class.
func orbitClasses(g *symmetry.Group, variables int) []uint64 {
	classes := make([]uint64, variables)
	for k := range classes {
		classes[k] = mix(uint64(k))
	}
	for _, orbit := range g.Orbits() {
		for _, v := range orbit {
			classes[v] = mix(uint64(orbit[0]))
		}
	}
	return classes
}
