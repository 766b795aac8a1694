package nl

import (
	"io/fs"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// ReadNames takes the names of variables and rows from stub.col and stub.row, where
// those exist.
func (p *Problem) ReadNames(stub string) error {
	vars, err := names(stub, ".col", p.header.vars, p.header.defined)
	if err != nil {
		return err
	}
	rows, err := names(stub, ".row", p.header.rows, p.header.logical+max(p.header.objectives, 1)) // Those follow the rows.
	if err != nil {
		return err
	}
	for k, name := range vars {
		p.Model.Vars[k].Name = name
	}
	for k, name := range rows {
		p.Model.Rows[k].Name = name
	}
	return nil
}

// names returns the first count lines of a file that may have up to spare more.
func names(stub, extension string, count, spare int) ([]string, error) {
	file, err := open(stub, extension)
	if file == nil {
		return nil, err
	}
	var list []string
	seen := map[string]bool{}
	lines := source.Lines{File: file}
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		name := strings.TrimSpace(line)
		if name == "" {
			continue
		}
		if seen[name] && extension == ".col" {
			return nil, lines.Here(errors.Newf("two variables are named %s", source.Quote(name)))
		}
		seen[name], list = true, append(list, name)
	}
	if len(list) < count || len(list) > count+spare {
		return nil, errors.WithHint(errors.Newf("%s: there are %d names where the .nl file needs %d", file.Name, len(list), count),
			"the file may be left over from another model; write it again or delete it")
	}
	return list[:count], nil
}

// open returns nil if there is no such file under any usual spelling.
func open(stub, extension string) (*source.File, error) {
	for _, path := range []string{stub + extension, stub + strings.ToUpper(extension), stub + extension + ".gz"} {
		data, err := source.LoadFile(path)
		switch {
		case err == nil:
			return source.Decode(path, data)
		case !errors.Is(err, fs.ErrNotExist):
			return nil, err
		}
	}
	return nil, nil
}
