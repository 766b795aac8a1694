// Package nl reads the .nl files of AMPL, text and binary, and writes the .sol files that
// answer them. The format is described by D. M. Gay in "Writing .nl Files" (2005).
package nl

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/formula"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// Problem is the content of a .nl file.
type Problem struct {
	Model *problems.Model
	// Start is the initial guess, NaN where there is none; it is nil if there is none at all.
	Start    []float64
	Warnings []string
	header   header
	// objective is the index of the one that Model has, or -1.
	objective int
}

type reader struct {
	input
	header
	model       *problems.Model
	start       []float64
	objective   int
	builder     *formula.Builder
	definitions map[int]*formula.Node
	usedInTrees int
	// seen holds each segment that may occur once; terms counts the entries of J and G.
	seen  map[segment]bool
	terms map[byte]int
	// suffixes has the nonzero values, by variable, of those that declare sets.
	suffixes    map[string]map[int]float64
	logicalRows []logicalRow
}

type segment struct {
	letter byte
	index  int
}

const longestFirstLine = 4096

var firstLine = source.Pattern(`^\s*[gbzhGBZH](\d[-+.eE\d \t]*)?\s*(#.*)?\r?\n\s*(\d|$)`)

// Recognize reports whether text begins like a .nl file.
func Recognize(text string) bool {
	return firstLine().MatchString(text[:min(len(text), longestFirstLine)])
}

// IsBinary reports whether data begins like a binary .nl file, which must not be decoded as text.
func IsBinary(data []byte) bool {
	return bytes.IndexAny(data[:min(len(data), 1)], "bzhBZH") == 0 && firstLine().Match(data[:min(len(data), longestFirstLine)])
}

// Read parses a .nl file in either form. It takes the objective with the given number, counted
// from 1; 0 means the first, if there is any, and a negative number none.
func Read(name string, data []byte, objective int) (*Problem, error) {
	open := openText
	if IsBinary(data) {
		open = openBinary
	}
	s, h, err := open(name, data)
	if err != nil {
		return nil, err
	}
	if objective > h.objectives {
		return nil, errors.Newf("%s: there is no objective %d: the model has %d", name, objective, h.objectives)
	}
	p, err := read(s, h, len(data), max(cmp.Or(objective, 1)-1, -1))
	if err == nil && objective == 0 && h.objectives > 1 {
		p.Warnings = []string{fmt.Sprintf("%s: the first of its %d objectives is used; the AMPL option objno chooses another", name, h.objectives)}
	}
	return p, err
}

func openText(name string, data []byte) (scanner, header, error) {
	file, err := source.Decode(name, data)
	if err != nil {
		return nil, header{}, err
	}
	s := &textScanner{Lines: source.Lines{File: file}}
	h, err := readHeader(s, len(file.Text))
	return s, h, err
}

func openBinary(name string, data []byte) (scanner, header, error) {
	body := data
	for range headerLines {
		_, body, _ = bytes.Cut(body, []byte("\n"))
	}
	s := &binaryScanner{name: name, data: data, at: len(data) - len(body), order: binary.LittleEndian}
	h, err := readHeader(&textScanner{Lines: source.Lines{File: &source.File{Name: name, Text: string(data[:s.at])}}}, len(data))
	const bigEndian = 2
	if h.arithmetic == bigEndian {
		s.order = binary.BigEndian
	} else if err == nil && h.arithmetic > bigEndian {
		err = errors.Newf("%s:6: the numbers are of kind %d, not IEEE 754", name, h.arithmetic)
	}
	return s, h, err
}

func read(s scanner, h header, size, objective int) (*Problem, error) {
	r := &reader{
		input: input{scanner: s, sizes: h.encoding}, header: h, objective: objective, builder: formula.NewBuilder(size),
		model:       &problems.Model{Vars: make([]problems.Variable, h.vars), Rows: make([]problems.Row, h.rows)},
		definitions: map[int]*formula.Node{}, seen: map[segment]bool{}, terms: map[byte]int{},
		suffixes: map[string]map[int]float64{"sosno": {}, "ref": {}},
	}
	for k := range r.model.Vars {
		r.model.Vars[k].Name = "v" + strconv.Itoa(k)
	}
	for r.more() {
		r.segment(r.letter())
	}
	r.checkComplete()
	r.check(h.markIntegers(r.model.Vars, r.usedInTrees))
	r.check(r.builder.Finish(r.model.Vars))
	if !r.ok() {
		return nil, r.err
	}
	rows := r.model.Rows
	r.model.Rows = rows[:0]
	for k, row := range rows {
		r.model.Between("c"+strconv.Itoa(k), row.Lower, row.Expr, row.Upper)
	}
	if r.addDisjunctions(); !r.ok() {
		return nil, r.err
	}
	r.model.Objective = r.model.Objective.Normal()
	return &Problem{Model: r.model, Start: r.start, header: h, objective: objective}, nil
}

func (r *reader) segment(letter byte) {
	switch letter {
	case 'C', 'O', 'J', 'G':
		r.part(letter)
	case 'L':
		r.logicalRow()
	case 'V':
		r.definition()
	case 'b':
		r.once(segment{letter: letter})
		for k := range r.model.Vars {
			r.model.Vars[k].Lower, r.model.Vars[k].Upper = r.sides()
		}
	case 'r':
		r.once(segment{letter: letter})
		for k := range r.model.Rows {
			r.model.Rows[k].Lower, r.model.Rows[k].Upper = r.sides()
		}
	case 'x':
		r.once(segment{letter: letter})
		r.pairs("variable", r.vars, r.guess)
	case 'd':
		r.pairs("row", r.rows, func(int, float64) {})
	case 'k', 'K':
		r.once(segment{letter: 'k'})
		for n := r.count(); n > 0 && r.ok(); n-- {
			r.record()
			r.count()
		}
	case 'F':
		r.count()
		r.count()
		r.integer(r.sizes.integer)
		r.failf("the imported function %s is not supported", source.Quote(r.word()))
	case 'S':
		r.suffix()
	default:
		r.failf("expected the start of a segment, found %q", letter)
	}
}

func (r *reader) once(s segment) {
	if r.seen[s] {
		r.failf("the segment %c occurs twice", s.letter)
	}
	r.seen[s] = true
}

// part reads the tree (C, O) or the linear terms (J, G) of a row or of an objective.
func (r *reader) part(letter byte) {
	var k int
	target, wanted := new(problems.Expr), true
	if letter == 'O' || letter == 'G' {
		k = r.index("objective", r.objectives)
		if wanted = k == r.objective; wanted {
			target = &r.model.Objective
		}
	} else if k = r.index("row", r.rows); r.ok() {
		target = &r.model.Rows[k].Expr
	}
	r.once(segment{letter, k})
	if letter == 'J' || letter == 'G' {
		r.pairs("variable", r.vars, func(v int, coef float64) {
			target.Linear = append(target.Linear, problems.LinearTerm{Coef: coef, Var: problems.Var(v)})
			r.terms[letter]++
		})
		return
	}
	if letter == 'O' && r.count() != 0 && wanted {
		r.model.Sense = problems.Maximize
	}
	*target = target.Plus(r.builder.Expr(r.expression(wanted)))
	r.check(r.builder.Err())
}

// pairs reads a count, and as many records of an index and a number.
func (r *reader) pairs(what string, limit int, use func(int, float64)) {
	for n := r.count(); n > 0 && r.ok(); n-- {
		r.record()
		if k, value := r.index(what, limit), r.number(); r.ok() {
			use(k, value)
		}
	}
}

func (r *reader) guess(v int, value float64) {
	if r.start == nil {
		r.start = slices.Repeat([]float64{math.NaN()}, r.vars)
	}
	r.start[v] = value
}

// sides reads one record of a b or r segment.
func (r *reader) sides() (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if !r.ok() {
		return lower, upper
	}
	r.record()
	switch c := r.letter(); c {
	case '0':
		lower = r.bound()
		upper = r.bound()
	case '1':
		upper = r.bound()
	case '2':
		lower = r.bound()
	case '3':
	case '4':
		lower = r.bound()
		upper = lower
	case '5':
		r.failf("complementarity constraints are not supported")
	default:
		r.failf("expected a kind of bound from 0 to 4, found %q", c)
	}
	r.check(source.Sides(lower, upper))
	return lower, upper
}

// checkComplete notices a file that stops between two segments. The format has no end
// mark, so the header's counts are all there is to go by.
func (r *reader) checkComplete() {
	for _, want := range [...]struct {
		letter byte
		count  int
	}{{'C', r.rows}, {'L', r.logical}, {'O', r.objectives}, {'r', min(r.rows, 1)}, {'b', min(r.vars, 1)}} {
		for k := 0; k < want.count && r.ok(); k++ {
			if !r.seen[segment{want.letter, k}] {
				r.failf("the segment %c is missing: the file may be cut short", want.letter)
			}
		}
	}
	// SCIP writes no k segment, and counts entries of J that it does not write.
	loose := !r.seen[segment{letter: 'k'}] && r.terms['J']+r.terms['G'] > 0
	if r.terms['G'] < r.objectiveTerms || r.terms['J'] < r.rowTerms && !loose {
		r.failf("the header announces %d linear terms, the file holds %d: it may be cut short",
			r.rowTerms+r.objectiveTerms, r.terms['J']+r.terms['G'])
	}
}
