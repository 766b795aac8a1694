package source

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"
)

func TestLimitHoldsAfterUnpacking(t *testing.T) {
	const limit = 1 << 20
	for _, size := range []int{0, bytes.MinRead, limit, limit + 1} {
		content := bytes.Repeat([]byte("0123456"), size/7+1)[:size]
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		if _, err := w.Write(content); err != nil || w.Close() != nil {
			t.Fatal("cannot pack the content")
		}
		for _, input := range [][]byte{content, packed.Bytes()} {
			got, err := load(bytes.NewReader(input), "m", limit)
			if size <= limit && (err != nil || !bytes.Equal(got, content)) {
				t.Errorf("%d bytes: got %d, %v", size, len(got), err)
			}
			if size > limit && (err == nil || !strings.Contains(err.Error(), "larger than the limit of 1 MiB")) {
				t.Errorf("%d bytes: got %v", size, err)
			}
		}
	}
}

func TestCodePageKeepsAllBytesDistinct(t *testing.T) {
	seen := map[string]int{}
	for b := 0x80; b <= 0xff; b++ {
		file, err := Decode("m", []byte{'x', byte(b), 'y'})
		if err != nil {
			t.Fatal(err)
		}
		if other, ok := seen[file.Text]; ok {
			t.Errorf("%#x and %#x both give %q", other, b, file.Text)
		}
		seen[file.Text] = b
	}
}
