package matio

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// cellKind is what a table's cell looks like, before its column is known.
type cellKind int

const (
	blankCell   cellKind = iota
	missingCell          // a mark for a missing value, such as NA
	numberCell           // in any spelling, even one that is then refused, such as 12%
	wordCell
)

var missingMarks = []string{"na", "n/a", "nan", "-nan", "<na>", "null", "none", "nil", "?", ".", "-", "--", "–", "—", "\\n"}

// decorated matches a number with a currency, a percent sign, a bound, or an accountant's minus.
var decorated = regexp.MustCompile(`^(?:[-+−(<>~=' "]|\p{Sc}|\x{a0})*\d[\d.,' \x{a0}\x{202f}]*(?:[eE][-+]?\d+)?(?:[-%) "\x{a0}\x{202f}]|\p{Sc})*$`)

var dottedDate = regexp.MustCompile(`^\d+\.\d{1,2}\.\d+\.?$`)

func kindOf(cell []byte) cellKind {
	if len(cell) == 0 {
		return blankCell
	}
	if isCode(cell) && bytes.ContainsAny(cell, "Dd") { // Fortran writes a point and a sign
		return wordCell
	}
	if isPlainNumber(cell) {
		return numberCell
	}
	text := lex.AsText(cell)
	if slices.Contains(missingMarks, strings.ToLower(text)) || isSpreadsheetError(cell) {
		return missingCell
	}
	if _, isNumber := spell(cell); isNumber || (decorated.MatchString(text) && !dottedDate.MatchString(text) && !isList(text)) {
		return numberCell
	}
	return complexKind(cell)
}

var code = regexp.MustCompile(`^\d+[DdE]\d+$`)

// isCode reports a cell such as 1E1, which may be a number or the name of a well or a room.
func isCode(cell []byte) bool { return bytes.ContainsAny(cell, "DdE") && code.Match(cell) }

// isList reports digits parted by spaces or commas: several numbers, cut at the wrong delimiter.
func isList(text string) bool {
	text = strings.Trim(text, "-+−()<>~=' \"%$€£¥\u00a0\u202f")
	_, isNumber := spell([]byte(text))
	return !isNumber && strings.ContainsAny(text, " ,")
}

func isPlainNumber(cell []byte) bool {
	v, err := lex.ParseNumber(cell)
	return err == nil && !math.IsNaN(v)
}

var spreadsheetError = regexp.MustCompile(`^#(?:N/A|NV|[A-Z/0]+[!?]|#{4,}(?:$|[,;\t]))`)

func isSpreadsheetError(text []byte) bool { return spreadsheetError.Match(text) }

// spelling is how one number is written.
type spelling struct {
	plain []byte // with a decimal point and no grouping
	// mark is the decimal mark that it shows or implies, or 0 if it shows none.
	mark byte
	// isAmbiguous says that its mark might be grouping thousands instead, as in 1,234.
	isAmbiguous bool
	isGrouped   bool
}

var (
	groupedNumber = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((?:,\d{3})+|(?:\.\d{3})+|(?:(?:[ '’\x{a0}\x{2009}\x{202f}])\d{3})+)([.,]\d*)?$`)
	otherMark     = map[byte]byte{'.': ',', ',': '.'}
)

// spell reads a number with either decimal mark, perhaps with grouped thousands.
func spell(cell []byte) (s spelling, isNumber bool) {
	s.plain = bytes.Replace([]byte(lex.AsText(cell)), []byte("−"), []byte("-"), 2)
	if parts := groupedNumber.FindSubmatch(s.plain); parts != nil {
		groups, fraction := parts[1], parts[2]
		switch separator := groups[0]; {
		case len(fraction) > 0 && fraction[0] == separator:
			return s, false
		case len(fraction) == 0 && len(groups) == len(",000") && otherMark[separator] != 0:
			s.isAmbiguous = true
		default:
			s.mark, s.isGrouped = otherMark[separator], true
			s.plain = append(withoutGrouping(s.plain[:len(s.plain)-len(fraction)]), fraction...)
		}
	}
	if at := bytes.IndexAny(s.plain, ".,"); at >= 0 {
		s.mark, s.plain[at] = s.plain[at], '.'
	}
	_, err := lex.ParseNumber(s.plain)
	return s, err == nil || errors.Is(err, lex.ErrOutOfRange)
}

func withoutGrouping(integer []byte) []byte {
	return slices.DeleteFunc(slices.Clone(integer), func(b byte) bool { return b != '-' && (b < '0' || b > '9') })
}

// numberStyle is how a table writes its numbers.
type numberStyle struct {
	decimal   byte // 0 while no number has shown it
	isGrouped bool // the other mark is known to group thousands
}

func (style *numberStyle) parse(cell []byte) (float64, error) {
	// Nearly every cell takes one of these two short ways.
	if style.decimal == '.' || bytes.IndexByte(cell, '.') < 0 {
		var room [40]byte
		plain := cell
		if comma := bytes.IndexByte(cell, ','); comma >= 0 && style.decimal == ',' {
			plain = append(room[:0], cell...)
			plain[comma] = '.'
		}
		if v, err := lex.ParseNumber(plain); err == nil && math.Abs(v) <= math.MaxFloat64 {
			return v, nil
		}
	}

	shown := lex.Quote(lex.AsText(cell))
	s, isNumber := spell(cell)
	switch kind := kindOf(cell); {
	case kind == blankCell:
		return 0, errors.New("the cell is empty")
	case kind == missingCell:
		return 0, fmt.Errorf("the value is missing (%s)", shown)
	case !isNumber:
		return 0, fmt.Errorf("%s is not a plain number", shown)
	case s.mark == 0 || s.mark == style.decimal:
	case s.isAmbiguous && style.decimal != 0 && style.isGrouped:
		s.plain = withoutGrouping(s.plain)
	case s.isAmbiguous:
		return 0, fmt.Errorf("%s is %w: %s or %s", shown, ErrAmbiguous, s.plain, withoutGrouping(s.plain))
	case style.decimal == 0:
		style.decimal = s.mark
	default:
		return 0, fmt.Errorf("%s has the decimal mark %q, but the table's is %q", shown, string(s.mark), string(style.decimal))
	}
	v, err := lex.ParseNumber(s.plain)
	if err == nil && math.IsInf(v, 0) {
		err = fmt.Errorf("%s is not finite", shown)
	}
	return v, err
}
