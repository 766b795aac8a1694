package cli

import (
	"io"
	"os"
	"testing"

	"github.com/cockroachdb/errors"
)

func TestWriteFileReplacesWholeOrNotAtAll(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.WriteFile("file", []byte("old"), 0o640), os.Symlink("file", "link")); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		failure error
		want    string
	}{{errors.New("disk full"), "old"}, {nil, "new"}} {
		err := writeFile("link", func(w io.Writer) error {
			_, err := io.WriteString(w, "new")
			return errors.Join(err, c.failure)
		})
		if !errors.Is(err, c.failure) {
			t.Errorf("error %v, want %v", err, c.failure)
		}
		content, _ := os.ReadFile("file")
		entries, _ := os.ReadDir(".")
		info, err := os.Stat("file")
		if err != nil || string(content) != c.want || len(entries) != 2 || info.Mode().Perm()&0o007 != 0 {
			t.Errorf("content %q, want %q; folder %v; file %v, %v", content, c.want, entries, info, err)
		}
	}
}
