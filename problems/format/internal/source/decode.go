package source

import (
	"bytes"
	"encoding/xml"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cockroachdb/errors"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// Decode turns the content of a text file into UTF-8 with "\n" as the only line end.
//
// Bytes that are not Unicode are taken as Windows-1252. If they were meant in another
// code page, names are spelt wrongly but stay distinct, so the model is the same.
func Decode(name string, data []byte) (*File, error) {
	if wide, unit := wideEncoding(data); wide != nil {
		decoded, err := wide.NewDecoder().Bytes(data)
		if err != nil || len(data)%unit != 0 {
			return nil, errors.Newf("%s: the UTF-%d text is cut short or damaged", name, 8*unit)
		}
		data = decoded
	}
	text := string(bytes.TrimPrefix(data, []byte("\ufeff")))
	if !isASCII(text) {
		if !utf8.ValidString(text) {
			text = fromCodePage(text)
		}
		text = Clean(text)
	}
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	file := &File{Name: name, Text: strings.TrimRight(text, "\x1a\x00")} // DOS ends a file with Ctrl-Z.
	if at := strings.IndexByte(file.Text, 0); at >= 0 {
		return nil, file.Errorf(at, "a zero byte: this is not a text file")
	}
	return file, nil
}

// XML returns a decoder of the text, which has been through [Decode], whatever encoding it declares.
func (f *File) XML() *xml.Decoder {
	decoder := xml.NewDecoder(strings.NewReader(f.Text))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return decoder
}

// wideEncoding recognises UTF-16 and UTF-32, by their mark or by the zero bytes around
// a first character that is ASCII. It also returns the bytes in one code unit.
func wideEncoding(data []byte) (encoding.Encoding, int) {
	if len(data) < 4 {
		return nil, 1
	}
	switch head := string(data[:4]); {
	case head == "\xff\xfe\x00\x00" || head[0] != 0 && head[1:] == "\x00\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), 4
	case head == "\x00\x00\xfe\xff" || head[:3] == "\x00\x00\x00" && head[3] != 0:
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM), 4
	case head[:2] == "\xff\xfe" || head[0] != 0 && head[1] == 0:
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM), 2
	case head[:2] == "\xfe\xff" || head[0] == 0 && head[1] != 0:
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM), 2
	}
	return nil, 1
}

func isASCII(text string) bool {
	for k := range len(text) {
		if text[k] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// fromCodePage decodes line by line, for a file that two editors have worked on.
func fromCodePage(text string) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		if utf8.ValidString(line) {
			out.WriteString(line)
			continue
		}
		for k, b := range []byte(line) {
			r := charmap.Windows1252.DecodeByte(b)
			// The five bytes that the code page leaves out must stay distinct, and part of a
			// name in another code page must not become a minus sign.
			if r == utf8.RuneError || r == '\u2013' && mayBeInName(line, k) {
				r = rune(b)
			}
			out.WriteRune(r)
		}
	}
	return out.String()
}

// mayBeInName reports whether byte k could be half of a character of two bytes, as in
// Shift JIS or GBK, where the first is not ASCII and the second is at least '@'.
func mayBeInName(line string, k int) bool {
	return k > 0 && line[k-1] >= utf8.RuneSelf || k+1 < len(line) && line[k+1] >= '@'
}

// Clean gives text that looks the same one spelling: an accent may be saved as part of
// its letter or after it.
func Clean(text string) string { return norm.NFC.String(strings.Map(plain, text)) }

// plain undoes what word processors and web pages do to spaces and minus signs.
func plain(r rune) rune {
	switch {
	case r < utf8.RuneSelf:
		return r
	case r == '\u2212' || r == '\u2013':
		return '-'
	case r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\u200f' || r == '\u2060':
		return -1
	case r == '\u2028' || r == '\u2029' || r == '\u0085':
		return '\n'
	case unicode.IsSpace(r):
		return ' '
	}
	return r
}
