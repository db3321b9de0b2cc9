package matio

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// This file tells a table's header and titles from its data.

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
		case fits && (header == HasHeader || (r.kinds[0] == blankCell && isPositions(r.cells[1:]))):
			return i
		case l.isData(r):
			return found
		case fits && l.namesColumns(r) && (found != i-1 || found < 0 || l.delimiter == ' ') && !strings.HasPrefix(string(r.cells[0]), "---"):
			// Of two such lines in a row, the second holds units; but between blanks the first may be a title.
			found = i
		}
	}
	return found
}

// integers returns the cells as integers, or nil if one is not.
func integers(cells [][]byte) (numbers []int) {
	for _, cell := range cells {
		number, err := strconv.Atoi(string(cell))
		if err != nil {
			return nil
		}
		numbers = append(numbers, number)
	}
	return numbers
}

// isPositions reports 0, 1, 2, ... or 1, 2, 3, ..., which is how pandas and R name columns that have no names.
func isPositions(cells [][]byte) bool {
	numbers := integers(cells)
	for i, number := range numbers {
		if number != numbers[0]+i {
			return false
		}
	}
	return numbers != nil && (numbers[0] == 0 || numbers[0] == 1)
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
	} else if header == DetectHeader && len(l.body) > 1 && mayBeNames(l.body[0], l.body[1:]) {
		l.warnings = append(l.warnings, fmt.Sprintf("read line %d as data, though it may be a header of numbers", l.body[0].line))
	} else if header == DetectHeader && titles > 0 && l.mayNameAllButOne(rows[titles-1]) {
		l.warnings = append(l.warnings, fmt.Sprintf("took line %d for a title; if it is a header, the first column is row names or half of a decimal number",
			rows[titles-1].line))
	}
	return nil
}

// mayBeNames reports a first row of numbers that is unlike the others as a header
// would be: quoted, or years, or positions above fractions.
func mayBeNames(first row, others []row) bool {
	numbers := func(r row) (cells [][]byte) {
		for j, cell := range r.cells {
			if r.kinds[j] == numberCell {
				cells = append(cells, cell)
			}
		}
		return cells
	}
	isQuoted := func(r row) bool {
		return r.text[0] == '"' && r.text[len(r.text)-1] == '"' && integers(numbers(r)) != nil
	}
	hasQuotes := func(r row) bool { return r.text[len(r.text)-1] == '"' }
	isYears := func(r row) bool {
		years := integers(numbers(r))
		return len(years) > 1 && slices.Min(years) >= 1800 && slices.Max(years) <= 2200
	}
	hasFractions := func(r row) bool { return integers(numbers(r)) == nil }
	positions := numbers(first)
	return (isQuoted(first) && !slices.ContainsFunc(others, hasQuotes)) || (isYears(first) && !slices.ContainsFunc(others, isYears)) ||
		(isPositions(positions) && string(positions[0]) == "0" && slices.ContainsFunc(others, hasFractions))
}

// mayNameAllButOne reports a title with one word fewer than the columns, above a first column of integers.
func (l *layout) mayNameAllButOne(title row) bool {
	return len(title.cells) == l.width-1 && !slices.ContainsFunc(l.body, func(r row) bool { return integers(r.cells[:1]) == nil })
}
