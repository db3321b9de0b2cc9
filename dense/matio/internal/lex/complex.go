package lex

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// MayBeComplex is the quick test that nearly every real number fails.
func MayBeComplex(text []byte) bool {
	if len(text) < 2 {
		return false
	}
	last := text[len(text)-1]
	return last > '9' || last == ')'
}

var imaginaryUnits = []string{"i", "j", "I", "J", "im", "*i", "*j", "*I"}

// SplitComplex cuts 1+2i, (1+2j), 1 - 2i, 1+i or 2j into two texts, which may not be numbers.
func SplitComplex(text []byte) (re, im []byte, ok bool) {
	if !MayBeComplex(text) {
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
	if !slices.Contains(imaginaryUnits, unit) {
		return nil, nil, false
	}
	for at := 1; at < len(body); at++ {
		isSign := body[at] == '+' || body[at] == '-'
		isExponent := strings.IndexByte("eEdD", body[at-1]) >= 0
		if isSign && !isExponent {
			return bytes.TrimSpace(body[:at]), coefficient(body[at:]), true
		}
	}
	// On their own, 2J and Nani are names.
	return []byte("0"), body, (unit == "i" || unit == "j") && CountDigits(body) > 0
}

// coefficient closes up a sign and the size that may follow it.
func coefficient(signed []byte) []byte {
	sign, size := signed[0], bytes.TrimSpace(signed[1:])
	switch {
	case len(size) == 0:
		return []byte{sign, '1'}
	case sign == '+': // old versions of NumPy wrote 1+-2j
		return size
	case len(size) < len(signed)-1:
		return append([]byte{sign}, size...)
	}
	return signed
}

// ParseComplex reads a complex number with decimal points.
func ParseComplex(word []byte) (re, im float64, ok bool) {
	reText, imText, ok := SplitComplex(word)
	if !ok {
		return 0, 0, false
	}
	re, reErr := ParseNumber(reText)
	im, imErr := ParseNumber(imText)
	return re, im, reErr == nil && imErr == nil
}

// NotReal refuses a complex number.
func NotReal(word []byte) error {
	return fmt.Errorf("%s is complex, where a real number is expected", Quote(AsText(word)))
}

// CountDigits counts the bytes from 0 to 9.
func CountDigits(cell []byte) (count int) {
	for _, b := range cell {
		if b >= '0' && b <= '9' {
			count++
		}
	}
	return count
}
