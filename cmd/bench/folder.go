package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems/format"
)

// folder is the benchmark on a folder of instances with known answers.
type folder struct {
	*setup
	limits
	tolerance float64
	jobs      int
	match     string
	all       bool
}

// verdict is an outcome that has been held against the answer.
type verdict struct {
	outcome
	fault string
	// near says that there is a solution within 1% of the answer, and better that it beats a published one by 0.1%.
	near, better bool
}

func (v verdict) solved() bool { return v.proved() && v.fault == "" }

func (v verdict) faulty() bool { return v.fault != "" || v.Status == "failed" }

// instance has one verdict for each solver.
type instance struct {
	name     string
	verdicts []verdict
}

func folderCommand(s *setup) *cobra.Command {
	f := folder{setup: s}
	cmd := &cobra.Command{
		Use:   "folder DIR",
		Short: "Count right and wrong answers on the instances listed in DIR/answers.tsv or DIR/values.tsv",
		Args:  cobra.ExactArgs(1),
		RunE:  func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.Float64Var(&f.seconds, "seconds", 10, "the time limit of each run")
	flags.Float64Var(&f.gap, "gap", 1e-4, "the relative gap")
	flags.IntVar(&f.threads, "threads", 1, "Kepler's threads")
	flags.Float64Var(&f.tolerance, "tolerance", 1e-5, "how far the answers are trusted, relative to max(1, |optimum|)")
	flags.IntVar(&f.jobs, "jobs", 1, "instances to run at once")
	flags.StringVar(&f.match, "match", "", "run only the instances whose names match this `REGEXP`")
	flags.BoolVar(&f.all, "all", false, "list the solved instances too")
	return cmd
}

func (f folder) run(cmd *cobra.Command, dir string) error {
	pattern, err := regexp.Compile(f.match)
	if err != nil {
		return err
	}
	answers, err := readFolder(dir)
	if err != nil {
		return err
	}
	answers = slices.DeleteFunc(answers, func(a answer) bool { return !pattern.MatchString(a.name) })
	if len(answers) == 0 {
		return errors.Newf("no instance of %s is left to run", dir)
	}
	instances := make([]instance, len(answers))
	crew, ctx := errgroup.WithContext(cmd.Context())
	crew.SetLimit(max(f.jobs, 1))
	for k, a := range answers {
		crew.Go(func() (err error) {
			instances[k], err = f.solve(ctx, filepath.Join(dir, a.name), a, cmd.ErrOrStderr())
			return err
		})
	}
	if err := crew.Wait(); err != nil {
		return err
	}
	f.print(cmd.OutOrStdout(), fmt.Sprintf("`%s`: %d instances, gap %g, %g s each, %d at a time, `--threads %d`. %s",
		filepath.Base(dir), len(instances), f.gap, f.seconds, max(f.jobs, 1), f.threads, f.machine(cmd.Context())), instances)
	if slices.ContainsFunc(instances, func(i instance) bool { return i.verdicts[0].faulty() }) {
		return errors.New("some of Kepler's runs failed or were wrong")
	}
	return nil
}

func (f folder) solve(ctx context.Context, file string, a answer, log io.Writer) (instance, error) {
	if err := ctx.Err(); err != nil {
		return instance{}, err
	}
	outcomes := []outcome{f.runKepler(ctx, file, f.limits)}
	if f.scip != "" {
		outcomes = append(outcomes, f.runSCIP(ctx, file, f.limits, false))
	}
	i := instance{name: a.name}
	m, err := format.ReadFile(file)
	for _, o := range outcomes {
		v := verdict{outcome: o}
		if err != nil {
			v.Status, v.Message = "failed", err.Error()
		} else {
			v.fault = a.fault(m, o, f.gap, f.tolerance)
			v.near, v.better = v.solved() || v.fault == "" && a.excess(m, o) <= 0.01, a.published && a.excess(m, o) < -1e-3
		}
		i.verdicts = append(i.verdicts, v)
	}
	fmt.Fprintf(log, "%s: %s\n", a.name, i.verdicts[0])
	return i, ctx.Err()
}

func (v verdict) String() string {
	switch {
	case v.better && v.fault == "":
		v.better = false
		return fmt.Sprintf("%s; %.8g beats the published value", v.String(), v.Objective)
	case v.fault != "":
		return "WRONG: " + v.fault
	case v.proved():
		return fmt.Sprintf("%s s, %s", table.Rounded(v.seconds), table.Plural(v.Nodes, "node"))
	}
	detail := "gap " + table.Gap(v.gap())
	if math.IsNaN(v.Objective) {
		detail = "no solution"
	} else if math.IsNaN(v.Bound) {
		detail = "no bound"
	}
	return v.words() + ": " + cmp.Or(v.Message, detail)
}

func (f folder) print(w io.Writer, caption string, instances []instance) {
	totals := table.Table{Caption: caption, Headings: []table.Heading{{Title: "solver"}}}
	for _, title := range []string{"solved", "wrong", "failed", "mean seconds", "within 1%"} {
		totals.Headings = append(totals.Headings, table.Heading{Title: title, Numeric: true})
	}
	columns := []table.Column[instance]{table.Text("instance", func(i instance) string { return i.name })}
	for k, name := range []string{"Kepler", "SCIP"}[:len(instances[0].verdicts)] {
		totals.Rows = append(totals.Rows, append([]string{name}, f.total(instances, k)...))
		columns = append(columns, table.Text(name, func(i instance) string { return i.verdicts[k].String() }))
	}
	fmt.Fprintln(w, totals.Markdown())
	fmt.Fprintln(w, "The mean is geometric and shifted by 1 s; an instance that is not solved counts as the limit.")
	listed := slices.DeleteFunc(slices.Clone(instances), func(i instance) bool {
		return !f.all && !slices.ContainsFunc(i.verdicts, func(v verdict) bool { return !v.solved() || v.better })
	})
	if len(listed) > 0 {
		fmt.Fprint(w, "\n", table.Of("", listed, columns...).Markdown())
	}
}

func (f folder) total(instances []instance, solver int) []string {
	var solved, wrong, failed, near int
	var logs float64
	for _, i := range instances {
		v, seconds := i.verdicts[solver], f.seconds
		switch {
		case v.solved():
			solved, seconds = solved+1, v.seconds
		case v.fault != "":
			wrong++
		case v.Status == "failed":
			failed++
		}
		if v.near {
			near++
		}
		logs += math.Log1p(seconds)
	}
	n := float64(len(instances))
	return []string{
		fmt.Sprintf("%d (%.1f%%)", solved, 100*float64(solved)/n),
		table.Count(wrong), table.Count(failed), table.Rounded(math.Expm1(logs / n)), table.Count(near),
	}
}
