package solver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
)

// Study says what [Compare] runs. The zero value runs the four modes once, on one thread.
type Study struct {
	// Modes are the modes to compare. Reductions are measured against [Off], if it is among them.
	Modes []Mode
	// Seeds repeats every run once for each. Nil runs the seed of Settings.
	Seeds []uint64
	// CommonCutoff takes the luck of the heuristics out of the comparison. Each model is
	// first solved in mode [Full], and every run starts from that solution without heuristics.
	CommonCutoff bool
	// Settings hold for each run, limits included. Here zero Threads means one.
	Settings Settings
	// OnRun is called after each run, when its reduction is not yet known.
	OnRun func(Run)
}

// Run is one solve of a study.
type Run struct {
	Model *problems.Model
	Mode  Mode
	Seed  uint64
	*Result
	// Reduction compares the run with that of mode Off on the same model and seed.
	Reduction Reduction
}

// Comparison is the outcome of a study.
type Comparison struct {
	// Models has, for each model, one summary over the seeds for each mode.
	Models [][]Summary
	// Means has one summary for each mode, over the models on which every run was made.
	Means []Summary
}

// ErrDisagreement is the cause of the error with which [Compare] reports runs that
// contradict each other. One of them is then wrong.
var ErrDisagreement = errors.New("two runs disagree")

// Compare solves each model in each symmetry mode, one run after another. A run is just
// what [Solve] gives with the same settings.
//
// If ctx ends, Compare returns the runs made so far. It returns them with an error too,
// whether a run failed or, once all are made, two of them disagree.
func Compare(ctx context.Context, models []*problems.Model, study Study) (*Comparison, error) {
	if len(study.Modes) == 0 {
		study.Modes = []Mode{Off, Static, Orbital, Full}
	}
	if len(study.Seeds) == 0 {
		study.Seeds = []uint64{study.Settings.Seed}
	}
	if study.Settings.Threads == 0 {
		study.Settings.Threads = 1
	}
	c := &Comparison{}
	if hasRepeats(study.Modes) || hasRepeats(study.Seeds) {
		return c, errors.New("a study must not repeat a mode or a seed")
	}
	if study.Settings.Checkpoint != "" || study.Settings.Resume != "" {
		return c, errors.New("the runs of a study cannot share a checkpoint")
	}
	if slices.Contains(models, nil) {
		return c, errors.New("a model of the study is nil")
	}
	var all []Run
	var faults []error
	for _, m := range models {
		runs, err := study.run(ctx, m)
		if len(runs) > 0 {
			c.Models = append(c.Models, summarise(runs, study.Modes))
		}
		if len(runs) == len(study.Modes)*len(study.Seeds) {
			all = append(all, runs...)
		}
		if faults = append(faults, disagreement(runs), err); err != nil {
			break
		}
	}
	c.Means = summarise(all, study.Modes)
	return c, errors.Join(faults...)
}

func hasRepeats[T Mode | uint64](list []T) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(list)))) < len(list)
}

// run makes the runs of one model, seed by seed.
func (s Study) run(ctx context.Context, m *problems.Model) ([]Run, error) {
	settings, err := s.commonSettings(ctx, m)
	if err != nil {
		return nil, errors.Wrapf(err, "%s, in search of a common cutoff", m.Name)
	}
	var runs []Run
	for _, settings.Seed = range s.Seeds {
		first := len(runs)
		for _, settings.Symmetry = range s.Modes {
			if ctx.Err() != nil {
				break
			}
			run := Run{Model: m, Mode: settings.Symmetry, Seed: settings.Seed, Reduction: noReduction()}
			if run.Result, err = Solve(ctx, m, settings); err != nil {
				return runs, errors.Wrapf(err, "%s, %s", m.Name, run.label())
			}
			if runs = append(runs, run); s.OnRun != nil {
				s.OnRun(run)
			}
		}
		setReductions(runs[first:])
	}
	return runs, nil
}

func (s Study) commonSettings(ctx context.Context, m *problems.Model) (Settings, error) {
	settings := s.Settings
	if !s.CommonCutoff || ctx.Err() != nil {
		return settings, nil
	}
	settings.Symmetry, settings.Seed = Full, s.Seeds[0]
	pilot, err := Solve(ctx, m, settings)
	if err != nil {
		return settings, err
	}
	settings.Start, settings.NoHeuristics = pilot.Solution, true
	return settings, nil
}

// Finished reports whether the run ended with a proof, so that its tree is complete.
func (r Run) Finished() bool {
	return r.Status == Optimal || r.Status == Infeasible || r.Status == Unbounded
}

func (r Run) label() string { return fmt.Sprintf("mode %s with seed %d", r.Mode, r.Seed) }

// disagreement looks for a run that found what another proved impossible. Runs that hit a
// limit count too: their solutions and bounds are as valid as any.
func disagreement(runs []Run) error {
	for _, finder := range runs {
		for _, prover := range runs {
			if contradicts(finder, prover) {
				return errors.Errorf("%w on %s: %s is %s with objective %.10g, but %s is %s with bound %.10g",
					ErrDisagreement, finder.Model.Name, finder.label(), finder.Status, finder.Objective,
					prover.label(), prover.Status, prover.Bound)
			}
		}
	}
	return nil
}

func contradicts(finder, prover Run) bool {
	// A solution may pass a bound by what the feasibility tolerance gains it.
	const tolerance = 1e-6
	sign := 1.0
	if finder.Model.Sense == problems.Maximize {
		sign = -1
	}
	switch {
	case finder.Status == Unbounded:
		return prover.Status == Infeasible || prover.Status != Unbounded && sign*prover.Bound > math.Inf(-1)
	case finder.Solution == nil:
		return false
	}
	return sign*(prover.Bound-finder.Objective) > tolerance*max(1, math.Abs(finder.Objective))
}
