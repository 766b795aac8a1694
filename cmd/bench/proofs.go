package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/disguise"
	"github.com/kepler-minlp/kepler/cmd/internal/generators"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/problems/proof"
)

// proofs is the benchmark of certificates.
type proofs struct {
	*setup
	limits
	seed uint64
}

// certified is one model's solve without a proof, its solve with one, and the check.
type certified struct {
	name               string
	solve, write, read outcome
	megabytes          float64
	// lower and upper are the theorem's, and NaN where it has no finite end.
	lower, upper float64
	verdict      string
}

func proofsCommand(s *setup) *cobra.Command {
	p := proofs{setup: s}
	cmd := &cobra.Command{
		Use:   "proofs MODEL...",
		Short: "Measure writing and checking proofs, on files and on ranges such as points:2..25",
		Args:  cobra.MinimumNArgs(1),
		RunE:  p.run,
	}
	flags := cmd.Flags()
	flags.Float64Var(&p.seconds, "seconds", 60, "the time limit of a solve; one with a proof gets three times as much")
	flags.Float64Var(&p.gap, "gap", 1e-6, "the relative gap")
	flags.IntVar(&p.threads, "threads", 0, "Kepler's threads (default all cores)")
	flags.Uint64Var(&p.seed, "disguise", 0, "disguise each model with this `SEED`")
	return cmd
}

func (p *proofs) run(cmd *cobra.Command, args []string) error {
	var rows []certified
	counts := map[string]int{}
	for _, arg := range args {
		names, err := generators.Expand(arg)
		if err != nil {
			return err
		}
		for _, name := range names {
			m, err := generators.Load(format.Reader{}, name)
			if err != nil || proof.InScope(m) != nil {
				counts["out of scope"]++
				continue
			}
			c, err := p.certify(cmd.Context(), name, m)
			if err = errors.Join(err, cmd.Context().Err()); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s\n", name, c.verdict)
			rows = append(rows, c)
			counts[c.verdict]++
		}
	}
	p.scip = ""
	fmt.Fprintf(cmd.OutOrStdout(), "Wall time of the whole process; gap %g. %s\n\n%s\n", p.gap, p.machine(cmd.Context()), certifiedTable(rows).Markdown())
	for _, verdict := range []string{"verified", "bound verified", "not proved", "not solved", "out of scope", "WRONG"} {
		fmt.Fprintf(cmd.OutOrStdout(), "- %s: %d\n", verdict, counts[verdict])
	}
	if counts["WRONG"] > 0 {
		return errors.New("a complete proof was refused, or contradicts the solve")
	}
	return nil
}

func (p *proofs) certify(ctx context.Context, name string, m *problems.Model) (certified, error) {
	c := certified{name: filepath.Base(name), lower: math.NaN(), upper: math.NaN(), verdict: "not solved"}
	if p.seed != 0 {
		disguised, _ := disguise.Model(m, p.seed)
		var err error
		if name, err = p.writeModel(disguised); err != nil {
			return c, err
		}
	}
	if c.solve = p.runKepler(ctx, name, p.limits); !c.solve.proved() || c.solve.Status == "unbounded" {
		return c, nil
	}
	path := filepath.Join(p.scratch, "proof")
	// Otherwise the next model would be charged for freeing this one's file.
	defer func() { _ = os.Remove(path) }()
	c.write = p.runKepler(ctx, name, limits{3 * p.seconds, p.gap, p.threads}, "--proof", path)
	info, err := os.Stat(path)
	if c.verdict = "not proved"; err != nil || !c.write.proved() {
		return c, nil
	}
	theorem := struct {
		Verified, Attained, Infeasible bool
		Lower, Upper                   float64
	}{Lower: math.NaN(), Upper: math.NaN()}
	parse := func(output []byte, _ *outcome) error { return json.Unmarshal(output, &theorem) }
	c.read = measure(ctx, limits{seconds: 20 * p.seconds}, parse, p.kepler, "verify", "--json", fmt.Sprint("--threads=", p.threads), "--", name, path)
	c.megabytes, c.lower, c.upper = float64(info.Size())/1e6, theorem.Lower, theorem.Upper
	switch slack := 2*p.gap*math.Abs(c.solve.Objective) + 1e-6; {
	case !theorem.Verified || c.solve.Objective < c.lower-slack || c.solve.Objective > c.upper+slack:
		c.verdict = "WRONG"
	case theorem.Attained || theorem.Infeasible:
		c.verdict = "verified"
	default:
		c.verdict = "bound verified"
	}
	return c, nil
}

func certifiedTable(rows []certified) table.Table {
	number := func(title string, value func(certified) float64) table.Column[certified] {
		return table.Numeric(title, func(c certified) string {
			if value(c) == 0 {
				return table.Absent
			}
			return table.Rounded(value(c))
		})
	}
	return table.Of("", rows,
		table.Text("model", func(c certified) string { return c.name }),
		table.Text("verdict", func(c certified) string { return c.verdict }),
		table.Numeric("lower", func(c certified) string { return table.Value(c.lower) }),
		table.Numeric("upper", func(c certified) string { return table.Value(c.upper) }),
		number("solve: s", func(c certified) float64 { return c.solve.seconds }),
		number("with proof: s", func(c certified) float64 { return c.write.seconds }),
		number("ratio", func(c certified) float64 { return c.write.seconds / c.solve.seconds }),
		number("check: s", func(c certified) float64 { return c.read.seconds }),
		number("ratio", func(c certified) float64 { return c.read.seconds / c.solve.seconds }),
		number("file: MB", func(c certified) float64 { return c.megabytes }),
		number("checker: MB", func(c certified) float64 { return c.read.megabytes }))
}
