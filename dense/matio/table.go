package matio

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
)

// table reads the rows of a table whose layout is known. Every cell of a column
// that it reads must be a number, and every row must have the usual width.
type table struct {
	*layout
	columns []int // that are read
	unused  []int // blank so far, and left out unasked
	style   numberStyle
	limit   int

	cells  [][]byte
	values growing[float64]
	total  int // the line of the last row, if its label says that it sums the others
}

func readTable(in *lines, options Options) (Data, error) {
	source := &records{lines: in}
	t, err := newTable(source, options)
	if err != nil {
		return Data{}, err
	}
	for _, r := range t.body {
		if _, err := t.add(r.record); err != nil {
			return Data{}, err
		}
	}
	for {
		r, err := source.read()
		if errors.Is(err, io.EOF) {
			t.warnOfComments(source.suspects)
			return t.data(), nil
		} else if err != nil {
			return Data{}, err
		}
		if isEmpty, err := t.add(r); err != nil {
			return Data{}, err
		} else if isEmpty {
			in.idle++
		}
	}
}

func newTable(source *records, options Options) (*table, error) {
	if options.Decimal != 0 && otherMark[options.Decimal] == 0 {
		return nil, fmt.Errorf("the decimal mark must be a point or a comma, not %q", options.Decimal)
	}
	sample, delimiter, err := takeSample(source)
	if err != nil {
		return nil, err
	}
	if delimiter == 0 {
		delimiter = chooseDelimiter(sample)
	}
	t := &table{limit: options.limit()}
	if t.layout, err = newLayout(cut(sample, delimiter), delimiter, source.lastComment, options.Header); err != nil {
		return nil, err
	}
	if options.Columns != "" {
		if t.columns, err = parseColumns(options.Columns, len(t.kinds), t.names); err != nil {
			return nil, err
		}
	} else {
		t.columns = t.numberColumns()
		for j, kind := range t.kinds {
			if kind == blankCell {
				t.unused = append(t.unused, j)
			}
		}
	}
	if len(t.columns) == 0 || len(t.body) == 0 {
		return nil, errors.New("found no column of numbers")
	}
	t.style = numberStyle{options.Decimal, true}
	if options.Decimal == 0 {
		t.style = chooseStyle(t.body, t.columns, delimiter)
	}
	return t, nil
}

var totalLabel = regexp.MustCompile(`(?i)^(grand )?(totals?|sum|summe|gesamt|mean|average):?$`)

func (t *table) add(r record) (isEmpty bool, err error) {
	if t.cells, err = split(t.cells[:0], r.text, t.delimiter); err != nil {
		return false, fmt.Errorf("line %d: %w", r.line, err)
	}
	count := filled(t.cells)
	switch {
	case count == 0 && t.width == 1 && isQuotedBlank(r.text):
		return false, t.fail(r, 0, errors.New("the cell is empty"))
	case count == 0:
		return true, nil
	case count > len(t.kinds):
		return false, t.fail(r, len(t.kinds), fmt.Errorf("the row has %d cells, but the table has %d columns", count, len(t.kinds)))
	case len(t.cells) < t.width:
		return false, t.fail(r, len(t.cells), fmt.Errorf("a cell is missing: the row has %d, and the others have %d", len(t.cells), t.width))
	case t.values.len()+len(t.columns) > t.limit:
		return false, tooLarge(fmt.Sprintf("line %d goes past it", r.line), t.limit)
	}
	for _, j := range t.columns {
		var cell []byte
		if j < count {
			cell = t.cells[j]
		}
		v, err := t.style.parse(cell)
		if err != nil {
			return false, t.fail(r, j, err)
		}
		t.values.add(v)
	}
	for _, j := range t.unused {
		if j < count && len(t.cells[j]) > 0 {
			return false, t.fail(r, j, fmt.Errorf("%s is in a column that is empty above", quote(asText(t.cells[j]))))
		}
	}
	t.total = 0
	if t.kinds[0] == wordCell && len(t.cells[0]) < 13 && totalLabel.Match(t.cells[0]) {
		t.total = r.line
	}
	return false, nil
}

func (t *table) warnOfComments(suspects []record) {
	rows := slices.DeleteFunc(cut(suspects, t.delimiter), func(r row) bool {
		return len(r.cells) < t.width || len(r.cells) > len(t.kinds) || !r.hasNumbers() ||
			slices.ContainsFunc(t.columns, func(j int) bool { return j > 0 && r.kind(j) != numberCell })
	})
	if len(rows) > 0 {
		t.warnings = append(t.warnings, fmt.Sprintf("left out comments that look like rows, from line %d on: %s", rows[0].line, quote(asText(rows[0].text))))
	}
}

func (t *table) fail(r record, j int, cause error) error {
	if j < len(t.names) && t.names[j] != "" {
		return fmt.Errorf("line %d, column %d (%s): %w", r.line, j+1, quote(t.names[j]), cause)
	}
	return fmt.Errorf("line %d, column %d: %w", r.line, j+1, cause)
}

func (t *table) data() Data {
	data := Data{Shape: []int{t.values.len() / len(t.columns), len(t.columns)}, Warnings: slices.Clip(t.warnings)}
	data.Values = t.values.take()
	for _, j := range t.columns {
		data.Names = append(data.Names, columnName(t.names, j))
	}
	if t.total != 0 {
		data.Warnings = append(data.Warnings, fmt.Sprintf("read line %d as data, though its label says that it sums up the others", t.total))
	}
	return data
}
