package matio

import (
	"bytes"
	"errors"
	"slices"
)

// layout is what the start of a table says about all of it: which line names
// the columns, which columns label the rows, and which are read.
type layout struct {
	Data    // for its warnings and notes
	options Options

	delimiter byte
	width     int        // that every row must reach
	kinds     []cellKind // of each column, up to the width or the header's end
	header    row        // empty if the names are from a comment
	names     []string   // nil without a header
	body      []row      // the sampled rows of data

	labels  []int // the columns that label a row; in a list of entries, its row and its column
	numbers []int // the columns that are read
}

func newLayout(rows []row, delimiter byte, lastComment []byte, options Options) (*layout, error) {
	l := &layout{options: options, delimiter: delimiter, width: usualWidth(rows)}
	if l.width == 0 {
		return nil, errors.New("found no rows of numbers")
	}
	l.kinds = columnKinds(slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !r.hasNumbers() || len(r.cells) < l.width }), l.width, options)
	if at := l.findHeader(rows); at >= 0 {
		l.withHeader(rows, at)
	} else if err := l.withoutHeader(rows, lastComment); err != nil {
		return nil, err
	}
	sample := slices.DeleteFunc(slices.Clone(l.body), func(r row) bool { return l.repeatsHeader(r.cells) })
	l.kinds = columnKinds(sample, max(l.width, len(l.names)), options)
	if len(sample) == 0 {
		return nil, errNoNumbers
	}
	return l, l.assignColumns(sample)
}

var errNoNumbers = errors.New("found no column of numbers")

// repeatsHeader reports the header again, as in files that were joined end to end.
func (l *layout) repeatsHeader(cells [][]byte) bool {
	return len(l.header.cells) > 0 && l.header.kinds[0] != numberCell && slices.EqualFunc(cells, l.header.cells, bytes.Equal)
}

func (l *layout) name(j int) string { return columnName(l.names, j) }
