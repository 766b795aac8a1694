package lp

import (
	"strings"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// Some text is valid LP and yet was probably meant otherwise: sqrt(x) and x/y are names, and
// y_0-1 is a difference. It is read as the format demands, with a warning. Whether to warn is
// decided at the end of the file, from how the names are used elsewhere.

// usage is how a variable occurs in the file.
type usage struct {
	first int // the offset of its first occurrence
	// inSum is set if it occurs in the objective or a row, listed if under Bounds or as an
	// integer, and apart if it occurs somewhere without a hyphen that joins it to another word.
	inSum, listed, apart bool
}

// hyphenation is a variable with a minus sign and another word directly after it.
type hyphenation struct {
	left problems.Var
	at   int
}

// noteUse records the occurrence of v at the current token.
func (p *parser) noteUse(v problems.Var) {
	u := &p.usage[v]
	u.inSum, u.listed = u.inSum || p.section < bounds, u.listed || p.section >= bounds
	switch {
	case p.hyphenAt(p.at + len(p.text)):
		p.hyphenations = append(p.hyphenations, hyphenation{v, p.at})
	case !p.hyphenAt(p.at - 1):
		u.apart = true
	}
}

// hyphenAt reports whether a minus sign stands at offset k with a word on either side.
func (p *parser) hyphenAt(k int) bool {
	return k > 0 && k+1 < len(p.input) && p.input[k] == '-' && inName(p.input[k-1:]) && inName(p.input[k+1:])
}

const (
	functionHint = "an LP file holds only sums of terms such as 0.5 x and [ 2 x * y ]; .nl and OSiL files can hold functions"
	hyphenHint   = "the name of a variable cannot hold a hyphen; use an underscore"
)

var (
	functionCall = source.Pattern(`^(?i:sqrt?|square|cbrt|pow(?:er)?|exp|ln|log(?:2|10)?|abs|min|max|floor|ceil|round|sign|mod|(?:a|arc)?(?:sin|cos|tan)h?)\(.*\pL.*\)|^\|.+\|$`)
	operand      = source.Pattern(`[\pL_][^/(),|]*`)
)

// doubt warns of what was probably meant otherwise.
func (p *parser) doubt() {
	unused := map[string]problems.Var{}
	for v, variable := range p.model.Vars {
		if strings.ContainsAny(variable.Name, "(|/") {
			p.doubtName(variable.Name, p.usage[v])
		}
		if !p.usage[v].inSum {
			unused[strings.ToLower(variable.Name)] = problems.Var(v)
		}
	}
	for v := 0; v < len(p.usage) && len(unused) > 0; v++ {
		name := p.model.Vars[v].Name
		if other, ok := unused[strings.ToLower(name)]; ok && p.usage[v].inSum {
			p.file.Warnf(p.usage[other].first, "%s is in no row and not in the objective; letter case counts, so write %s if that is meant",
				source.Quote(p.model.Vars[other].Name), source.Quote(name))
		}
	}
	warned := map[string]bool{}
	for _, h := range p.hyphenations {
		left := p.model.Vars[h.left].Name
		rest := p.input[h.at+len(left)+1:]
		right := rest[:nameLength(rest)]
		if text := left + "-" + right; !warned[text] && !p.isDifference(h.left, right) {
			warned[text] = true
			p.file.Warnf(h.at, "%s is read as a difference, since a name cannot hold a hyphen; write %s for a name, or %s for the difference",
				source.Quote(text), source.Quote(left+"_"+right), source.Quote(left+" - "+right))
		}
	}
}

// isDifference reports whether "left-right" is plainly one: right has a variable, and that or
// left stands by itself elsewhere.
func (p *parser) isDifference(left problems.Var, right string) bool {
	v, known := p.vars[strings.TrimLeft(right, "0123456789.")]
	if digits := numberLength(right + " "); !known && digits < len(right) {
		v, known = p.vars[right[digits:]]
	}
	return known && (p.usage[left].apart || p.usage[v].apart)
}

// doubtName warns of a name that looks like a function or a quotient. Modelling tools write
// names such as exp(steel) too, but list them under Bounds, and steel is no variable then.
func (p *parser) doubtName(name string, u usage) {
	call, operands := functionCall().MatchString(name), name
	if call {
		operands = name[strings.IndexAny(name, "(|"):]
	}
	ofVariables := false
	for _, word := range append(operand().FindAllString(operands, -1), strings.Split(operands, "/")...) {
		_, known := p.vars[word]
		ofVariables = ofVariables || known && word != name
	}
	switch {
	case call && (ofVariables || !u.listed):
		p.file.Warnf(u.first, "%s is read as the name of a new variable, not as a function; write the model as a .nl or OSiL file, "+
			"or with products (r = sqrt(x) is [ r ^ 2 ] - x = 0)", source.Quote(name))
	case ofVariables && strings.Contains(name, "/"):
		p.file.Warnf(u.first, "%s is read as the name of a new variable, not as a quotient; multiply the row by the divisor, "+
			"or write q = x/y as [ q * y ] - x = 0", source.Quote(name))
	}
}
