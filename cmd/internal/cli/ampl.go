package cli

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/solver"
)

// optionsVariable is where AMPL and Pyomo put the options of a solver called kepler.
const optionsVariable = "kepler_options"

// fromAMPL translates the calls of the AMPL solver protocol, which no flag parser would
// take, into calls of the hidden command "ampl". Other calls pass unchanged.
func fromAMPL(args []string) []string {
	switch {
	case slices.Equal(args, []string{"-v"}):
		return []string{"ampl", "--version"}
	case slices.Equal(args, []string{"-="}):
		return []string{"ampl", "--help"}
	case slices.Contains(args, "-AMPL"):
		words := slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return arg == "-AMPL" || arg == "-s" })
		return append([]string{"ampl", "--"}, words...)
	}
	return args
}

func amplCommand() *cobra.Command {
	var c solveCall
	cmd := &cobra.Command{
		Use:    "ampl STUB [OPTION=VALUE]...",
		Hidden: true,
		Long: "kepler STUB -AMPL solves STUB.nl and writes STUB.sol, for AMPL, Pyomo and JuMP.\n\n" +
			"Options come from the environment variable " + optionsVariable + " and then from the command\n" +
			"line. They are the flags below, written as in time_limit=60 gap=1e-4.",
		Version: amplVersion(),
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("-AMPL needs the name of a .nl file")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := setOptions(cmd, os.Getenv(optionsVariable)+" "+strings.Join(args[1:], " ")); err != nil {
				return badInput(errors.WithHint(err, "'kepler -=' lists the options"))
			}
			return c.answer(cmd, args[0])
		},
	}
	cmd.SetVersionTemplate("Kepler {{.Version}}\n")
	c.addSettings(cmd)
	return cmd
}

// amplVersion always holds dotted numbers: without them, Pyomo takes a solver for missing.
func amplVersion() string {
	if number, ok := strings.CutPrefix(version(), "v"); ok {
		return number
	}
	return "0.0.0-devel"
}

// setOptions sets the flags of cmd from "name=value" and "name value". A switch may stand alone.
func setOptions(cmd *cobra.Command, text string) error {
	words := strings.Fields(strings.NewReplacer("=", " = ", `"`, "", "'", "").Replace(text))
	for len(words) > 0 {
		name, value := words[0], "true"
		words = words[1:]
		flag := cmd.Flags().Lookup(strings.ReplaceAll(strings.ToLower(strings.TrimLeft(name, "-")), "_", "-"))
		if flag == nil {
			return errors.Newf("unknown option %q", name)
		}
		assigned := len(words) > 0 && words[0] == "="
		if assigned {
			words = words[1:]
		}
		if assigned || flag.NoOptDefVal == "" {
			if len(words) == 0 {
				return errors.Newf("the option %s needs a value", name)
			}
			value, words = words[0], words[1:]
		}
		if err := flag.Value.Set(value); err != nil {
			return errors.Wrapf(err, "the option %s=%s", name, value)
		}
	}
	return nil
}

// answer solves the model of a stub and writes its .sol file, even if the solve fails.
func (c *solveCall) answer(cmd *cobra.Command, path string) error {
	stub, err := await(cmd.Context(), "reading "+path, func() (*format.Stub, error) { return format.ReadStub(path) })
	if err != nil {
		return err
	}
	if err := checkOutputs(nil, stub.AnswerPath); err != nil {
		return err
	}
	finish, err := c.listen(cmd.ErrOrStderr(), stub.Model)
	if err != nil {
		return err
	}
	c.settings.Start = stub.Start
	result, err := solver.Solve(cmd.Context(), stub.Model, c.settings)
	if result == nil {
		result = &solver.Result{Status: solver.Unknown, Message: err.Error()}
	}
	return errors.Join(err, finish(), writeFile(stub.AnswerPath, func(w io.Writer) error {
		return stub.WriteAnswer(w, amplMessage(result), amplCode(result), result.Solution)
	}))
}

func amplMessage(r *solver.Result) string {
	message := fmt.Sprintf("Kepler %s: %s", amplVersion(), strings.ReplaceAll(string(r.Status), "_", " "))
	if r.Solution != nil {
		message += fmt.Sprintf("; objective %.10g", r.Objective)
	}
	if r.Nodes > 0 && !math.IsInf(r.Bound, 0) {
		message += fmt.Sprintf("; bound %.10g", r.Bound)
	}
	if r.Message != "" {
		message += "; " + r.Message
	}
	return printable(message)
}

// amplCode returns AMPL's solve_result_num. A point without a proof is reported as a
// limit, never as one of the codes from 100, which Pyomo reads as optimal.
func amplCode(r *solver.Result) int {
	const limitWithPoint, limitWithoutPoint, failure = 400, 470, 500
	switch r.Status {
	case solver.Optimal:
		return 0
	case solver.Infeasible:
		return 200
	case solver.Unbounded:
		return 300
	}
	reason := slices.Index([]solver.Status{solver.Unknown, solver.Interrupted, solver.TimeLimit, solver.NodeLimit}, r.Status)
	switch {
	case r.Solution != nil:
		return limitWithPoint + reason
	case r.Status == solver.Unknown:
		return failure
	}
	return limitWithoutPoint + reason
}
