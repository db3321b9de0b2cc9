package cell

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/internal/advice"
)

// ErrAmbiguous is the cause for a number such as 1,234.
var ErrAmbiguous = errors.New("ambiguous")

// spelling is how one number is written.
type spelling struct {
	plain       []byte // with a decimal point and no grouping
	mark        byte   // the decimal mark that it shows or implies, or 0
	isAmbiguous bool   // its mark might be grouping thousands instead, as in 1,234
	isGrouped   bool
}

var (
	groupedNumber = regexp.MustCompile(
		`^[-+]?[1-9]\d{0,2}((?:,\d{3})+|(?:\.\d{3})+|(?:(?:[ '’\x{a0}\x{2009}\x{202f}])\d{3})+)([.,]\d*)?$`)
	otherMark = map[byte]byte{'.': ',', ',': '.'}
)

// spell reads a number with either decimal mark, perhaps with grouped thousands.
func spell(cell []byte) (s spelling, isNumber bool) {
	s.plain = bytes.Replace([]byte(lex.AsText(cell)), []byte("−"), []byte("-"), 2)
	parts := groupedNumber.FindSubmatch(s.plain)
	if parts != nil {
		groups, fraction := parts[1], parts[2]
		separator := groups[0]
		endsInOnlyGroup := len(fraction) == 0 && len(groups) == len(",000")
		switch {
		case len(fraction) > 0 && fraction[0] == separator:
			return s, false
		case endsInOnlyGroup && otherMark[separator] != 0:
			s.isAmbiguous = true
		default:
			s.mark = otherMark[separator]
			s.isGrouped = true
			s.plain = append(withoutGrouping(s.plain[:len(s.plain)-len(fraction)]), fraction...)
		}
	}
	at := bytes.IndexAny(s.plain, ".,")
	if at >= 0 {
		s.mark = s.plain[at]
		s.plain[at] = '.'
	}
	_, err := lex.ParseNumber(s.plain)
	return s, err == nil || errors.Is(err, lex.ErrOutOfRange)
}

func withoutGrouping(integer []byte) []byte {
	return slices.DeleteFunc(slices.Clone(integer), func(b byte) bool { return b != '-' && (b < '0' || b > '9') })
}

// Style is how a table writes its numbers.
type Style struct {
	Decimal   byte // 0 while no number has shown it
	IsGrouped bool // the other mark is known to group thousands
}

// StyleOf finds the decimal mark from the numbers, column by column, that can be read only one way.
// With no such number it goes by custom: commas between semicolons, and otherwise points.
func StyleOf(columns [][]string, hasSemicolons bool) (style Style) {
	certain, ambiguous := map[byte]int{}, map[byte]int{}
	mayGroupIntegers := false // as a column of 987 and 1,234 does
	for _, column := range columns {
		var hasAmbiguous, hasInteger bool
		for _, number := range realParts(column) {
			s, isNumber := spell(number)
			switch {
			case !isNumber:
			case s.isAmbiguous:
				ambiguous[s.mark]++
				hasAmbiguous = true
			case s.mark == 0:
				hasInteger = true
			default:
				certain[s.mark]++
				style.IsGrouped = style.IsGrouped || s.isGrouped
			}
		}
		mayGroupIntegers = mayGroupIntegers || (hasAmbiguous && hasInteger)
	}
	onlyCommasAreInDoubt := ambiguous[','] > 0 && ambiguous['.'] == 0
	switch {
	case certain[','] > certain['.']:
		style.Decimal = ','
	case certain['.'] > 0 || (ambiguous[','] == 0 && !hasSemicolons):
		style.Decimal = '.'
	case hasSemicolons && !mayGroupIntegers && onlyCommasAreInDoubt:
		style.Decimal = ','
	}
	return style
}

// realParts returns the cells, with a complex one as its two parts.
func realParts(cells []string) (parts [][]byte) {
	for _, cell := range cells {
		re, im, isComplex := lex.SplitComplex([]byte(cell))
		if isComplex {
			parts = append(parts, re, im)
		} else {
			parts = append(parts, []byte(cell))
		}
	}
	return parts
}

// Parse reads a finite real number. The first one that shows a decimal mark sets that of a style without any.
func (style *Style) Parse(cell []byte) (float64, error) {
	if style.Decimal == '.' || bytes.IndexByte(cell, '.') < 0 { // nearly every cell goes this short way
		var room [40]byte
		plain := cell
		comma := bytes.IndexByte(cell, ',')
		if comma >= 0 && style.Decimal == ',' {
			plain = append(room[:0], cell...)
			plain[comma] = '.'
		}
		v, err := lex.ParseNumber(plain)
		if err == nil && math.Abs(v) <= math.MaxFloat64 {
			return v, nil
		}
	}

	shown := lex.Quote(lex.AsText(cell))
	s, isNumber := spell(cell)
	kind := KindOf(cell)
	switch {
	case kind == Blank:
		return 0, errors.New("the cell is empty")
	case kind == Missing:
		return 0, fmt.Errorf("the value is missing (%s)", shown)
	case !isNumber:
		return 0, fmt.Errorf("%s is not a plain number", shown)
	case s.mark == 0 || s.mark == style.Decimal:
	case s.isAmbiguous && style.Decimal != 0 && style.IsGrouped:
		s.plain = withoutGrouping(s.plain)
	case s.isAmbiguous:
		return 0, ambiguity(shown, s)
	case style.Decimal == 0:
		style.Decimal = s.mark
	default:
		return 0, fmt.Errorf("%s has the decimal mark %q, but the table's is %q",
			shown, string(s.mark), string(style.Decimal))
	}
	v, err := lex.ParseNumber(s.plain)
	if err == nil && math.IsInf(v, 0) {
		err = fmt.Errorf("%s is not finite", shown)
	}
	return v, err
}

func ambiguity(shown string, s spelling) error {
	return &advice.Error{
		Cause: fmt.Errorf("%s is %w: %s or %s", shown, ErrAmbiguous, s.plain, withoutGrouping(s.plain)),
		Remedies: []advice.Remedy{
			{Option: "Decimal", Value: string(s.mark), Effect: "reads the first"},
			{Option: "Decimal", Value: string(otherMark[s.mark]), Effect: "the second"},
		},
	}
}

// ParseComplex reads a cell whose [ComplexKind] is Number.
func (style *Style) ParseComplex(cell []byte) (re, im float64, err error) {
	reText, imText, _ := lex.SplitComplex(cell)
	re, err = style.Parse(reText)
	if err == nil {
		im, err = style.Parse(imText)
	}
	if err != nil {
		refusal := advice.From(err)
		refusal.Cause = fmt.Errorf("in %s, %w", lex.Quote(lex.AsText(cell)), refusal.Cause)
		return 0, 0, refusal
	}
	return re, im, nil
}
