// Package mps reads MPS files, free and fixed, and writes free ones. It knows the
// quadratic sections of CPLEX, Gurobi, MOSEK and SCIP.
package mps

import (
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

type parser struct {
	source.Lines
	// fixed is set if fields are told by their columns rather than by spaces.
	fixed bool
	model problems.Model

	rows     []*row
	rowNamed map[string]*row
	// objective is the N row that OBJNAME names, or else the first.
	objective     *row
	objectiveName string
	hasSense      bool

	columns     []column
	columnNamed map[string]problems.Var
	inMarkers   bool

	// markedSet is the one of orderedSets whose columns are being declared, or nil.
	orderedSets []*source.Set
	markedSet   *source.Set

	// section is the current heading, and entry reads one of its lines.
	section string
	entry   func(fields []string) error
	// sets holds the name of the one vector that each of RHS, RANGES and BOUNDS may give.
	sets   map[string]string
	matrix *matrix
}

// Read parses an MPS file. Splitting at spaces reads nearly all fixed files too; the
// columns are needed only where names hold spaces, and then the first attempt fails.
func Read(file *source.File) (*problems.Model, error) {
	free := newParser(file, false)
	m, err := free.parse()
	if err == nil {
		return m, nil
	}
	fixed := newParser(file, true)
	m, fixedErr := fixed.parse()
	if fixedErr == nil || fixed.At > free.At {
		return m, fixedErr
	}
	return nil, err
}

// Recognize reports whether text begins like an MPS file.
func Recognize(text string) bool {
	for line := range strings.Lines(text) {
		for word := range strings.FieldsSeq(line) {
			if word[0] == '*' {
				break
			}
			word = strings.ToUpper(word)
			return word == "NAME" || word == "ROWS" || word == "OBJSENSE"
		}
	}
	return false
}

func newParser(file *source.File, fixed bool) *parser {
	return &parser{
		Lines: source.Lines{File: file}, fixed: fixed,
		rowNamed: map[string]*row{}, columnNamed: map[string]problems.Var{}, sets: map[string]string{},
		entry: func(fields []string) error {
			return errors.Newf("expected NAME or ROWS, found %s", source.Quote(fields[0]))
		},
	}
}

func (p *parser) parse() (*problems.Model, error) {
	var fields []string
	for line, ok := p.Next(); ok; line, ok = p.Next() {
		fields = source.AppendFields(fields[:0], line)
		if len(fields) == 0 || line[0] == '*' || fields[0] == "*" {
			p.comment(line)
			continue
		}
		var err error
		switch fields = p.withoutComment(fields); {
		case p.section == "ENDATA":
			// Old collections keep notes here, but a further section would belong to the model.
			if p.isHeading(line, fields) {
				err = errors.Newf("the section %s comes after ENDATA", source.Quote(fields[0]))
			}
		case p.isHeading(line, fields):
			if err := p.closeMatrix(); err != nil {
				return nil, err
			}
			err = p.enter(strings.ToUpper(fields[0]), argument(line, fields))
		case p.fixed:
			if fields, err = fixedFields(fields[:0], line); err == nil {
				err = p.entry(fields)
			}
		default:
			err = p.entry(fields)
		}
		if err != nil {
			return nil, p.Here(err)
		}
	}
	if p.section != "ENDATA" {
		return nil, p.Here(errors.New("the file stops without ENDATA: it may be cut short"))
	}
	return p.assemble()
}

// senseComment is how PuLP says "*SENSE:Maximize", in a file that has no other sign of it.
var senseComment = source.Pattern(`(?i)^\s*\*\s*(?:obj\pL*\s*)?sense[\s:=]+(\pL+)\s*$`)

// comment takes the sense from a comment above the first section. OBJSENSE overrides it.
func (p *parser) comment(line string) {
	if p.section != "" && p.section != "NAME" || p.hasSense {
		return
	}
	if match := senseComment().FindStringSubmatch(line); match != nil {
		_ = p.sense(match[1]) // Any other word makes it an ordinary comment.
	}
}

// withoutComment cuts a line at a field that starts with * or $, unless that is a name: one that
// is known, or the first of its line. "2 * 3" stays whole, and is refused.
func (p *parser) withoutComment(fields []string) []string {
	for k := 1; k < len(fields); k++ {
		field := fields[k]
		if field[0] != '*' && field[0] != '$' {
			continue
		}
		_, isColumn := p.columnNamed[field]
		firstName := k == 1 && (field[0] == '$' || field != "*" && len(fields[0]) <= 2) // after the type of a row or a bound
		if isColumn || p.rowNamed[field] != nil || firstName {
			continue
		}
		if _, err := source.Number(strings.Join(fields[k:], "")[1:]); err != nil || field[0] == '$' {
			return fields[:k]
		}
		break
	}
	return fields
}

// argument returns the fields of a heading after the first, with the spaces between them.
func argument(line string, fields []string) string {
	end := 0
	for _, field := range fields {
		end += strings.Index(line[end:], field) + len(field)
	}
	return strings.TrimSpace(strings.TrimSpace(line[:end])[len(fields[0]):])
}

// unsupported gives the sections that are refused unless they are empty.
var unsupported = map[string]string{
	"GENCONS": "general constraints", "PWLOBJ": "piecewise-linear objectives", "PWLCON": "piecewise-linear constraints",
	"CSECTION": "cones", "SCENARIOS": "scenarios",
}

var headings = map[string]bool{
	"NAME": true, "OBJSENSE": true, "OBJSENS": true, "OBJNAME": true, "ROWS": true, "LAZYCONS": true, "USERCUTS": true,
	"COLUMNS": true, "RHS": true, "RANGES": true, "BOUNDS": true, "SOS": true, "SETS": true, "INDICATORS": true,
	"QUADOBJ": true, "QMATRIX": true, "QSECTION": true, "QCMATRIX": true, "ENDATA": true,
}

// isHeading does not rely on indentation alone, which editors lose: a data line that
// starts with a word like RHS has at least three fields, or is indented and has two.
func (p *parser) isHeading(line string, fields []string) bool {
	flush := line[0] != ' ' && line[0] != '\t'
	if !flush && len(fields) > 2 {
		return false
	}
	word := strings.ToUpper(fields[0])
	if len(fields) > 2 {
		return word == "NAME" && p.section == "" || word == "CSECTION" || p.fixed && headings[word]
	}
	if !flush && len(fields) == 2 && (p.section == "SOS" || p.section == "SETS") {
		return false // a column and its weight
	}
	return headings[word] || unsupported[word] != ""
}

func (p *parser) enter(section, argument string) error {
	p.section = section
	p.entry = func(fields []string) error {
		if what := unsupported[section]; what != "" {
			return errors.Newf("%s (the section %s) are not supported", what, section)
		}
		return errors.Newf("expected the heading of a section, found %s", source.Quote(fields[0]))
	}
	switch section {
	case "NAME":
		p.model.Name = strings.Clone(argument)
	case "OBJSENSE", "OBJSENS":
		p.hasSense = true
		return p.setting(argument, p.sense)
	case "OBJNAME":
		return p.setting(argument, func(name string) error { p.objectiveName = name; return nil })
	case "ROWS", "LAZYCONS", "USERCUTS":
		p.entry = p.declareRow
	case "COLUMNS":
		p.entry = p.coefficients
		return p.chooseObjective()
	case "RHS", "RANGES":
		p.entry = p.sides
	case "BOUNDS":
		p.entry = p.bound
	case "SOS", "SETS":
		p.entry = p.setLine
	case "INDICATORS":
		p.entry = p.indicator
	case "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX":
		return p.openMatrix(argument)
	}
	return nil
}

// setting reads a word that stands on the line of its heading or on the next.
func (p *parser) setting(argument string, set func(string) error) error {
	if argument != "" {
		return set(argument)
	}
	nothingMore := p.entry
	p.entry = func(fields []string) error {
		p.entry = nothingMore
		return set(strings.Join(fields, " "))
	}
	return nil
}

func (p *parser) sense(word string) error {
	switch strings.ToUpper(word) {
	case "MIN", "MINIMIZE", "MINIMISE":
		p.model.Sense = problems.Minimize
	case "MAX", "MAXIMIZE", "MAXIMISE":
		p.model.Sense = problems.Maximize
	default:
		return errors.Newf("expected MIN or MAX, found %s", source.Quote(word))
	}
	return nil
}

// fixedFields appends the fields that are not blank, and checks the gaps between them.
func fixedFields(fields []string, line string) ([]string, error) {
	text := []rune(line)
	cut := func(from, to int) string {
		return strings.TrimSpace(string(text[min(from, len(text)):min(to, len(text))]))
	}
	previous := 0
	for _, span := range [...][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}, {72, 72}} {
		field := cut(span[0], span[1])
		if strings.HasPrefix(cut(previous, span[1]), "* ") || strings.HasPrefix(field, "$") && len(fields) >= 2 {
			break
		}
		if cut(previous, span[0]) != "" {
			return nil, errors.Newf("text between the fields of the fixed format, after column %d", previous)
		}
		if previous = span[1]; field != "" {
			fields = append(fields, field)
		}
	}
	if len(fields) == 0 {
		return nil, errors.New("text beyond the fields of the fixed format")
	}
	return fields, nil
}

func fieldCount(fields []string, layout string) error {
	if len(fields) == 1 {
		return errors.Newf("%s is neither a known section nor a line of %s", source.Quote(fields[0]), layout)
	}
	return errors.Newf("expected %s, found %d fields", layout, len(fields))
}
