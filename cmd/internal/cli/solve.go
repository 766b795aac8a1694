package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/report"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/solver"
)

// solveCall is one call of "kepler solve".
type solveCall struct {
	settings solver.Settings
	// The files to read, and those that are written during the solve.
	start, debugSolution, progress, profile string
	quiet                                   bool
	out                                     solveOutputs
}

func solveCommand() *cobra.Command {
	var c solveCall
	cmd := &cobra.Command{
		Use:   "solve MODEL",
		Short: "Find a global optimum and prove it",
		Long:  "Find a global optimum and prove it.\n\n" + modelHelp() + "\n\n" + logHelp(),
		Example: "  kepler solve circles:10 --plot circles.svg\n" +
			"  kepler solve model.lp --time-limit 10m --solution best.sol --json",
		Args: arguments("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	c.addSettings(cmd)
	flags.BoolVar(&c.settings.AllOptima, "all-optima", false, "list every optimal assignment of the integer variables, once for each orbit")
	flags.StringVar(&c.start, "start", "", "begin with the full or partial solution in `FILE`")
	flags.StringVar(&c.debugSolution, "debug-solution", "", "name the step that loses the known optimum in `FILE`")
	flags.StringVar(&c.settings.Checkpoint, "checkpoint", "", "save the search to `FILE`, at intervals and when it stops")
	addIntervalFlag(cmd, &c.settings)
	flags.StringVar(&c.settings.Resume, "resume", "", "go on from the checkpoint in `FILE`")
	cmd.MarkFlagsMutuallyExclusive("resume", "debug-solution")
	flags.StringVar(&c.settings.Proof, "proof", "", "write a certificate of the final bound to `FILE`, for 'kepler verify'")
	c.out.addFlags(cmd)
	flags.StringVar(&c.progress, "progress", "", "write the events of the solve to `FILE` as JSON lines")
	flags.StringVar(&c.profile, "cpuprofile", "", "write a CPU profile to `FILE`")
	flags.Lookup("cpuprofile").Hidden = true
	return cmd
}

// addSettings declares the flags that are also options of the AMPL protocol.
func (c *solveCall) addSettings(cmd *cobra.Command) {
	flags := cmd.Flags()
	addModeFlag(cmd, &c.settings)
	addSearchFlags(cmd, &c.settings)
	flags.BoolVar(&c.settings.HeuristicOnly, "heuristic-only", false, "skip the proof, and search for solutions until the time limit (default 5s)")
	addThreadsFlag(cmd, &c.settings)
	c.settings.ExplainTime = 3 * time.Second
	flags.Var(durationFlag(&c.settings.ExplainTime), "explain-time", "how long to look for the reason why a model is infeasible")
	flags.BoolVarP(&c.quiet, "quiet", "q", false, "print no log")
}

func (c *solveCall) run(cmd *cobra.Command, arg string) error {
	inputs := []string{arg, c.debugSolution, groupPath(c.settings.Group)}
	if !sameFile(c.start, c.out.solution) { // a solution may replace the one it improves
		inputs = append(inputs, c.start)
	}
	if !sameFile(c.settings.Resume, c.settings.Checkpoint) && !sameFile(c.settings.Resume, c.settings.Proof) { // and a checkpoint the one it goes on from
		inputs = append(inputs, c.settings.Resume)
	}
	if err := c.out.check(inputs, c.progress, c.profile, c.settings.Proof, c.settings.Checkpoint); err != nil {
		return err
	}
	c.out.optima = c.settings.AllOptima
	c.out.page = report.Solve{Command: commandLine(), Mode: c.settings.Symmetry}
	m, stopped, err := c.load(cmd, arg)
	if err != nil {
		return err
	}
	if stopped != nil {
		return c.out.deliver(cmd, &problems.Model{Name: arg}, stopped)
	}
	result, err := c.solve(cmd, m)
	if result == nil {
		return err
	}
	return errors.Join(c.out.deliver(cmd, m, result), err)
}

// load reads the inputs, on the clock of the time limit. If that runs out or the user
// interrupts, it returns the result of the solve in place of a model.
func (c *solveCall) load(cmd *cobra.Command, arg string) (*problems.Model, *solver.Result, error) {
	ctx, began := cmd.Context(), time.Now()
	if c.settings.TimeLimit > 0 {
		// The grace lets a small file be read, and refused, however short the limit.
		const grace = 500 * time.Millisecond
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.settings.TimeLimit+grace)
		defer cancel()
	}
	m, err := awaitModel(ctx, cmd, arg)
	if err != nil && ctx.Err() != nil {
		stopped := &solver.Result{Status: solver.TimeLimit, Message: "the model had not been read yet"}
		if cmd.Context().Err() != nil {
			stopped.Status = solver.Interrupted
		}
		stopped.Progress = solver.Progress{Objective: math.NaN(), Bound: math.NaN(), Gap: math.Inf(1), Elapsed: time.Since(began)}
		return nil, stopped, nil
	}
	if err != nil {
		return nil, nil, err
	}
	if c.settings.TimeLimit > 0 {
		c.settings.TimeLimit = max(c.settings.TimeLimit-time.Since(began), time.Nanosecond)
	}
	m.Name = arg
	return m, nil, badInput(errors.CombineErrors(c.readSolutions(m), c.out.checkModel(m)))
}

func (c *solveCall) readSolutions(m *problems.Model) (err error) {
	if c.start != "" {
		if c.settings.Start, err = format.ReadSolutionFile(c.start, m); err != nil {
			return err
		}
	}
	if c.debugSolution != "" {
		if c.settings.DebugSolution, err = format.ReadSolutionFile(c.debugSolution, m); err != nil {
			return err
		}
		if v := slices.IndexFunc(c.settings.DebugSolution, math.IsNaN); v >= 0 {
			return errors.Newf("%s: a debug solution must be complete, and %q has no value", c.debugSolution, m.Vars[v].Name)
		}
	}
	return nil
}

// solve runs the solver, and whatever follows it as it runs. There may be a result beside an error.
func (c *solveCall) solve(cmd *cobra.Command, m *problems.Model) (result *solver.Result, err error) {
	listeners := []func(solver.Event){c.out.page.Record}
	if c.progress != "" {
		events, failure := openEventLog(c.progress)
		if failure != nil {
			return nil, badInput(failure)
		}
		defer func() { err = errors.Join(err, events.close()) }()
		listeners = append(listeners, events.record)
	}
	if c.profile != "" {
		file, failure := os.Create(c.profile)
		if failure != nil {
			return nil, writeError(c.profile, failure)
		}
		defer func() { err = errors.Join(err, writeError(c.profile, file.Close())) }()
		if err := pprof.StartCPUProfile(file); err != nil {
			return nil, err
		}
		defer pprof.StopCPUProfile()
	}
	if !c.quiet {
		log := &solverLog{out: cmd.ErrOrStderr()}
		log.say(fmt.Sprintf("%s: %s", m.Name, report.Describe(m)))
		if c.start != "" {
			log.say("start: " + describeStart(m, c.settings.Start, cmp.Or(c.settings.FeasTol, 1e-6)))
		}
		listeners = append(listeners, log.record)
	}
	c.settings.OnEvent = func(e solver.Event) {
		for _, listener := range listeners {
			listener(e)
		}
	}
	return solver.Solve(cmd.Context(), m, c.settings)
}
