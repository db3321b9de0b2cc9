package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
	"github.com/opscale/opscale/dense"
)

// datum is the input of brascamp-lieb, as valid JSON.
type datum struct {
	Maps      json.RawMessage `json:"maps"`
	Exponents json.RawMessage `json:"exponents"`
}

func parseDatum(text []byte) (datum, error) {
	const form = `the file must be JSON of the form {"maps": [...], "exponents": [...]}`
	text = bytes.TrimPrefix(text, []byte("\uFEFF"))
	var d datum
	err := json.Unmarshal(text, &d)
	var syntax *json.SyntaxError
	if errors.As(err, &syntax) {
		line := 1 + bytes.Count(text[:syntax.Offset], []byte("\n"))
		return datum{}, fmt.Errorf("line %d: %w; %s", line, err, form)
	}
	if err != nil || !isList(d.Maps) || d.Exponents == nil {
		return datum{}, errors.New(form)
	}
	return d, nil
}

// size measures the table of all the maps' rows, without building it.
func (d datum) size() memory.Size {
	rows, cols := 0, 0
	for _, text := range items(d.Maps) {
		for _, row := range rowsOf(text) {
			rows++
			cols = max(cols, countItems(row))
		}
	}
	const perExponent = 40 // in a list that grows
	extra := float64(len(d.Maps)+len(d.Exponents)) + perExponent*float64(countItems(d.Exponents))
	return memory.Size{Shape: []int{rows, cols}, Extra: extra}
}

func (d datum) numbers() (maps []dense.Matrix, exponents []float64, err error) {
	for j, text := range items(d.Maps) {
		a, err := parseMap(text)
		if err != nil {
			return nil, nil, fmt.Errorf("map %d: %w", j+1, err)
		}
		maps = append(maps, a)
	}
	exponents, err = parseNumbers(d.Exponents, "exponent")
	return maps, exponents, err
}

func parseMap(text []byte) (dense.Matrix, error) {
	var values []float64
	cols := 0
	for i, rowText := range rowsOf(text) {
		row, err := parseNumbers(rowText, fmt.Sprintf("row %d, entry", i+1))
		switch {
		case err != nil:
			return dense.Matrix{}, err
		case len(row) == 0:
			return dense.Matrix{}, fmt.Errorf("row %d is empty", i+1)
		case i > 0 && len(row) != cols:
			entries := counted(len(row), "entry", "entries")
			return dense.Matrix{}, fmt.Errorf("row %d has %s, but row 1 has %d", i+1, entries, cols)
		}
		cols = len(row)
		values = append(values, row...)
	}
	return dense.FromSlice(len(values)/cols, cols, values), nil
}

// parseNumbers takes numbers, and strings such as "2/3". An error calls the item by the noun.
func parseNumbers(list []byte, noun string) ([]float64, error) {
	var numbers []float64
	for i, item := range items(list) {
		v, isNumber := parseNumber(strings.Trim(string(item), `"`))
		if !isNumber {
			return nil, fmt.Errorf("%s %d is %.40s, which is not a number within the range of float64", noun, i+1, item)
		}
		numbers = append(numbers, v)
	}
	return numbers, nil
}

// rowsOf takes a list of rows, or a single row, which is how Octave writes a matrix with one.
func rowsOf(text []byte) iter.Seq2[int, []byte] {
	if isList(text) && isList(bytes.TrimSpace(text[1:])) {
		return items(text)
	}
	return only(text)
}

func isList(text []byte) bool { return bytes.HasPrefix(text, []byte("[")) }

func only(text []byte) iter.Seq2[int, []byte] { return slices.All([][]byte{text}) }

func countItems(list []byte) (count int) {
	for range items(list) {
		count++
	}
	return count
}

// items walks a valid JSON list, and copies nothing. It takes any other value for a list of one item.
func items(text []byte) iter.Seq2[int, []byte] {
	if !isList(text) {
		return only(text)
	}
	return func(yield func(int, []byte) bool) {
		rest := bytes.TrimSpace(text[1 : len(text)-1])
		for i := 0; len(rest) > 0; i++ {
			end := endOfItem(rest)
			if !yield(i, bytes.TrimSpace(rest[:end])) {
				return
			}
			rest = rest[min(end+1, len(rest)):]
		}
	}
}

// endOfItem returns the place of the first comma outside brackets and quotes, or else the length.
func endOfItem(text []byte) int {
	depth, isQuoted := 0, false
	for at := 0; at < len(text); at++ {
		c := text[at]
		switch {
		case c == '\\':
			at++
		case c == '"':
			isQuoted = !isQuoted
		case isQuoted:
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		case c == ',' && depth == 0:
			return at
		}
	}
	return len(text)
}
