package prover

// A split proof is a trunk and some parts. Each part is a file of the same format, whose first piece has no steps,
// and has the model and some of the trunk's open tasks in its notes. Merging puts the other pieces behind the trunk.

import (
	"io"
	"os"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/proof"
)

// MostParts limits the parts of a split, and the tasks that the checker must keep waiting for them.
const MostParts = 20_000

// Part returns the file of one of some parts, counting from 0, among which the open tasks are dealt out.
func (j *Job) Part(k, parts int) ([]byte, error) {
	var t tape
	for i := k; i < len(j.open); i += parts {
		t.deferred = append(t.deferred, j.open[i])
	}
	plan := j.plan
	plan.Model = j.model
	return j.encodeStart(&t, &plan)
}

// Unfinished reports whether the file at path is a proof that could be resumed.
func Unfinished(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	finished, err := new(Merger).Add(path)
	return err == nil && !finished
}

// Merger joins the files of a split.
type Merger struct {
	proof.Header
	// Model is known once a part has been added.
	Model *problems.Model
	// Out, if not nil, gets the joined proof.
	Out io.Writer
	// Bytes is how much it has got.
	Bytes   int64
	open    map[proof.Name]bool
	failure error
}

// Failure returns the error in writing to Out, if there was one.
func (m *Merger) Failure() error { return m.failure }

// Open returns the number of pieces that are known to be missing.
func (m *Merger) Open() int { return len(m.open) }

// Add appends the file at path, which must be the trunk on the first call. It reports whether the file
// has closed all its own tasks.
func (m *Merger) Add(path string) (finished bool, err error) {
	file, err := os.Open(path)
	if err != nil {
		return false, errors.WithStack(err)
	}
	defer file.Close()
	r, err := proof.NewReader(file)
	switch {
	case err != nil:
	case m.open == nil:
		m.Header, m.open = r.Header, map[proof.Name]bool{{}: true}
		m.write(m.Encode)
	case r.Model != m.Header.Model || r.Bound != m.Bound:
		err = errors.New("it belongs to another split")
	}
	if err != nil {
		return false, errors.Wrap(err, path)
	}
	own := map[proof.Name]bool{}
	err = scan(r, func(piece *proof.Piece, n notes) error {
		delete(own, piece.Name)
		for _, t := range n.Tasks {
			own[t.Name] = true
		}
		if n.Plan != nil && n.Plan.Model != nil {
			m.Model = n.Plan.Model
			return nil
		}
		if !m.open[piece.Name] {
			return errors.New("it has a piece that the split does not ask for")
		}
		delete(m.open, piece.Name)
		for _, t := range n.Tasks {
			m.open[t.Name] = true
		}
		m.write(piece.Encode)
		return nil
	})
	return err == nil && len(own) == 0, errors.Wrap(err, path)
}

func (m *Merger) write(encode func() ([]byte, error)) {
	if m.Out == nil || m.failure != nil {
		return
	}
	data, err := encode()
	if err == nil {
		_, err = m.Out.Write(data)
	}
	m.Bytes, m.failure = m.Bytes+int64(len(data)), errors.Wrap(err, "cannot write the proof")
}
