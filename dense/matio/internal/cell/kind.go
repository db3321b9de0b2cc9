// Package cell says what one cell of a table looks like, and reads it as a number.
package cell

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// Kind is what a cell looks like, before its column is known.
type Kind uint8

// The kinds of cell.
const (
	Blank   Kind = iota
	Missing      // a mark for a missing value, such as NA
	Number       // in any spelling, even one that is then refused, such as 12%
	Word
)

var missingMarks = []string{
	"na", "n/a", "nan", "-nan", "<na>", "null", "none", "nil", "?", ".", "-", "--", "–", "—", `\n`,
}

var (
	// decorated matches a number with a currency, a percent sign, a bound, or an accountant's minus.
	decorated = regexp.MustCompile(`^(?:[-+−(<>~=' "]|\p{Sc}|\x{a0})*\d[\d.,' \x{a0}\x{202f}]*(?:[eE][-+]?\d+)?` +
		`(?:[-%) "\x{a0}\x{202f}]|\p{Sc})*$`)
	dottedDate       = regexp.MustCompile(`^\d+\.\d{1,2}\.\d+\.?$`)
	spreadsheetError = regexp.MustCompile(`^#(?:N/A|NV|[A-Z/0]+[!?]|#{4,}(?:$|[,;\t]))`)
	code             = regexp.MustCompile(`^\d+[DdE]\d+$`)
	imaginaryCode    = regexp.MustCompile(`^\d+-?[ij]$`)
)

// KindOf judges a cell without its quotes and padding.
func KindOf(cell []byte) Kind {
	switch {
	case len(cell) == 0:
		return Blank
	case bytes.ContainsAny(cell, "Dd") && code.Match(cell): // Fortran writes a point and a sign
		return Word
	case isPlainNumber(cell):
		return Number
	}
	text := lex.AsText(cell)
	if slices.Contains(missingMarks, strings.ToLower(text)) || IsSpreadsheetError(cell) {
		return Missing
	}
	_, isNumber := spell(cell)
	if isNumber || isDecoratedNumber(text) {
		return Number
	}
	return ComplexKind(cell)
}

// isDecoratedNumber reports text such as 12% or $5.
func isDecoratedNumber(text string) bool {
	return decorated.MatchString(text) && !dottedDate.MatchString(text) && !isSeveral(text)
}

// IsGap reports a cell that has no value.
func (k Kind) IsGap() bool { return k == Blank || k == Missing }

// ComplexKind is Word for all but a complex number, with either decimal mark.
func ComplexKind(cell []byte) Kind {
	re, im, ok := lex.SplitComplex(cell)
	if !ok {
		return Word
	}
	kind := Number
	for _, part := range [][]byte{re, im} {
		size := bytes.TrimLeft(part, "+-")
		if bytes.EqualFold(size, []byte("nan")) || string(size) == "NA" {
			kind = Missing
		} else if !isPlainNumber(part) {
			s, isNumber := spell(part)
			if !isNumber || s.isGrouped {
				return Word
			}
		}
	}
	return kind
}

// IsCode reports a cell such as 1E1, which may be a number or the name of a well or a room.
func IsCode(cell string) bool { return strings.ContainsAny(cell, "DdE") && code.MatchString(cell) }

// IsImaginaryCode reports a cell such as 2i, which may be a number or the name of a class or a seat.
func IsImaginaryCode(cell string) bool {
	return strings.ContainsAny(cell, "ij") && imaginaryCode.MatchString(cell)
}

// IsSpreadsheetError reports text that starts with #N/A or the like.
func IsSpreadsheetError(text []byte) bool { return spreadsheetError.Match(text) }

// isSeveral reports digits parted by spaces or commas: several numbers, cut at the wrong delimiter.
func isSeveral(text string) bool {
	text = strings.Trim(text, "-+−()<>~=' \"%$€£¥\u00a0\u202f")
	_, isNumber := spell([]byte(text))
	return !isNumber && strings.ContainsAny(text, " ,")
}

func isPlainNumber(cell []byte) bool {
	v, err := lex.ParseNumber(cell)
	return err == nil && !math.IsNaN(v)
}
