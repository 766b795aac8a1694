package solver

// A solve with a proof has two phases. The usual search finds the optimum, by any means; then the prover
// shows, by the rules of the format alone, that no point is better by more than the gap.

import (
	"context"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/proof"
	"github.com/kepler-minlp/kepler/solver/internal/prover"
	"github.com/kepler-minlp/kepler/solver/internal/store"
)

// Certificate describes the file that [Settings.Proof] asks for. [proof.Verify] checks it.
type Certificate struct {
	// Complete is false if a limit came first. The file can then be resumed, and not yet verified.
	Complete bool
	// Lower and Upper are what it claims of the optimum.
	Lower, Upper float64
	// Nodes counts those of the prover's tree in this run, and Bytes is the size of the file.
	Nodes, Bytes int64
}

// certifier is one solve with a proof.
type certifier struct {
	*run
	// asked are the settings as the caller gave them.
	asked Settings
	// widening multiplies the gap of a new proof. It is zero for one that is resumed.
	widening float64
}

func newCertifier(m *problems.Model, s Settings) (*certifier, error) {
	r, err := newRun(m, s)
	if err != nil {
		return nil, err
	}
	if s.HeuristicOnly {
		return nil, settingError{errors.New("a proof needs the tree, which a heuristic-only solve skips")}
	}
	if err := proof.InScope(m); err != nil {
		return nil, store.Refuse(err)
	}
	return &certifier{run: r, asked: s}, nil
}

// solveAndProve is [Solve] with a proof.
func solveAndProve(ctx context.Context, m *problems.Model, s Settings) (*Result, error) {
	c, err := newCertifier(m, s)
	if err != nil {
		return nil, err
	}
	limited, cancel := c.limit(ctx)
	defer cancel()
	var result *Result
	job, err := c.reopen(context.WithoutCancel(ctx))
	switch {
	case err != nil:
		return nil, err
	case job != nil:
		result = c.claimed(&job.Header)
	default:
		if result, err = c.searchFirst(ctx); err != nil {
			return result, err
		}
		c.widening = 1
		if job, err = c.startProof(limited, result); job == nil {
			return c.done(result), err
		}
	}
	err = c.prove(limited, job, result)
	for errors.Is(err, prover.ErrStuck) && c.widening > 0 && c.widening < 1e4 && !math.IsInf(job.Bound, 0) {
		c.widening *= 100
		c.note("proof: the bound %.10g is out of reach; trying a gap that is %g times as wide", job.Bound, c.widening)
		if job, err = c.startProof(limited, result); job == nil {
			break
		}
		err = c.prove(limited, job, result)
	}
	return c.done(result), err
}

// reopen returns the proof to go on with, if the settings resume one.
func (c *certifier) reopen(ctx context.Context) (*prover.Job, error) {
	s := &c.asked
	itself := filepath.Clean(s.Resume) == filepath.Clean(s.Proof)
	if s.Resume == "" {
		return nil, nil
	}
	if itself {
		s.Resume = ""
	}
	if info, err := os.Stat(s.Proof); errors.Is(err, fs.ErrNotExist) || err == nil && info.Size() == 0 {
		return nil, nil
	}
	job, err := prover.Resume(ctx, c.model, s.Proof)
	if err != nil {
		return nil, store.Refuse(err)
	}
	if !itself && job.Open() == 0 { // It may be of a bound that the checkpoint has since passed.
		return nil, job.Close()
	}
	c.note("proof: going on with %s, which has %d open pieces", s.Proof, job.Open())
	return job, nil
}

// searchFirst runs the usual search. Under a time limit it leaves time to prove the bound that it
// reaches, unless a checkpoint says that there will be another run.
func (c *certifier) searchFirst(ctx context.Context) (*Result, error) {
	s := c.asked
	if s.Proof = ""; s.TimeLimit > 0 && s.Checkpoint == "" {
		s.TimeLimit = max(s.TimeLimit/3, time.Nanosecond)
	}
	if listen := s.OnEvent; listen != nil {
		s.OnEvent = func(e Event) {
			if e.Kind != EventDone {
				listen(e)
			}
		}
	}
	return Solve(ctx, c.model, s)
}

// allowance is how far from a value a proof's bound is put: nearly the gap, but no less than can be proved.
func (c *certifier) allowance(value float64) float64 {
	return max(0.999*c.settings.Gap*math.Abs(value), 0.999*c.settings.AbsGap, 1e-9*math.Abs(value), 1e-10)
}

// claim returns the header for a result. With hope, it takes the best solution for optimal.
func (c *certifier) claim(ctx context.Context, result *Result, hope bool) proof.Header {
	h := proof.Header{Model: proof.Fingerprint(c.model)}
	value := c.sign * result.Bound
	switch {
	case result.Solution != nil && (hope || result.Status == Optimal):
		value = c.sign * result.Objective
	case result.Status == Infeasible || hope:
		value = math.Inf(1)
	}
	if cutoff := c.settings.Cutoff; cutoff != nil {
		value = min(value, c.sign**cutoff)
	}
	if !math.IsInf(value, 0) {
		value -= max(c.widening, 1) * c.allowance(value)
	}
	if h.Bound = c.sign * value; result.Solution != nil {
		if h.Point = prover.ExactPoint(ctx, c.model, result.Solution); h.Point == nil {
			c.note("proof: found no point that meets the model exactly, so only the bound is proved")
		}
	}
	return h
}

// startProof begins the proof of a result. It returns nil if there is nothing to prove, or not yet.
func (c *certifier) startProof(ctx context.Context, result *Result) (*prover.Job, error) {
	limited := result.Status == TimeLimit || result.Status == NodeLimit
	boundless := result.Status != Infeasible && !(c.sign*result.Bound > math.Inf(-1))
	switch {
	case result.Status == Interrupted || limited && (boundless || c.asked.Checkpoint != ""):
		c.note("proof: none is written before the search has ended")
		return nil, nil
	case result.Status == Unbounded || boundless:
		return nil, errors.Newf("no proof was written: the search ended %s, without a bound", result.Status)
	}
	if c.widening == 1 && prover.Unfinished(c.asked.Proof) { // It may be days of work.
		if err := os.Rename(c.asked.Proof, c.asked.Proof+store.AsideExt); err != nil {
			return nil, errors.Wrap(err, "cannot set the unfinished proof aside")
		}
		c.note("proof: the unfinished one in %s is now %[1]s.old", c.asked.Proof)
	}
	job, err := prover.Start(ctx, c.model, c.claim(ctx, result, false), c.asked.Proof, c.settings.Symmetry != Off)
	if err != nil && ctx.Err() != nil {
		result.Status, result.Message = stoppedBy(ctx), "the proof had not been begun"
		return nil, nil
	}
	return job, err
}

// claimed returns the result that a header stands for, once it is proved.
func (c *certifier) claimed(h *proof.Header) *Result {
	result := &Result{Status: Unknown, Message: "the proof is of a bound alone", Progress: Progress{Objective: math.NaN(), Bound: h.Bound, Gap: math.Inf(1)}}
	if c.sign*h.Bound == math.Inf(1) {
		result.Status, result.Message = Infeasible, ""
	}
	value, err := proof.Attained(c.model, h.Point)
	if err != nil {
		return result
	}
	for _, x := range h.Point {
		rounded, _ := x.Float64()
		result.Solution = append(result.Solution, rounded)
	}
	distance := math.Abs(value - h.Bound)
	if result.Objective, result.Gap = value, distance/max(math.Abs(value), 0.1); distance <= 1.2*c.allowance(value) {
		result.Status, result.Message = Optimal, ""
	}
	return result
}

func (c *certifier) certificate(h *proof.Header) *Certificate {
	attained, err := proof.Attained(c.model, h.Point)
	if err != nil {
		attained = c.sign * math.Inf(1)
	}
	if c.sign < 0 {
		return &Certificate{Lower: attained, Upper: h.Bound}
	}
	return &Certificate{Lower: h.Bound, Upper: attained}
}

// prove runs a job and closes it, and enters its outcome in the result.
func (c *certifier) prove(ctx context.Context, job *prover.Job, result *Result) error {
	c.note("proof: by %s; presolve, other cuts and all other parts of the search are off in it", job.Methods())
	last := time.Now()
	job.OnProgress = func() {
		if time.Since(last) > 5*time.Second {
			last = time.Now()
			c.note("proof: %d nodes, %d open pieces, %.1f MB", job.Nodes, job.Open(), float64(job.Bytes)/1e6)
		}
	}
	if err := errors.CombineErrors(job.Run(ctx, c.settings.Threads, 0), job.Close()); err != nil {
		return errors.Wrap(err, "the proof failed")
	}
	result.Proof = c.certificate(&job.Header)
	result.Proof.Complete, result.Proof.Nodes, result.Proof.Bytes = job.Open() == 0, job.Nodes, job.Bytes
	if result.Proof.Complete {
		c.note("proof: complete, by %s, with %d nodes in %d bytes", job.Methods(), job.Nodes, job.Bytes)
		return nil
	}
	result.Status, result.Message = stoppedBy(ctx), fmt.Sprintf("the proof lacks %d pieces, and can be resumed", job.Open())
	return nil
}

func (c *certifier) done(result *Result) *Result {
	result.Elapsed = max(result.Elapsed, time.Since(c.start))
	c.asked.send(Event{Kind: EventDone, Message: string(result.Status), Progress: result.Progress})
	return result
}
