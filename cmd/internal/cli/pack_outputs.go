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
	unit                  string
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

func (o *packOutputs) check(inputs []string) error {
	if err := figure.CheckName(o.plot); err != nil {
		return badInput(err)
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
func (o *packOutputs) deliver(cmd *cobra.Command, job *pack.Job, r *solver.PackResult) error {
	stored, density := cutlist.Store(job, r.Layout, o.unit), math.NaN()
	if r.Layout == nil {
		forgo(cmd.ErrOrStderr(), "layout", &o.csv, &o.dxf, &o.plot)
	} else {
		density = r.Layout.Density()
	}
	csvErr := writeFile(o.csv, func(w io.Writer) error { return stored.Table().WriteCSV(w) })
	dxfErr := writeFile(o.dxf, func(w io.Writer) error { return cutlist.WriteDXF(w, r.Layout, o.unit) })
	plotErr := writeFile(o.plot, func(w io.Writer) error {
		caption := fmt.Sprintf("%s, %s, density %.3f", table.Plural(len(r.Layout.Circles), "circle"), o.describe(r.Layout.Container), density)
		return figure.Layout(r.Layout, caption).Write(w, o.plot)
	})
	err := errors.Join(csvErr, dxfErr, plotErr)
	if o.json {
		return errors.Join(err, printJSON(cmd.OutOrStdout(), packJSON{
			r.Status, r.Message, number(r.Objective), number(r.Bound), number(r.Gap), number(density), r.Nodes, number(r.Elapsed.Seconds()), stored,
		}))
	}
	if o.csv != "" && csvErr == nil || o.dxf != "" && dxfErr == nil {
		stored.Circles = nil // a file has them
	}
	return errors.Join(err, printTables(cmd.OutOrStdout(), stored.Table(), o.summary(job, r)))
}

func (o *packOutputs) describe(c pack.Container) string {
	return strings.TrimSpace(c.String() + " " + o.unit)
}

func (o *packOutputs) summary(job *pack.Job, r *solver.PackResult) table.Table {
	t := table.Facts()
	t.Add("status", report.Words(r.Status))
	t.Add("reason", r.Message)
	if l := r.Layout; l != nil {
		placed := table.Count(len(l.Circles))
		if job.Goal == pack.MostValuable {
			placed += " of " + table.Count(len(job.Circles()))
		}
		t.Add("container", o.describe(l.Container))
		t.Add("circles", placed)
		t.Add("density", fmt.Sprintf("%.4f", l.Density()))
		if job.Goal != pack.Fill && objectiveName(job) != "circles" {
			t.Add(objectiveName(job), table.Value(r.Objective))
		}
		t.Add("bound", table.Value(r.Bound))
		t.Add("gap", table.Gap(r.Gap))
	}
	t.Add("time", table.Rounded(r.Elapsed.Seconds())+" s")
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
