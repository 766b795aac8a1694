package cli

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/cutlist"
	"github.com/kepler-minlp/kepler/cmd/internal/figure"
	"github.com/kepler-minlp/kepler/cmd/internal/report"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems/pack"
	"github.com/kepler-minlp/kepler/solver"
)

// packOutputs says where the result of a packing job goes.
type packOutputs struct {
	json                  bool
	csv, plot, dxf, model string

	plotFormat figure.Format
	unit       string
}

type packJSON struct {
	Status    solver.Status `json:"status"`
	Message   string        `json:"message,omitempty"`
	Objective number        `json:"objective"`
	Bound     number        `json:"bound"`
	Gap       number        `json:"gap"`
	Density   number        `json:"density"`
	Nodes     int64         `json:"nodes"`
	Seconds   number        `json:"seconds"`
	cutlist.Stored
}

func (o *packOutputs) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&o.json, "json", false, "print the result as one JSON object")
	flags.StringVar(&o.csv, "csv", "", "write the centres to `FILE`")
	flags.StringVar(&o.plot, "plot", "", "draw the layout to `FILE` (.svg, .png or .pdf)")
	flags.StringVar(&o.dxf, "dxf", "", "write a drawing for CAD programs to `FILE`")
	flags.StringVar(&o.model, "model", "", "write the job as a model to `FILE` (.lp or .mps)")
}

func (o *packOutputs) check(inputs []string) (err error) {
	if o.plot != "" {
		if o.plotFormat, err = figure.FormatOf(o.plot); err != nil {
			return badInput(err)
		}
	}
	return checkOutputs(inputs, o.csv, o.plot, o.dxf, o.model)
}

func (o *packOutputs) writeModel(cmd *cobra.Command, job *pack.Job) error {
	if o.model == "" {
		return nil
	}
	m, err := job.Model()
	if err != nil {
		return badInput(errors.Wrapf(err, "cannot write %s", o.model))
	}
	return writeModel(cmd, o.model, m.Model)
}

// deliver writes the files and then prints the result, each whatever became of the others.
func (o *packOutputs) deliver(cmd *cobra.Command, job *pack.Job, r *solver.PackResult) (err error) {
	stored := cutlist.Store(job, r.Layout, o.unit)
	write := func(path string, content func(io.Writer) error) bool {
		if path != "" && r.Layout == nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "kepler: there is no layout, so %s was not written\n", printable(path))
		}
		if path == "" || r.Layout == nil {
			return false
		}
		failure := writeFile(path, content)
		err = errors.Join(err, failure)
		return failure == nil
	}
	saved := write(o.csv, func(w io.Writer) error { return stored.Table().WriteCSV(w) })
	saved = write(o.dxf, func(w io.Writer) error { return cutlist.WriteDXF(w, r.Layout, o.unit) }) || saved
	write(o.plot, func(w io.Writer) error {
		caption := fmt.Sprintf("%s, %s, density %.3f", table.Plural(len(r.Layout.Circles), "circle"), o.describe(r.Layout.Container), r.Layout.Density())
		return figure.Layout(r.Layout, caption).Write(w, o.plotFormat)
	})
	if o.json {
		density := math.NaN()
		if r.Layout != nil {
			density = r.Layout.Density()
		}
		return errors.Join(err, printJSON(cmd.OutOrStdout(), packJSON{
			r.Status, r.Message, number(r.Objective), number(r.Bound), number(r.Gap), number(density), r.Nodes, number(r.Elapsed.Seconds()), stored,
		}))
	}
	if saved {
		stored.Circles = nil
	}
	return errors.Join(err, printTables(cmd.OutOrStdout(), stored.Table(), o.summary(job, r)))
}

func (o *packOutputs) describe(c pack.Container) string {
	return strings.TrimSpace(c.String() + " " + o.unit)
}

func (o *packOutputs) summary(job *pack.Job, r *solver.PackResult) table.Table {
	t := table.Table{Headings: make([]table.Heading, 2)}
	add := func(name, value string) {
		if value != "" {
			t.Rows = append(t.Rows, []string{name, value})
		}
	}
	add("status", report.Words(r.Status))
	add("reason", r.Message)
	if l := r.Layout; l != nil {
		placed := table.Count(len(l.Circles))
		if job.Goal == pack.MostValuable {
			placed += " of " + table.Count(len(job.Circles()))
		}
		add("container", o.describe(l.Container))
		add("circles", placed)
		add("density", fmt.Sprintf("%.4f", l.Density()))
		if job.Goal != pack.Fill && objectiveName(job) != "circles" {
			add(objectiveName(job), table.Value(r.Objective))
		}
		add("bound", table.Value(r.Bound))
		add("gap", table.Gap(r.Gap))
	}
	add("time", table.Rounded(r.Elapsed.Seconds())+" s")
	return t
}

// objectiveName says in one word what the objective of a job is.
func objectiveName(job *pack.Job) string {
	switch {
	case job.Goal == pack.FewestSheets:
		return "sheets"
	case job.Goal == pack.MostValuable:
		return "value"
	case job.Container.Fixed():
		return "circles"
	}
	return map[pack.Shape]string{
		pack.Round: "radius", pack.Square: "side", pack.Triangle: "side", pack.Rectangle: "area", pack.Strip: "length",
	}[job.Container.Shape]
}
