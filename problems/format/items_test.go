package format_test

import (
	"strings"
	"testing"

	"github.com/cockroachdb/errors"
	"github.com/google/go-cmp/cmp"

	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/problems/pack"
)

func TestItemsAsSpreadsheetsSaveThem(t *testing.T) {
	want := []pack.Item{{Name: "Größe A", Radius: 6.25, Count: 3}, {Name: "b", Radius: 625, Count: 1}}
	utf16 := "\xff\xfe"
	for _, r := range "name\tdiameter\tqty\r\nGröße A\t12.5\t3\r\nb\t1250\t1\r\n" {
		utf16 += string([]byte{byte(r), 0})
	}
	for name, c := range map[string]struct {
		text, unit string
		reader     format.ItemReader
	}{
		"plain":           {text: "name,radius,quantity\nGröße A,6.25,3\nb,625,1"},
		"German":          {text: "Bezeichnung;Durchmesser [mm];Anzahl\r\nGr\xf6\xdfe A;12,5;3\r\nb;1.250;1\r\n", unit: "mm"},
		"UTF-16":          {text: utf16},
		"quoted commas":   {text: "\ufeffQty,Part,OD (in)\n3,Größe A,\"12,5\"\n1,b,1250\n", unit: "in"},
		"title, total":    {text: "Order 17,,\n,,\nname,dia,pcs\nGröße A,12.5,3\n\nnone,4,0\nb,\"1,250\",1\nTotal,,4\n"},
		"separator":       {text: "sep=|\nname|r|n\nGröße A|6.25|3\nb|625|1\n"},
		"units":           {text: "name,diameter,count\nGröße A,Ø12.5 mm,3 pcs\nb,1250mm,1x\n", unit: "mm"},
		"column of units": {text: "diameter,unit,what,count\n12.5,mm,Größe A,3\n1250,mm,b,1\n", unit: "mm"},
		"row of units":    {text: "name,diameter,count\n,cm,\nGröße A,12 1/2,3\nb,1.25e3,1\n", unit: "cm"},
		"pasted":          {text: "```csv\nname,diameter,count\n-,-,-\nGröße A,１２．５,3\nb,1250,1\n```\n"},
		"inner":           {text: "name,inner diameter,outer diameter,count\nGröße A,10,12.5,3\nb,1200,1250,1\n"},
		"no header":       {text: "Größe A,12.5,3\nb,1250,1\n", reader: format.ItemReader{Diameter: "2", Quantity: "3"}},
		"settled":         {text: "name;size;qty\nGröße A;12.500;3\nb;1250;1\n", reader: format.ItemReader{Diameter: "Size", Decimal: "."}},
	} {
		list, err := c.reader.Read(strings.NewReader(c.text), "list.csv")
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if diff := cmp.Diff(want, list.Items); diff != "" || list.Unit != c.unit {
			t.Errorf("%s: unit %q, want %q\n%s", name, list.Unit, c.unit, diff)
		}
	}
}

func TestItemErrorsNameTheLineAndTheWayOut(t *testing.T) {
	for text, want := range map[string][2]string{
		"":                                 {"list.csv"},
		"radius,unit\n5,mm\n1,cm\n":        {"list.csv:3: this size is in cm, and those before it in mm"},
		"total,5\n":                        {"lists no circles"},
		"name,radius\n":                    {"lists no circles"},
		"PK\x03\x04":                       {"save its sheet as CSV"},
		"name,radius\na,1\nb,-2\n":         {"list.csv:3: the radius must be positive"},
		"name,radius\na,1\nb,\nc,2\n":      {"list.csv:3: the radius is empty"},
		"name,radius\na,1\nb,two\n":        {"list.csv:3: the radius \"two\""},
		"name,radius\na,1\nb,2,5\n":        {"list.csv:3: this line has 3 cells", "needs quotes"},
		"name,radius\na,1 mm\nb,2 cm\n":    {"list.csv:3: this size is in cm"},
		"name,radius,qty\na,1,2.5\n":       {"list.csv:2: the quantity must be a whole number"},
		"name,size\na,1\n":                 {"list.csv:1: column \"size\" may hold radii or diameters", "--diameter-column"},
		"radius,diameter\n1,2\n":           {"may both hold the sizes", "--radius-column"},
		"name,radius,batch\na,1,5\n":       {"may hold quantities", "--quantity-column 3"},
		"name;radius\na;1.250\n":           {"list.csv:2", "--decimal"},
		"radius,name\n1,\"a,b\n2,c\n3,d\n": {"list.csv:2: a quotation mark is not closed"},
		"radius,name\n1,\"a\n2,c\n3,d\n":   {"list.csv:2: a quotation mark is not closed"},
		"radius,name\n1,\"a\n2,c\n3,\"d\"": {"list.csv:2: a quotation mark is not closed"},
	} {
		_, err := format.ItemReader{}.Read(strings.NewReader(text), "list.csv")
		if err == nil || !strings.Contains(err.Error(), want[0]) || !strings.Contains(errors.FlattenHints(err), want[1]) {
			t.Errorf("%q: got %v (%s), want %q", text, err, errors.FlattenHints(err), want)
		}
	}
}
