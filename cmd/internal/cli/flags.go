package cli

import (
	"cmp"
	"math"
	"strconv"
	"time"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/solver"
)

// parsed is a flag that a function reads.
type parsed struct {
	kind, text string
	parse      func(text string) error
}

func (p *parsed) Type() string   { return p.kind }
func (p *parsed) String() string { return p.text }

func (p *parsed) Set(text string) error {
	p.text = text
	return p.parse(text)
}

// durationFlag reads a length of time, in which a bare number means seconds.
func durationFlag(target *time.Duration) *parsed {
	flag := &parsed{kind: "TIME", parse: func(text string) error {
		value, err := time.ParseDuration(text)
		if seconds, notNumber := strconv.ParseFloat(text, 64); notNumber == nil && seconds > 0 {
			const century = 100 * 365 * 24 * 3600
			value, err = time.Duration(math.Ceil(min(seconds, century)*float64(time.Second))), nil
		}
		if err != nil || value <= 0 {
			return errors.New("expected a positive time such as 60, 1.5s, 10m or 2h")
		}
		*target = value
		return nil
	}}
	if *target != 0 {
		flag.text = target.String()
	}
	return flag
}

// countFlag reads a whole number within limits, which may be written as 1e6.
func countFlag[T int | int64](target *T, least, most float64) *parsed {
	return &parsed{kind: "N", parse: func(text string) error {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || value != math.Floor(value) || value < least || value > most {
			return errors.Newf("expected a whole number from %g to %g", least, most)
		}
		*target = T(value)
		return nil
	}}
}

// toleranceFlag reads a tolerance. The solver takes 0 for its default, and a negative value for 0.
func toleranceFlag(kind string, target *float64, usual, limit float64) *parsed {
	return &parsed{kind: kind, text: strconv.FormatFloat(usual, 'g', -1, 64), parse: func(text string) error {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || !(value >= 0 && value < limit) {
			return errors.Newf("expected a number such as 1e-4, at least 0 and below %g", limit)
		}
		*target = cmp.Or(value, -1)
		return nil
	}}
}

func cutoffFlag(target **float64) *parsed {
	return &parsed{kind: "VALUE", parse: func(text string) error {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			return errors.New("expected a finite number")
		}
		*target = &value
		return nil
	}}
}

// addSearchFlags declares the flags that solve and compare share.
func addSearchFlags(cmd *cobra.Command, s *solver.Settings) {
	flags := cmd.Flags()
	s.Gap = 1e-6 // for reports to quote
	flags.Var(toleranceFlag("GAP", &s.Gap, s.Gap, 1), "gap", "stop at this relative gap between objective and bound")
	flags.Var(toleranceFlag("GAP", &s.AbsGap, 1e-7, math.Inf(1)), "abs-gap", "or at this absolute gap; the default shrinks with a small objective")
	flags.Var(toleranceFlag("VALUE", &s.FeasTol, 1e-6, 1), "feas-tol", "let a solution miss a row or a bound by this much, if there is no exact one")
	addLimitFlags(cmd, s)
	flags.Uint64Var(&s.Seed, "seed", 0, "seed the random choices with `N`")
	flags.Var(cutoffFlag(&s.Cutoff), "cutoff", "look only for solutions at least as good as this")
	flags.BoolVar(&s.NoHeuristics, "no-heuristics", false, "leave it to the tree to find solutions")
	addSwitchFlags(cmd, s)
	addGroupFlags(cmd, s)
}

func addLimitFlags(cmd *cobra.Command, s *solver.Settings) {
	flags := cmd.Flags()
	flags.Var(durationFlag(&s.TimeLimit), "time-limit", "stop a solve after this time; a bare number means seconds")
	flags.Var(countFlag(&s.NodeLimit, 1, 1e18), "node-limit", "stop a solve after this many nodes")
}

func addModeFlag(cmd *cobra.Command, s *solver.Settings) {
	cmd.Flags().TextVar(&s.Symmetry, "symmetry", solver.Full, "use symmetry in this `MODE`: off, static, orbital or full")
}

func addThreadsFlag(cmd *cobra.Command, s *solver.Settings) {
	cmd.Flags().Var(countFlag(&s.Threads, 0, 4096), "threads", "search on this many threads; one is reproducible (default all cores)")
}

func addIntervalFlag(cmd *cobra.Command, s *solver.Settings) {
	cmd.Flags().Var(durationFlag(&s.CheckpointInterval), "checkpoint-interval", "save this often (default a tenth of the run so far, up to a minute)")
}
