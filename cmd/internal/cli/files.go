package cli

import (
	"bufio"
	"crypto/rand"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cockroachdb/errors"
)

// checkOutputs refuses, before the work starts, the paths that could not be written
// after it: those in a missing or closed folder, those given twice, and those that would
// replace one of the inputs. Empty paths are skipped.
func checkOutputs(inputs []string, outputs ...string) error {
	for k, path := range outputs {
		if path == "" || isStream(path) {
			continue
		}
		for _, input := range inputs {
			if input != "-" && sameFile(path, input) {
				return badInput(errors.Newf("cannot write %s: it is an input of this command", path))
			}
		}
		for _, earlier := range outputs[:k] {
			if sameFile(path, earlier) {
				return badInput(errors.Newf("cannot write %s: it is given for two outputs", path))
			}
		}
		if err := probe(path); err != nil {
			return badInput(writeError(path, err))
		}
	}
	return nil
}

func probe(path string) error {
	if path == "-" {
		return errors.WithHint(errors.New("a dash stands for standard input only"), "standard output is /dev/stdout")
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return errors.New("it is a folder")
	}
	draft, err := createDraft(resolve(path))
	if err != nil {
		return err
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}

// writeFile gives path the content that write produces, or leaves it as it was. An empty path
// is an output that was not asked for.
func writeFile(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	if isStream(path) {
		stream, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return writeError(path, err)
		}
		return writeError(path, errors.CombineErrors(fill(stream, write), stream.Close()))
	}
	return writeError(path, replace(resolve(path), write))
}

func writeText(path, text string) error {
	return writeFile(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

// forgo gives up the outputs that would show what was not found, and says so.
func forgo(stderr io.Writer, lacking string, paths ...*string) {
	for _, path := range paths {
		if *path != "" {
			fmt.Fprintf(stderr, "kepler: there is no %s, so %s was not written\n", lacking, printable(*path))
			*path = ""
		}
	}
}

func replace(path string, write func(io.Writer) error) error {
	draft, err := createDraft(path)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	defer draft.Close()
	if old, err := os.Stat(path); err == nil {
		_ = draft.Chmod(old.Mode().Perm()) // some file systems have no permissions to keep
	}
	if err := fill(draft, write); err != nil {
		return err
	}
	if err := errors.CombineErrors(draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}

func fill(file *os.File, write func(io.Writer) error) error {
	buffer := bufio.NewWriter(file)
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// createDraft makes a new file beside path, so that renaming it is atomic.
func createDraft(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), ".kepler-"+rand.Text())
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// isStream reports whether path is a device, a pipe or one of the process's own outputs,
// which must be written to and not replaced.
func isStream(path string) bool {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() {
		return false
	}
	for _, own := range []*os.File{os.Stdout, os.Stderr} {
		if ownInfo, err := own.Stat(); err == nil && os.SameFile(info, ownInfo) {
			return true
		}
	}
	return !info.Mode().IsRegular()
}

// resolve follows symbolic links, so that the file behind one is replaced and not the link.
func resolve(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

func sameFile(a, b string) bool {
	absA, errA := filepath.Abs(resolve(a))
	absB, errB := filepath.Abs(resolve(b))
	return errA == nil && errB == nil && absA == absB
}

// writeError names path, not the draft, as the place of err. It returns nil for nil.
func writeError(path string, err error) error {
	if cause := new(fs.PathError); errors.As(err, &cause) {
		err = cause.Err
	}
	if errors.Is(err, fs.ErrNotExist) {
		err = errors.Newf("the folder %s does not exist", filepath.Dir(path))
	}
	return errors.Wrapf(err, "cannot write %s", path)
}
