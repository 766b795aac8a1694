package cli

import (
	"fmt"
	"io"
	"math"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
)

// checkCall is one call of "kepler check".
type checkCall struct {
	tolerance        float64
	absentZero, json bool
}

type checkJSON struct {
	Feasible     bool   `json:"feasible"`
	Objective    number `json:"objective"`
	MaxViolation number `json:"max_violation"`
	Where        string `json:"where,omitempty"`
}

func checkCommand() *cobra.Command {
	c := checkCall{tolerance: 1e-6}
	cmd := &cobra.Command{
		Use:   "check MODEL SOLUTION",
		Short: "Check a solution against a model",
		Long: "Evaluate a model as written at the point in SOLUTION, with code that shares nothing\n" +
			"with the solver. The exit status is 1 if the point is not feasible.\n\n" +
			"SOLUTION is a file, or - for standard input. It holds lines \"name value\", the object\n" +
			"that solve --json prints, or a solution of Gurobi, SCIP, MIPLIB or QPLIB. The last three\n" +
			"leave out zeros; any other must give every variable.\n\n" + modelHelp(),
		Example: "  kepler check model.lp best.sol\n  kepler solve model.lp --json | kepler check model.lp -",
		Args:    arguments("MODEL", "SOLUTION"),
		RunE:    func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0], args[1]) },
	}
	flags := cmd.Flags()
	tolerance := toleranceFlag("VALUE", &c.tolerance, c.tolerance, math.Inf(1))
	flags.Var(tolerance, "feas-tol", "accept a point that misses no bound, integer or row by more than this")
	flags.Var(tolerance, "tolerance", "the same as --feas-tol")
	flags.BoolVar(&c.absentZero, "absent-zero", false, "take the variables that SOLUTION leaves out as 0")
	flags.BoolVar(&c.json, "json", false, "print the verdict as one JSON object")
	return cmd
}

func (c *checkCall) run(cmd *cobra.Command, modelArg, solutionArg string) error {
	if modelArg == "-" && solutionArg == "-" {
		return badInput(errors.New("only one of MODEL and SOLUTION can be standard input"))
	}
	m, err := loadModel(cmd, modelArg)
	if err != nil {
		return err
	}
	x, err := await(cmd.Context(), "reading "+solutionArg, func() ([]float64, error) {
		return c.readPoint(solutionArg, cmd.InOrStdin(), m)
	})
	if err != nil {
		return err
	}
	verdict, err := m.Check(x)
	if err != nil {
		return err
	}
	feasible := verdict.MaxViolation <= max(c.tolerance, 0)
	if err := c.print(cmd.OutOrStdout(), feasible, verdict); err != nil || feasible {
		return err
	}
	if math.IsInf(verdict.MaxViolation, 1) {
		return errors.Newf("the solution is not feasible: %s has no finite value there", verdict.Where)
	}
	return errors.Newf("the solution is not feasible: it misses %s by %.3g", verdict.Where, verdict.MaxViolation)
}

// readPoint returns a value for every variable.
func (c *checkCall) readPoint(arg string, stdin io.Reader, m *problems.Model) (x []float64, err error) {
	if arg == "-" {
		arg = "standard input"
		x, err = format.ReadSolution(stdin, arg, m)
	} else {
		x, err = format.ReadSolutionFile(arg, m)
	}
	var absent []string
	for v, value := range x {
		if math.IsNaN(value) {
			x[v], absent = 0, append(absent, m.Vars[v].Name)
		}
	}
	if len(absent) > 0 && !c.absentZero {
		err = errors.WithHint(errors.Newf("%s: no value for %d of the %d variables, first %q", arg, len(absent), len(x), absent[0]),
			"if the file leaves out zeros, add --absent-zero")
	}
	return x, err
}

func (c *checkCall) print(w io.Writer, feasible bool, verdict problems.Check) error {
	if c.json {
		return printJSON(w, checkJSON{feasible, number(verdict.Objective), number(verdict.MaxViolation), verdict.Where})
	}
	answer, where := "no", ""
	if feasible {
		answer = "yes"
	}
	if verdict.Where != "" {
		where = " (" + verdict.Where + ")"
	}
	return printText(w, fmt.Sprintf("feasible       %s\nobjective      %.12g\nmax violation  %.3g%s\n", answer, verdict.Objective, verdict.MaxViolation, where))
}
