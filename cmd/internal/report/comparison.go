package report

import (
	"fmt"
	"slices"

	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/solver"
)

// Comparison has one row for each model and variant. A model's name and group stand in its
// first row only.
func Comparison(c *solver.Comparison) table.Table {
	var t table.Table
	for _, summaries := range c.Models {
		part := table.Of("", summaries, append([]table.Column[solver.Summary]{
			table.Text("model", func(s solver.Summary) string { return s.Runs[0].Model.Name }),
			table.Numeric("group order", func(solver.Summary) string { return groupOrder(summaries) }),
			variantColumn(c),
			table.Text("status", status),
			table.Numeric("objective", func(s solver.Summary) string { return table.Value(s.Runs[0].Objective) }),
		}, effortColumns()...)...)
		for _, row := range part.Rows[1:] {
			clear(row[:2])
		}
		t.Headings, t.Rows = part.Headings, append(t.Rows, part.Rows...)
	}
	return t
}

// Means has one row for each variant, or none if there are fewer than two models to average.
func Means(c *solver.Comparison) table.Table {
	if len(c.Models) < 2 {
		return table.Table{}
	}
	return table.Of("Geometric means over the models, shifted by 10 nodes, 10 LPs and 1 second", c.Means,
		append([]table.Column[solver.Summary]{
			variantColumn(c),
			table.Numeric("finished", func(s solver.Summary) string { return fmt.Sprintf("%d of %d", s.Finished, len(s.Runs)) }),
		}, effortColumns()...)...)
}

// Nodes has one row for each variant, and one column for each model.
func Nodes(c *solver.Comparison) table.Table {
	t := byModel(c, "Nodes; the mean is geometric, shifted by 10", func(s solver.Summary) string { return table.Count(s.Nodes) })
	t.Headings = append(t.Headings, table.Heading{Title: "reduction", Numeric: true})
	for k := range t.Rows {
		t.Rows[k] = append(t.Rows[k], cell(c.Means, k, func(s solver.Summary) string { return reduction(s.Reduction) }))
	}
	return t
}

func seconds(c *solver.Comparison) table.Table {
	return byModel(c, "Seconds; the mean is geometric, shifted by 1", func(s solver.Summary) string { return table.Rounded(s.Seconds) })
}

func byModel(c *solver.Comparison, caption string, measure func(solver.Summary) string) table.Table {
	if len(c.Models) == 0 {
		return table.Table{Headings: make([]table.Heading, 1)}
	}
	t := table.Of(caption, c.Models[0], variantColumn(c))
	add := func(title string, summaries []solver.Summary) {
		t.Headings = append(t.Headings, table.Heading{Title: title, Numeric: true})
		for k := range t.Rows {
			t.Rows[k] = append(t.Rows[k], cell(summaries, k, effort(measure)))
		}
	}
	for _, summaries := range c.Models {
		add(summaries[0].Runs[0].Model.Name, summaries)
	}
	add("mean", c.Means)
	return t
}

// cell shows one variant, unless the study was interrupted before it.
func cell(summaries []solver.Summary, k int, show func(solver.Summary) string) string {
	if k >= len(summaries) {
		return table.Absent
	}
	return show(summaries[k])
}

// variantColumn is headed "mode" if the variants are the modes.
func variantColumn(c *solver.Comparison) table.Column[solver.Summary] {
	title := "mode"
	if slices.ContainsFunc(Runs(c), func(r solver.Run) bool { return r.Variant != r.Mode.String() }) {
		title = "variant"
	}
	return table.Text(title, func(s solver.Summary) string { return s.Variant })
}

// effort marks a measure as a bound where a run did not finish.
func effort(measure func(solver.Summary) string) func(solver.Summary) string {
	return func(s solver.Summary) string {
		if unfinished(s) {
			return ">=" + measure(s)
		}
		return measure(s)
	}
}

func effortColumns() []table.Column[solver.Summary] {
	return []table.Column[solver.Summary]{
		table.Numeric("nodes", effort(func(s solver.Summary) string { return table.Count(s.Nodes) })),
		table.Numeric("LPs", effort(func(s solver.Summary) string { return table.Count(s.LPs) })),
		table.Numeric("seconds", effort(func(s solver.Summary) string { return table.Rounded(s.Seconds) })),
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

// groupOrder shows the largest group that any variant found.
func groupOrder(summaries []solver.Summary) string {
	var largest solver.Symmetry
	for _, s := range summaries {
		if found := s.Runs[0].Symmetry; (s.Mode != solver.Off || found.Structure != "") && (largest.Order == nil || found.Order.Cmp(largest.Order) > 0) {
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
