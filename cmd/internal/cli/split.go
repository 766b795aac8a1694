package cli

import (
	"bytes"
	_ "embed"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/solver"
)

//go:embed slurm.sh
var slurmScript []byte

// splitCall is one call of "kepler split".
type splitCall struct {
	settings     solver.Settings
	parts        int
	out, start   string
	quiet, proof bool
}

func splitCommand() *cobra.Command {
	var c splitCall
	cmd := &cobra.Command{
		Use:   "split MODEL --parts N --out DIR",
		Short: "Cut a search into parts for a cluster",
		Long: "Find a good solution, and cut the search into parts of about equal size.\n" +
			"DIR gets commands.txt for GNU parallel and slurm.sh for Slurm; 'kepler merge DIR' gives the result.\n" +
			"A .part file in the place of MODEL is split again, within its own folder.\n\n" + modelHelp(),
		Example: "  kepler split points:20 --parts 64 --out p20\n" +
			"  (cd p20 && parallel < commands.txt)\n" +
			"  kepler split p20/parts/07.part --parts 8",
		Args: arguments("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.Var(countFlag(&c.parts, 1, solver.MaxParts), "parts", "make this many parts")
	flags.StringVar(&c.out, "out", "", "write them to the new folder `DIR`")
	addModeFlag(cmd, &c.settings)
	addSearchFlags(cmd, &c.settings)
	flags.Lookup("time-limit").Usage = "spend at most this time on splitting; a bare number means seconds"
	flags.Lookup("node-limit").Usage = "spend at most this many nodes on splitting"
	addThreadsFlag(cmd, &c.settings)
	flags.StringVar(&c.start, "start", "", "begin with the full or partial solution in `FILE`")
	flags.StringVar(&c.settings.Resume, "resume", "", "split what the checkpoint in `FILE` has left to do")
	flags.BoolVar(&c.proof, "proof", false, "split the proof that the best solution found is optimal")
	flags.BoolVarP(&c.quiet, "quiet", "q", false, "print no log")
	_ = cmd.MarkFlagRequired("parts") // fails only for an unknown flag
	return cmd
}

func (c *splitCall) run(cmd *cobra.Command, arg string) error {
	if !c.quiet {
		c.settings.OnEvent = (&solverLog{out: cmd.ErrOrStderr()}).record
	}
	split := c.splitModel
	if filepath.Ext(arg) == ".part" {
		split = c.splitPart
	}
	division, err := split(cmd, arg)
	if err != nil {
		return err
	}
	before, err := addCommands(division)
	if err != nil {
		return err
	}
	first, last := before+1, before+len(division.Parts)
	return printText(cmd.OutOrStdout(), fmt.Sprintf("%s in %s (lines %d to %d of commands.txt), with %s; objective %s, bound %s\n",
		table.Plural(len(division.Parts), "part"), printable(division.Dir), first, last,
		table.Plural(division.Open, "open node"), table.Value(division.Objective), table.Value(division.Bound)))
}

func (c *splitCall) splitModel(cmd *cobra.Command, arg string) (*solver.Division, error) {
	if c.out == "" {
		return nil, badInput(errors.New("split needs --out DIR"))
	}
	m, err := loadModel(cmd, arg)
	if err != nil {
		return nil, err
	}
	m.Name = arg
	if c.start != "" {
		if c.settings.Start, err = format.ReadSolutionFile(c.start, m); err != nil {
			return nil, badInput(err)
		}
	}
	if c.proof {
		return solver.SplitProof(cmd.Context(), m, c.out, c.parts, c.settings)
	}
	return solver.Split(cmd.Context(), m, c.out, c.parts, c.settings)
}

func (c *splitCall) splitPart(cmd *cobra.Command, path string) (*solver.Division, error) {
	if home := filepath.Join(filepath.Dir(path), ".."); c.out != "" && !sameFile(c.out, home) {
		return nil, badInput(errors.WithHint(errors.Newf("the new parts must stay in %s, where merge looks for them", home), "leave out --out"))
	}
	for _, name := range []string{"symmetry", "graph", "group", "gap", "abs-gap", "feas-tol", "cutoff", "start", "resume", "proof"} {
		if cmd.Flags().Changed(name) {
			return nil, badInput(errors.Newf("--%s cannot be given for a part: the first split has settled it", name))
		}
	}
	division, err := solver.SplitPart(cmd.Context(), path, c.parts, c.settings)
	if errors.Is(err, solver.ErrSplitAgain) {
		return nil, badInput(errors.WithHint(err, "split one of its own parts instead"))
	}
	return division, err
}

// addCommands appends the new parts to commands.txt, and returns how many lines it had.
// The old lines keep their places, because queued jobs of an array refer to them by number.
// The paths are made of digits, dots and fixed words, so they need no quoting.
func addCommands(division *solver.Division) (before int, err error) {
	path := filepath.Join(division.Dir, "commands.txt")
	old, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return 0, errors.Wrap(err, "cannot list the new parts")
	}
	lines := strings.FieldsFunc(string(old), func(r rune) bool { return r == '\n' })
	before = len(lines)
	for _, part := range division.Parts {
		lines = append(lines, "kepler part "+part+" --threads 1")
	}
	if err := writeText(path, strings.Join(lines, "\n")+"\n"); err != nil {
		return before, err
	}
	return before, fitSlurmScript(filepath.Join(division.Dir, "slurm.sh"), len(lines))
}

// fitSlurmScript writes the script, or sets the size of the array in one that users may have edited.
func fitSlurmScript(path string, lines int) error {
	const largestArray = 1000 // under Slurm's default MaxArraySize
	script, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		script, err = slurmScript, nil
	}
	if err != nil {
		return errors.Wrap(err, "cannot update the script for Slurm")
	}
	if bytes.Contains(script, []byte("STRIDE")) { // In the scripts of earlier versions, a task runs one line.
		lines = min(lines, largestArray)
	}
	arraySize := regexp.MustCompile(`(?m)^(#SBATCH\s+(?:--array[= ]|-a ?)1-)\d+`)
	return writeText(path, arraySize.ReplaceAllString(string(script), "${1}"+strconv.Itoa(lines)))
}
