package matio

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
)

// This file reads and writes a complex number as text.

// mayBeComplex is the quick test that nearly every real number fails.
func mayBeComplex(text []byte) bool {
	if len(text) < 2 {
		return false
	}
	last := text[len(text)-1]
	return last > '9' || last == ')'
}

// splitComplex cuts 1+2i, (1+2j), 1 - 2i, 1+i or 2j into two texts, which may not be numbers.
func splitComplex(text []byte) (re, im []byte, ok bool) {
	if !mayBeComplex(text) {
		return nil, nil, false
	}
	if text[0] == '(' && text[len(text)-1] == ')' {
		text = bytes.TrimSpace(text[1 : len(text)-1])
	}
	if bytes.Contains(text, []byte("−")) {
		text = bytes.ReplaceAll(text, []byte("−"), []byte("-"))
	}
	body := bytes.TrimRight(text, "ijIJm*")
	unit := string(text[len(body):])
	if !slices.Contains([]string{"i", "j", "I", "J", "im", "*i", "*j", "*I"}, unit) {
		return nil, nil, false
	}
	for at := 1; at < len(body); at++ {
		if sign := body[at]; (sign != '+' && sign != '-') || bytes.IndexByte([]byte("eEdD"), body[at-1]) >= 0 {
			continue
		}
		re, im = bytes.TrimSpace(body[:at]), body[at:]
		switch size := bytes.TrimSpace(im[1:]); {
		case len(size) == 0:
			im = []byte{im[0], '1'}
		case im[0] == '+': // old versions of NumPy wrote 1+-2j
			im = size
		case len(size) < len(im)-1:
			im = append([]byte{'-'}, size...)
		}
		return re, im, true
	}
	// On their own, 2J and Nani are names.
	return []byte("0"), body, (unit == "i" || unit == "j") && countDigits(body) > 0
}

// complexKind is wordCell for all but a complex number, with either decimal mark.
func complexKind(cell []byte) cellKind {
	re, im, ok := splitComplex(cell)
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
func isImaginaryCode(cell []byte) bool { return mayBeComplex(cell) && imaginaryCode.Match(cell) }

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
	reText, imText, ok := splitComplex(cell)
	if !ok || complexKind(cell) != numberCell {
		return 0, 0, false, nil
	}
	if re, err = style.parse(reText); err == nil {
		im, err = style.parse(imText)
	}
	if err != nil {
		err = fmt.Errorf("in %s, %w", quote(asText(cell)), err)
	}
	return re, im, true, err
}

// parseComplex reads a complex number with decimal points.
func parseComplex(word []byte) (re, im float64, ok bool) {
	reText, imText, ok := splitComplex(word)
	if !ok {
		return 0, 0, false
	}
	re, reErr := parseNumber(reText)
	im, imErr := parseNumber(imText)
	return re, im, reErr == nil && imErr == nil
}

func notReal(word []byte) error {
	return fmt.Errorf("%s is complex, where a real number is expected", quote(asText(word)))
}

// appendComplex writes 1+2j, with the fewest digits that read back exactly.
func appendComplex(text []byte, v complex128) []byte {
	if text = strconv.AppendFloat(text, real(v), 'g', -1, 64); !math.Signbit(imag(v)) {
		text = append(text, '+')
	}
	return append(strconv.AppendFloat(text, imag(v), 'g', -1, 64), 'j')
}
