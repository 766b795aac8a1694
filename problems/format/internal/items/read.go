// Package items reads lists of circles from CSV files.
//
// Spreadsheets differ in the separator and the decimal mark, and people add titles, units and totals.
// All of that is read where it has one meaning. Where it has two, the error names the flag that settles it.
package items

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems/format/internal/source"
	"github.com/kepler-minlp/kepler/problems/pack"
)

// Options is format.ItemReader.
type Options struct {
	Radius, Diameter, Name, Quantity, Value string
	Values                                  bool
	Decimal                                 string
}

// List is format.ItemList.
type List struct {
	Items    []pack.Item
	Lines    []int
	Unit     string
	Warnings []string
}

// reader is a table whose columns are known.
type reader struct {
	*table
	columns
	name    string
	decimal string
	list    List
}

// Read reads a list. The name is for messages.
func Read(in io.Reader, name string, o Options) (*List, error) {
	buffered := bufio.NewReader(in)
	switch magic, _ := buffered.Peek(4); { // an error comes again when the rest is read
	case string(magic) == "PK\x03\x04" && !strings.EqualFold(filepath.Ext(name), ".zip") || string(magic) == "\xd0\xcf\x11\xe0":
		return nil, errors.Newf("%s is a workbook: save its sheet as CSV", name)
	case o.Radius != "" && o.Diameter != "":
		return nil, errors.New("the sizes are either radii or diameters")
	case o.Decimal != "" && o.Decimal != "." && o.Decimal != ",":
		return nil, errors.Newf("the decimal mark is . or , and not %s", source.Quote(o.Decimal))
	}
	data, err := source.Load(buffered, name)
	if err != nil {
		return nil, err
	}
	file, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	r := &reader{name: name, table: findTable(file.Text, o)}
	if len(r.rows) == 0 {
		return nil, errors.Newf("%s lists no circles", name)
	}
	first := r.rows[0].line
	if r.dropRemarks(); r.header.line > 0 {
		first = r.header.line
	} else if len(r.rows) == 0 {
		return nil, errors.Newf("%s lists no circles", name)
	}
	if r.columns, err = r.findColumns(o); err != nil {
		return nil, errors.Wrapf(err, "%s:%d", name, first)
	}
	r.decimal, r.list.Unit = cmp.Or(o.Decimal, r.findDecimal()), unitIn(r.header.cell(r.size))
	for _, row := range r.rows {
		if err := r.add(row); err != nil {
			return nil, errors.Wrapf(err, "%s:%d", name, row.line)
		}
	}
	if len(r.list.Items) == 0 {
		return nil, errors.Newf("%s lists no circles", name)
	}
	return &r.list, nil
}

var totalRow = source.Pattern(`(?i)^((grand |sub-?)?totals?|sum|summe|gesamt|somme|totale|totaal):?$`)

// dropRemarks removes totals, comments, a repeated header, and the notes that stand apart at the end.
func (r *reader) dropRemarks() {
	end := len(r.rows)
	for end > 1 && r.rows[end-1].remark() {
		end--
	}
	if end < len(r.rows) && r.rows[end].line > r.rows[end-1].line+1 {
		r.passOver(r.rows[end], "a note, with all below it")
		r.rows = r.rows[:end]
	}
	r.rows = slices.DeleteFunc(r.rows, func(row row) bool {
		total := totalRow().MatchString(row.filled()[0])
		if total {
			r.passOver(row, "a total")
		}
		return total || slices.Equal(row.cells, r.header.cells) || row.comment()
	})
}

func (r *reader) passOver(row row, what string) {
	r.list.Warnings = append(r.list.Warnings, fmt.Sprintf("%s:%d: passed over as %s", r.name, row.line, what))
}

// findDecimal returns the decimal mark that the file's numbers show, or "" if they show none or both.
func (r *reader) findDecimal() string {
	shown := map[string]bool{}
	for _, row := range r.rows {
		for _, column := range [...]int{r.size, r.quantity, r.value} {
			digits, _ := splitUnit(row.cell(column))
			shown[decimalOf(digits)] = true
		}
	}
	switch {
	case shown[","] && shown["."]:
		return ""
	case shown[","]:
		return ","
	case shown["."] || r.separator != ';' && !r.groupsByComma():
		return "."
	}
	return ""
}

func (r *reader) groupsByComma() bool {
	return slices.ContainsFunc(r.rows, func(row row) bool {
		return strings.Contains(row.cell(r.size)+row.cell(r.quantity)+row.cell(r.value), ",")
	})
}

func (r *reader) add(row row) error {
	if row.err != nil {
		return row.err
	}
	if len(row.cells) > r.width() {
		return errors.WithHint(errors.Newf("this line has %d cells, and the first has %d", len(row.cells), r.width()),
			"a cell with the separator in it, such as a decimal comma, needs quotes")
	}
	if unit := units[bare(row.cell(r.size))]; len(r.list.Items) == 0 && (unit != "" || row.onlyUnits()) {
		return r.setUnit(unit)
	}
	item := pack.Item{Name: row.cell(r.label), Count: 1}
	if r.quantity >= 0 {
		count, _, err := r.number(row, r.quantity, "quantity")
		switch {
		case err != nil || count == 0:
			return err
		case count < 0 || count != math.Floor(count):
			return errors.Newf("the quantity must be a whole number of 0 or more, not %s", source.Quote(row.cell(r.quantity)))
		}
		item.Count = int(min(count, 1e9))
	}
	size, unit, err := r.number(row, r.size, r.measure)
	switch unit = cmp.Or(unit, bare(row.cell(r.unit))); {
	case err != nil:
		return err
	case size <= 0:
		return errors.Newf("the %s must be positive, not %s", r.measure, source.Quote(row.cell(r.size)))
	case unit != "" && units[unit] == "":
		return errors.Newf("the %s %s is not in a known unit of length", r.measure, source.Quote(row.cell(r.size)))
	}
	if item.Radius = size; r.measure == "diameter" {
		item.Radius /= 2
	}
	if r.value >= 0 {
		item.Value, _, err = r.number(row, r.value, "value")
	}
	r.list.Items, r.list.Lines = append(r.list.Items, item), append(r.list.Lines, row.line)
	return cmp.Or(err, r.setUnit(units[unit]))
}

func (r *reader) setUnit(unit string) error {
	if r.list.Unit = cmp.Or(r.list.Unit, unit); unit != "" && unit != r.list.Unit {
		return errors.Newf("this size is in %s, and those before it in %s: give all in one unit", unit, r.list.Unit)
	}
	return nil
}

func (r *reader) number(row row, column int, what string) (value float64, unit string, err error) {
	if row.cell(column) == "" {
		return 0, "", errors.Newf("the %s is empty", what)
	}
	digits, unit := splitUnit(row.cell(column))
	if unit != "" && units[unit] == "" && !countsOrMoney().MatchString(unit) && column != r.size {
		digits = ""
	}
	value, err = parseNumber(digits, r.decimal)
	return value, unit, errors.Wrapf(err, "the %s %s", what, source.Quote(row.cell(column)))
}
