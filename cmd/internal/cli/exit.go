package cli

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/solver"
)

// The exit statuses.
const (
	exitDone     = 0 // the command did its work, whatever it found
	exitFailed   = 1 // the command failed, or a check found a violation
	exitBadInput = 2 // a wrong call or unreadable input
)

var errBadInput = errors.New("a wrong call or unreadable input")

// badInput marks err as a wrong call or unreadable input. It returns nil for nil.
func badInput(err error) error { return errors.Mark(err, errBadInput) }

// execute runs the command that root's arguments name, reports its error and returns
// the exit status. Whatever cobra refuses before a command starts is a wrong call.
func execute(ctx context.Context, root *cobra.Command) int {
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	if !started {
		err = badInput(errors.WithHintf(err, "see '%s --help'", cmd.CommandPath()))
	}
	printError(root.ErrOrStderr(), err)
	if errors.Is(err, errBadInput) || errors.Is(err, solver.ErrSetting) || errors.Is(err, solver.ErrRefused) {
		return exitBadInput
	}
	return exitFailed
}

func printError(w io.Writer, err error) {
	fmt.Fprintf(w, "kepler: %s\n", printable(strings.TrimSpace(err.Error())))
	for _, hint := range hints(err) {
		fmt.Fprintf(w, "hint: %s\n", printable(hint))
	}
}

// hints returns each hint of err once. [errors.GetAllHints] alone misses those of joined errors.
func hints(err error) []string {
	all := errors.GetAllHints(err)
	if joined, ok := errors.UnwrapAll(err).(interface{ Unwrap() []error }); ok {
		for _, part := range joined.Unwrap() {
			all = append(all, slices.DeleteFunc(hints(part), func(hint string) bool { return slices.Contains(all, hint) })...)
		}
	}
	return all
}

// printable replaces the control characters by which text from a file could drive a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// arguments accepts exactly the named positional arguments, such as "MODEL" and "OUT".
func arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return errors.Newf("%s needs %s", cmd.Name(), strings.Join(names[len(args):], " and "))
		case len(args) > len(names):
			return errors.Newf("unexpected argument %q after %s", args[len(names)], strings.Join(names, " "))
		}
		return nil
	}
}
