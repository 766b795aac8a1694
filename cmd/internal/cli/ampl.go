package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/report"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/solver"
)

// fromAMPL translates the calls of the AMPL solver protocol, which no flag parser would
// take, into calls of the hidden command "ampl". Other calls pass unchanged.
func fromAMPL(args []string) []string {
	switch {
	case slices.Equal(args, []string{"-v"}):
		return []string{"ampl", "--version"}
	case slices.Equal(args, []string{"-="}):
		return []string{"ampl", "--help"}
	case slices.ContainsFunc(args, isAMPLFlag), len(args) > 1 && args[0] == "-s",
		len(args) > 1 && (strings.HasPrefix(args[1], "wantsol=") || strings.HasSuffix(args[0], ".nl") && strings.Contains(args[1], "=")):
		return append([]string{"ampl", "--"}, args...)
	}
	return args
}

// isAMPLFlag allows for the letters that AMPL may append, which only say how options are echoed.
func isAMPLFlag(arg string) bool { return arg == "-AMPL" || strings.HasPrefix(arg, "-AMPLl") }

// amplCall is one call in the AMPL solver protocol.
type amplCall struct {
	solveCall
	// objno is -1 unless it is given.
	objno, wantsol int
}

// The parts of wantsol.
const (
	wantFile = 1 << iota
	wantValues
	wantDuals
	wantNoMessage
)

func amplCommand() *cobra.Command {
	var c amplCall
	cmd := &cobra.Command{
		Use:     "ampl STUB [OPTION=VALUE]...",
		Hidden:  true,
		Version: amplVersion(),
		RunE:    c.run,
	}
	cmd.SetVersionTemplate("Kepler {{.Version}}\n")
	cmd.SetHelpTemplate("{{.Long}}\n")
	cmd.Flags().SortFlags = false
	cmd.Long = "kepler STUB -AMPL solves STUB.nl and writes STUB.sol, for AMPL, Pyomo and JuMP.\n\n" +
		"Options come from the environment variable " + optionsVariable + " and then from the command line,\n" +
		"as in time_limit=60 gap=1e-4. Letter case, hyphens and underscores in a name do not matter.\n" + c.addOptions(cmd)
	return cmd
}

// amplVersion always holds dotted numbers: without them, Pyomo takes a solver for missing.
func amplVersion() string {
	if number, ok := strings.CutPrefix(version(), "v"); ok {
		return number
	}
	return "0.0.0-devel"
}

func (c *amplCall) run(cmd *cobra.Command, args []string) error {
	words := slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return isAMPLFlag(arg) || arg == "-s" || arg == "-e" })
	if len(words) == 0 {
		return badInput(errors.New("-AMPL needs the name of a .nl file"))
	}
	for _, text := range []string{os.Getenv(optionsVariable), strings.Join(words[1:], " ")} {
		if err := setOptions(cmd.Flags(), text); err != nil {
			return badInput(errors.WithHint(err, "'kepler -=' lists the options"))
		}
	}
	if slices.ContainsFunc(args, isAMPLFlag) {
		c.wantsol = wantFile | wantNoMessage
	} else if slices.Contains(args, "-s") {
		c.wantsol |= wantFile
	}
	if cmd.Flags().Changed("version") {
		fmt.Fprintln(cmd.OutOrStdout(), "Kepler", amplVersion())
	}
	return c.answer(cmd, words[0])
}

// answer solves the model of a stub and replies, even if the solve fails.
func (c *amplCall) answer(cmd *cobra.Command, path string) error {
	reader := format.Reader{OnWarning: warner(cmd)}
	if c.objno >= 0 {
		reader.Objective = cmp.Or(c.objno, -1)
	}
	stub, err := await(cmd.Context(), "reading "+path, func() (*format.Stub, error) { return reader.ReadStub(path) })
	if err != nil {
		return err
	}
	if c.wantsol&wantFile != 0 {
		if err := checkOutputs(nil, stub.AnswerPath); err != nil {
			return err
		}
	}
	c.settings.Start = stub.Start
	result, err := c.solve(cmd, stub.Model)
	if result == nil {
		const failure = 500
		return errors.Join(err, c.reply(cmd.OutOrStdout(), stub, format.Answer{Message: amplMessage("failure", err.Error()), Code: failure}))
	}
	return errors.Join(err, c.reply(cmd.OutOrStdout(), stub, c.translate(cmd.Context(), stub.Model, result)))
}

func (c *amplCall) reply(w io.Writer, stub *format.Stub, a format.Answer) (err error) {
	if c.wantsol&wantFile != 0 {
		err = writeFile(stub.AnswerPath, func(w io.Writer) error { return stub.Reply(w, a) })
	}
	if c.wantsol&wantNoMessage == 0 {
		fmt.Fprintln(w, a.Message)
	}
	for k := 0; c.wantsol&wantValues != 0 && k < len(a.Point); k++ {
		fmt.Fprintln(w, printable(stub.Model.Vars[k].Name), a.Point[k])
	}
	for k := 0; c.wantsol&wantDuals != 0 && k < len(a.Duals); k++ {
		fmt.Fprintln(w, printable(stub.Model.Rows[k].Name), a.Duals[k])
	}
	return err
}

// translate puts a result in the terms of the protocol. The suffixes have the names that AMPL's
// own drivers, Pyomo and JuMP use.
func (c *amplCall) translate(ctx context.Context, m *problems.Model, r *solver.Result) format.Answer {
	a := format.Answer{Code: c.resultCode(r), Point: r.Solution, ObjectiveSuffixes: map[string]float64{"bestbound": r.Bound}}
	parts := []string{report.Words(r.Status)}
	if r.Solution != nil {
		if a.Code >= limitWithPoint {
			parts[0] += ", feasible solution" // JuMP looks for these words
		}
		parts = append(parts, fmt.Sprintf("objective %.10g", r.Objective))
		a.ObjectiveSuffixes["relmipgap"], a.ObjectiveSuffixes["absmipgap"] = r.Gap, math.Abs(r.Objective-r.Bound)
	}
	if r.Nodes > 0 && !math.IsInf(r.Bound, 0) {
		parts = append(parts, fmt.Sprintf("bound %.10g", r.Bound))
	}
	if r.Message != "" {
		parts = append(parts, r.Message)
	}
	a.Message = amplMessage(parts...)
	if rates := multipliers(ctx, m, r); rates != nil {
		a.Duals, a.VariableSuffixes = rates.Duals, reducedCostSuffixes(rates.ReducedCosts, m.Sense)
	}
	return a
}

func amplMessage(parts ...string) string {
	return printable("Kepler " + amplVersion() + ": " + strings.Join(parts, "; "))
}

// reducedCostSuffixes gives the reduced costs whole, for Pyomo, and by the bound that they belong to, for JuMP.
func reducedCostSuffixes(costs []float64, sense problems.Sense) map[string][]float64 {
	lower, upper := make([]float64, len(costs)), make([]float64, len(costs))
	for k, cost := range costs {
		if (cost > 0) == (sense == problems.Minimize) {
			lower[k] = cost
		} else {
			upper[k] = cost
		}
	}
	suffixes := map[string][]float64{"lower_bound_duals": lower, "upper_bound_duals": upper}
	// AMPL, which shows itself by exporting its options, has a suffix rc built in and derives it from the duals.
	if !strings.HasPrefix(os.Getenv("version"), "AMPL") {
		suffixes["rc"] = costs
	}
	return suffixes
}

const limitWithPoint, limitWithoutPoint = 400, 470

// resultCode returns AMPL's solve_result_num. An end without a proof is reported as a limit: Pyomo
// reads the codes from 100 as optimal, and raises an exception on those from 500.
func (c *amplCall) resultCode(r *solver.Result) int {
	reason := map[solver.Status]int{solver.Interrupted: 1, solver.TimeLimit: 2, solver.NodeLimit: 4}[r.Status]
	switch {
	case r.Status == solver.Optimal:
		return 0
	case r.Status == solver.Infeasible && c.settings.Cutoff != nil:
		return limitWithoutPoint + 5
	case r.Status == solver.Infeasible:
		return 200
	case r.Status == solver.Unbounded && r.Solution != nil:
		return 300
	case r.Status == solver.Unbounded:
		return 350
	case r.Solution != nil:
		return limitWithPoint + reason
	}
	return limitWithoutPoint + reason
}
