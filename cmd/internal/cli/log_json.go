package cli

import (
	"encoding/json"
	"os"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/solver"
)

// eventLog writes each event as a line of JSON, at once, so that it can be followed.
type eventLog struct {
	file *os.File
	err  error
}

type eventJSON struct {
	Event   solver.EventKind `json:"event"`
	Message string           `json:"message,omitempty"`
	progressJSON
	Symmetry *symmetryJSON `json:"symmetry,omitempty"`
}

func openEventLog(path string) (*eventLog, error) {
	mode := os.O_CREATE | os.O_TRUNC
	if isStream(path) {
		mode = os.O_APPEND
	}
	file, err := os.OpenFile(path, os.O_WRONLY|mode, 0o666)
	return &eventLog{file: file}, writeError(path, err)
}

// record keeps its first failure for close: a full disk must not end the solve.
func (l *eventLog) record(e solver.Event) {
	line := eventJSON{Event: e.Kind, Message: e.Message, progressJSON: newProgressJSON(e.Progress)}
	if e.Symmetry != nil {
		line.Symmetry = new(newSymmetryJSON(*e.Symmetry))
	}
	if l.err == nil {
		l.err = json.NewEncoder(l.file).Encode(line)
	}
}

func (l *eventLog) close() error {
	return writeError(l.file.Name(), errors.CombineErrors(l.err, l.file.Close()))
}
