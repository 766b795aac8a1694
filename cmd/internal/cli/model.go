package cli

import (
	"context"
	"fmt"
	"sync"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"

	"github.com/kepler-minlp/kepler/cmd/internal/generators"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
)

// modelHelp explains the argument MODEL.
var modelHelp = sync.OnceValue(func() string {
	return "MODEL is a file, - for standard input, or a generator:\n" + generators.Help()
})

// loadModel returns the model that the argument MODEL names.
func loadModel(cmd *cobra.Command, arg string) (*problems.Model, error) {
	return awaitModel(cmd.Context(), cmd, arg)
}

func awaitModel(ctx context.Context, cmd *cobra.Command, arg string) (*problems.Model, error) {
	reader := format.Reader{OnWarning: warner(cmd)}
	return await(ctx, "reading "+arg, func() (*problems.Model, error) {
		if arg == "-" {
			return reader.Read(cmd.InOrStdin(), "standard input")
		}
		return generators.Load(reader, arg)
	})
}

// warner prints warnings, even under --quiet: they say that the model may not be the one that was meant.
func warner(cmd *cobra.Command) func(string) {
	return func(message string) { fmt.Fprintln(cmd.ErrOrStderr(), "warning:", printable(message)) }
}

// await runs a step that takes no context and whose errors mean bad input. It gives up as
// soon as ctx ends, even on a pipe that delivers nothing.
func await[T any](ctx context.Context, doing string, step func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = step()
		done <- err
	}()
	select {
	case err := <-done:
		return result, badInput(err)
	case <-ctx.Done():
		return none, errors.Newf("interrupted while %s", doing)
	}
}
