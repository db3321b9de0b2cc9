package matio

import (
	"errors"
	"fmt"
	"slices"
)

// layout is what the start of a table says about all of it.
type layout struct {
	delimiter byte
	width     int        // that every row must reach
	kinds     []cellKind // of each column, up to the width or the header's end
	names     []string   // nil without a header
	// hasRowNames says that the first column has no name while the others do, as R and pandas write it.
	hasRowNames bool
	body        []row // the sampled rows of data
	warnings    []string
}

func newLayout(rows []row, delimiter byte, lastComment []byte, header Header) (*layout, error) {
	l := &layout{delimiter: delimiter, width: usualWidth(rows)}
	if l.width == 0 {
		return nil, errors.New("found no rows of numbers")
	}
	l.kinds = columnKinds(slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !r.hasNumbers() || len(r.cells) < l.width }), l.width)

	at := l.findHeader(rows, header)
	if at >= 0 {
		l.skipTitles(rows[:at])
		l.body = rows[at+1:]
		for len(l.body) > 0 && l.isWords(l.body[0]) && l.width > 1 && !l.isStrayWord(l.body[0]) {
			l.warnings = append(l.warnings, fmt.Sprintf("left out line %d, a second line of words below the header", l.body[0].line))
			l.body = l.body[1:]
		}
		l.setNames(rows[at])
	} else if err := l.withoutHeader(rows, lastComment, header); err != nil {
		return nil, err
	}
	l.kinds = columnKinds(l.body, max(l.width, len(l.names)))
	return l, nil
}

// numberColumns returns the columns that are read by default, and warns of the others.
func (l *layout) numberColumns() (columns []int) {
	left := map[string][]string{}
	for j, kind := range l.kinds {
		switch name := columnName(l.names, j); {
		case j == 0 && l.hasRowNames && kind != blankCell:
			left["row names"] = append(left["row names"], name)
		case kind == numberCell:
			columns = append(columns, j)
		case kind == wordCell:
			left["text"] = append(left["text"], name)
		case (j < len(l.names) && l.names[j] != "") || len(columns) > 0 && j < l.width:
			left["nothing"] = append(left["nothing"], name)
		}
	}
	for _, content := range []string{"row names", "text", "nothing"} {
		if names := left[content]; len(names) == 1 {
			l.warnings = append(l.warnings, fmt.Sprintf("left out %s, which holds %s", quoteAll(names), content))
		} else if len(names) > 1 {
			l.warnings = append(l.warnings, fmt.Sprintf("left out %s, which hold %s", quoteAll(names), content))
		}
	}
	return columns
}
