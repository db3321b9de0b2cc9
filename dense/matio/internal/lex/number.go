package lex

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
)

// ErrOutOfRange matches the refusal of a number such as 1e999.
var ErrOutOfRange = errors.New("outside the range of float64")

// ParseNumber reads a decimal number, Fortran's 1.0D+00, NaN or Inf. It refuses
// the hexadecimal and underscores that ParseFloat takes: in a data file those are labels.
func ParseNumber(word []byte) (float64, error) {
	text := word
	for i, b := range word {
		switch {
		case b <= '9':
		case b == 'x', b == 'X', b == '_':
			return 0, NotANumber(word)
		case b == 'D', b == 'd':
			text = bytes.Clone(word)
			text[i] = 'e'
		}
	}
	v, err := strconv.ParseFloat(string(text), 64)
	if errors.Is(err, strconv.ErrRange) {
		return 0, fmt.Errorf("%s is %w", Quote(string(word)), ErrOutOfRange)
	}
	if err != nil {
		return 0, NotANumber(word)
	}
	return v, nil
}

// NotANumber refuses a word.
func NotANumber(word []byte) error { return fmt.Errorf("%s is not a number", Quote(string(word))) }
