package nl

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems/format/internal/portable"
)

// WriteAnswer writes the .sol file for p, without dual values. x is nil if there is no point.
func (p *Problem) WriteAnswer(w io.Writer, message string, code int, x []float64) error {
	if len(x) != 0 && len(x) != p.header.vars {
		return errors.Newf("the point has %d values, the model %d variables", len(x), p.header.vars)
	}
	out := bufio.NewWriter(w)
	// An empty line ends the message, so the message is kept to a single one.
	fmt.Fprintf(out, "%s\n\nOptions\n", strings.Join(strings.Fields(message), " "))
	options, tolerance := p.header.echo()
	count := len(options)
	if tolerance != "" {
		count += 2
	}
	fmt.Fprintf(out, "%d\n%s\n", count, strings.Join(options, "\n"))
	fmt.Fprintf(out, "%d\n0\n%d\n%d\n", p.header.rows, p.header.vars, len(x))
	if tolerance != "" {
		fmt.Fprintln(out, tolerance)
	}
	for _, value := range x {
		fmt.Fprintln(out, portable.Number(value))
	}
	fmt.Fprintln(out, "objno 0", code)
	return errors.WithStack(out.Flush())
}

// echo returns the options that AMPL expects to get back. The first line gives their
// number, the options, and a tolerance if the second option is 3.
func (h *header) echo() (options []string, tolerance string) {
	const fewest = 3
	n := 0
	if len(h.options) > 0 {
		n, _ = strconv.Atoi(h.options[0])
	}
	if n < fewest || n >= len(h.options) {
		return []string{"1", "1", "0"}, ""
	}
	if options = h.options[1 : n+1]; options[1] == "3" && n+1 < len(h.options) {
		return options, h.options[n+1]
	}
	return options, ""
}
