package items

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"
	"golang.org/x/text/width"

	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// units maps the spellings of a unit of length to one of them.
var units = map[string]string{
	"mm": "mm", "millimetres": "mm", "millimeters": "mm", "cm": "cm", "m": "m", "metres": "m", "meters": "m",
	"um": "um", "µm": "um", "μm": "um", "in": "in", "in.": "in", "inch": "in", "inches": "in", `"`: "in", "″": "in", "”": "in", "ft": "ft", "feet": "ft",
}

var (
	// dressed is a number between signs of a diameter or a currency, a unit, and what keeps it text in a spreadsheet.
	dressed       = source.Pattern(`^'?(?:[Øø⌀\p{Sc}]|EUR|USD|GBP|CHF)? ?([-+]?[\d.,](?:[\d.,'’/ ]*\d)?\.?(?:[eE][-+]?\d+)?) ?([\pL\p{Sc}×"″”]+\.?)?$`)
	countsOrMoney = source.Pattern(`^(x|×|pcs?|pieces?|ea|off|stk?|stück|\p{Sc}|eur|usd|gbp|chf)\.?$`)
	fraction      = source.Pattern(`^(?:(\d+) )?(\d+)/(2|4|8|16|32|64)$`)
	// The two ways to write a number, by their decimal marks.
	spellings = map[string]func() *regexp.Regexp{
		".": source.Pattern(`^[-+]?(\d*|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d*)?([eE][-+]?\d+)?$`),
		",": source.Pattern(`^[-+]?(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?([eE][-+]?\d+)?$`),
	}
)

// splitUnit returns the digits of a cell, or "" if it is no number, and the word after them in lower case.
func splitUnit(cell string) (digits, unit string) {
	if strings.HasPrefix(cell, `="`) {
		cell = strings.Trim(cell, `="`)
	}
	found := dressed().FindStringSubmatch(width.Fold.String(cell))
	if found == nil {
		return "", ""
	}
	return found[1], strings.ToLower(found[2])
}

func numeric(cell string) bool {
	digits, _ := splitUnit(cell)
	return strings.ContainsAny(digits, "0123456789")
}

// decimalOf returns the one decimal mark with which digits make sense, or "".
func decimalOf(digits string) string {
	switch point, comma := spellings["."]().MatchString(digits), spellings[","]().MatchString(digits); {
	case point && !comma:
		return "."
	case comma && !point:
		return ","
	}
	return ""
}

// parseNumber reads digits. The file's decimal mark, which may be unknown, decides what 1,250 is.
func parseNumber(digits, decimal string) (float64, error) {
	if found := fraction().FindStringSubmatch(digits); found != nil { // of an inch
		var parts [3]float64
		for k := range parts {
			parts[k], _ = strconv.ParseFloat(found[k+1], 64) // an absent part is 0
		}
		return parts[0] + parts[1]/parts[2], nil
	}
	if own := decimalOf(digits); own != "" {
		decimal = own
	} else if !spellings["."]().MatchString(digits) {
		digits = ""
	} else if decimal == "" && strings.ContainsAny(digits, ".,") {
		return 0, errors.WithHint(errors.New("it may have decimals or thousands"), "name the decimal mark with --decimal . or --decimal ,")
	}
	value, err := strconv.ParseFloat(strings.Map(func(r rune) rune {
		if string(r) == decimal {
			return '.'
		} else if strings.ContainsRune("., '’", r) {
			return -1
		}
		return r
	}, digits), 64)
	if err != nil {
		return 0, errors.New("it is not a number")
	}
	return value, nil
}
