package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/disguise"
	"github.com/kepler-minlp/kepler/cmd/internal/generators"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems"
)

// ranges is a benchmark on generated models of growing size.
type ranges struct {
	*setup
	limits
	scipSeconds float64
	reference   string
	// beyond goes on past the end of each range.
	beyond bool

	contestants []contestant
	// retires reports whether an outcome spares all contestants of that title the rest of a range.
	// The range ends once the first contestant has retired.
	retires func(contestant, outcome) bool
	known   map[string]answer

	faults []string
	wrong  bool // Kepler was
}

// contestant is a solver, and the form in which it gets a model.
type contestant struct {
	title string
	// seed is that of a disguised file, or 0.
	seed uint64
	// A peer gets the generator's model as a file. A disguise would hide its symmetry from SCIP.
	peer, reflections bool
	// tolerance is how far it may pass a reference value, beyond that value's own doubt.
	tolerance float64
}

// scipContestant allows for SCIP's solutions, which gain a few times its feasibility tolerance.
func scipContestant(title string, reflections bool) contestant {
	return contestant{title: title, peer: true, reflections: reflections, tolerance: 1e-5}
}

// size has one outcome for each contestant; one that was not run has no status.
type size struct {
	name     string
	outcomes []outcome
}

func (r *ranges) addFlags(cmd *cobra.Command, seconds float64) {
	flags := cmd.Flags()
	flags.Float64Var(&r.seconds, "seconds", seconds, "the time limit of each run")
	flags.Float64Var(&r.scipSeconds, "scip-seconds", 0, "SCIP's time limit, if it differs")
	flags.Float64Var(&r.gap, "gap", 1e-6, "the relative gap")
	flags.IntVar(&r.threads, "threads", 0, "Kepler's threads (default all cores)")
}

// tabulate prints a table for each range, and below it the runs that failed or were wrong.
func (r *ranges) tabulate(cmd *cobra.Command, args []string, columns ...table.Column[size]) error {
	columns = append([]table.Column[size]{
		table.Text("model", func(s size) string { return s.name }),
		table.Numeric("objective", func(s size) string { return table.Value(s.outcomes[0].Objective) }),
	}, columns...)
	for _, arg := range args {
		names, err := generators.Expand(arg)
		if err != nil {
			return err
		}
		sizes, err := r.climb(cmd, names)
		fmt.Fprint(cmd.OutOrStdout(), "\n", table.Of("", sizes, columns...).Markdown())
		for _, fault := range r.faults {
			fmt.Fprintf(cmd.OutOrStdout(), "\n%s.\n", fault)
		}
		if r.faults = nil; err != nil {
			return err
		}
	}
	if r.wrong {
		return errors.New("some of Kepler's runs failed or were wrong")
	}
	return nil
}

// climb returns the sizes that were measured before any error.
func (r *ranges) climb(cmd *cobra.Command, names []string) (sizes []size, err error) {
	retired := map[string]bool{}
	for next := 0; next < len(names) && !retired[r.contestants[0].title]; next++ {
		s := size{names[next], make([]outcome, len(r.contestants))}
		m, err := generators.Generate(s.name)
		if err != nil {
			return sizes, err
		}
		for k, c := range r.contestants {
			if retired[c.title] || c.peer && r.scip == "" {
				continue
			}
			v, err := r.try(cmd.Context(), c, s.name, m)
			if err != nil {
				return sizes, err
			}
			line := fmt.Sprintf("%s, %s: %s", s.name, c.title, v)
			fmt.Fprintln(cmd.ErrOrStderr(), line)
			if v.faulty() {
				r.faults, r.wrong = append(r.faults, line), r.wrong || !c.peer
			}
			s.outcomes[k], retired[c.title] = v.outcome, r.retires(c, v.outcome)
		}
		sizes = append(sizes, s)
		family, parameter, _ := strings.Cut(s.name, ":")
		if n, err := strconv.Atoi(parameter); err == nil && r.beyond && next == len(names)-1 {
			names = append(names, fmt.Sprint(family, ":", n+1))
		}
	}
	return sizes, nil
}

// try runs a contestant on a generator's model, and holds the outcome against the reference and the model.
func (r *ranges) try(ctx context.Context, c contestant, name string, m *problems.Model) (v verdict, err error) {
	known, isKnown := r.known[name]
	if c.seed != 0 {
		m, _ = disguise.Model(m, c.seed)
	}
	if c.seed != 0 || c.peer {
		if name, err = r.writeModel(m); err != nil {
			return v, err
		}
	}
	if c.peer {
		v.outcome = r.runSCIP(ctx, name, limits{seconds: cmp.Or(r.scipSeconds, r.seconds), gap: r.gap}, c.reflections)
	} else {
		v.outcome = r.runKepler(ctx, name, r.limits)
	}
	if v.fault = solutionFault(m, v.outcome); isKnown {
		v.fault = known.fault(m, v.outcome, r.gap, known.tolerance+c.tolerance)
	}
	return v, ctx.Err()
}

// column shows one side of a contestant's outcomes.
func column(title string, contestant int, cell func(outcome) string) table.Column[size] {
	return table.Numeric(title, func(s size) string {
		if s.outcomes[contestant].Status == "" {
			return table.Absent
		}
		return cell(s.outcomes[contestant])
	})
}

func nodesCell(o outcome) string { return table.Count(o.Nodes) }

func timeCell(o outcome) string {
	switch {
	case o.proved():
		return table.Rounded(o.seconds)
	case o.Status == "time_limit":
		return fmt.Sprintf(">%s (gap %s)", table.Count(math.Floor(o.seconds)), table.Gap(o.gap()))
	}
	return o.words()
}
