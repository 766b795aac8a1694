package cli

import (
	"context"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/figure"
	"github.com/kepler-minlp/kepler/cmd/internal/packing"
	"github.com/kepler-minlp/kepler/cmd/internal/report"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/solver"
)

// solveOutputs says where the result of a solve goes.
type solveOutputs struct {
	json, stats            bool
	solution, plot, report string

	optima bool
	page   report.Solve
}

func (o *solveOutputs) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&o.json, "json", false, "print the result as one JSON object")
	flags.BoolVar(&o.stats, "stats", false, "add the statistics of the search to the result")
	flags.StringVar(&o.solution, "solution", "", "write the best solution to `FILE`")
	flags.StringVar(&o.plot, "plot", "", "draw the packing to `FILE` (.svg, .png or .pdf)")
	flags.StringVar(&o.report, "report", "", "write a self-contained HTML page to `FILE`")
}

// check refuses the paths that could not be written, the other outputs among them.
func (o *solveOutputs) check(inputs []string, others ...string) error {
	if err := figure.CheckName(o.plot); err != nil {
		return badInput(err)
	}
	return checkOutputs(inputs, append(others, o.solution, o.plot, o.report)...)
}

func (o *solveOutputs) checkModel(m *problems.Model) error {
	if o.plot == "" || packing.Shown(m) {
		return nil
	}
	return errors.WithHint(errors.Newf("cannot draw %s: %s is not a packing", o.plot, m.Name),
		"--plot needs rows such as (x1-x2)^2 + (y1-y2)^2 >= d; --report works for any model")
}

// deliver writes the files and then prints the result, each whatever became of the others.
// The files go first because a closed pipe ends the process.
func (o *solveOutputs) deliver(cmd *cobra.Command, m *problems.Model, r *solver.Result) error {
	unsaved, err := o.writeFiles(cmd, m, r)
	return errors.Join(err, o.print(cmd.Context(), cmd.OutOrStdout(), m, r, unsaved))
}

// writeFiles returns the solution, unless it was saved.
func (o *solveOutputs) writeFiles(cmd *cobra.Command, m *problems.Model, r *solver.Result) (unsaved []float64, err error) {
	if r.Solution == nil {
		forgo(cmd.ErrOrStderr(), "solution", &o.solution, &o.plot)
	}
	err = writeFile(o.solution, func(w io.Writer) error { return format.WriteSolution(w, m, r.Solution) })
	if o.solution == "" || err != nil {
		unsaved = r.Solution
	}
	plotErr := writeFile(o.plot, func(w io.Writer) error {
		p := packing.Read(m, r.Solution)
		if p == nil {
			return errors.New("the solution shows no packing")
		}
		return figure.Packing(p).Write(w, o.plot)
	})
	reportErr := writeFile(o.report, func(w io.Writer) error { return o.page.Write(w, m, r) })
	return unsaved, errors.Join(err, plotErr, reportErr)
}

// print ends with the summary, where a long list of values cannot scroll it away.
func (o *solveOutputs) print(ctx context.Context, w io.Writer, m *problems.Model, r *solver.Result, unsaved []float64) error {
	if o.json {
		object := newResultJSON(m, r)
		object.multipliersJSON = newMultipliersJSON(ctx, m, r)
		if o.stats {
			object.Stats = &r.Stats
		}
		if o.optima {
			object.Optima = mapList(r.Optima, func(o solver.Optimum) optimumJSON { return optimumJSON{solutionJSON{m.Vars, o.Solution}, o.OrbitSize} })
		}
		return printJSON(w, object)
	}
	tables := []table.Table{report.Solution(m, unsaved), report.Optima(m, r)}
	if o.stats {
		tables = append(append(tables, report.Statistics(r.Stats)...), report.Depths(r.Stats.Depths))
	}
	return printTables(w, append(tables, report.Summary(m, r))...)
}

// commandLine returns the call of this process as a shell would need it.
func commandLine() string {
	plain := regexp.MustCompile(`^[\w@%+=:,./-]+$`)
	words := []string{"kepler"}
	for _, arg := range os.Args[1:] {
		if !plain.MatchString(arg) {
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		words = append(words, arg)
	}
	return strings.Join(words, " ")
}
