package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/cutlist"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/problems/pack"
	"github.com/kepler-minlp/kepler/solver"
)

// packCall is one call of "kepler pack".
type packCall struct {
	job                     pack.Job
	radii, diameters, start string
	reader                  format.ItemReader
	fill, sheets, quiet     bool
	settings                solver.PackSettings
	out                     packOutputs
}

const packHelp = `Pack circles into a container, and say how far from optimal the layout can be.

The circles come from a CSV file with a column of radii or diameters, and perhaps names, quantities
and values, or from a LIST with commas: a size (2.5), a range (1..20), a count and a size (12x3.5).

The CONTAINER is made as small as possible if it is circle, square, triangle, rectangle or
strip:WIDTH. It is fixed if it is rectangle:WxH, circle:r=R, circle:d=D, square:SIDE or triangle:SIDE.
The question is then whether the circles fit, unless --fill, --select or --sheets asks another.`

func packCommand() *cobra.Command {
	var c packCall
	cmd := &cobra.Command{
		Use:   "pack [FILE.csv] --in CONTAINER",
		Short: "Pack a list of circles into a container",
		Long:  packHelp,
		Example: "  kepler pack --radii 1..20 --in circle --plot layout.svg\n" +
			"  kepler pack --diameters 34 --in rectangle:300x300 --fill --dxf sheet.dxf\n" +
			"  kepler pack blanks.csv --in rectangle:2000x1000 --sheets --clearance 3 --time-limit 60",
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, append(args, "")[0]) },
	}
	c.addJobFlags(cmd)
	flags := cmd.Flags()
	flags.Var(durationFlag(&c.settings.TimeLimit), "time-limit", "stop after this time; a bare number means seconds (default 5s)")
	flags.Var(toleranceFlag("GAP", &c.settings.Gap, 1e-6, 1), "gap", "stop at this relative gap between objective and bound")
	flags.Var(countFlag(&c.settings.Threads, 0, 4096), "threads", "search on this many threads (default all cores)")
	flags.Uint64Var(&c.settings.Seed, "seed", 0, "seed the random choices with `N`")
	flags.BoolVar(&c.settings.HeuristicOnly, "heuristic-only", false, "spend no time on proofs")
	flags.StringVar(&c.start, "start", "", "go on from the layout in `FILE`, as --json or --csv wrote it")
	c.out.addFlags(cmd)
	flags.BoolVarP(&c.quiet, "quiet", "q", false, "print no progress")
	flags.StringVar(&c.reader.Radius, "radius-column", "", "take the radii from this `COLUMN` of the file: a title, or a number from 1")
	flags.StringVar(&c.reader.Diameter, "diameter-column", "", "take the diameters from this `COLUMN`")
	flags.StringVar(&c.reader.Name, "name-column", "", "take the names from this `COLUMN`, or from none")
	flags.StringVar(&c.reader.Quantity, "quantity-column", "", "take the quantities from this `COLUMN`, or from none")
	flags.StringVar(&c.reader.Value, "value-column", "", "take the values from this `COLUMN`, or from none")
	flags.StringVar(&c.reader.Decimal, "decimal", "", "the file's decimal `MARK`, a point or a comma, if its numbers do not show it")
	cmd.MarkFlagsMutuallyExclusive("radius-column", "diameter-column")
	return cmd
}

func (c *packCall) addJobFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	// A list may be given in several parts.
	list := func(target *string) *parsed {
		return &parsed{kind: "LIST", parse: func(text string) error {
			*target += "," + text
			return nil
		}}
	}
	flags.Var(list(&c.radii), "radii", "the radii of the circles")
	flags.Var(list(&c.diameters), "diameters", "or their diameters")
	flags.Var(&parsed{kind: "CONTAINER", parse: func(text string) (err error) {
		c.job.Container, err = cutlist.ParseContainer(text)
		return err
	}}, "in", "the shape to pack them into")
	flags.BoolVar(&c.fill, "fill", false, "place as many circles of the one given size as fit")
	flags.BoolVar(&c.reader.Values, "select", false, "place the most valuable circles that fit; without values, the greatest area")
	flags.BoolVar(&c.sheets, "sheets", false, "place all circles in the fewest copies of the container")
	flags.Float64Var(&c.job.Clearance, "clearance", 0, "keep this `LENGTH` between two circles")
	flags.Float64Var(&c.job.Margin, "margin", 0, "keep this `LENGTH` between a circle and the wall")
	cmd.MarkFlagsMutuallyExclusive("radii", "diameters")
	cmd.MarkFlagsMutuallyExclusive("fill", "select", "sheets")
}

func (c *packCall) run(cmd *cobra.Command, file string) error {
	inputs := []string{file}
	if !sameFile(c.start, c.out.csv) { // a layout may replace the one it improves
		inputs = append(inputs, c.start)
	}
	if err := c.out.check(inputs); err != nil {
		return err
	}
	if _, err := await(cmd.Context(), "reading the job", func() (bool, error) { return true, c.load(cmd, file) }); err != nil {
		return badInput(err)
	}
	if err := c.out.writeModel(cmd, &c.job); err != nil {
		return err
	}
	if !c.quiet {
		log := newPackLog(cmd.ErrOrStderr(), &c.job)
		c.settings.OnEvent = log.record
	}
	result, err := solver.Pack(cmd.Context(), &c.job, c.settings)
	if err != nil {
		return err
	}
	return c.out.deliver(cmd, &c.job, result)
}

// load completes the job, and reads the start.
func (c *packCall) load(cmd *cobra.Command, file string) error {
	switch {
	case c.job.Container.Shape == "":
		return errors.WithHint(errors.New("pack needs a container"), "say --in circle, --in square or --in rectangle:300x200, for example")
	case c.fill:
		c.job.Goal = pack.Fill
	case c.sheets:
		c.job.Goal = pack.FewestSheets
	case c.reader.Values:
		c.job.Goal = pack.MostValuable
	}
	if c.job.Goal != pack.PlaceAll && !c.job.Container.Fixed() {
		return errors.New("--fill, --select and --sheets need a container of a fixed size, such as rectangle:300x200 or circle:d=50")
	}
	place, err := c.loadItems(cmd, file)
	if err != nil {
		return err
	}
	err = c.job.Validate()
	if fault := new(pack.ItemError); errors.As(err, &fault) {
		return errors.Newf("%s: %s", place(fault.Item), fault.Reason)
	}
	if err != nil || c.start == "" {
		return err
	}
	return withInput(cmd, c.start, func(in io.Reader) (err error) {
		c.settings.Start, err = cutlist.Read(in, &c.job)
		return errors.Wrap(err, c.start)
	})
}

// loadItems returns a function that says where an item was written.
func (c *packCall) loadItems(cmd *cobra.Command, file string) (place func(item int) string, err error) {
	text, flag, multiple := cmp.Or(c.radii, c.diameters), "--radii", 1.0
	if c.diameters != "" {
		flag, multiple = "--diameters", 2
	}
	switch {
	case file == "" && text == "":
		return nil, errors.New("pack needs circles: a CSV file, --radii or --diameters")
	case file != "" && text != "":
		return nil, errors.WithHint(errors.Newf("the circles are given twice, as %q and by %s", file, flag),
			"a list has commas and no spaces; for the column of a file, see --radius-column")
	case text != "":
		var entries []string
		c.job.Items, entries, err = cutlist.ParseList(text[1:], multiple)
		return func(item int) string { return flag + " " + entries[item] }, errors.Wrap(err, flag)
	}
	var list *format.ItemList
	if err := withInput(cmd, file, func(in io.Reader) (err error) { list, err = c.reader.Read(in, file); return err }); err != nil {
		return nil, err
	}
	for _, warning := range list.Warnings {
		fmt.Fprintf(cmd.ErrOrStderr(), "kepler: warning: %s\n", printable(warning))
	}
	c.job.Items, c.out.unit = list.Items, list.Unit
	return func(item int) string { return fmt.Sprintf("%s:%d", file, list.Lines[item]) }, nil
}

// withInput lets read have a file, or standard input for a dash.
func withInput(cmd *cobra.Command, path string, read func(io.Reader) error) error {
	if path == "-" {
		return read(cmd.InOrStdin())
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return read(file)
}
