package solution

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/portable"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// A file of ours starts with signature and version. Whatever would make an older
// program misread a file needs a new version.
const (
	signature = "# Kepler solution, version "
	version   = "1"
)

// Write writes the point x of m.
func Write(w io.Writer, m *problems.Model, x []float64) error {
	check, err := m.Check(x)
	if err != nil {
		return err
	}
	for k, value := range x {
		if math.IsInf(value, 0) {
			return errors.Newf("the value of %s is infinite", source.Quote(m.Vars[k].Name))
		}
	}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, signature+version)
	if !math.IsNaN(check.Objective) {
		fmt.Fprintln(out, "# Objective value =", portable.Number(check.Objective))
	}
	for k, value := range x {
		if !math.IsNaN(value) {
			fmt.Fprintln(out, spell(m.Vars[k].Name), portable.Number(value))
		}
	}
	return errors.WithStack(out.Flush())
}

// spell puts a name in quotes unless it is read back as one word and unchanged.
func spell(name string) string {
	odd := func(r rune) bool { return r == ' ' || r == unicode.ReplacementChar || !unicode.IsPrint(r) }
	if name[0] == '#' || name[0] == '"' || name == "=obj=" || strings.ContainsFunc(name, odd) || source.Clean(name) != name {
		return strconv.QuoteToASCII(name)
	}
	return name
}
