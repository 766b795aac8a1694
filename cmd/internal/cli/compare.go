package cli

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/generators"
	"github.com/kepler-minlp/kepler/cmd/internal/report"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
)

// compareCall is one call of "kepler compare".
type compareCall struct {
	study              solver.Study
	seeds              int
	json, stats, quiet bool
	ablation           bool
	csv, report, latex string
}

// runJSON is one member of the list that --json prints.
type runJSON struct {
	Model string      `json:"model"`
	Mode  solver.Mode `json:"mode"`
	Seed  uint64      `json:"seed"`
	resultJSON
	ReductionIs solver.Relation `json:"reduction_is"`
	Reduction   number          `json:"reduction"`
	Variant     string          `json:"variant"`
	Version     string          `json:"version"`
	Settings    string          `json:"settings"`
}

func compareCommand() *cobra.Command {
	c := compareCall{seeds: 1}
	c.study.Modes, c.study.Settings.TimeLimit = []solver.Mode{solver.Off, solver.Static, solver.Orbital, solver.Full}, time.Minute
	cmd := &cobra.Command{
		Use:   "compare MODEL...",
		Short: "Measure how much each symmetry mode or technique shrinks the tree",
		Long: "Solve each model in each symmetry mode and variant, on one thread, and compare the trees.\n\n" +
			modelHelp() + "\n\nN may be a range, as in circles:3..8.",
		Example: "  kepler compare circles:3..7 --report circles.html\n" +
			"  kepler compare a.lp b.lp --modes off,full --seeds 3 --common-cutoff --csv runs.csv\n" +
			"  kepler compare points:8 --variant 'no-rows=--disable node-rows' --latex rows.tex\n" +
			"  kepler compare points:6..9 --ablation",
		Args: func(cmd *cobra.Command, args []string) error {
			return arguments("MODEL")(cmd, args[:min(len(args), 1)])
		},
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.Var(modesFlag(&c.study.Modes), "modes", "compare these symmetry modes, or none")
	flags.Var(variantFlag(&c.study.Variants), "variant", "also compare the settings that these flags of solve make; may be repeated")
	flags.BoolVar(&c.ablation, "ablation", false, "in place of the modes, try each use of symmetry alone and leave each out")
	cmd.MarkFlagsMutuallyExclusive("modes", "ablation")
	addSearchFlags(cmd, &c.study.Settings)
	flags.Var(countFlag(&c.seeds, 1, 10000), "seeds", "repeat each run with this many seeds, counting up from --seed")
	flags.BoolVar(&c.study.CommonCutoff, "common-cutoff", false, "start all runs of a model from one solution, without heuristics")
	flags.BoolVar(&c.json, "json", false, "print the runs as a JSON list")
	flags.BoolVar(&c.stats, "stats", false, "add the statistics of each search to that list")
	flags.StringVar(&c.csv, "csv", "", "write one line for each run to `FILE`")
	flags.StringVar(&c.latex, "latex", "", "write the nodes and the seconds to `FILE` as LaTeX tables")
	flags.StringVar(&c.report, "report", "", "write a self-contained HTML page to `FILE`")
	flags.BoolVarP(&c.quiet, "quiet", "q", false, "print no progress")
	return cmd
}

func (c *compareCall) run(cmd *cobra.Command, args []string) error {
	if c.stats && !c.json {
		return badInput(errors.New("--stats needs --json here"))
	}
	inputs := append(slices.Clip(args), groupPath(c.study.Settings.Group))
	for _, v := range c.study.Variants {
		var s solver.Settings
		v.Configure(&s)
		inputs = append(inputs, groupPath(s.Group))
	}
	if err := checkOutputs(inputs, c.csv, c.report, c.latex); err != nil {
		return err
	}
	models, err := loadModels(cmd, args)
	if err != nil {
		return err
	}
	for k := range c.seeds {
		c.study.Seeds = append(c.study.Seeds, c.study.Settings.Seed+uint64(k))
	}
	if c.ablation {
		c.study.Modes, c.study.Variants = []solver.Mode{}, append(solver.Ablation(), c.study.Variants...)
	}
	if len(c.study.Modes)+len(c.study.Variants) == 0 {
		return badInput(errors.New("--modes none needs a --variant"))
	}
	total := len(models) * (len(c.study.Modes) + len(c.study.Variants)) * c.seeds
	if !c.quiet {
		c.study.OnRun = runLog(cmd.ErrOrStderr(), total)
	}
	comparison, fault := solver.Compare(cmd.Context(), models, c.study)
	if len(comparison.Models) == 0 && errors.Is(fault, solver.ErrSetting) {
		return fault
	}
	if cmd.Context().Err() != nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "kepler: interrupted after %d of %d runs\n", len(report.Runs(comparison)), total)
	}
	return errors.Join(c.deliver(cmd.OutOrStdout(), comparison, fault), fault)
}

// loadModels reads every model before the first run, so that a bad one is refused at once.
func loadModels(cmd *cobra.Command, args []string) ([]*problems.Model, error) {
	var names []string
	for _, arg := range args {
		expanded, err := generators.Expand(arg)
		if err != nil {
			return nil, badInput(err)
		}
		names = append(names, expanded...)
	}
	var models []*problems.Model
	for _, name := range names {
		m, err := loadModel(cmd, name)
		if err != nil {
			return nil, err
		}
		m.Name = name
		models = append(models, m)
	}
	return models, nil
}

func runLog(w io.Writer, total int) func(solver.Run) {
	done := 0
	return func(r solver.Run) {
		done++
		fmt.Fprintf(w, "[%d/%d] %s, %s, seed %d: %s, %s, %s s\n", done, total, table.OneLine(r.Model.Name), table.OneLine(r.Variant), r.Seed,
			report.Words(r.Status), table.Plural(r.Nodes, "node"), table.Rounded(r.Elapsed.Seconds()))
		if done == total {
			fmt.Fprintln(w)
		}
	}
}

// deliver writes the files and then prints the result, each whatever became of the others.
func (c *compareCall) deliver(stdout io.Writer, comparison *solver.Comparison, fault error) error {
	study := report.Study{Command: commandLine(), Version: version(), Flags: spellFlags, Study: c.study, Fault: fault}
	write := func(path string, content func(io.Writer, *solver.Comparison) error) error {
		return writeFile(path, func(w io.Writer) error { return content(w, comparison) })
	}
	return errors.Join(write(c.csv, study.WriteCSV), write(c.latex, study.WriteLaTeX), write(c.report, study.Write), c.print(stdout, comparison))
}

func (c *compareCall) print(w io.Writer, comparison *solver.Comparison) error {
	if !c.json && c.ablation {
		return printTables(w, report.Nodes(comparison))
	}
	if !c.json {
		return printTables(w, report.Comparison(comparison), report.Means(comparison))
	}
	list := []runJSON{}
	for _, r := range report.Runs(comparison) {
		object := runJSON{
			r.Model.Name, r.Mode, r.Seed, newResultJSON(r.Model, r.Result), r.Reduction.Relation, number(r.Reduction.Factor),
			r.Variant, version(), spellFlags(r.Settings),
		}
		if c.stats {
			object.Stats = &r.Stats
		}
		list = append(list, object)
	}
	return printJSON(w, list)
}
