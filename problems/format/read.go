package format

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/lp"
	"github.com/kepler-minlp/kepler/problems/format/internal/mps"
	"github.com/kepler-minlp/kepler/problems/format/internal/nl"
	"github.com/kepler-minlp/kepler/problems/format/internal/osil"
	"github.com/kepler-minlp/kepler/problems/format/internal/qplib"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// ReadFile reads the model in the file at path, as [Read] does. For a .nl file it also
// reads the names in the .col and .row files beside it, if there are any.
func ReadFile(path string) (*problems.Model, error) {
	data, err := source.LoadFile(path)
	if err != nil {
		return nil, err
	}
	return parse(data, path, true)
}

// Read reads a model from r, which may be gzipped. The name stands in messages. If its
// extension is that of a format, in any letter case, it selects the format; otherwise the
// content does. The model that is returned passes [problems.Model.Validate].
func Read(r io.Reader, name string) (*problems.Model, error) {
	data, err := source.Load(r, name)
	if err != nil {
		return nil, err
	}
	return parse(data, name, false)
}

// reader is one format of model files.
type reader struct {
	extension string
	recognize func(text string) bool
	read      func(*source.File) (*problems.Model, error)
}

// readers lists the formats, those with the most telling beginning first.
func readers(withNames bool) []reader {
	return []reader{
		{".nl", nl.Recognize, func(file *source.File) (*problems.Model, error) {
			p, err := nl.ReadText(file)
			if err != nil {
				return nil, err
			}
			return named(p, file.Name, withNames)
		}},
		{".osil", osil.Recognize, osil.Read},
		{".qplib", qplib.Recognize, qplib.Read},
		{".lp", lp.Recognize, lp.Read},
		{".mps", mps.Recognize, mps.Read},
	}
}

func parse(data []byte, name string, withNames bool) (*problems.Model, error) {
	m, err := dispatch(data, name, withNames)
	if err != nil {
		return nil, err
	}
	if m.Name == "" {
		stem, _ := splitName(name)
		m.Name = filepath.Base(stem)
	}
	if err := m.Validate(); err != nil {
		return nil, errors.Wrap(err, name)
	}
	return m, nil
}

func dispatch(data []byte, name string, withNames bool) (*problems.Model, error) {
	if nl.IsBinary(data) {
		p, err := nl.ReadBinary(name, data)
		if err != nil {
			return nil, err
		}
		return named(p, name, withNames)
	}
	file, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(file.Text) == "" {
		return nil, errors.Newf("%s: the file is empty", name)
	}
	_, extension := splitName(name)
	formats := readers(withNames)
	for _, f := range formats {
		if f.extension == extension {
			return f.read(file)
		}
	}
	for _, f := range formats {
		if f.recognize(file.Text) {
			return f.read(file)
		}
	}
	return nil, errors.WithHint(file.Errorf(0, "this does not begin like a model in any known format"),
		"the formats are LP, MPS, QPLIB, AMPL .nl and OSiL")
}

func named(p *nl.Problem, path string, withNames bool) (*problems.Model, error) {
	if stem, extension := splitName(path); withNames && extension == ".nl" {
		return p.Model, p.ReadNames(stem)
	}
	return p.Model, nil
}

// splitName cuts "a/b.LP.gz" into "a/b" and ".lp".
func splitName(path string) (stem, extension string) {
	if isGzip(path) {
		path = path[:len(path)-len(".gz")]
	}
	extension = filepath.Ext(path)
	return strings.TrimSuffix(path, extension), strings.ToLower(extension)
}

func isGzip(path string) bool { return strings.EqualFold(filepath.Ext(path), ".gz") }
