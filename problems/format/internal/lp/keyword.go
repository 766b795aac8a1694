package lp

import (
	"strings"

	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

type section uint8

const (
	noSection section = iota
	minimize
	maximize
	constraints
	moreConstraints
	bounds
	generals
	binaries
	semis
	semiIntegers
	sets
	unsupported
	end
)

// keywords maps each heading, in lower case and with single spaces, to its section.
var keywords = map[string]section{
	"min": minimize, "minimize": minimize, "minimise": minimize, "minimum": minimize,
	"max": maximize, "maximize": maximize, "maximise": maximize, "maximum": maximize,
	"subject to": constraints, "such that": constraints, "subjectto": constraints,
	"st": constraints, "s.t.": constraints, "st.": constraints, "s.t": constraints,
	"lazy constraints": moreConstraints, "user cuts": moreConstraints, "delayed rows": moreConstraints, "model cuts": moreConstraints,
	"bound": bounds, "bounds": bounds,
	"gen": generals, "general": generals, "generals": generals, "int": generals, "integer": generals, "integers": generals,
	"bin": binaries, "binary": binaries, "binaries": binaries,
	"semi": semis, "semis": semis, "semi-continuous": semis, "semi continuous": semis, "semi-integer": semiIntegers,
	"sos": sets, "sos1": unsupported, "sos2": unsupported, "pwl": unsupported, "pwlobj": unsupported,
	"general constraints": unsupported, "general constraint": unsupported, "gencons": unsupported, "g.c.": unsupported,
	"scenario": unsupported, "end": end,
}

// misspeltHeading matches words that, in a list of integers, would pass for a new variable
// and put the section that they were to begin into that list.
var misspeltHeading = source.Pattern(`^(?i:bina|gener|integ|semic)\pL*$`)

// heading is a keyword as found in the text.
type heading struct {
	section section
	text    string
	// after stands at the first token of the section.
	after lexer
}

// spelling returns the longest keyword that starts at l, whether or not it is meant as one.
func spelling(l lexer) heading {
	if l.kind != name || len(l.text) > len("subjectto") {
		return heading{}
	}
	word, next := strings.ToLower(l.text), l.peek()
	if !next.startsLine && (next.kind == name || next.kind == minus) {
		last, joint := next, " "
		if next.kind == minus {
			last, joint = next.peek(), "-"
		}
		if s := keywords[word+joint+strings.ToLower(last.text)]; s != noSection {
			return heading{s, l.input[l.at : last.at+len(last.text)], last.peek()}
		}
	}
	return heading{keywords[word], l.text, next}
}

// heading returns the heading at the current token, if that is one. The format reserves
// its keywords, yet modellers do call things "bin", "gen" or "end", so a word is taken
// for a name wherever it cannot be a heading.
func (p *parser) heading() heading {
	h := spelling(p.lexer)
	if h.section == noSection {
		return h
	}
	switch label := p.afterWord(); {
	case label.atColon() && label.at > h.after.at: // as in "bound-1:"
		return heading{}
	case h.text != p.text:
		return h
	case h.section <= maximize, h.section == constraints && p.section > maximize:
		return heading{}
	case !h.after.startsLine && continuesName(h):
		return heading{}
	}
	if _, known := p.vars[p.text]; known && (!p.startsLine || p.flushHeadings && p.indented()) {
		return heading{}
	}
	return h
}

// continuesName reports whether what follows a word on its line can only follow a name.
func continuesName(h heading) bool {
	switch next := h.after; {
	case next.kind == colon:
		return !next.peek().startsLine || h.section != constraints
	case next.kind.isSign():
		return h.section != constraints && h.section != bounds
	case next.kind == name:
		return strings.EqualFold(next.text, "free") && next.peek().startsLine
	default:
		return next.kind.isComparison() || next.kind == times || next.kind == power
	}
}

func (p *parser) indented() bool { return p.at > 0 && p.input[p.at-1] != '\n' }

// Recognize reports whether text begins like an LP file.
func Recognize(text string) bool {
	s := spelling(newLexer(text)).section
	return s == minimize || s == maximize || s == constraints
}
