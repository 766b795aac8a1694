package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/disguise"
	"github.com/kepler-minlp/kepler/cmd/internal/generators"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems"
)

// usualFamilies has the sizes that are to be proved in a minute on two cores.
var usualFamilies = []string{
	"unequal-circle:4..13", "unequal-square:4..13", "unequal-strip:4..16", "two-sizes:4..14", "equal-circle:4..20",
	"triangle:4..18", "sum-radii:4..7", "ratio:4..9", "sheet:4..22", "knapsack:4..11", "spheres:4..10", "heilbronn:4..7",
}

// families is the benchmark of how far each family of packings is proved, in any order of its file.
type families struct {
	*setup
	limits
	scipSeconds float64
	orders      uint64
	beyond      bool
	reference   string

	records map[string]record
	wrong   bool // Kepler was
}

// rung is one size of a family: Kepler's outcome for each order, and SCIP's if it was run.
type rung struct {
	name   string
	kepler []outcome
	scip   outcome
}

func familiesCommand(s *setup) *cobra.Command {
	f := families{setup: s}
	cmd := &cobra.Command{
		Use:   "families [RANGE...]",
		Short: "Prove each family of packings in several orders, up to the first size that fails",
		RunE:  f.run,
	}
	flags := cmd.Flags()
	flags.Float64Var(&f.seconds, "seconds", 60, "the time limit of each run")
	flags.Float64Var(&f.scipSeconds, "scip-seconds", 0, "SCIP's time limit, if it differs")
	flags.Float64Var(&f.gap, "gap", 1e-6, "the relative gap")
	flags.IntVar(&f.threads, "threads", 0, "Kepler's threads (default all cores)")
	flags.Uint64Var(&f.orders, "orders", 5, "the number of shuffled files of each size")
	flags.BoolVar(&f.beyond, "beyond", false, "go on past the end of each range")
	flags.StringVar(&f.reference, "reference", "", "check against this `FILE` of families, sizes, best known values and published proofs")
	return cmd
}

func (f *families) run(cmd *cobra.Command, args []string) (err error) {
	if f.orders == 0 {
		return errors.New("--orders must be at least 1")
	}
	if f.records, err = readRecords(f.reference); err != nil {
		return err
	}
	if len(args) == 0 {
		args = usualFamilies
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wall time of the slowest of %d orders; gap %g; SCIP with reflections. %s\n", f.orders, f.gap, f.machine(cmd.Context()))
	for _, arg := range args {
		names, err := generators.Expand(arg)
		if err != nil {
			return err
		}
		rungs, err := f.climb(cmd, names)
		if fmt.Fprint(cmd.OutOrStdout(), "\n", f.table(rungs).Markdown()); err != nil {
			return err
		}
	}
	if f.wrong {
		return errors.New("some of Kepler's runs failed or were wrong")
	}
	return nil
}

// climb returns the sizes that were measured before any error. Each solver stops at its first failure.
func (f *families) climb(cmd *cobra.Command, names []string) (rungs []rung, err error) {
	withSCIP := f.scip != ""
	for k := 0; k < len(names); k++ {
		m, err := generators.Generate(names[k])
		if err != nil {
			return rungs, err
		}
		r, proved := rung{name: names[k]}, true
		for seed := uint64(1); seed <= f.orders && proved; seed++ {
			shuffled, _ := disguise.Model(m, seed)
			o, err := f.try(cmd, r.name, shuffled, false)
			if err != nil {
				return rungs, err
			}
			r.kepler, proved = append(r.kepler, o), o.proved()
		}
		if withSCIP {
			if r.scip, err = f.try(cmd, r.name, m, true); err != nil {
				return rungs, err
			}
			withSCIP = r.scip.proved()
		}
		if rungs = append(rungs, r); !proved {
			break
		}
		family, size, _ := strings.Cut(r.name, ":")
		if n, err := strconv.Atoi(size); err == nil && f.beyond && k == len(names)-1 {
			names = append(names, fmt.Sprint(family, ":", n+1))
		}
	}
	return rungs, nil
}

// try runs one solver on a file of m, and reports what is wrong with its answer.
func (f *families) try(cmd *cobra.Command, name string, m *problems.Model, peer bool) (outcome, error) {
	file, err := f.writeModel(m)
	if err != nil {
		return outcome{}, err
	}
	var v verdict
	known, isKnown := f.records[name]
	solver := "Kepler"
	if peer {
		// SCIP's solutions gain a few times its feasibility tolerance.
		solver, known.tolerance = "SCIP", known.tolerance+1e-5
		v.outcome = f.runSCIP(cmd.Context(), file, limits{seconds: cmp.Or(f.scipSeconds, f.seconds), gap: f.gap}, true)
	} else {
		v.outcome = f.runKepler(cmd.Context(), file, f.limits)
	}
	if v.fault = solutionFault(m, v.outcome); isKnown {
		v.fault = known.fault(m, v.outcome, f.gap, known.tolerance)
	}
	out := cmd.ErrOrStderr()
	if v.fault != "" || v.status == "failed" {
		out, f.wrong = cmd.OutOrStdout(), f.wrong || !peer
	}
	fmt.Fprintf(out, "%s, %s: %s\n", name, solver, v)
	return v.outcome, cmd.Context().Err()
}

func (f *families) table(rungs []rung) table.Table {
	bySeconds := func(a, b outcome) int { return cmp.Compare(a.seconds, b.seconds) }
	byNodes := func(a, b outcome) int { return cmp.Compare(a.nodes, b.nodes) }
	peer := func(cell func(outcome) string) func(rung) string {
		return func(r rung) string {
			if r.scip.status == "" {
				return table.Absent
			}
			return cell(r.scip)
		}
	}
	return table.Of("", rungs,
		table.Text("model", func(r rung) string { return r.name }),
		table.Numeric("objective", func(r rung) string { return table.Value(r.kepler[0].objective) }),
		table.Numeric("Kepler: s", func(r rung) string { return timeCell(slices.MaxFunc(r.kepler, bySeconds)) }),
		table.Numeric("fewest nodes", func(r rung) string { return table.Count(slices.MinFunc(r.kepler, byNodes).nodes) }),
		table.Numeric("most nodes", func(r rung) string { return table.Count(slices.MaxFunc(r.kepler, byNodes).nodes) }),
		table.Numeric("SCIP: s", peer(timeCell)),
		table.Numeric("nodes", peer(func(o outcome) string { return table.Count(o.nodes) })),
		table.Text("published proof", func(r rung) string { return cmp.Or(f.records[r.name].proof, table.Absent) }),
	)
}
