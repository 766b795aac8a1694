package main

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/cutlist"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems/pack"
)

// standardLayouts are the jobs that run when none is named.
const standardLayouts = "unequal-circle:20,26,30,50 circles:20,50,70,71,72,75,78,79,80,81,82,100,200,500,5000 equal-circle:100,150,200 fill:17"

var familyContainers = map[string]string{
	"circles": "square", "equal-circle": "circle", "unequal-circle": "circle",
	"triangle": "triangle", "least-area": "rectangle", "fill": "rectangle:300x300",
}

// layouts is the benchmark of "kepler pack".
type layouts struct {
	*setup
	limits
	seed      uint64
	reference string
}

// layoutJob is a job as it is typed, with its best known objective, or NaN, and what became of it.
type layoutJob struct {
	name, radii, container string
	goal                   pack.Goal
	record                 float64

	outcome
	density float64
}

func layoutsCommand(s *setup) *cobra.Command {
	b := layouts{setup: s}
	cmd := &cobra.Command{
		Use:   "layouts [FAMILY:N,N...]...",
		Short: "Measure how near kepler pack comes to the records",
		Long: "The families are circles (in a square), equal-circle, triangle and least-area, for N circles of radius 1;\n" +
			"unequal-circle, for the radii 1..N; and fill, for circles of radius N on a sheet of 300 x 300.\n" +
			"The default is " + standardLayouts + ".",
		RunE: b.run,
	}
	flags := cmd.Flags()
	flags.Float64Var(&b.seconds, "seconds", 60, "the time limit of each run")
	flags.IntVar(&b.threads, "threads", 0, "Kepler's threads (default all cores)")
	flags.Uint64Var(&b.seed, "seed", 0, "Kepler's seed")
	flags.StringVar(&b.reference, "reference", "", "take the records from this `FILE`, with a family, N and a value on each line")
	return cmd
}

func (b *layouts) run(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		args = strings.Fields(standardLayouts)
	}
	jobs, err := b.jobs(args)
	if err != nil {
		return err
	}
	var runs []layoutJob
	for _, job := range jobs {
		r := b.measureJob(cmd.Context(), job)
		if cmd.Context().Err() != nil {
			break
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s, %s from the record\n", job.name, r.Status, r.excess())
		if runs = append(runs, r); r.Status == "failed" {
			err = errors.Join(err, errors.Newf("%s: %s", job.name, r.Message))
		}
	}
	b.scip = ""
	fmt.Fprintf(cmd.OutOrStdout(), "`kepler pack`, %g s each. %s\n\n", b.seconds, b.machine(cmd.Context()))
	fmt.Fprint(cmd.OutOrStdout(), table.Of("", runs,
		table.Text("job", func(r layoutJob) string { return "`" + strings.Join(r.arguments(), " ") + "`" }),
		table.Numeric("objective", func(r layoutJob) string { return table.Value(r.Objective) }),
		table.Numeric("above the record", layoutJob.excess),
		table.Numeric("gap", func(r layoutJob) string { return table.Gap(r.gap()) }),
		table.Numeric("density", func(r layoutJob) string { return fmt.Sprintf("%.4f", r.density) }),
		table.Text("status", layoutJob.words),
		table.Numeric("s", func(r layoutJob) string { return table.Rounded(r.seconds) }),
		table.Numeric("MB", func(r layoutJob) string { return table.Count(r.megabytes) }),
	).Markdown())
	return errors.Join(err, cmd.Context().Err())
}

func (b *layouts) jobs(args []string) (jobs []layoutJob, err error) {
	records, err := readRecords(b.reference)
	if err != nil {
		return nil, err
	}
	for _, arg := range args {
		family, sizes, _ := strings.Cut(arg, ":")
		if familyContainers[family] == "" {
			return nil, errors.Newf("unknown family %q", family)
		}
		for n := range strings.SplitSeq(sizes, ",") {
			job := layoutJob{name: family + ":" + n, radii: n + "x1", container: familyContainers[family], record: math.NaN()}
			if record, known := records[job.name]; known {
				job.record = record.optimum
			}
			switch family {
			case "circles": // whose records are radii in the unit square
				job.record = 1 / job.record
			case "unequal-circle":
				job.radii = "1.." + n
			case "fill":
				job.radii, job.goal = n, pack.Fill
			}
			jobs = append(jobs, job)
		}
	}
	return jobs, nil
}

func (j layoutJob) arguments() []string {
	args := []string{"--radii", j.radii, "--in", j.container}
	if j.goal == pack.Fill {
		args = append(args, "--fill")
	}
	return args
}

func (b *layouts) measureJob(ctx context.Context, r layoutJob) layoutJob {
	parse := func(output []byte, o *outcome) (err error) {
		if err = parseKepler(output, o); err == nil {
			r.density, err = r.check(output, *o)
		}
		return err
	}
	args := []string{"pack", "--json", "--quiet", fmt.Sprint("--time-limit=", b.seconds), fmt.Sprint("--threads=", b.threads), fmt.Sprint("--seed=", b.seed)}
	r.outcome = measure(ctx, b.limits, parse, b.kepler, append(args, r.arguments()...)...)
	return r
}

// check holds the printed layout against the job, and the bound against the record. It returns the density.
func (j layoutJob) check(output []byte, o outcome) (float64, error) {
	items, _, err := cutlist.ParseList(j.radii, 1)
	container, second := cutlist.ParseContainer(j.container)
	job := &pack.Job{Items: items, Container: container, Goal: j.goal}
	l, third := cutlist.Read(bytes.NewReader(output), job)
	if err := errors.Join(err, second, third); err != nil {
		return 0, err
	}
	for k, c := range l.Circles {
		l.Circles[k].Item = int(c.Radius - items[0].Radius) // the radii of every family rise in steps of 1
	}
	switch err := job.Check(l); {
	case err != nil:
		return 0, err
	case job.Objective(l) != o.Objective:
		return 0, errors.Newf("the layout's objective is %v, not %v", job.Objective(l), o.Objective)
	case job.Minimizes() && o.Bound > j.record*(1+1e-7):
		return 0, errors.Newf("the bound %v is past the record %v", o.Bound, j.record)
	}
	return l.Density(), nil
}

func (j layoutJob) excess() string {
	if math.IsNaN(j.Objective / j.record) {
		return table.Absent
	}
	return fmt.Sprintf("%.3f%%", math.Round(1e5*(j.Objective/j.record-1))/1e3+0)
}
