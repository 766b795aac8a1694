package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/table"
)

// packings is the benchmark of time, nodes and memory, with a group of columns for each contestant.
type packings struct {
	ranges
	seed uint64
}

func packingsCommand(s *setup) *cobra.Command {
	p := packings{ranges: ranges{setup: s, known: map[string]answer{}}}
	cmd := &cobra.Command{
		Use:     "packings RANGE...",
		Aliases: []string{"designs"},
		Short:   "Measure time, nodes and peak memory on ranges such as circles:5..16 or code:7..10,3",
		Args:    cobra.MinimumNArgs(1),
		RunE:    p.run,
	}
	p.addFlags(cmd, 120)
	flags := cmd.Flags()
	flags.Uint64Var(&p.seed, "disguise", 1, "the `SEED` of the disguised LP files; 0 leaves them out")
	flags.StringVar(&p.reference, "reference", "", "check against the best known values in this `FILE`")
	return cmd
}

func (p *packings) run(cmd *cobra.Command, args []string) error {
	if p.reference != "" {
		answers, err := readAnswers(p.reference, 1)
		if err != nil {
			return err
		}
		for _, a := range answers {
			p.known[a.name] = a
		}
	}
	const tolerance = 1e-8
	p.contestants = []contestant{{title: "Kepler", tolerance: tolerance}}
	if p.seed != 0 {
		p.contestants = append(p.contestants, contestant{title: "disguised file", seed: p.seed, tolerance: tolerance})
	}
	if p.scip != "" {
		p.contestants = append(p.contestants, scipContestant("SCIP, reflections", true), scipContestant("SCIP, default", false))
	}
	p.retires = func(c contestant, o outcome) bool { return c.peer && o.Status == "time_limit" }
	var columns []table.Column[size]
	for k, c := range p.contestants {
		columns = append(columns, column(c.title+": s", k, timeCell), column("nodes", k, nodesCell),
			column("MB", k, func(o outcome) string { return table.Count(o.megabytes) }))
	}
	threads := "all cores"
	if p.threads > 0 {
		threads = fmt.Sprintf("`--threads %d`", p.threads)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wall time of the whole process; gap %g; Kepler on %s. %s\n", p.gap, threads, p.machine(cmd.Context()))
	return p.tabulate(cmd, args, columns...)
}
