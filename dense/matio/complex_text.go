package matio

import (
	"bytes"
	"fmt"
	"regexp"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// This file reads and writes a complex number as text.

// complexKind is wordCell for all but a complex number, with either decimal mark.
func complexKind(cell []byte) cellKind {
	re, im, ok := lex.SplitComplex(cell)
	if !ok {
		return wordCell
	}
	kind := numberCell
	for _, part := range [][]byte{re, im} {
		if word := bytes.TrimLeft(part, "+-"); bytes.EqualFold(word, []byte("nan")) || string(word) == "NA" {
			kind = missingCell
		} else if !isPlainNumber(part) {
			if s, isNumber := spell(part); !isNumber || s.isGrouped {
				return wordCell
			}
		}
	}
	return kind
}

var imaginaryCode = regexp.MustCompile(`^\d+-?[ij]$`)

// isImaginaryCode reports a cell such as 2i, which may be a number or the name of a class or a seat.
func isImaginaryCode(cell []byte) bool { return lex.MayBeComplex(cell) && imaginaryCode.Match(cell) }

var spacedImaginary = regexp.MustCompile(`^ [-+] +(?:[\d.][-+\d.,eE]*|NaN|Inf)(?:[ijIJ]|im)\)?(?:[ \t]|$)`)

// spacedTail returns the length of the " - 2i" that starts text, or 0. Those blanks part no cells.
func spacedTail(text []byte) int {
	if len(text) < len(" - 2i") || text[2] != ' ' || (text[1] != '+' && text[1] != '-') {
		return 0
	}
	return len(bytes.TrimRight(spacedImaginary.Find(text), " \t"))
}

// parseComplex reads the parts of a cell in the table's style.
func (style *numberStyle) parseComplex(cell []byte) (re, im float64, ok bool, err error) {
	reText, imText, ok := lex.SplitComplex(cell)
	if !ok || complexKind(cell) != numberCell {
		return 0, 0, false, nil
	}
	if re, err = style.parse(reText); err == nil {
		im, err = style.parse(imText)
	}
	if err != nil {
		err = fmt.Errorf("in %s, %w", lex.Quote(lex.AsText(cell)), err)
	}
	return re, im, true, err
}
