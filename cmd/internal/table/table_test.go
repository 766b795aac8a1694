package table

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestLayouts(t *testing.T) {
	sample := Table{
		Headings: []Heading{{Title: "name"}, {Title: "value", Numeric: true}},
		Rows:     [][]string{{"=1+1", "-2"}, {"é|\x1b\"", "10"}, {" @a", "3"}},
	}
	var csv strings.Builder
	if err := sample.WriteCSV(&csv); err != nil {
		t.Fatal(err)
	}
	for want, got := range map[string]string{
		"name  value\n=1+1     -2\né|�\"     10\n @a       3\n":                            sample.String(),
		"| name | value |\n| --- | ---: |\n| =1+1 | -2 |\n| é\\|�\" | 10 |\n|  @a | 3 |\n": sample.Markdown(),
		"name,value\n'=1+1,-2\n\"é|�\"\"\",10\n' @a,3\n":                                   csv.String(),
	} {
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(diff)
		}
	}
}

func TestNumbers(t *testing.T) {
	for _, c := range [][2]string{
		{Value(math.Copysign(0, -1)), "0"}, {Value(math.NaN()), "-"}, {Value(math.Inf(-1)), "-inf"}, {Value(1.0 / 3), "0.3333333333"},
		{Gap(0.2134), "21.34%"}, {Gap(9.9e-7), "9.9e-07"}, {Gap(math.Inf(1)), "-"},
		{Count(999), "999"}, {Count(1234567), "1,234,567"}, {Count(-123456), "-123,456"},
		{Rounded(0.0123), "0.012"}, {Rounded(9.999), "10.0"}, {Rounded(12345.6), "12,346"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
