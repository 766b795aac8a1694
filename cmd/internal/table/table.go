// Package table lays out rows of text for a terminal, for Markdown and for spreadsheets.
package table

import (
	"encoding/csv"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Heading describes a column.
type Heading struct {
	Title string
	// Numeric columns are aligned to the right.
	Numeric bool
}

// Table is a grid of text. Each row has one cell for each heading.
type Table struct {
	Caption  string
	Headings []Heading
	Rows     [][]string
}

// Column says how to show one side of an item.
type Column[T any] struct {
	Heading
	Cell func(T) string
}

// Text returns a column of words.
func Text[T any](title string, cell func(T) string) Column[T] {
	return Column[T]{Heading{Title: title}, cell}
}

// Numeric returns a column of numbers.
func Numeric[T any](title string, cell func(T) string) Column[T] {
	return Column[T]{Heading{Title: title, Numeric: true}, cell}
}

// Of returns a table with one row for each item.
func Of[T any](caption string, items []T, columns ...Column[T]) Table {
	t := Table{Caption: caption, Rows: make([][]string, len(items))}
	for _, column := range columns {
		t.Headings = append(t.Headings, column.Heading)
		for k, item := range items {
			t.Rows[k] = append(t.Rows[k], column.Cell(item))
		}
	}
	return t
}

// Facts returns an empty table of names and values, without titles.
func Facts() Table { return Table{Headings: make([]Heading, 2)} }

// Add adds a row to a table of facts, unless the value is empty.
func (t *Table) Add(name, value string) {
	if value != "" {
		t.Rows = append(t.Rows, []string{name, value})
	}
}

func (t Table) titles() []string {
	var titles []string
	for _, h := range t.Headings {
		titles = append(titles, h.Title)
	}
	return titles
}

// String returns the table in aligned columns, without a title line if no column has a title.
func (t Table) String() string {
	rows := t.Rows
	if titles := t.titles(); strings.Join(titles, "") != "" {
		rows = append([][]string{titles}, rows...)
	}
	widths := make([]int, len(t.Headings))
	for _, row := range rows {
		for k, cell := range row {
			widths[k] = max(widths[k], utf8.RuneCountInString(cell))
		}
	}
	var out strings.Builder
	if t.Caption != "" {
		out.WriteString(t.Caption + "\n")
	}
	for _, row := range rows {
		cells := make([]string, len(row))
		for k, cell := range row {
			padding := strings.Repeat(" ", widths[k]-utf8.RuneCountInString(cell))
			if cells[k] = OneLine(cell) + padding; t.Headings[k].Numeric {
				cells[k] = padding + OneLine(cell)
			}
		}
		out.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
	return out.String()
}

// OneLine replaces the control characters in text, line ends among them.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Markdown returns the table in GitHub's Markdown.
func (t Table) Markdown() string {
	var out strings.Builder
	if t.Caption != "" {
		out.WriteString(t.Caption + "\n\n")
	}
	rule := make([]string, len(t.Headings))
	for k, h := range t.Headings {
		if rule[k] = "---"; h.Numeric {
			rule[k] = "---:"
		}
	}
	escape := strings.NewReplacer("|", `\|`, "<", `\<`, `\`, `\\`)
	for _, row := range append([][]string{t.titles(), rule}, t.Rows...) {
		for _, cell := range row {
			out.WriteString("| " + escape.Replace(OneLine(cell)) + " ")
		}
		out.WriteString("|\n")
	}
	return out.String()
}

// WriteCSV writes the table for a spreadsheet. Words that one would run as a formula get
// a leading apostrophe.
func (t Table) WriteCSV(w io.Writer) error {
	records := [][]string{t.titles()}
	for _, row := range t.Rows {
		record := make([]string, len(row))
		for k, cell := range row {
			record[k] = OneLine(cell)
			if !t.Headings[k].Numeric && strings.IndexAny(strings.TrimSpace(record[k]), "=+-@") == 0 {
				record[k] = "'" + record[k]
			}
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}
