package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/solver"
)

// Comparison has one row for each model and mode. A model's name and group stand in its
// first row only.
func Comparison(c *solver.Comparison) table.Table {
	var t table.Table
	for _, summaries := range c.Models {
		once := func(text string) func(solver.Summary) string {
			return func(s solver.Summary) string {
				if s.Mode != summaries[0].Mode {
					return ""
				}
				return text
			}
		}
		part := table.Of("", summaries, append([]table.Column[solver.Summary]{
			table.Text("model", once(summaries[0].Runs[0].Model.Name)),
			table.Numeric("group order", once(groupOrder(summaries))),
			table.Text("mode", func(s solver.Summary) string { return s.Mode.String() }),
			table.Text("status", status),
			table.Numeric("objective", func(s solver.Summary) string { return table.Value(s.Runs[0].Objective) }),
		}, effortColumns()...)...)
		t.Headings, t.Rows = part.Headings, append(t.Rows, part.Rows...)
	}
	return t
}

// Means has one row for each mode, or none if there are fewer than two models to average.
func Means(c *solver.Comparison) table.Table {
	if len(c.Models) < 2 {
		return table.Table{}
	}
	return table.Of("Geometric means over the models, shifted by 10 nodes, 10 LPs and 1 second", c.Means,
		append([]table.Column[solver.Summary]{
			table.Text("mode", func(s solver.Summary) string { return s.Mode.String() }),
			table.Numeric("finished", func(s solver.Summary) string { return fmt.Sprintf("%d of %d", s.Finished, len(s.Runs)) }),
		}, effortColumns()...)...)
}

func effortColumns() []table.Column[solver.Summary] {
	effort := func(title string, cell func(solver.Summary) string) table.Column[solver.Summary] {
		return table.Numeric(title, func(s solver.Summary) string {
			if s.Finished < len(s.Runs) {
				return ">=" + cell(s)
			}
			return cell(s)
		})
	}
	return []table.Column[solver.Summary]{
		effort("nodes", func(s solver.Summary) string { return table.Count(s.Nodes) }),
		effort("LPs", func(s solver.Summary) string { return table.Count(s.LPs) }),
		effort("seconds", func(s solver.Summary) string { return table.Rounded(s.Seconds) }),
		table.Numeric("reduction", func(s solver.Summary) string { return reduction(s.Reduction) }),
	}
}

func reduction(r solver.Reduction) string {
	switch r.Relation {
	case solver.Exactly:
		return table.Rounded(r.Factor)
	case solver.AtLeast:
		return "at least " + table.Rounded(r.Factor)
	case solver.AtMost:
		return "at most " + table.Rounded(r.Factor)
	default:
		return table.Absent
	}
}

// groupOrder shows the largest group that any mode found.
func groupOrder(summaries []solver.Summary) string {
	var largest solver.Symmetry
	for _, s := range summaries {
		if found := s.Runs[0].Symmetry; s.Mode != solver.Off && (largest.Order == nil || found.Order.Cmp(largest.Order) > 0) {
			largest = found
		}
	}
	return Order(largest.Order)
}

// status names the first run that did not finish, if there is one.
func status(s solver.Summary) string {
	k := max(0, slices.IndexFunc(s.Runs, func(r solver.Run) bool { return !r.Finished() }))
	if s.Finished == 0 || s.Finished == len(s.Runs) {
		return Words(s.Runs[k].Status)
	}
	return fmt.Sprintf("%s in %d of %d", Words(s.Runs[k].Status), len(s.Runs)-s.Finished, len(s.Runs))
}

// Runs returns every run of a study, by model, mode and seed.
func Runs(c *solver.Comparison) []solver.Run {
	var runs []solver.Run
	for _, s := range slices.Concat(c.Models...) {
		runs = append(runs, s.Runs...)
	}
	return runs
}

// Spreadsheet has one row for each run, with bare numbers in full precision. A value that
// is absent or infinite is an empty cell.
func Spreadsheet(c *solver.Comparison) table.Table {
	number := func(title string, of func(solver.Run) float64) table.Column[solver.Run] {
		return table.Numeric(title, func(r solver.Run) string {
			if x := of(r); !math.IsNaN(x) && !math.IsInf(x, 0) {
				return strconv.FormatFloat(x+0, 'f', -1, 64)
			}
			return ""
		})
	}
	return table.Of("", Runs(c),
		table.Text("model", func(r solver.Run) string { return r.Model.Name }),
		table.Text("mode", func(r solver.Run) string { return r.Mode.String() }),
		table.Numeric("seed", func(r solver.Run) string { return strconv.FormatUint(r.Seed, 10) }),
		table.Numeric("order", func(r solver.Run) string { return r.Symmetry.Order.String() }),
		table.Text("status", func(r solver.Run) string { return string(r.Status) }),
		number("objective", func(r solver.Run) float64 { return r.Objective }),
		number("bound", func(r solver.Run) float64 { return r.Bound }),
		number("gap", func(r solver.Run) float64 { return r.Gap }),
		number("nodes", func(r solver.Run) float64 { return float64(r.Nodes) }),
		number("lps", func(r solver.Run) float64 { return float64(r.LPs) }),
		number("seconds", func(r solver.Run) float64 { return r.Elapsed.Seconds() }),
		table.Text("reduction_is", func(r solver.Run) string { return string(r.Reduction.Relation) }),
		number("reduction", func(r solver.Run) float64 { return r.Reduction.Factor }),
	)
}
