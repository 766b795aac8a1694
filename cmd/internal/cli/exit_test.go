package cli

import (
	"strings"
	"testing"

	"github.com/cockroachdb/errors"
)

func TestJoinedErrorsKeepTheirHints(t *testing.T) {
	a, b := errors.WithHint(errors.New("a"), "mend a"), errors.WithHint(errors.New("b"), "mend b")
	var out strings.Builder
	printError(&out, badInput(errors.Join(a, errors.Join(nil, errors.Wrap(b, "c"), a))))
	if want := "kepler: a\nc: b\na\nhint: mend a\nhint: mend b\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}
