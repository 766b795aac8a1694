// Package prover writes certificates, in the format of package proof.
//
// It is a search of its own, which starts once the solver has found the bound to prove. So it needs no
// heuristics and no order among its nodes, and no part of the solver can slip an unjustified step
// into a proof: what is not in this package is not used.
//
// A proof's file is also its checkpoint. Each piece is appended whole, with the tasks that it has
// deferred in its notes, so the open tasks can be read off any prefix of the file.
package prover

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/gob"
	"io"
	"os"
	"slices"
	"sync"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/proof"
)

// ErrStuck is the error for a box that can be neither refuted nor split.
var ErrStuck = errors.New("a region could be neither excluded nor split: the model may have points that come too close to the bound, or need bounds on more of its variables")

// shortPiece and longPiece are budgets of nodes.
const shortPiece, longPiece = 100, 100_000

// notes are what a piece carries for the prover.
type notes struct {
	// Plan is set in the first piece of a file.
	Plan  *plan
	Tasks []task
}

// plan lets a later run repeat the opening.
type plan struct {
	Approach  approach
	Symmetric bool
	// Digest is that of the opening's steps.
	Digest [sha256.Size]byte
	// Model is set in the files of a split, which stand alone.
	Model *problems.Model
}

// Job is a proof under way.
type Job struct {
	proof.Header
	// OnProgress, if not nil, is called after each piece, by one worker at a time.
	OnProgress func()
	// Nodes counts those of this run, and Bytes is the size of the file.
	Nodes, Bytes int64

	model   *problems.Model
	plan    plan
	opening *opening
	file    *os.File
	// open is a stack. A job that is one of several on its proof is shared, and cannot start anew.
	open   []task
	shared bool
}

// Open returns the number of pieces that are known to be missing.
func (j *Job) Open() int { return len(j.open) }

// Model returns the model of which the proof speaks.
func (j *Job) Model() *problems.Model { return j.model }

// Methods says in words what the proof uses.
func (j *Job) Methods() string { return j.opening.methods }

// Close closes the file.
func (j *Job) Close() error {
	_ = j.file.Sync() // a device has no such thing, and a loss shows when the proof is checked
	return errors.Wrap(j.file.Close(), "cannot write the proof")
}

// Start begins a proof of a header's claim in a new file at path. The model must be in scope.
func Start(ctx context.Context, m *problems.Model, h proof.Header, path string, symmetric bool) (*Job, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, errors.Wrap(err, "cannot write the proof")
	}
	j := &Job{Header: h, model: m, file: file, plan: plan{Symmetric: symmetric}}
	if err := j.begin(ctx, asPacking); err != nil {
		return nil, errors.CombineErrors(err, file.Close())
	}
	return j, nil
}

// begin writes the file up to its first piece, by the first approach from a given one that suits the model.
func (j *Job) begin(ctx context.Context, first approach) (err error) {
	for j.plan.Approach = first; ; j.plan.Approach++ {
		if j.opening, err = open(ctx, j.model, j.Bound, j.plan.Approach, j.plan.Symmetric); err != nil {
			return err
		}
		if j.opening != nil {
			break
		}
	}
	j.plan.Digest = sha256.Sum256(j.opening.steps)
	t := &tape{steps: slices.Clone(j.opening.steps)}
	if !j.opening.Refuted() {
		t.postpone(j.opening.root)
	}
	head, err := j.encodeStart(t, &j.plan)
	if err != nil {
		return err
	}
	if j.Bytes > 0 {
		if err := j.file.Truncate(0); err != nil {
			return errors.Wrap(err, "cannot write the proof")
		}
	}
	j.Bytes, j.open = 0, t.deferred
	return j.append(head)
}

// encodeStart returns the header of a file and its first piece.
func (j *Job) encodeStart(t *tape, p *plan) ([]byte, error) {
	head, err := j.Encode()
	if err != nil {
		return nil, err
	}
	piece, err := encodePiece(t, p)
	return append(head, piece...), err
}

func encodePiece(t *tape, p *plan) ([]byte, error) {
	var text bytes.Buffer
	if p != nil || len(t.deferred) > 0 {
		if err := gob.NewEncoder(&text).Encode(notes{p, t.deferred}); err != nil {
			return nil, errors.WithStack(err)
		}
	}
	return (&proof.Piece{Name: t.name, Steps: t.steps, Notes: text.Bytes()}).Encode()
}

func (j *Job) append(data []byte) error {
	_, err := j.file.WriteAt(data, j.Bytes)
	j.Bytes += int64(len(data))
	return errors.Wrap(err, "cannot write the proof")
}

// Run works until the proof is complete or ctx ends, which is no error. If parts is positive,
// it goes breadth first, and only until the open pieces can be dealt out among so many.
func (j *Job) Run(ctx context.Context, threads, parts int) error {
	if parts > 0 && j.plan.Approach == asLoosePacking && j.hopeless(ctx) {
		if err := j.begin(ctx, asRigid); err != nil {
			return err
		}
	}
	for {
		p := &pool{Job: j, ctx: ctx, threads: threads, parts: parts}
		p.changed.L = &p.mutex
		var workers sync.WaitGroup
		for range min(threads, threads*len(j.open)) {
			workers.Go(p.work)
		}
		workers.Wait()
		if !errors.Is(p.failure, ErrStuck) || j.plan.Approach == asGeneral || j.shared {
			return p.failure
		}
		if err := j.begin(context.WithoutCancel(ctx), max(asRigid, j.plan.Approach+1)); err != nil {
			return err
		}
	}
}

// hopeless reports whether a short search gets stuck, which the parts of a split could not mend.
func (j *Job) hopeless(ctx context.Context) bool {
	if len(j.open) == 0 {
		return false
	}
	s := j.opening.newSearch()
	defer s.close()
	root := task{Layout: j.opening.root.Layout.clone()}
	return errors.Is(s.prove(&tape{ctx: ctx, budget: longPiece}, &root), ErrStuck)
}

// pool shares a job's tasks among workers.
type pool struct {
	*Job
	ctx            context.Context
	threads, parts int
	mutex          sync.Mutex
	changed        sync.Cond
	busy, taken    int
	failure        error
}

func (p *pool) work() {
	s := p.opening.newSearch()
	defer s.close()
	var buffer []byte
	for {
		next, budget, ok := p.take()
		if !ok {
			return
		}
		t := &tape{path: next.Path, ctx: p.ctx, name: next.Name, steps: buffer[:0], budget: budget}
		piece, err := closeTask(s, t, &next)
		p.give(t, piece, err)
		buffer = t.steps
	}
}

func closeTask(s search, t *tape, from *task) (piece []byte, err error) {
	defer func() { // The task may come from a file.
		if fault := recover(); fault != nil {
			err = errors.Newf("the proof cannot be continued from its notes: %v", fault)
		}
	}()
	if err := s.prove(t, from); err != nil {
		return nil, err
	}
	return encodePiece(t, nil)
}

// divisible reports whether a split has gone far enough. Many tasks to a part even out their sizes.
func (p *pool) divisible() bool {
	const tasksPerPart = 64
	return p.parts > 0 && (len(p.open) >= MostParts || len(p.open) >= p.parts && p.taken >= tasksPerPart*p.parts)
}

// take returns a task and the nodes to spend on it: few while other workers lack tasks.
func (p *pool) take() (next task, budget int64, ok bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for len(p.open) == 0 && p.busy > 0 && p.failure == nil {
		p.changed.Wait()
	}
	if len(p.open) == 0 || p.failure != nil || p.ctx.Err() != nil || p.divisible() {
		return task{}, 0, false
	}
	p.busy, p.taken = p.busy+1, p.taken+1
	if p.parts > 0 {
		next, p.open = p.open[0], p.open[1:]
		return next, 2, true
	}
	next, p.open = p.open[len(p.open)-1], p.open[:len(p.open)-1]
	if len(p.open) < 2*(p.threads-1) {
		return next, shortPiece, true
	}
	return next, longPiece, true
}

func (p *pool) give(t *tape, piece []byte, err error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	defer p.changed.Broadcast()
	p.busy--
	if p.failure != nil {
		return
	}
	if p.failure = err; err == nil {
		p.failure = p.append(piece)
	}
	slices.Reverse(t.deferred) // the deepest first, which keeps few open
	p.open, p.Nodes = append(p.open, t.deferred...), p.Nodes+t.nodes
	if p.OnProgress != nil {
		p.OnProgress()
	}
}

// scan shows visit each whole piece of a file with its notes. A torn last piece is passed over.
func scan(r *proof.Reader, visit func(*proof.Piece, notes) error) error {
	for {
		piece, err := r.Next()
		if errors.IsAny(err, io.EOF, io.ErrUnexpectedEOF) {
			return nil
		}
		var n notes
		if err == nil && len(piece.Notes) > 0 {
			err = errors.Wrap(gob.NewDecoder(bytes.NewReader(piece.Notes)).Decode(&n), "its notes are not this program's")
		}
		if err == nil {
			err = visit(piece, n)
		}
		if err != nil {
			return err
		}
	}
}

// Resume goes on with the proof in the file at path. The model may be nil for a part of a split.
func Resume(ctx context.Context, m *problems.Model, path string) (*Job, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, errors.WithStack(err)
	}
	j := &Job{model: m, file: file}
	if err := j.load(ctx); err != nil {
		return nil, errors.CombineErrors(errors.Wrap(err, path), file.Close())
	}
	return j, nil
}

func (j *Job) load(ctx context.Context) error {
	r, err := proof.NewReader(j.file)
	if err != nil {
		return err
	}
	var first *plan
	err = scan(r, func(piece *proof.Piece, n notes) error {
		if first == nil {
			first = n.Plan
		}
		j.open = slices.DeleteFunc(j.open, func(t task) bool { return t.Name == piece.Name })
		slices.Reverse(n.Tasks)
		j.open = append(j.open, n.Tasks...)
		return nil
	})
	if err != nil {
		return err
	}
	if first == nil {
		return errors.New("the proof has no notes to go on from")
	}
	if j.Header, j.plan, j.Bytes, j.shared = r.Header, *first, r.Offset, first.Model != nil; j.model == nil {
		j.model = first.Model
	}
	if j.model == nil || proof.InScope(j.model) != nil || proof.Fingerprint(j.model) != j.Header.Model {
		return errors.New("the proof is about another model")
	}
	if j.opening, err = open(ctx, j.model, j.Bound, first.Approach, first.Symmetric); err != nil {
		return err
	}
	if len(j.open) > 0 && (j.opening == nil || j.opening.Refuted() || sha256.Sum256(j.opening.steps) != first.Digest) {
		return errors.New("the proof was begun by another version of Kepler, which must also finish it")
	}
	if j.opening == nil {
		j.opening = &opening{}
	}
	return errors.Wrap(j.file.Truncate(j.Bytes), "cannot write the proof")
}
