package cli

import (
	"bytes"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
)

func convertCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "convert MODEL OUT",
		Short: "Write a model as an LP or MPS file",
		Long: "Write a linear or quadratic model to OUT, whose name ends in .lp or .mps, or in one of\n" +
			"them and .gz. Comments at the top list the variables that had to be renamed.\n\n" + modelHelp(),
		Example: "  kepler convert circles:10 circles.lp\n  kepler convert model.nl model.mps.gz",
		Args:    arguments("MODEL", "OUT"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkOutputs(args[:1], args[1]); err != nil {
				return err
			}
			m, err := loadModel(cmd, args[0])
			if err != nil {
				return err
			}
			return writeModel(cmd, args[1], m)
		},
	}
}

// writeModel writes m in the format that the extension of path names. A model that does
// not fit the format is a wrong call; a file that cannot be written is a failure.
func writeModel(cmd *cobra.Command, path string, m *problems.Model) error {
	text, err := await(cmd.Context(), "writing "+path, func() (string, error) {
		var text bytes.Buffer
		err := format.Write(&text, path, m)
		return text.String(), errors.Wrapf(err, "cannot write %s", path)
	})
	if err != nil {
		return err
	}
	return writeText(path, text)
}
