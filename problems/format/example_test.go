package format_test

import (
	"fmt"
	"os"
	"strings"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
)

func ExampleRead() {
	m, err := format.Read(strings.NewReader("max\n x + y\nst\n [ x^2 + y^2 ] <= 2\nend"), "disk.lp")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(m.Name, len(m.Vars), len(m.Rows))

	_, err = format.Read(strings.NewReader("max\n 0,5 x\nend"), "comma.lp")
	fmt.Println(err)
	// Output:
	// disk 2 1
	// comma.lp:2: the number "0,5" has a decimal comma or a thousands separator
}

func ExampleWrite() {
	m := problems.Model{Name: "rectangle"}
	width, height := m.Continuous("width", 0, 4), m.Integer("height", 1, 9)
	m.AtMost("fence", width.Plus(height), problems.Const(7))
	m.Maximize(width.Times(height))
	if err := format.Write(os.Stdout, "rectangle.lp", &m); err != nil {
		fmt.Println(err)
	}
	// Output:
	// \ Written by Kepler from "rectangle"
	// Maximize
	//  obj: + [ + 2 width * height ] / 2
	// Subject To
	//  fence: + 1 width + 1 height <= 7
	// Bounds
	//  0 <= width <= 4
	//  1 <= height <= 9
	// Generals
	//  height
	// End
}

func ExampleReadSolution() {
	var m problems.Model
	m.Binary("open")
	m.Continuous("flow", 0, 10)
	fmt.Println(format.ReadSolution(strings.NewReader("flow 2.5"), "start.sol", &m))
	// Output: [NaN 2.5] <nil>
}
