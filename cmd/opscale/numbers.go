package main

import (
	"fmt"
	"strconv"
	"strings"
)

// parseNumber reads an item of any list of numbers: a number, or a quotient such as 2/3.
func parseNumber(text string) (v float64, ok bool) {
	above, below, isQuotient := strings.Cut(text, "/")
	if !isQuotient {
		below = "1"
	}
	p, aboveErr := strconv.ParseFloat(strings.TrimSpace(above), 64)
	q, belowErr := strconv.ParseFloat(strings.TrimSpace(below), 64)
	return p / q, aboveErr == nil && belowErr == nil
}

// parseList reads numbers that commas part. An error calls the list by the name.
func parseList(text, name string) ([]float64, error) {
	var list []float64
	for word := range strings.SplitSeq(text, ",") {
		v, isNumber := parseNumber(word)
		if !isNumber {
			return nil, fmt.Errorf("entry %d of %s is %q, which is not a number", len(list)+1, name, word)
		}
		list = append(list, v)
	}
	return list, nil
}
