package presolve

// A search that was saved must go on with the very model that it began with, whatever
// this release would make of the user's. Only the groups are found anew.

import (
	"context"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

// Revive rebuilds a [Result] from its Model and Original. If ctx ends, its group may be a
// subgroup. Its Project neither rotates nor shifts, so the image of a solution need not be one.
func Revive(ctx context.Context, model *problems.Model, original []problems.Expr, o Options) (*Result, error) {
	r := &Result{Model: model, Original: original}
	r.invertOriginal()
	if o.NoSymmetry {
		return r, nil
	}
	var err error
	if r.Group, err = detect(ctx, model, symmetry.Options{}); r.Group == nil {
		return nil, err
	}
	return r, nil
}

// ReviveUnbroken rebuilds an [Unbroken] of the user's model from its Model and Cuts. Its
// counts of rows and bounds stay zero.
func ReviveUnbroken(ctx context.Context, user, model *problems.Model, cuts []problems.Row) (*Unbroken, error) {
	group, err := detect(ctx, model, symmetry.Options{})
	if err != nil {
		return nil, err
	}
	return &Unbroken{Model: model, Group: group, Cuts: cuts, original: user}, nil
}
