// Package cli is the kepler command, one file for each of its commands.
//
// A command prints results to cmd.OutOrStdout and progress to cmd.ErrOrStderr, stops
// when cmd.Context ends, and returns its error from RunE rather than printing it.
package cli

import (
	"context"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

// commands lists the commands.
func commands() []*cobra.Command {
	return []*cobra.Command{
		solveCommand(),
		packCommand(),
		symmetryCommand(),
		compareCommand(),
		splitCommand(),
		partCommand(),
		mergeCommand(),
		checkCommand(),
		verifyCommand(),
		convertCommand(),
		pluginsCommand(),
		amplCommand(),
	}
}

// Main runs kepler with the given arguments and returns its exit status.
func Main(args []string) int {
	postponeCollection()
	ctx, stop := interruptible()
	defer stop()
	root := newRoot()
	root.SetArgs(fromAMPL(args))
	return execute(ctx, root)
}

// postponeCollection lets the heap grow to 16 MB before garbage is first collected. A small solve is over by then.
func postponeCollection() {
	usual := debug.SetGCPercent(400)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "kepler",
		Short: "Find and prove global optima of nonconvex mixed-integer nonlinear programs",
		Long: "Kepler finds and proves global optima of nonconvex mixed-integer nonlinear programs.\n" +
			"It detects a model's symmetry by itself.\n\n" + modelHelp(),
		Version:           version(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{HiddenDefaultCmd: true},
	}
	// Declared here so that cobra does not take -v, which belongs to the AMPL protocol.
	root.Flags().Bool("version", false, "print the versions of Kepler, CLP and nauty")
	root.SetVersionTemplate(versionText())
	for _, cmd := range commands() {
		cmd.Flags().SortFlags = false
		root.AddCommand(cmd)
	}
	return root
}

// interruptible returns a context that Ctrl-C and SIGTERM cancel. A further signal ends
// the process, but only after a moment: timeout(1) and batch systems signal both the
// process and its group, and that pair must not cost the result.
func interruptible() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() { time.AfterFunc(2*time.Second, stop) })
	return ctx, stop
}
