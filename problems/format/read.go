package format

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/lp"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// ReadFile reads the model in the file at path.
func ReadFile(path string) (*problems.Model, error) {
	data, err := source.LoadFile(path)
	if err != nil {
		return nil, err
	}
	return parse(data, path)
}

// Read reads a model from r. The name stands in messages.
func Read(r io.Reader, name string) (*problems.Model, error) {
	data, err := source.Load(r, name)
	if err != nil {
		return nil, err
	}
	return parse(data, name)
}

func parse(data []byte, name string) (*problems.Model, error) {
	file, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	m, err := lp.Read(file)
	if err != nil {
		return nil, err
	}
	m.Name = strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))
	return m, errors.Wrap(m.Validate(), name)
}
