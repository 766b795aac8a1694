package items

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// kind is what a title says of its column.
type kind int

const (
	unknown kind = iota
	// other is a column of numbers that is known to be none of ours.
	other
	radius
	diameter
	// size may be either.
	size
	quantity
	value
	name
	// key serves as the name if there is none.
	key
)

func (k kind) isSize() bool { return k == radius || k == diameter || k == size }

var (
	camel = source.Pattern(`(\p{Ll})(\p{Lu})`)
	word  = source.Pattern(`[\pL⌀#"″”]+`)
	// titles holds, in the order of precedence, the words that make a title one of a kind.
	titles = []struct {
		kind
		words string
	}{
		{other, "inner inside innen innendurchmesser bore bend bending thickness wall tolerance weight length area sheet"},
		{radius, "radius radii rad radien rayon radio raggio straal"},
		{diameter, "diameter diameters diametre dia diam od ø ⌀ durchmesser außendurchmesser aussendurchmesser diamètre diámetro diametro"},
		{quantity, "quantity quantities qty count copies pcs pieces anzahl menge stück stückzahl stk quantité qté cantidad quantità aantal"},
		{value, "value values price profit worth wert preis valeur prix valor precio"},
		{name, "name names label bezeichnung nom nombre nome naam"},
		{size, "size sizes größe taille"},
		{key, "id part item tag cable pipe type description ref sku code pos position artikel"},
	}
	// letters are the titles that count only when they stand alone, or with a unit.
	letters = map[string]kind{"r": radius, "d": diameter, "o d": diameter, "n": quantity, "x": other, "y": other, "#": other}
)

func wordsOf(title string) []string {
	return word().FindAllString(strings.ToLower(camel().ReplaceAllString(title, "$1 $2")), -1)
}

func kindOf(title string) kind {
	words := wordsOf(title)
	for _, t := range titles {
		if slices.ContainsFunc(strings.Fields(t.words), func(w string) bool { return slices.Contains(words, w) }) {
			return t.kind
		}
	}
	return letters[strings.Join(slices.DeleteFunc(words, func(w string) bool { return units[w] != "" }), " ")]
}

// unitIn returns the unit of length that ends a title, or "".
func unitIn(title string) string {
	if words := wordsOf(title); len(words) > 1 {
		return units[words[len(words)-1]]
	}
	return ""
}

// columns holds the position of each column, or -1.
type columns struct {
	size, unit, quantity, value, label int
	// measure is "radius" or "diameter".
	measure string
}

func (t *table) findColumns(o Options) (c columns, err error) {
	if c.size, c.measure, err = t.findSize(o); err != nil {
		return c, err
	}
	c.unit = t.findUnit(c.size)
	if c.quantity, err = t.find(o.Quantity, quantity, "--quantity-column"); err != nil {
		return c, err
	}
	if c.value = -1; o.Values {
		if c.value, err = t.find(o.Value, value, "--value-column"); err != nil {
			return c, err
		}
	}
	if o.Name != "" {
		c.label, err = t.named(o.Name)
	} else {
		c.label = t.findLabel(c.unit)
	}
	if err != nil || c.quantity >= 0 || o.Quantity != "" {
		return c, err
	}
	for column := range t.width() {
		whole := func(r row) bool { n, err := strconv.Atoi(r.cell(column)); return err == nil && n >= 0 }
		if kindOf(t.header.cell(column)) == unknown && column != c.size && column != c.value && column != c.label && t.mostly(whole) {
			return c, errors.WithHintf(errors.Newf("column %s may hold quantities", t.describe(column)),
				"say --quantity-column %d if it does, and --quantity-column none if not", column+1)
		}
	}
	return c, nil
}

func (t *table) mostly(is func(row) bool) bool {
	return 2*len(slices.DeleteFunc(slices.Clone(t.rows), is)) < len(t.rows)
}

func (t *table) findSize(o Options) (column int, measure string, err error) {
	if given := cmp.Or(o.Radius, o.Diameter); given != "" {
		if column, err = t.named(given); err == nil && column < 0 {
			err = errors.New("there must be a column of sizes")
		}
		if o.Radius != "" {
			return column, "radius", err
		}
		return column, "diameter", err
	}
	radii, diameters := t.ofKind(radius), t.ofKind(diameter)
	switch both, sizes := slices.Concat(radii, diameters), t.ofKind(size); {
	case len(both) > 1:
		err = errors.Newf("columns %s and %s may both hold the sizes", t.describe(both[0]), t.describe(both[1]))
	case len(radii) == 1:
		return radii[0], "radius", nil
	case len(diameters) == 1:
		return diameters[0], "diameter", nil
	case len(sizes) > 0:
		err = errors.Newf("column %s may hold radii or diameters", t.describe(sizes[0]))
	default:
		err = errors.New("no column has a title such as radius or diameter")
	}
	return -1, "", errors.WithHint(err, "name the column by its title or its number, with --radius-column or --diameter-column")
}

// find returns the column that is given, or else the only one of a kind, or -1.
func (t *table) find(given string, k kind, flag string) (int, error) {
	switch found := t.ofKind(k); {
	case given != "":
		return t.named(given)
	case len(found) > 1:
		return -1, errors.WithHint(errors.Newf("columns %s and %s are of one kind", t.describe(found[0]), t.describe(found[1])), "choose one with "+flag)
	default:
		return append(found, -1)[0], nil
	}
}

// findUnit returns the column after the sizes if it holds their units, or else -1.
func (t *table) findUnit(size int) int {
	isUnit := func(r row) bool { return units[bare(r.cell(size+1))] != "" }
	if unitIn(t.header.cell(size)) == "" && kindOf(t.header.cell(size+1)) == unknown && t.mostly(isUnit) {
		return size + 1
	}
	return -1
}

// findLabel returns a column of names, of keys, or of any words but units.
func (t *table) findLabel(unit int) int {
	found := slices.Concat(t.ofKind(name), t.ofKind(key))
	for column := range t.width() {
		if column != unit && kindOf(t.header.cell(column)) == unknown && t.mostly(func(r row) bool { return r.cell(column) != "" && !numeric(r.cell(column)) }) {
			found = append(found, column)
		}
	}
	return append(found, -1)[0]
}

func (t *table) ofKind(k kind) (found []int) {
	for column, title := range t.header.cells {
		if kindOf(title) == k {
			found = append(found, column)
		}
	}
	return found
}

// named returns the column that has a title or a number, or -1 for "none".
func (t *table) named(given string) (int, error) {
	column := slices.IndexFunc(t.header.cells, func(title string) bool { return strings.EqualFold(title, source.Clean(given)) })
	if number, err := strconv.Atoi(given); column < 0 && err == nil && number >= 1 && number <= t.width() {
		return number - 1, nil
	}
	if column < 0 && given != "none" {
		return -1, errors.Newf("there is no column %s", source.Quote(given))
	}
	return column, nil
}

func (t *table) describe(column int) string {
	if title := t.header.cell(column); title != "" {
		return source.Quote(title)
	}
	return strconv.Itoa(column + 1)
}
