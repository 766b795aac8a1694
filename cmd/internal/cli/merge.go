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

// mergeCall is one call of "kepler merge".
type mergeCall struct {
	out   solveOutputs
	proof string
}

type mergeJSON struct {
	resultJSON
	Missing []string         `json:"missing"`
	Parts   []partStatusJSON `json:"parts"`
}

type partStatusJSON struct {
	Part     string `json:"part"`
	Finished bool   `json:"finished"`
	Nodes    int64  `json:"nodes"`
}

func mergeCommand() *cobra.Command {
	var c mergeCall
	cmd := &cobra.Command{
		Use:   "merge DIR",
		Short: "Give the result of a split",
		Long: "Give the best solution of a split, its bound, and the parts that are still missing.\n" +
			"It changes nothing in DIR, and may be called while parts are running.",
		Example: "  kepler merge p20 --solution best.sol",
		Args:    arguments("DIR"),
		RunE:    func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&c.out.json, "json", false, "print the result as one JSON object")
	flags.StringVar(&c.out.solution, "solution", "", "write the best solution to `FILE`")
	flags.StringVar(&c.out.plot, "plot", "", "draw the packing to `FILE` (.svg, .png or .pdf)")
	flags.StringVar(&c.proof, "proof", "", "join the parts of 'kepler split --proof' in `FILE`")
	return cmd
}

func (c *mergeCall) run(cmd *cobra.Command, dir string) error {
	if err := c.out.check([]string{filepath.Join(dir, "split"), filepath.Join(dir, "trunk.proof")}, c.proof); err != nil {
		return err
	}
	merged, err := c.merge(cmd, dir)
	if err != nil {
		return err
	}
	if err := c.out.checkModel(merged.Model); err != nil {
		return badInput(err)
	}
	for _, part := range merged.Parts {
		if part.Trouble != nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "kepler: warning: %s\n", printable(part.Trouble.Error()))
		}
	}
	unsaved, err := c.out.writeFiles(cmd, merged.Model, merged.Result)
	return errors.Join(err, c.print(cmd.OutOrStdout(), merged, unsaved))
}

func (c *mergeCall) merge(cmd *cobra.Command, dir string) (merged *solver.Merged, err error) {
	switch split := solver.IsSplitProof(dir); {
	case !split && c.proof != "":
		return nil, badInput(errors.WithHint(errors.Newf("%s holds no proof", dir), "split with --proof"))
	case !split:
		return solver.Merge(cmd.Context(), dir)
	case c.proof == "":
		return solver.MergeProof(cmd.Context(), dir, nil)
	case sameFile(filepath.Dir(c.proof), filepath.Join(dir, "parts")):
		return nil, badInput(errors.Newf("%s would be taken for a part", c.proof))
	}
	err = writeFile(c.proof, func(w io.Writer) (err error) {
		merged, err = solver.MergeProof(cmd.Context(), dir, w)
		return err
	})
	return merged, err
}

func (c *mergeCall) print(w io.Writer, merged *solver.Merged, unsaved []float64) error {
	object := mergeJSON{resultJSON: newResultJSON(merged.Model, merged.Result), Missing: []string{}}
	var missing []solver.PartStatus
	for _, part := range merged.Parts {
		object.Parts = append(object.Parts, partStatusJSON{part.Path, part.Finished, part.Nodes})
		if !part.Finished {
			object.Missing, missing = append(object.Missing, part.Path), append(missing, part)
		}
	}
	if c.out.json {
		return printJSON(w, object)
	}
	return printTables(w, report.Solution(merged.Model, unsaved), table.Of("", missing,
		table.Text("missing part", func(p solver.PartStatus) string { return p.Path }),
		table.Numeric("nodes so far", func(p solver.PartStatus) string { return table.Count(p.Nodes) }),
	), report.Summary(merged.Model, merged.Result))
}
