// Package solution reads and writes points, as lists of names and values.
package solution

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// objectiveName is what QPLIB and MINLPLib call the objective.
const objectiveName = "objvar"

// listing is a file's content, before it is matched with a model.
type listing struct {
	entries []entry
	// ours is set for what Kepler wrote, sparse for the files that leave out zeros.
	ours, sparse bool
}

type entry struct {
	name  string
	value float64
	at    int
}

// Read parses a solution of m.
func Read(file *source.File, m *problems.Model) ([]float64, error) {
	list, err := parse(file, m)
	if err != nil {
		return nil, err
	}
	if len(list.entries) == 0 && !list.sparse && !list.ours {
		return nil, errors.Newf("%s: the file holds no values", file.Name)
	}
	index := list.index(m)
	x := slices.Repeat([]float64{math.NaN()}, len(m.Vars))
	for _, e := range list.entries {
		k, known := index[e.name]
		switch {
		case !known && e.name == objectiveName && !list.ours:
		case !known:
			return nil, file.Errorf(e.at, "the model has no variable %s", source.Quote(e.name))
		case !math.IsNaN(x[k]) && x[k] != e.value:
			return nil, file.Errorf(e.at, "a second, different value for %s", source.Quote(e.name))
		default:
			x[k] = e.value
		}
	}
	for k := range x {
		if list.sparse && math.IsNaN(x[k]) {
			x[k] = 0
		}
	}
	return x, nil
}

// index maps names to variables. QPLIB calls the first variable x2, b2 or i2, whatever
// the model does, so where such a file's names do not fit, their numbers are used.
func (l *listing) index(m *problems.Model) map[string]int {
	byName := make(map[string]int, len(m.Vars))
	for k, v := range m.Vars {
		byName[v.Name] = k
	}
	if _, isVariable := byName[objectiveName]; isVariable || l.ours {
		return byName
	}
	byNumber, hasObjective, namesFit := map[string]int{}, false, true
	for _, e := range l.entries {
		if e.name == objectiveName {
			hasObjective = true
			continue
		}
		n, err := source.Count(strings.TrimLeft(e.name, "xbi"))
		if err != nil || n < 2 || n-2 >= len(m.Vars) {
			return byName
		}
		_, known := byName[e.name]
		byNumber[e.name], namesFit = n-2, namesFit && known
	}
	if hasObjective && !namesFit {
		return byNumber
	}
	return byName
}

// parse tells the kind of file from its first line.
func parse(file *source.File, m *problems.Model) (list listing, err error) {
	lines := &source.Lines{File: file}
	first, more := "", true
	for first == "" && more {
		first, more = lines.Next()
		first = strings.TrimSpace(first)
	}
	switch cbc := cbcHeading().FindStringSubmatch(first); {
	case strings.HasPrefix(first, "{"):
		return parseJSON(file)
	case strings.HasPrefix(first, "<?xml") || strings.HasPrefix(first, "<CPLEX"):
		return parseXML(file)
	case cbc != nil && strings.Contains(strings.ToLower(cbc[1]), "infeasible"):
		err = errNoSolution
	case cbc != nil:
		list, err = parseCbc(lines, m)
	case first == "name,solution":
		list, err = parseCSV(lines)
	case first == "Model status":
		list, err = parseHiGHS(lines)
	case first == "Columns":
		list, err = parseHiGHSTable(lines)
	default:
		for line := first; more && err == nil; {
			if err = list.add(strings.TrimSpace(line), lines.At); err == nil {
				line, more = lines.Next()
			}
		}
	}
	return list, lines.Here(err)
}

func (l *listing) record(name, text string, at int) error {
	value, err := source.Number(text)
	l.entries = append(l.entries, entry{name, value, at})
	return err
}

func (l *listing) add(line string, at int) error {
	if found, ok := strings.CutPrefix(line, signature); ok {
		if l.ours = true; found != version {
			return errors.Newf("the solution is in version %s of the format; this program reads version %s", source.Quote(found), version)
		}
	}
	switch {
	case line == "" || line[0] == '#' || strings.HasPrefix(line, "solution status:"):
		return nil
	case strings.HasPrefix(line, "objective value:") || strings.HasPrefix(line, "=obj=") && !l.ours:
		l.sparse = true
		return nil
	case line == "no solution available" || line == "=infeas=":
		return errNoSolution
	}
	name, text, err := split(line)
	if err != nil {
		return err
	}
	l.sparse = l.sparse || name == objectiveName && !l.ours
	return l.record(name, text, at)
}

// split cuts "name value" or "name = value", with or without a remark after it.
func split(line string) (name, value string, err error) {
	var rest []string
	if quoted, notQuoted := strconv.QuotedPrefix(line); notQuoted == nil && line[0] == '"' {
		name, err = strconv.Unquote(quoted)
		rest = strings.Fields(line[len(quoted):])
	} else {
		fields := strings.Fields(line)
		name, rest = fields[0], fields[1:]
	}
	if len(rest) > 1 && rest[0] == "=" {
		rest = rest[1:]
	}
	if err != nil || len(rest) == 0 || len(rest) > 1 && rest[1][0] != '#' && !strings.HasPrefix(rest[1], "(obj:") {
		return "", "", errors.WithHint(errors.Newf("expected a name and a value, found %s", source.Quote(line)),
			"separate them by a space, and put a name with spaces in double quotes")
	}
	return name, rest[0], nil
}

func parseJSON(file *source.File) (listing, error) {
	var object struct{ Solution map[string]*float64 }
	if err := json.Unmarshal([]byte(file.Text), &object); err != nil {
		if wrongType := new(json.UnmarshalTypeError); errors.As(err, &wrongType) {
			return listing{}, file.Errorf(int(wrongType.Offset)-1, `"solution" must map names to finite numbers`)
		}
		syntax := new(json.SyntaxError)
		errors.As(err, &syntax)
		return listing{}, file.Wrap(int(syntax.Offset)-1, errors.Wrap(err, "malformed JSON"))
	}
	if object.Solution == nil {
		return listing{}, errors.Newf(`%s: the object has no "solution"`, file.Name)
	}
	list := listing{ours: true}
	for _, name := range slices.Sorted(maps.Keys(object.Solution)) {
		if value := object.Solution[name]; value != nil {
			list.entries = append(list.entries, entry{name: name, value: *value})
		}
	}
	return list, nil
}
