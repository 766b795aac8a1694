package items

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems/pack"
)

// row is a record that is not empty. It ends with its last filled cell.
type row struct {
	line  int
	cells []string
	// span counts the cells, with the empty ones at the end.
	span int
	err  error
}

func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (r row) filled() []string {
	return slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell == "" })
}

// numbers counts the cells that hold one.
func (r row) numbers() int {
	return len(slices.DeleteFunc(r.filled(), func(cell string) bool { return !numeric(cell) }))
}

// onlyUnits reports whether the row holds nothing but units and dashes, as one below a header may.
func (r row) onlyUnits() bool {
	return !slices.ContainsFunc(r.cells, func(cell string) bool {
		cell = bare(cell)
		return cell != "" && units[cell] == "" && !countsOrMoney().MatchString(cell)
	})
}

func bare(cell string) string { return strings.Trim(strings.ToLower(cell), "()[]-") }

// remark reports whether the row is words in its first cell, and nothing else.
func (r row) remark() bool { return len(r.cells) == 1 && !numeric(r.cells[0]) && r.err == nil }

// comment reports whether the row is one, or the fence of a list that was copied from Markdown.
func (r row) comment() bool {
	return (strings.HasPrefix(r.cells[0], "#") || strings.HasPrefix(r.cells[0], "```")) && r.numbers() == 0
}

// table is the rows below a header, which has the line 0 if there is none.
type table struct {
	separator rune
	header    row
	rows      []row
}

func (t *table) width() int {
	if t.header.line == 0 {
		return t.rows[0].span
	}
	return t.header.span
}

// findTable tries each separator and each of the first rows as the header, and takes what looks most like a list.
func findTable(text string, o Options) *table {
	const firstRows = 50
	separators := ";,\t| "
	if hint, ok := strings.CutPrefix(strings.TrimPrefix(text, `"`), "sep="); ok && hint != "" && strings.Contains(separators, hint[:1]) {
		separators, text = hint[:1], text[max(strings.IndexByte(text, '\n'), 0):]
	}
	var best table
	bestScore, start := -1, 0
	for _, separator := range separators {
		rows := split(text, separator, firstRows)
		for k := range rows {
			t := table{separator: separator, rows: rows[k:]}
			if !slices.ContainsFunc(rows[k].cells, numeric) {
				t.header, t.rows = rows[k], rows[k+1:]
			}
			if score := t.score(o); score > bestScore || score == bestScore && separator == best.separator {
				best, bestScore, start = t, score, len(rows)-len(t.rows)
			}
			if rows[k].numbers() == len(rows[k].filled()) {
				break // a row of numbers is no part of a title
			}
		}
	}
	if bestScore >= 0 {
		best.rows = split(text, best.separator, 10*pack.MostCircles)[start:]
	}
	return &best
}

// score says how much the table looks like a list of circles. One without a header must begin the file.
func (t *table) score(o Options) int {
	if len(t.rows) == 0 || t.header.line == 0 && t.rows[0].line > 1 {
		return 0
	}
	score := 1
	for column, title := range t.header.cells {
		sized := slices.ContainsFunc(t.rows[:min(3, len(t.rows))], func(r row) bool { return numeric(r.cell(column)) })
		switch kind := kindOf(title); {
		case sized && (kind.isSize() || strings.EqualFold(title, o.Radius+o.Diameter)):
			score += 100
		case !sized && strings.ContainsAny(title, ";,|"): // a whole line, perhaps
		case kind.isSize():
			score += 10
		case kind != unknown || sized:
			score += 4
		}
	}
	// A title above the header, or a wrong separator, gives the rows another width.
	if slices.ContainsFunc(t.rows[:min(5, len(t.rows))], func(r row) bool { return len(r.cells) > t.width() }) {
		return score / 4
	}
	if t.separator == ' ' { // which is also found within cells
		return score / 2 * min(t.rows[0].numbers(), 1)
	}
	return 2*score + min(t.rows[0].numbers(), 3)
}

// split returns the first rows of a text. If there are more, or one is broken, the last has an error.
func split(text string, separator rune, most int) (rows []row) {
	open := func(text string, lenient bool) *csv.Reader {
		in := csv.NewReader(strings.NewReader(text))
		in.Comma, in.FieldsPerRecord, in.LazyQuotes, in.TrimLeadingSpace = separator, -1, lenient, separator != '\t'
		return in
	}
	for in := open(text, true); ; {
		begin := in.InputOffset()
		cells, err := in.Read()
		if errors.Is(err, io.EOF) || len(cells) == 0 {
			return rows
		}
		r := row{span: len(cells), err: err}
		r.line, _ = in.FieldPos(0)
		// Lenient quotes let 3/4" pass, but one that is never closed would swallow the lines below it.
		if slices.ContainsFunc(cells, func(cell string) bool { return strings.Contains(cell, "\n") }) {
			if _, err := open(text[begin:in.InputOffset()], false).Read(); err != nil {
				r.err = errors.New("a quotation mark is not closed")
			}
		}
		for k, cell := range cells {
			if cells[k] = strings.Join(strings.Fields(cell), " "); cells[k] != "" {
				r.cells = cells[:k+1]
			}
		}
		if len(r.cells) > 0 {
			rows = append(rows, r)
		}
		if len(rows) > most {
			rows[most].err = errors.Newf("the list is too long: a job has %d circles at most", pack.MostCircles)
			return rows
		}
	}
}
