package cli

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/report"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/solver"
)

// proved is the status of a finished part. Only merge may call anything optimal.
const proved solver.Status = "proved"

// partCall is one call of "kepler part".
type partCall struct {
	settings    solver.Settings
	json, quiet bool
}

type partJSON struct {
	Part    string        `json:"part"`
	Status  solver.Status `json:"status"`
	Message string        `json:"message,omitempty"`
	progressJSON
}

func partCommand() *cobra.Command {
	var c partCall
	cmd := &cobra.Command{
		Use:   "part PART",
		Short: "Search one part of a split",
		Long: "Search one part of a split, from where its last run stopped.\n" +
			"PART is a .part or .proof file that 'kepler split' wrote; commands.txt holds this command for each.",
		Example: "  kepler part p20/parts/07.part --threads 8",
		Args:    arguments("PART"),
		RunE:    func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	addLimitFlags(cmd, &c.settings)
	addThreadsFlag(cmd, &c.settings)
	addIntervalFlag(cmd, &c.settings)
	flags.BoolVar(&c.json, "json", false, "print the result as one JSON object")
	flags.BoolVarP(&c.quiet, "quiet", "q", false, "print no log")
	return cmd
}

func (c *partCall) run(cmd *cobra.Command, path string) error {
	if !c.quiet {
		c.settings.OnEvent = (&solverLog{out: cmd.ErrOrStderr()}).record
	}
	solve := solver.SolvePart
	if filepath.Ext(path) == ".proof" {
		solve = solver.ProvePart
	}
	result, err := solve(cmd.Context(), path, c.settings)
	if errors.Is(err, solver.ErrSplitAgain) {
		// Its line stays in commands.txt, and must not count as a failed job.
		fmt.Fprintf(cmd.ErrOrStderr(), "kepler: %s; there is nothing to do\n", printable(err.Error()))
		return nil
	}
	if result == nil {
		return err
	}
	if result.Status == solver.Optimal || result.Status == solver.Infeasible {
		result.Status, result.Message = proved, ""
	}
	return errors.Join(c.print(cmd.OutOrStdout(), path, result), err)
}

func (c *partCall) print(w io.Writer, path string, r *solver.Result) error {
	if c.json {
		return printJSON(w, partJSON{path, r.Status, r.Message, newProgressJSON(r.Progress)})
	}
	status := report.Words(r.Status)
	if r.Message != "" {
		status += " (" + r.Message + ")"
	}
	return printText(w, printable(fmt.Sprintf("%s: %s after %s; best objective known %s, bound in this part %s\n",
		path, status, table.Plural(r.Nodes, "node"), table.Value(r.Objective), table.Value(r.Bound))))
}
