package format

import (
	"io"
	"path/filepath"
	"slices"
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

// textFormat is one format of model files.
type textFormat struct {
	extension string
	recognize func(text string) bool
	read      func(*source.File) (*problems.Model, error)
}

// textFormats lists the formats, those with the most telling beginning first. A .nl file
// may be binary and has companions, so it is read by readNL.
var textFormats = []textFormat{
	{".nl", nl.Recognize, nil},
	{".osil", osil.Recognize, osil.Read},
	{".qplib", qplib.Recognize, qplib.Read},
	{".lp", lp.Recognize, lp.Read},
	{".mps", mps.Recognize, mps.Read},
}

// parse reads data. If onDisk is set, name is its path.
func parse(data []byte, name string, onDisk bool) (*problems.Model, error) {
	_, extension := splitName(name)
	if extension == ".nl" || nl.IsBinary(data) {
		return readNL(data, name, onDisk)
	}
	file, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(file.Text) == "" {
		return nil, errors.Newf("%s: the file is empty", name)
	}
	k := slices.IndexFunc(textFormats, func(f textFormat) bool { return f.extension == extension })
	if k < 0 {
		k = slices.IndexFunc(textFormats, func(f textFormat) bool { return f.recognize(file.Text) })
	}
	switch {
	case k < 0:
		return nil, errors.WithHint(file.Errorf(0, "this does not begin like a model in any known format"),
			"the formats are LP, MPS, QPLIB, AMPL .nl and OSiL")
	case textFormats[k].extension == ".nl":
		return readNL(data, name, onDisk)
	}
	m, err := textFormats[k].read(file)
	if err != nil {
		return nil, err
	}
	return finish(m, name)
}

func readNL(data []byte, name string, onDisk bool) (*problems.Model, error) {
	p, err := nl.Read(name, data)
	if stem, extension := splitName(name); err == nil && onDisk && extension == ".nl" {
		err = p.ReadNames(stem)
	}
	if err != nil {
		return nil, err
	}
	return finish(p.Model, name)
}

// finish names a model after its file if it has no name, and catches what no single line
// shows, such as a sum of coefficients that overflows.
func finish(m *problems.Model, name string) (*problems.Model, error) {
	if m.Name == "" {
		stem, _ := splitName(name)
		m.Name = filepath.Base(stem)
	}
	if err := m.Validate(); err != nil {
		return nil, errors.Wrap(err, name)
	}
	return m, nil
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
