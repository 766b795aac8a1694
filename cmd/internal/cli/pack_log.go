package cli

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems/pack"
	"github.com/kepler-minlp/kepler/solver"
)

// packLog shows the standing of a job: on a terminal in one line that is rewritten, and elsewhere in
// lines that come ever more rarely.
type packLog struct {
	out       io.Writer
	objective string
	terminal  bool
	// width is that of the line on the terminal, and next the time at which another is due.
	width int
	next  time.Duration
}

func newPackLog(out io.Writer, job *pack.Job) *packLog {
	l := &packLog{out: out, objective: objectiveName(job)}
	if file, ok := out.(*os.File); ok {
		info, err := file.Stat()
		l.terminal = err == nil && info.Mode()&os.ModeCharDevice != 0
	}
	return l
}

func (l *packLog) record(e solver.Event) {
	line := fmt.Sprintf("%.1fs  %s %s  bound %s  gap %s", e.Elapsed.Seconds(), l.objective, table.Value(e.Objective), table.Value(e.Bound), table.Gap(e.Gap))
	switch {
	case e.Kind == solver.EventNote:
		l.rewrite("")
		fmt.Fprintln(l.out, e.Message)
	case e.Kind == solver.EventDone:
		l.rewrite("")
	case e.Elapsed < l.next:
	case l.terminal:
		l.rewrite(line)
		l.next = e.Elapsed + 100*time.Millisecond
	default:
		fmt.Fprintln(l.out, line)
		l.next = e.Elapsed + max(time.Second, e.Elapsed/4)
	}
}

func (l *packLog) rewrite(line string) {
	if l.terminal {
		fmt.Fprintf(l.out, "\r%*s\r%s", l.width, "", line)
		l.width = len(line)
	}
}
