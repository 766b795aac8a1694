package prover

import (
	"context"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/problems/proof"
)

// fullPiece is the size in bytes from which a piece defers what is left of its tree.
const fullPiece = 4 << 20

// task is a frame that a piece has deferred, with all that a search needs to close it. It is
// stored in that piece's notes.
type task struct {
	Name proof.Name
	Path path
	// Box and Refuted are for a general model, and Layout for a packing.
	Box     []interval.Interval
	Refuted []refutation
	Layout  *layout
}

// path mirrors the checker's open frames, and the number of its lemmas.
type path struct {
	Frames []frame
	Lemmas int32
}

type frame struct {
	Assumed proof.Bound
	Lemmas  int32
}

// tape collects the steps of one piece.
type tape struct {
	path
	ctx      context.Context
	name     proof.Name
	steps    []byte
	deferred []task
	// budget is the number of nodes from which the piece defers.
	nodes, budget int64
}

func (t *tape) write(step *proof.Step) { t.steps = step.Append(t.steps) }

func (t *tape) assume(b proof.Bound) {
	t.Frames = append(t.Frames, frame{b, t.Lemmas})
	t.write(&proof.Step{Rule: proof.Assume, Bounds: []proof.Bound{b}})
}

// retract notes that the innermost frame has been closed, and returns the lemma that this gave.
func (t *tape) retract() (lemma int32) {
	lemma = t.Frames[len(t.Frames)-1].Lemmas
	t.Frames, t.Lemmas = t.Frames[:len(t.Frames)-1], lemma+1
	return lemma
}

// full reports whether the piece should defer a node rather than split it. It never does so
// with its first, so that every piece makes progress.
func (t *tape) full() bool {
	return t.nodes > 1 && (t.nodes >= t.budget || len(t.steps) >= fullPiece || t.ctx.Err() != nil)
}

// postpone closes the innermost frame by asking for another piece.
func (t *tape) postpone(later task) {
	later.Name, later.Path = t.name.Child(len(t.deferred)), path{slices.Clone(t.Frames), t.Lemmas}
	t.deferred = append(t.deferred, later)
	t.write(&proof.Step{Rule: proof.Defer})
}
