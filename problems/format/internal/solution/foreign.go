package solution

import (
	"slices"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

var errNoSolution = errors.New("the file says that there is no solution")

// cbcHeading is the first line of what Cbc and Clp write.
var cbcHeading = source.Pattern(`^(\pL[^\n]*) - objective value +\S+\s*$`)

// parseCbc reads lines "index name value dual", with ** before those out of bounds. Rows may
// come first, with indices of their own.
func parseCbc(lines *source.Lines, m *problems.Model) (listing, error) {
	list, previous := listing{sparse: true}, -1
	rows := map[string]bool{}
	for _, row := range m.Rows {
		rows[row.Name] = true
	}
	for _, v := range m.Vars {
		delete(rows, v.Name)
	}
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		fields := strings.Fields(strings.TrimPrefix(strings.TrimSpace(line), "**"))
		if len(fields) == 0 {
			continue
		}
		index, err := source.Count(fields[0])
		if err != nil || len(fields) < 3 || len(fields) > 4 {
			return list, errors.Newf("expected an index, a name and a value, found %s", source.Quote(line))
		}
		if index <= previous {
			list.entries = nil
		}
		if previous = index; rows[fields[1]] {
			continue
		}
		if err := list.record(fields[1], fields[2], lines.At); err != nil {
			return list, err
		}
	}
	return list, nil
}

// parseCSV reads lines "name,value", which Cbc writes on request. It quotes no name.
func parseCSV(lines *source.Lines) (listing, error) {
	list := listing{sparse: true}
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		line = strings.TrimSpace(line)
		if line == "" {
			continue
		}
		comma := strings.LastIndexByte(line, ',')
		if err := list.record(line[:max(comma, 0)], line[comma+1:], lines.At); err != nil {
			return list, err
		}
	}
	return list, nil
}

// parseHiGHS reads the first block "# Columns N" of lines "name value". In the sparse style,
// N is negative and each line ends in an index.
func parseHiGHS(lines *source.Lines) (listing, error) {
	var list listing
	var count string
	for found := false; !found; {
		line, ok := lines.Next()
		if line = strings.TrimSpace(line); !ok || line == "None" {
			return list, errNoSolution
		}
		count, found = strings.CutPrefix(line, "# Columns ")
	}
	count, list.sparse = strings.CutPrefix(count, "-")
	n, err := source.Count(count)
	list.sparse = list.sparse || n == 0
	for err == nil && len(list.entries) < n {
		line, ok := lines.Next()
		switch fields := strings.Fields(line); {
		case !ok:
			err = errors.Newf("the file is cut short: it has %d of its %d values", len(list.entries), n)
		case len(fields) == 2 || len(fields) == 3 && list.sparse:
			err = list.record(fields[0], fields[1], lines.At)
		case len(fields) > 0:
			err = errors.Newf("expected a name and a value, found %s", source.Quote(line))
		}
	}
	return list, err
}

// parseHiGHSTable reads the "pretty" style: after an index and perhaps a status come two bounds
// and the value, and the name is last.
func parseHiGHSTable(lines *source.Lines) (listing, error) {
	var list listing
	isNumber := func(text string) bool { _, err := source.Extended(text); return err == nil }
	for line, ok := lines.Next(); ok && strings.TrimSpace(line) != "Rows"; line, ok = lines.Next() {
		fields := strings.Fields(line)
		if len(fields) == 0 || fields[0] == "Index" {
			continue
		}
		value := slices.IndexFunc(fields[1:], isNumber) + 3
		if value >= len(fields)-1 || !isNumber(fields[value]) {
			return list, errNoSolution
		}
		if err := list.record(fields[len(fields)-1], fields[value], lines.At); err != nil {
			return list, err
		}
	}
	return list, nil
}

// parseXML reads the solutions and MIP starts of CPLEX. Of several, it takes the first.
func parseXML(file *source.File) (listing, error) {
	type solution struct {
		Variables []struct {
			Name  string `xml:"name,attr"`
			Value string `xml:"value,attr"`
		} `xml:"variables>variable"`
	}
	var document struct {
		solution
		Several []solution `xml:"CPLEXSolution"`
	}
	var list listing
	decoder := file.XML()
	if err := decoder.Decode(&document); err != nil {
		return list, file.Wrap(int(decoder.InputOffset()), err)
	}
	for _, v := range append(document.Several, document.solution)[0].Variables {
		if err := list.record(v.Name, v.Value, 0); err != nil {
			return list, errors.Wrapf(err, "%s: variable %s", file.Name, source.Quote(v.Name))
		}
	}
	return list, nil
}
