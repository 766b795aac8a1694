package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/table"
)

// usualFamilies has the sizes that are to be proved in a minute on two cores.
var usualFamilies = []string{
	"unequal-circle:4..13", "unequal-square:4..13", "unequal-strip:4..16", "two-sizes:4..14", "equal-circle:4..20",
	"triangle:4..18", "sum-radii:4..7", "ratio:4..9", "sheet:4..22", "knapsack:4..11", "spheres:4..10", "heilbronn:4..7",
}

// families is the benchmark of how far each family of packings is proved, in any order of its file.
type families struct {
	ranges
	orders uint64
}

func familiesCommand(s *setup) *cobra.Command {
	f := families{ranges: ranges{setup: s}}
	cmd := &cobra.Command{
		Use:   "families [RANGE...]",
		Short: "Prove each family of packings in several orders, up to the first size that fails",
		RunE:  f.run,
	}
	f.addFlags(cmd, 60)
	flags := cmd.Flags()
	flags.Uint64Var(&f.orders, "orders", 5, "the number of shuffled files of each size")
	flags.BoolVar(&f.beyond, "beyond", false, "go on past the end of each range")
	flags.StringVar(&f.reference, "reference", "", "check against this `FILE` of families, sizes, best known values and published proofs")
	return cmd
}

func (f *families) run(cmd *cobra.Command, args []string) (err error) {
	if f.orders == 0 {
		return errors.New("--orders must be at least 1")
	}
	if f.known, err = readRecords(f.reference); err != nil {
		return err
	}
	if len(args) == 0 {
		args = usualFamilies
	}
	for seed := range f.orders {
		f.contestants = append(f.contestants, contestant{title: "Kepler", seed: seed + 1})
	}
	scip := len(f.contestants)
	f.contestants = append(f.contestants, scipContestant("SCIP", true))
	f.retires = func(_ contestant, o outcome) bool { return !o.proved() }
	kepler := func(s size) []outcome {
		return slices.DeleteFunc(slices.Clone(s.outcomes[:scip]), func(o outcome) bool { return o.Status == "" })
	}
	bySeconds := func(a, b outcome) int { return cmp.Compare(a.seconds, b.seconds) }
	byNodes := func(a, b outcome) int { return cmp.Compare(a.Nodes, b.Nodes) }
	fmt.Fprintf(cmd.OutOrStdout(), "Wall time of the slowest of %d orders; gap %g; SCIP with reflections. %s\n", f.orders, f.gap, f.machine(cmd.Context()))
	return f.tabulate(cmd, args,
		table.Numeric("Kepler: s", func(s size) string { return timeCell(slices.MaxFunc(kepler(s), bySeconds)) }),
		table.Numeric("fewest nodes", func(s size) string { return nodesCell(slices.MinFunc(kepler(s), byNodes)) }),
		table.Numeric("most nodes", func(s size) string { return nodesCell(slices.MaxFunc(kepler(s), byNodes)) }),
		column("SCIP: s", scip, timeCell),
		column("nodes", scip, nodesCell),
		table.Text("published proof", func(s size) string { return cmp.Or(f.known[s.name].proof, table.Absent) }),
	)
}
