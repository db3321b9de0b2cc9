package lex

import (
	"bytes"
	"fmt"
	"slices"
)

// MayBeComplex is the quick test that nearly every real number fails.
func MayBeComplex(text []byte) bool {
	if len(text) < 2 {
		return false
	}
	last := text[len(text)-1]
	return last > '9' || last == ')'
}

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
	return []byte("0"), body, (unit == "i" || unit == "j") && CountDigits(body) > 0
}

// parseComplex reads a complex number with decimal points.
func ParseComplex(word []byte) (re, im float64, ok bool) {
	reText, imText, ok := SplitComplex(word)
	if !ok {
		return 0, 0, false
	}
	re, reErr := ParseNumber(reText)
	im, imErr := ParseNumber(imText)
	return re, im, reErr == nil && imErr == nil
}

func NotReal(word []byte) error {
	return fmt.Errorf("%s is complex, where a real number is expected", Quote(AsText(word)))
}

func CountDigits(cell []byte) (count int) {
	for _, b := range cell {
		if b >= '0' && b <= '9' {
			count++
		}
	}
	return count
}
