package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
)

// datum is the input of brascamp-lieb.
type datum struct {
	maps      []dense.Matrix
	exponents []float64
}

// decode reads the JSON. For the memory budget, it returns the shape of the table of all the maps' rows.
func (d *datum) decode(b budget, in io.Reader, options matio.Options) (matio.Data, error) {
	// A number takes at least two bytes of text, and each byte takes up to heldPerByte while it is parsed.
	const heldPerByte = 64
	limit := 2 * float64(cmp.Or(options.MaxElements, matio.DefaultMaxElements))
	errLong := fmt.Errorf("%w: the text runs past 2 bytes for each number allowed, and the limit is %.0f numbers",
		matio.ErrTooLarge, limit/2)
	if b.source != "" && b.room/heldPerByte < limit {
		limit = b.room / heldPerByte
		errLong = errors.New("too large: " + b.shortfall(fmt.Sprint("about ", heldPerByte, " times the file's size")))
	}
	text, err := io.ReadAll(io.LimitReader(in, int64(limit)+1))
	if err == nil && float64(len(text)) > limit {
		err = errLong
	}
	if err == nil {
		err = d.parse(bytes.TrimPrefix(text, []byte("\uFEFF")))
	}
	if err != nil || len(d.maps) == 0 {
		return matio.Data{}, err
	}
	rows := 0
	for _, a := range d.maps {
		rows += a.Rows
	}
	return matio.Data{Shape: []int{rows, d.maps[0].Cols}}, nil
}

func (d *datum) parse(text []byte) (err error) {
	var file struct {
		Maps      []json.RawMessage `json:"maps"`
		Exponents json.RawMessage   `json:"exponents"`
	}
	const form = `the file must be JSON of the form {"maps": [...], "exponents": [...]}`
	err = json.Unmarshal(text, &file)
	var syntax *json.SyntaxError
	if errors.As(err, &syntax) {
		return fmt.Errorf("line %d: %w; %s", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err, form)
	}
	if err != nil || file.Maps == nil || file.Exponents == nil {
		return errors.New(form)
	}
	for j, raw := range file.Maps {
		a, err := parseMap(raw)
		if err != nil {
			return fmt.Errorf("map %d: %w", j+1, err)
		}
		d.maps = append(d.maps, a)
	}
	d.exponents, err = parseNumbers(file.Exponents, "exponent")
	return err
}

// parseMap takes a list of rows, or a single row, which is how Octave writes a matrix with one.
func parseMap(raw json.RawMessage) (dense.Matrix, error) {
	rows := itemsOf(raw)
	if len(rows) == 0 || rows[0][0] != '[' {
		rows = []json.RawMessage{raw}
	}
	var values []float64
	for i, text := range rows {
		row, err := parseNumbers(text, fmt.Sprintf("row %d, entry", i+1))
		switch {
		case err != nil:
			return dense.Matrix{}, err
		case len(row) == 0:
			return dense.Matrix{}, fmt.Errorf("row %d is empty", i+1)
		case len(values) != i*len(row):
			entries := counted(len(row), "entry", "entries")
			return dense.Matrix{}, fmt.Errorf("row %d has %s, but row 1 has %d", i+1, entries, len(values)/i)
		}
		values = append(values, row...)
	}
	return dense.FromSlice(len(rows), len(values)/len(rows), values), nil
}

// parseNumbers takes numbers, and strings such as "2/3". An error calls the item by the noun.
func parseNumbers(raw json.RawMessage, noun string) ([]float64, error) {
	var numbers []float64
	for i, item := range itemsOf(raw) {
		v, isNumber := parseFraction(strings.Trim(string(item), `"`))
		if !isNumber {
			return nil, fmt.Errorf("%s %d is %.40s, which is not a number within the range of float64", noun, i+1, item)
		}
		numbers = append(numbers, v)
	}
	return numbers, nil
}

// itemsOf takes anything but a list for a list of one item.
func itemsOf(raw json.RawMessage) (items []json.RawMessage) {
	if raw[0] != '[' || json.Unmarshal(raw, &items) != nil {
		return []json.RawMessage{raw}
	}
	return items
}
