package osil

import (
	"encoding/xml"
	"io"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// document walks through XML without keeping it. It holds on to the first error and
// returns defaults from then on, so that each element is read as the schema describes it.
type document struct {
	file    *source.File
	decoder *xml.Decoder
	depth   int
	err     error
}

// element is an opening tag.
type element struct {
	name  string
	attrs []xml.Attr
}

func newDocument(file *source.File) document {
	return document{file: file, decoder: file.XML()}
}

func (d *document) check(err error) {
	if err != nil && d.err == nil {
		d.err = d.file.Wrap(int(d.decoder.InputOffset())-1, err)
	}
}

func (d *document) failf(format string, args ...any) {
	if d.err == nil {
		d.check(errors.Newf(format, args...))
	}
}

// content reads up to the end of the current element. It returns the text in it, and
// passes each child to visit, which must read that child's content in turn.
func (d *document) content(visit func(element)) string {
	if d.depth++; d.depth > source.MaxDepth {
		d.failf("elements are nested deeper than the limit of %d", source.MaxDepth)
	}
	defer func() { d.depth-- }()
	var text []byte
	for d.err == nil {
		token, err := d.decoder.Token()
		if errors.Is(err, io.EOF) && d.depth == 1 {
			break
		}
		d.check(malformed(err))
		switch token := token.(type) {
		case xml.StartElement:
			visit(element{token.Name.Local, token.Attr})
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			return strings.TrimSpace(string(text))
		}
	}
	return ""
}

func malformed(err error) error {
	if err == nil {
		return nil
	}
	syntax := new(xml.SyntaxError)
	switch {
	case !errors.As(err, &syntax):
		return err
	case strings.HasPrefix(syntax.Msg, "unexpected EOF"):
		return errors.New("the file is cut short")
	}
	return errors.Newf("malformed XML: %s", source.Quote(syntax.Msg))
}

// each passes on the children with the given name, and refuses all others.
func (d *document) each(name string, visit func(element)) {
	d.children(func(e element) {
		if e.name != name {
			d.refuse(e)
		}
		visit(e)
	})
}

// children is content for an element that must hold no text.
func (d *document) children(visit func(element)) {
	if text := d.content(visit); text != "" {
		d.failf("unexpected text %s", source.Quote(text))
	}
}

// text returns the content of an element that must have no children.
func (d *document) text() string { return d.content(d.refuse) }

func (d *document) empty() { d.children(d.refuse) }

func (d *document) skip(element) { d.content(d.skip) }

func (d *document) refuse(e element) { d.failf("the element <%s> is not supported here", e.name) }

func (e element) attr(name string) (string, bool) {
	for _, a := range e.attrs {
		if strings.EqualFold(a.Name.Local, name) {
			return strings.TrimSpace(a.Value), true
		}
	}
	return "", false
}

// number returns an attribute, or absent if it is not there.
func (d *document) number(e element, name string, parse func(string) (float64, error), absent float64) float64 {
	text, ok := e.attr(name)
	if !ok {
		return absent
	}
	value, err := parse(text)
	d.check(errors.Wrapf(err, "%s of <%s>", name, e.name))
	return value
}

// count returns an attribute that is a whole number, or absent if it is not there.
func (d *document) count(e element, name string, absent int) int {
	text, ok := e.attr(name)
	if !ok {
		return absent
	}
	n, err := source.Count(text)
	d.check(errors.Wrapf(err, "%s of <%s>", name, e.name))
	return n
}

// index returns an attribute that must be there, from 0 to below limit.
func (d *document) index(e element, name string, limit int) int {
	k := d.count(e, name, -1)
	switch {
	case k < 0:
		d.failf("<%s> has no %s", e.name, name)
	case k >= limit:
		d.failf("%s of <%s> is %d, but there are only %d", name, e.name, k, limit)
	default:
		return k
	}
	return 0
}

// announced compares the count in an attribute, if it is there, with what was found.
func (d *document) announced(e element, name string, found int) {
	if n := d.count(e, name, found); n != found {
		d.failf("%s is %d, but <%s> holds %d", name, n, e.name, found)
	}
}
