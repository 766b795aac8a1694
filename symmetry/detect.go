package symmetry

import (
	"context"
	"time"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/internal/dag"
	"github.com/kepler-minlp/kepler/symmetry/internal/nauty"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// Options steers [Detect]. The zero value finds all permutations and reflections,
// however long that takes.
type Options struct {
	// NoReflections restricts the group to plain permutations.
	NoReflections bool
	// TimeLimit ends the detection early, if it is positive.
	TimeLimit time.Duration
	// WorkLimit ends the search early, if it is positive, and at the same place on every
	// run. It counts the nodes of nauty's search times the vertices that can move; a
	// second is worth some 200 million.
	WorkLimit int64
}

// Detection is the result of [Detect].
type Detection struct {
	// Group is never nil, and each of its generators has been verified against the model.
	Group *Group
	// Complete is false if the detection was cut short, so that Group may be a subgroup.
	Complete bool
	// Layers, Vertices and Edges give the size of the graph.
	Layers, Vertices, Edges int
}

// Detect finds the symmetries of m. When ctx ends or a limit is reached, it returns the
// subgroup that it has verified so far, and no error.
func Detect(ctx context.Context, m *problems.Model, o Options) (*Detection, error) {
	if err := m.Validate(); err != nil {
		return nil, errors.Wrap(err, "detecting symmetry")
	}
	if o.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.TimeLimit)
		defer cancel()
	}
	d := &Detection{Group: &Group{Group: perm.FromChain(len(m.Vars), nil, nil)}}
	for _, domain := range dag.Domains(m) {
		mirror, _ := domain.Mirror()
		d.Group.mirrors = append(d.Group.mirrors, mirror)
	}
	graph, layers, err := dag.Graph(ctx, m, !o.NoReflections)
	if err != nil {
		return d, nil
	}
	d.Layers, d.Vertices, d.Edges = layers, len(graph.Colours), len(graph.Edges)
	core := graph.Core()
	found := core.Search(ctx, o.WorkLimit)
	base, strong := signedChain(found)
	if len(found.Generators) > 0 {
		verifier, err := dag.NewVerifier(ctx, m)
		if err != nil {
			return d, nil
		}
		strong = longestPrefix(strong, func(s perm.Sparse) bool { ok, _ := verifier.Verify(ctx, s); return ok })
	}
	d.Complete = found.Complete && len(strong) == len(found.Generators)
	d.Group.Group, d.Group.tight = perm.FromChain(len(m.Vars), base, strong), d.Complete
	d.Group.core = func() *nauty.Core { return core }
	return d, nil
}
