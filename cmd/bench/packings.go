package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/disguise"
	"github.com/kepler-minlp/kepler/cmd/internal/generators"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems"
)

// packings is the benchmark on generated models, by size.
type packings struct {
	*setup
	limits
	scipSeconds float64
	seed        uint64
	reference   string

	known  []answer
	faults []string
	wrong  bool // Kepler was
}

// contestant is one group of columns of the table.
type contestant struct {
	title string
	// A peer gets the generator's model as a file. A disguise would hide its symmetry from SCIP.
	disguised, peer bool
	run             func(ctx context.Context, model string) outcome
}

// size has one outcome for each contestant; one that was not run has no status.
type size struct {
	name     string
	outcomes []outcome
}

func packingsCommand(s *setup) *cobra.Command {
	p := packings{setup: s}
	cmd := &cobra.Command{
		Use:     "packings RANGE...",
		Aliases: []string{"designs"},
		Short:   "Measure time, nodes and peak memory on ranges such as circles:5..16 or code:7..10,3",
		Args:    cobra.MinimumNArgs(1),
		RunE:    p.run,
	}
	flags := cmd.Flags()
	flags.Float64Var(&p.seconds, "seconds", 120, "the time limit of each run")
	flags.Float64Var(&p.scipSeconds, "scip-seconds", 0, "SCIP's time limit, if it differs")
	flags.Float64Var(&p.gap, "gap", 1e-6, "the relative gap")
	flags.IntVar(&p.threads, "threads", 0, "Kepler's threads (default all cores)")
	flags.Uint64Var(&p.seed, "disguise", 1, "the `SEED` of the disguised LP files; 0 leaves them out")
	flags.StringVar(&p.reference, "reference", "", "check against the best known values in this `FILE`")
	return cmd
}

func (p *packings) run(cmd *cobra.Command, args []string) (err error) {
	if p.reference != "" {
		if p.known, err = readAnswers(p.reference); err != nil {
			return err
		}
	}
	threads := "all cores"
	if p.threads > 0 {
		threads = fmt.Sprintf("`--threads %d`", p.threads)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wall time of the whole process; gap %g; Kepler on %s. %s\n", p.gap, threads, p.machine(cmd.Context()))
	for _, arg := range args {
		names, err := generators.Expand(arg)
		if err != nil {
			return err
		}
		sizes, err := p.measureRange(cmd, names)
		fmt.Fprint(cmd.OutOrStdout(), "\n", p.table(sizes).Markdown())
		for _, fault := range p.faults {
			fmt.Fprintf(cmd.OutOrStdout(), "\n%s.\n", fault)
		}
		if p.faults = nil; err != nil {
			return err
		}
	}
	if p.wrong {
		return errors.New("some of Kepler's runs failed or were wrong")
	}
	return nil
}

func (p *packings) scipLimits() limits {
	return limits{seconds: cmp.Or(p.scipSeconds, p.seconds), gap: p.gap}
}

func (p *packings) contestants() []contestant {
	kepler := func(ctx context.Context, model string) outcome { return p.runKepler(ctx, model, p.limits) }
	scip := func(title string, reflections bool) contestant {
		return contestant{title, false, true, func(ctx context.Context, file string) outcome {
			return p.runSCIP(ctx, file, p.scipLimits(), reflections)
		}}
	}
	all := []contestant{{"Kepler", false, false, kepler}, {"disguised file", true, false, kepler}, scip("SCIP, reflections", true), scip("SCIP, default", false)}
	return slices.DeleteFunc(all, func(c contestant) bool { return c.disguised && p.seed == 0 || c.peer && p.scip == "" })
}

// measureRange returns the sizes that were measured before any error. Once SCIP has run
// into its limit, it is spared the larger sizes.
func (p *packings) measureRange(cmd *cobra.Command, names []string) (sizes []size, err error) {
	contestants := p.contestants()
	retired := make([]bool, len(contestants))
	for _, name := range names {
		m, err := generators.Generate(name)
		if err != nil {
			return sizes, err
		}
		s := size{name, make([]outcome, len(contestants))}
		for k, c := range contestants {
			if retired[k] {
				continue
			}
			arg, model, err := p.present(c, name, m)
			if err != nil {
				return sizes, err
			}
			o := c.run(cmd.Context(), arg)
			if err := cmd.Context().Err(); err != nil {
				return sizes, err
			}
			v := p.judge(name, c, model, o)
			fmt.Fprintf(cmd.ErrOrStderr(), "%s, %s: %s\n", name, c.title, v)
			s.outcomes[k], retired[k] = o, c.peer && o.status == "time_limit"
		}
		sizes = append(sizes, s)
	}
	return sizes, nil
}

// present returns a generator's model in the form that a contestant gets, and the argument that names it.
func (p *packings) present(c contestant, name string, m *problems.Model) (string, *problems.Model, error) {
	if c.disguised {
		m, _ = disguise.Model(m, p.seed)
	} else if !c.peer {
		return name, m, nil
	}
	file, err := p.writeModel(m)
	return file, m, err
}

// judge notes an outcome that contradicts the reference or the model.
func (p *packings) judge(name string, c contestant, m *problems.Model, o outcome) verdict {
	v := verdict{outcome: o, fault: solutionFault(m, o)}
	if k := slices.IndexFunc(p.known, func(a answer) bool { return a.name == name }); k >= 0 {
		// SCIP's solutions gain a few times its feasibility tolerance.
		tolerance := 1e-8
		if c.peer {
			tolerance = 1e-5
		}
		v.fault = p.known[k].fault(m, o, p.gap, tolerance)
	}
	if v.fault != "" || o.status == "failed" {
		p.faults = append(p.faults, fmt.Sprintf("%s, %s: %s", name, c.title, v))
		p.wrong = p.wrong || !c.peer
	}
	return v
}

func (p *packings) table(sizes []size) table.Table {
	columns := []table.Column[size]{
		table.Text("model", func(s size) string { return s.name }),
		table.Numeric("objective", func(s size) string { return table.Value(s.outcomes[0].objective) }),
	}
	for k, c := range p.contestants() {
		column := func(title string, cell func(outcome) string) table.Column[size] {
			return table.Numeric(title, func(s size) string {
				if s.outcomes[k].status == "" {
					return table.Absent
				}
				return cell(s.outcomes[k])
			})
		}
		columns = append(columns, column(c.title+": s", timeCell),
			column("nodes", func(o outcome) string { return table.Count(o.nodes) }),
			column("MB", func(o outcome) string { return table.Count(o.megabytes) }))
	}
	return table.Of("", sizes, columns...)
}

func timeCell(o outcome) string {
	switch {
	case o.proved():
		return table.Rounded(o.seconds)
	case o.status == "time_limit":
		return fmt.Sprintf(">%s (gap %s)", table.Count(math.Floor(o.seconds)), table.Gap(o.gap()))
	}
	return strings.ReplaceAll(o.status, "_", " ")
}
