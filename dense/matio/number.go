package matio

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
)

var errOutOfRange = errors.New("outside the range of float64")

// parseNumber reads a decimal number, Fortran's 1.0D+00, NaN or Inf. It refuses
// the hexadecimal and underscores that ParseFloat takes: in a data file those are labels.
func parseNumber(word []byte) (float64, error) {
	text := word
	for i, b := range word {
		switch {
		case b <= '9':
		case b == 'x', b == 'X', b == '_':
			return 0, notANumber(word)
		case b == 'D', b == 'd':
			text = bytes.Clone(word)
			text[i] = 'e'
		}
	}
	v, err := strconv.ParseFloat(string(text), 64)
	if errors.Is(err, strconv.ErrRange) {
		return 0, fmt.Errorf("%s is %w", quote(string(word)), errOutOfRange)
	} else if err != nil {
		return 0, notANumber(word)
	}
	return v, nil
}

func notANumber(word []byte) error { return fmt.Errorf("%s is not a number", quote(string(word))) }
