// Package lp reads and writes the LP format of CPLEX, with the variations of Gurobi,
// SCIP, HiGHS, Pyomo and JuMP.
package lp

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

type parser struct {
	lexer
	file  *source.File
	model problems.Model
	vars  map[string]problems.Var
	// binaries are cut to [0, 1] at the end, since their bounds may come later.
	binaries []problems.Var
	// semis wait for their bounds too, and conditions holds where each indicator starts.
	semis      []problems.Var
	conditions []int
	section    section
	// flushHeadings is set if the first heading is not indented, and indentedBody once a
	// statement is. Together they let indentation tell a name from a keyword.
	flushHeadings, indentedBody bool
	// sum is the expression being read. Its slices are used again for the next.
	sum problems.Expr
	// usage has an entry for each variable. It and hyphenations serve the warnings.
	usage        []usage
	hyphenations []hyphenation
}

// Read parses an LP file.
func Read(file *source.File) (*problems.Model, error) {
	p := &parser{lexer: newLexer(file.Text), file: file, vars: map[string]problems.Var{}}
	if err := p.objective(); err != nil {
		return nil, err
	}
	for p.section != end {
		if err := p.next(); err != nil {
			return nil, err
		}
	}
	if p.kind != endOfFile {
		return nil, p.expected("nothing after End")
	}
	for _, v := range p.binaries {
		variable := &p.model.Vars[v]
		variable.Lower, variable.Upper = max(variable.Lower, 0), min(variable.Upper, 1)
	}
	if err := p.finishDisjunctions(); err != nil {
		return nil, err
	}
	p.doubt()
	model := p.model // A copy, so that the model does not keep the text alive.
	return &model, nil
}

// next reads one heading, or one statement of the current section.
func (p *parser) next() error {
	if h := p.heading(); h.section != noSection {
		return p.enter(h)
	}
	p.indentedBody = p.indentedBody || p.startsLine && p.indented()
	switch {
	case p.kind == endOfFile:
		return errors.WithHint(p.errorf("the file stops without End: it may be cut short"), "if it is complete, add a last line that says End")
	case p.section <= maximize:
		return p.expected("+, - or Subject To")
	case p.section == bounds:
		return p.bound()
	case p.section == generals || p.section == binaries:
		return p.integer()
	case p.section == semis || p.section == semiIntegers:
		return p.semi()
	case p.section == sets:
		return p.set()
	}
	return p.row()
}

func (p *parser) enter(h heading) error {
	at := p.at
	_, known := p.vars[h.text]
	inList, toldApart := p.section >= generals && p.section <= semiIntegers, p.flushHeadings && p.indentedBody
	if known && inList && !toldApart && h.after.kind != endOfFile {
		return errors.WithHint(p.errorf("%s could be the variable of that name or a heading", source.Quote(h.text)),
			"indent every line but the headings, or rename the variable")
	}
	p.lexer, p.section = h.after, h.section
	if p.kind == colon && !p.startsLine {
		p.advance()
	}
	if h.section == moreConstraints {
		return p.level()
	}
	// Some writers print every heading, so an empty section is no obstacle.
	if h.section == unsupported && p.heading().section == noSection {
		return errors.WithHint(p.file.Errorf(at, "the section %s is not supported", source.Quote(h.text)),
			"LP files give linear and quadratic rows, indicators, SOS and semi-continuous variables; .nl and OSiL files can hold functions")
	}
	return nil
}

// level skips the number by which Gurobi says how lazy the rows of a section are.
func (p *parser) level() error {
	after, isValue := p.afterValue()
	if p.startsLine || !isValue {
		return nil
	}
	at := p.at
	if p.lexer = after; !p.startsLine && !p.atLabel() {
		return errors.WithHint(p.file.Errorf(at, "the number after the heading could be a level or belong to the first row"),
			"start the row on a new line")
	}
	return nil
}

func (p *parser) objective() error {
	h := spelling(p.lexer)
	p.flushHeadings = !p.indented()
	switch h.section {
	case minimize, maximize:
	case constraints, bounds, generals, binaries: // A question of feasibility has no objective.
		return p.enter(h)
	default:
		return p.expected("Minimize or Maximize")
	}
	p.lexer, p.section = h.after, h.section
	switch {
	case p.kind == colon && !p.peek().startsLine:
		return errors.WithHint(p.errorf("a colon after %s: this looks like the LP format of lp_solve, not that of CPLEX", h.text),
			"lp_solve converts it with -wfmps")
	case p.kind == colon:
		p.advance()
	case strings.EqualFold(p.text, "multi") && strings.EqualFold(p.peek().peek().text, "objectives"):
		return p.errorf("several objectives are not supported")
	}
	if p.heading().section == noSection {
		p.label()
	}
	if err := p.expression(); err != nil {
		return err
	}
	if h.section == maximize {
		p.model.Maximize(p.sum)
	} else {
		p.model.Minimize(p.sum)
	}
	return nil
}

// atLabel reports whether "name:" comes next, with a name of one word.
func (p *parser) atLabel() bool { return p.afterWord().atColon() }

// label reads "name:" if it is there. Where a statement begins, the name may have several
// words, unless one is a keyword: a whole model may stand on one line.
func (p *parser) label() string {
	next := p.afterWord()
	for !next.startsLine && next.kind == name && spelling(next).section == noSection {
		next = next.afterWord()
	}
	if !next.atColon() {
		return ""
	}
	text := strings.Clone(strings.TrimSpace(p.input[p.at:next.at]))
	p.lexer = next.peek()
	return text
}

// integer reads one name of a General or Binary section.
func (p *parser) integer() error {
	if _, known := p.vars[p.text]; !known && misspeltHeading().MatchString(p.text) {
		return p.errorf("%s is neither a variable of the model nor a known heading", source.Quote(p.text))
	}
	v, err := p.variable()
	if err != nil {
		return err
	}
	p.model.Vars[v].Type = problems.Integer
	if p.section == binaries {
		p.binaries = append(p.binaries, v)
	}
	return nil
}

// variable reads a name, and declares it if it is new.
func (p *parser) variable() (problems.Var, error) {
	if p.kind != name {
		return 0, p.expected("a variable")
	}
	if end := p.at + len(p.text); p.input[end-1] >= utf8.RuneSelf && strings.HasPrefix(p.input[end:], `\`) {
		// In Shift JIS and its like, the second byte of a character can be that of a backslash.
		return 0, errors.WithHint(p.errorf("the backslash after %s could be part of the name or start a comment", source.Quote(p.text)),
			"save the file as UTF-8, with a space before each comment")
	}
	v, known := p.vars[p.text]
	if !known {
		if err := checkName(p.text); err != nil {
			return 0, p.file.Wrap(p.at, err)
		}
		text := strings.Clone(p.text)
		p.model.Vars = roomy(p.model.Vars)
		v = p.model.Continuous(text, 0, math.Inf(1))
		p.vars[text], p.usage = v, append(p.usage, usage{first: p.at})
	}
	p.noteUse(v)
	p.advance()
	return v, nil
}

// roomy doubles a full list. Append would grow a long one by quarters, and that copying
// is a fifth of the time for a large file.
func roomy[T problems.Row | problems.Variable](list []T) []T {
	if len(list) < cap(list) {
		return list
	}
	return slices.Grow(list, len(list))
}

// checkName refuses what the grammar would let pass as a name, but was hardly meant as one.
func checkName(text string) error {
	_, divisor, divided := strings.Cut(text, "/")
	switch {
	case strings.EqualFold(text, "nan"):
		return source.ErrNaN
	case isInfinity(text):
		return errors.Newf("%s can only be a bound or a right-hand side", source.Quote(text))
	case strings.Count(text, "(") != strings.Count(text, ")"):
		return errors.WithHint(errors.Newf("unmatched parenthesis in the name %s", source.Quote(text)), functionHint)
	case divided && strings.Trim(divisor, "0123456789.") == "":
		return errors.WithHint(errors.Newf("%s could be a name or a division", source.Quote(text)), functionHint)
	case strings.ContainsAny(text, "²³×·—"):
		return errors.WithHint(errors.Newf("%s holds a typeset operator", source.Quote(text)), functionHint)
	}
	return nil
}

func isInfinity(text string) bool {
	return strings.EqualFold(text, "inf") || strings.EqualFold(text, "infinity") || text == "∞"
}

func (p *parser) errorf(format string, args ...any) error {
	return p.file.Errorf(p.at, format, args...)
}

func (p *parser) expected(what string) error {
	if p.kind == endOfFile {
		return p.errorf("expected %s, but the file is cut short", what)
	}
	if p.kind == arrow {
		return errors.WithHint(p.errorf("unexpected %s", p.text), "an indicator is written name: b = 1 -> x + y <= 5")
	}
	err := p.errorf("expected %s, found %s", what, source.Quote(p.text))
	if p.hyphenAt(p.at) {
		return errors.WithHint(err, hyphenHint)
	}
	return err
}
