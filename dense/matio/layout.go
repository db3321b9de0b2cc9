package matio

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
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

// isData reports a row with a number, or a gap for one, in every column of numbers.
func (l *layout) isData(r row) bool {
	for j, kind := range l.kinds {
		if kind == numberCell && r.kind(j) == wordCell {
			return false
		}
	}
	return r.hasNumbers() && len(r.cells) >= l.width
}

// isWords reports a row without numbers or marks for missing ones.
func (l *layout) isWords(r row) bool {
	isRule := strings.Trim(string(r.text), "-=_:|+,; \t") == "" && len(r.text) > 3*len(r.cells)
	return isRule || (!r.hasNumbers() && !slices.Contains(r.kinds, missingCell))
}

// isStrayWord reports a row of words where only one number belongs: a slip, not a line of units.
func (l *layout) isStrayWord(r row) bool {
	first := slices.Index(l.kinds, numberCell)
	return len(r.cells) >= l.width && !slices.Contains(l.kinds[first+1:], numberCell)
}

// fitsAsHeader reports a row with a cell for each column, or for each but the row names.
func (l *layout) fitsAsHeader(r row, below []row) bool {
	if len(r.cells) == l.width || (len(r.cells) > l.width && l.delimiter != ' ') {
		return true
	}
	// A title can be one word short too, so the first column must look like row names.
	return len(r.cells) == l.width-1 && (l.width > 2 || r.text[0] == '"') && looksLikeRowNames(below)
}

func looksLikeRowNames(rows []row) bool {
	previous := -1
	for _, r := range rows {
		number, err := strconv.Atoi(string(r.cells[0]))
		if r.kinds[0] != wordCell && r.text[0] != '"' && (err != nil || number <= previous) {
			return false
		}
		previous = number
	}
	return true
}

// namesColumns reports a row that has words where the numbers are. One name among
// many may be something like "NA".
func (l *layout) namesColumns(r row) bool {
	var counts [wordCell + 1]int
	for j, kind := range l.kinds {
		if kind == numberCell {
			counts[r.kind(j)]++
		}
	}
	return counts[numberCell] == 0 && counts[wordCell] > counts[missingCell]
}

// findHeader returns the index of the header among the rows above the data, or −1.
func (l *layout) findHeader(rows []row, header Header) int {
	found := -1
	for i, r := range rows {
		fits := header != NoHeader && l.fitsAsHeader(r, rows[i+1:])
		switch {
		case fits && (header == HasHeader || (r.kinds[0] == blankCell && isCounting(r.cells[1:], 1))): // pandas numbers its columns
			return i
		case l.isData(r) || (r.hasNumbers() && r.kinds[0] == numberCell && found < 0 && len(r.cells) > 1):
			return found
		case fits && l.namesColumns(r) && (found != i-1 || found < 0 || l.delimiter == ' ') && !strings.HasPrefix(string(r.cells[0]), "---"):
			// Of two such lines in a row, the second holds units; but between blanks the first may be a title.
			found = i
		}
	}
	return found
}

// isCounting reports at least least integers with a constant positive step.
func isCounting(cells [][]byte, least int) bool {
	var previous, step int
	for i, cell := range cells {
		number, err := strconv.Atoi(string(cell))
		if i == 1 {
			step = number - previous
		}
		if err != nil || (i > 0 && (step <= 0 || number-previous != step)) || (least == 1 && (number-i < 0 || number-i > 1)) {
			return false
		}
		previous = number
	}
	return len(cells) >= least
}

func (l *layout) skipTitles(titles []row) {
	for _, r := range titles {
		if r.hasNumbers() {
			l.warnings = append(l.warnings, fmt.Sprintf("left out line %d, %s, as a title", r.line, quote(asText(r.text))))
		}
	}
}

func (l *layout) setNames(header row) {
	if len(header.cells) == l.width-1 {
		l.names = []string{""}
	}
	for _, cell := range header.cells {
		l.names = append(l.names, asText(cell))
	}
	l.hasRowNames = l.width > 1 && (l.names[0] == "" || l.names[0] == "Unnamed: 0")
}

// withoutHeader passes over titles, and takes names from a comment if it has one for each column.
func (l *layout) withoutHeader(rows []row, lastComment []byte, header Header) error {
	if header == HasHeader {
		return fmt.Errorf("found no header with a name for each of the %d columns", l.width)
	}
	titles := 0
	for ; titles < len(rows) && len(rows[titles].cells) != l.width; titles++ {
		if r := rows[titles]; !l.isWords(r) && (r.kinds[0] != wordCell || l.kinds[0] != numberCell || l.delimiter != ' ') {
			break
		}
	}
	if l.body = rows[titles:]; titles > 0 && header == DetectHeader && l.delimiter != ' ' && len(rows[titles-1].cells) > 1 {
		return fmt.Errorf("line %d has %d names, but the rows below it have %d cells", rows[titles-1].line, len(rows[titles-1].cells), l.width)
	}
	l.skipTitles(rows[:titles])
	if comment := newRow(record{text: lastComment}, l.delimiter); header == DetectHeader && len(comment.cells) == l.width {
		l.setNames(comment)
		l.hasRowNames = false
	} else if header == DetectHeader && len(l.body) > 1 && l.counts(l.body[0]) && !slices.ContainsFunc(l.body[1:], l.counts) {
		l.warnings = append(l.warnings, fmt.Sprintf("read line %d as data, though it may be a header of numbers such as years", l.body[0].line))
	}
	return nil
}

// counts reports a row whose numbers go like 0, 1, 2 or 1990, 1995, 2000.
func (l *layout) counts(r row) bool {
	var numbers [][]byte
	for j, cell := range r.cells {
		if r.kinds[j] == numberCell {
			numbers = append(numbers, cell)
		}
	}
	return isCounting(numbers, 3)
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
