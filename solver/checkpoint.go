package solver

// A node is nothing but a box and a bound, and every step that made it kept an optimum of
// its parent's own problem. So the open nodes, the incumbent and a bound on all the rest are
// a complete account of a search, and may be taken up with any threads and any group.
//
// Handlers that settle on one image of each solution for the whole search, as static rows do,
// are the exception. Nodes made under them hold that image, but nodes made in any other way
// need not. So they are used on resuming only if they have been in use all along.

import (
	"context"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver/internal/store"
)

// ErrRefused marks an error that blames a checkpoint, a part or a split's folder: it is
// missing or damaged, or it belongs to another model or split.
var ErrRefused = store.ErrRefused

// openCheckpoints reads the checkpoint to resume, and gets ready to write one.
func (r *run) openCheckpoints(ctx context.Context) (err error) {
	from, to := r.settings.Resume, r.settings.Checkpoint
	if from != "" {
		r.stored, err = store.ReadCheckpoint(from, r.written)
		// One command line then serves for the first run and for all that follow.
		if filepath.Clean(from) == filepath.Clean(to) && errors.Is(err, fs.ErrNotExist) {
			r.note("there is no checkpoint %s yet; starting at the root", from)
		} else if err != nil {
			return err
		}
	}
	if to != "" {
		r.checkpointer = &checkpointer{run: r, save: func(c *store.Checkpoint, abandon <-chan struct{}) error { return c.Write(to, abandon) }}
		if err := r.claim(to); err != nil {
			return err
		}
	}
	if r.stored == nil || r.stored.Searched == nil {
		r.stored = nil
		return nil
	}
	if r.stored.Pass > 0 && r.stored.FeasTol != r.settings.FeasTol {
		r.note("%s is of a search within the tolerance %g; starting at the root", from, r.stored.FeasTol)
		r.stored = nil
		return nil
	}
	return r.adopt(ctx)
}

// claim makes the file at path a checkpoint of this solve, so that one exists however early
// it is stopped. Another search's checkpoint there may be weeks of work, and is set aside.
func (r *run) claim(path string) error {
	store.RemoveDrafts(path)
	if old, err := os.Stat(path); err == nil && old.Mode().IsRegular() && old.Size() > 0 {
		if resumed, err := os.Stat(r.settings.Resume); err == nil && os.SameFile(old, resumed) {
			return nil
		}
		if err := store.SetAside(path); err != nil {
			return err
		}
		r.note("%s is not being resumed; it is kept as %[1]s%s", path, store.AsideExt)
	}
	first := r.stored
	if first == nil {
		first = &store.Checkpoint{Problem: store.Problem{User: r.written}}
	}
	r.checkpointer.keep(first, nil)
	return nil
}

// adopt takes over the stage of the stored search, and what the stages before it found.
func (r *run) adopt(ctx context.Context) (err error) {
	if r.stored.Nodes > 0 {
		r.note("resuming after %d nodes and %v, with %d open", r.stored.Nodes, r.stored.Elapsed.Round(time.Second), len(r.stored.Open))
	}
	r.pass = min(pass(r.stored.Pass), lastPass)
	r.model = r.pass.widening(r.settings.FeasTol).apply(r.written)
	earlier := r.stored.Earlier
	r.earlier = Result{Status: Interrupted, Progress: Progress{Objective: math.NaN(), Bound: r.sign * earlier.Bound}}
	if earlier.Solution != nil {
		r.earlier.Solution, r.earlier.Objective = earlier.Solution, r.model.Objective.Eval(earlier.Solution)
	}
	r.before = r.stored.Elapsed
	if r.settings.NodeLimit > 0 {
		r.settings.NodeLimit += r.stored.Nodes
	}
	if r.stored.Loosened != nil {
		// Not to be interrupted: without the group, the stored solution could not be reported.
		r.stage.unbroken, err = presolve.ReviveUnbroken(context.WithoutCancel(ctx), r.model, r.stored.Loosened, r.stored.Cuts)
	}
	return err
}

// describe returns what a checkpoint of the current tree must say about its problem.
func (r *run) describe(reduced *presolve.Result, breaking []problems.Row) store.Problem {
	described := store.Problem{
		User: r.written, Searched: reduced.Model, Original: reduced.Original, Outer: reduced.Outer, Breaking: breaking,
		Pass: int(r.pass), FeasTol: r.settings.FeasTol,
		Earlier: store.Standing{Solution: r.earlier.Solution, Bound: r.withEarlier(unstarted()).Bound},
	}
	if u := r.stage.unbroken; u != nil {
		described.Loosened, described.Cuts = u.Model, u.Cuts
	}
	return described
}

// snapshot returns a checkpoint of the current tree in the given state.
func (r *run) snapshot(p store.Problem, state bnb.State) *store.Checkpoint {
	state.Nodes, state.LPs = state.Nodes+r.earlier.Nodes, state.LPs+r.earlier.LPs
	return &store.Checkpoint{Problem: p, Work: store.Work{State: state, Elapsed: r.before + time.Since(r.start)}}
}
