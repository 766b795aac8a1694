package cli

import (
	"context"
	"io"
	"slices"
	"time"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/symmetry"
)

type symmetryFlags struct {
	options                symmetry.Options
	json                   bool
	dreadnaut, dot, broken string
}

func symmetryCommand() *cobra.Command {
	var f symmetryFlags
	cmd := &cobra.Command{
		Use:   "symmetry MODEL",
		Short: "Find the symmetry group of a model",
		Long: "Finds the ways to exchange and reflect variables that leave the model as it is.\n" +
			"In a generator, -x is the reflection of x within its bounds.\n\n" + modelHelp(),
		Example: "  kepler symmetry circles:10\n  kepler symmetry model.lp --break broken.lp",
		Args:    arguments("MODEL"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.TextVar(&f.options.Graph, "graph", symmetry.Exact, "the `GRAPH` to search: exact, paper1, paper2 or dag")
	flags.BoolVar(&f.options.NoReflections, "no-reflections", false, "look for plain permutations only")
	flags.Var(durationFlag(&f.options.TimeLimit), "time-limit", "settle for a subgroup after this long")
	flags.BoolVar(&f.json, "json", false, "print the result as JSON")
	flags.StringVar(&f.dreadnaut, "dreadnaut", "", "write the graph to `FILE` as input for dreadnaut")
	flags.StringVar(&f.dot, "dot", "", "write the graph to `FILE` for Graphviz")
	flags.StringVar(&f.broken, "break", "", "write the model with symmetry-breaking rows to `OUT` (.lp or .mps)")
	return cmd
}

func (f *symmetryFlags) run(cmd *cobra.Command, arg string) error {
	if err := checkOutputs([]string{arg}, f.dreadnaut, f.dot, f.broken); err != nil {
		return err
	}
	m, err := loadModel(cmd, arg)
	if err != nil {
		return err
	}
	if f.broken != "" {
		// A model that the format cannot hold is refused before the work, not after it.
		if err := format.Write(io.Discard, f.broken, m); err != nil {
			return badInput(err)
		}
	}
	start := time.Now()
	d, err := symmetry.Detect(cmd.Context(), m, f.options)
	if err != nil {
		return badInput(err)
	}
	report := newSymmetryReport(m, d, f.options.Graph, time.Since(start))
	ctx := cmd.Context()
	if f.options.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, start.Add(f.options.TimeLimit))
		defer cancel()
	}
	report.Hidden = findHidden(ctx, m)
	// The result is printed even if a file cannot be written, so that it is not lost.
	exportErr := f.export(m, d, report)
	if f.json {
		err = printJSON(cmd.OutOrStdout(), report)
	} else {
		err = printText(cmd.OutOrStdout(), report.text())
	}
	return errors.Join(exportErr, err)
}

// export writes the files that were asked for.
func (f *symmetryFlags) export(m *problems.Model, d *symmetry.Detection, report *symmetryReport) error {
	graphErr := errors.Join(writeFile(f.dreadnaut, d.WriteDreadnaut), writeFile(f.dot, d.WriteDOT))
	if f.broken == "" {
		return graphErr
	}
	rows := d.Group.BreakingRows()
	err := writeFile(f.broken, func(w io.Writer) error { return format.Write(w, f.broken, withRows(m, rows)) })
	if err == nil {
		report.BreakingRows = new(len(rows))
	}
	return errors.Join(graphErr, err)
}

// withRows returns m with more rows, whose names are lengthened until they are new.
func withRows(m *problems.Model, rows []problems.Row) *problems.Model {
	taken := map[string]bool{}
	for _, row := range m.Rows {
		taken[row.Name] = true
	}
	larger := *m
	larger.Rows = slices.Clone(m.Rows)
	for _, row := range rows {
		for taken[row.Name] {
			row.Name += "_"
		}
		larger.Rows = append(larger.Rows, row)
	}
	return &larger
}
