package report

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/kepler-minlp/kepler/cmd/internal/figure"
	"github.com/kepler-minlp/kepler/cmd/internal/packing"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/solver"
)

// Study presents a comparison of variants.
type Study struct {
	// Command is the command line and Version Kepler's, for the record. Flags spells settings for it.
	Command, Version string
	Flags            func(*solver.Settings) string
	Study            solver.Study
	// Fault is the error that came with the comparison, if any.
	Fault error
}

// mostSeries is the most variants that a chart keeps apart.
const mostSeries = 8

// Write writes the page.
func (s Study) Write(w io.Writer, c *solver.Comparison) error {
	charts := section{Heading: "Tree size and time"}
	for _, f := range families(c.Models) {
		if len(f.members) > 0 && len(f.members[0].summaries) <= mostSeries {
			f.addCharts(&charts)
		}
	}
	results := section{Heading: "Results", Text: []string{
		"The reduction is the number of nodes without symmetry handling (mode off) over the number with it. " +
			"Nodes count every child that branching creates, pruned or not. " +
			"A run that stopped at a limit gives only bounds: ≥ on its effort, and “at least” or “at most” on a reduction.",
	}}
	results.Tables = []table.Table{Nodes(c), Means(c), Comparison(c)}
	record := section{Heading: "Version, seeds and settings", Tables: []table.Table{s.record(c)}}
	p := page{
		Title:    "Symmetry handling and the size of the tree",
		Subtitle: s.conditions(len(c.Models)),
		Command:  s.Command,
		Sections: []section{charts, results, gallery(c), record},
	}
	if s.Fault != nil {
		p.Alarm = "These results cannot be trusted: " + s.Fault.Error()
	}
	return p.write(w)
}

func (s Study) conditions(models int) string {
	settings := s.Study.Settings
	text := fmt.Sprintf("Kepler on %s; one thread, a relative gap of %g, and at most %g s", table.Plural(models, "model"), max(settings.Gap, 0), settings.TimeLimit.Seconds())
	if settings.NodeLimit > 0 {
		text += " or " + table.Plural(settings.NodeLimit, "node")
	}
	text += " a run."
	if n := len(s.Study.Seeds); n > 1 {
		text += fmt.Sprintf(" Figures are shifted geometric means over %d seeds.", n)
	}
	if s.Study.CommonCutoff {
		text += " All runs of a model start from the same solution, without heuristics."
	}
	return text
}

// gallery shows the packing of each model that is one.
func gallery(c *solver.Comparison) section {
	part := section{Heading: "The packings", Gallery: true}
	for _, summaries := range c.Models {
		best := slices.MaxFunc(summaries, func(a, b solver.Summary) int { return cmp.Compare(a.Finished, b.Finished) }).Runs[0]
		if p := packing.Read(best.Model, best.Solution); p != nil {
			part.Figures = append(part.Figures, illustration{best.Model.Name, figure.Packing(p)})
		}
	}
	return part
}

// family is a set of models that share a chart. Models whose names differ only in their
// last number are plotted against that number; the others get a line each.
type family struct {
	name    string // with N for the number; empty for the others
	members []member
}

type member struct {
	n         float64
	summaries []solver.Summary
}

func families(models [][]solver.Summary) []family {
	lastNumber := regexp.MustCompile(`^(.*?)(\d{1,9})(\D*)$`)
	var all []family
	for _, summaries := range models {
		name, m := "", member{summaries: summaries}
		if parts := lastNumber.FindStringSubmatch(summaries[0].Runs[0].Model.Name); parts != nil {
			name = parts[1] + "N" + parts[3]
			m.n, _ = strconv.ParseFloat(parts[2], 64) // the pattern admits only digits
		}
		k := slices.IndexFunc(all, func(f family) bool { return f.name == name })
		if k < 0 {
			k, all = len(all), append(all, family{name: name})
		}
		all[k].members = append(all[k].members, m)
	}
	var kept []family
	var others family
	for _, f := range all {
		if f.name == "" || len(f.members) < 2 {
			others.members = append(others.members, f.members...)
			continue
		}
		slices.SortStableFunc(f.members, func(a, b member) int { return cmp.Compare(a.n, b.n) })
		kept = append(kept, f)
	}
	return append(kept, others)
}

func (f family) addCharts(to *section) {
	subject, hollow := "each model", ""
	if f.name != "" {
		subject = f.name
	}
	for _, m := range f.members {
		if slices.ContainsFunc(m.summaries, unfinished) {
			hollow = " Hollow markers stopped at a limit, and are lower bounds."
		}
	}
	to.addChart("Nodes for "+subject+"."+hollow, f.chart("nodes", func(s solver.Summary) float64 { return max(s.Nodes, 1) }))
	to.addChart("Time for "+subject+".", f.chart("seconds", func(s solver.Summary) float64 { return s.Seconds }))
}

func unfinished(s solver.Summary) bool { return s.Finished < len(s.Runs) }

func (f family) chart(label string, value func(solver.Summary) float64) figure.Chart {
	looks := []string{"full", "off", "orbital", "static"}
	chart := figure.Chart{X: figure.Axis{Label: "N", Whole: true}, Y: figure.Axis{Label: label, Log: true}}
	if f.name == "" {
		chart = figure.Chart{X: chart.Y, Kind: figure.Dots}
	}
	for row, m := range f.members {
		if f.name == "" {
			chart.Y.Names = append(chart.Y.Names, filepath.Base(m.summaries[0].Runs[0].Model.Name))
		}
		for k, s := range m.summaries {
			if k == len(chart.Series) {
				if !slices.Contains(looks, s.Variant) {
					looks = append(looks, s.Variant)
				}
				chart.Series = append(chart.Series, figure.Series{Name: s.Variant, Look: slices.Index(looks, s.Variant)})
			}
			point := figure.Point{X: m.n, Y: value(s), Hollow: unfinished(s)}
			if f.name == "" {
				// The variants sit a little apart, so that equal values hide nothing.
				point.X, point.Y = point.Y, 0.64/float64(max(4, len(m.summaries)))*(float64(len(m.summaries)-1)/2-float64(k))-float64(row)
			}
			chart.Series[k].Points = append(chart.Series[k].Points, point)
		}
	}
	return chart
}
