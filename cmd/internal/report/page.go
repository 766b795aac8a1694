package report

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/kepler-minlp/kepler/cmd/internal/figure"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
)

//go:embed page.html
var pageSource string

// page is a report: one file that loads nothing and runs nothing.
type page struct {
	Title, Subtitle string
	// Alarm is a fault that the reader must not miss.
	Alarm    string
	Sections []section
	// Command is the command line that made the page.
	Command string
}

// section sets its figures and tables side by side, as far as there is room. A table without rows is left out.
type section struct {
	Heading string
	Text    []string
	Figures []illustration
	Tables  []table.Table
	// Folded sections are closed until the reader opens them.
	Folded bool
	// Gallery makes the figures small.
	Gallery bool
}

type illustration struct {
	Caption string
	figure  figure.Figure
}

func (s *section) addChart(caption string, chart figure.Chart) {
	if f, ok := chart.Figure(); ok {
		s.Figures = append(s.Figures, illustration{caption, f})
	}
}

// drawing is a figure as markup and as a file to save.
type drawing struct {
	Markup template.HTML
	File   template.URL
}

// Draw renders the figure. Its markup is safe as it stands: gonum escapes the text in it.
func (i illustration) Draw() (drawing, error) {
	var svg strings.Builder
	if err := i.figure.Write(&svg, ".svg"); err != nil {
		return drawing{}, err
	}
	_, element, _ := strings.Cut(svg.String(), "<svg")
	return drawing{
		Markup: template.HTML(`<svg role="img" aria-label="` + template.HTMLEscapeString(i.Caption) + `"` + element),
		File:   template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString([]byte(svg.String()))),
	}, nil
}

// Machine says where the times were measured.
func (page) Machine() string {
	return fmt.Sprintf("%s/%s with %s", runtime.GOOS, runtime.GOARCH, table.Plural(runtime.NumCPU(), "core"))
}

func (p page) write(w io.Writer) error {
	for k, s := range p.Sections {
		p.Sections[k].Tables = slices.DeleteFunc(s.Tables, func(t table.Table) bool { return len(t.Rows) == 0 })
	}
	layout, err := template.New("page").Funcs(template.FuncMap{
		"typeset": strings.NewReplacer(">=", "≥ ").Replace,
	}).Parse(pageSource)
	if err != nil {
		return err
	}
	return layout.Execute(w, p)
}
