package matio

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// This file tells a table's header and titles from its data.

// findHeader returns the index of the header among the rows above the data, or −1.
func (l *layout) findHeader(rows []row) int {
	found := -1
	for i, r := range rows {
		mayBeHeader, fits := l.options.Header != NoHeader, l.fitsAsHeader(r, rows[i+1:])
		switch {
		case fits && l.options.Header == HasHeader:
			return i
		case mayBeHeader && found < 0 && l.isHeaderOfNumbers(r, rows[i+1:]):
			return i
		case l.isData(r):
			return found
		case mayBeHeader && fits && l.namesColumns(r) && (found != i-1 || found < 0 || l.delimiter == ' ') && !strings.HasPrefix(string(r.cells[0]), "---"):
			// Of two such lines in a row, the second holds units; but between blanks the first may be a title.
			found = i
		}
	}
	return found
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

// fitsAsHeader reports a row with a cell for each column, or for each but the row labels.
func (l *layout) fitsAsHeader(r row, below []row) bool {
	if len(r.cells) == l.width || (len(r.cells) > l.width && l.delimiter != ' ') {
		return true
	}
	// A title can be one word short too, so the first column must look like labels.
	isLabel := func(r row) bool { return r.kinds[0] == wordCell || r.isQuoted(0) }
	labels := column(below, 0)
	return len(r.cells) == l.width-1 && (l.width > 2 || r.isQuoted(0)) && (all(below, isLabel) || (wholeNumbers(labels) != nil && rises(labels)))
}

// namesColumns reports a row that has words where the numbers are. One name among
// many may be something like "NA" or "2i".
func (l *layout) namesColumns(r row) bool {
	var counts [wordCell + 1]int
	for j, kind := range l.kinds {
		if kind == numberCell && (j >= len(r.cells) || !isImaginaryCode(r.cells[j])) {
			counts[r.kind(j)]++
		}
	}
	return counts[numberCell] == 0 && counts[wordCell] > counts[missingCell]
}

// isHeaderOfNumbers judges a line of numbers by its corner, the cell above the first column.
func (l *layout) isHeaderOfNumbers(r row, below []row) bool {
	names, last, isShort := r.numbers(), len(r.cells)-1, len(r.cells) == l.width-1
	if len(names) == 0 || len(below) == 0 || (len(r.cells) != l.width && !isShort) {
		return false
	}
	isCross, isAboveText, corner := l.options.Expect != Samples, l.kinds[0] == wordCell, lex.AsText(r.cells[0])
	isQuoted := r.isQuoted(last) && r.kinds[last] == numberCell && !below[0].isQuoted(l.width-1) && wholeNumbers(names) != nil
	if !isShort && r.kinds[0] == numberCell {
		return isCross && isQuoted
	}
	labels := column(below, 0)
	isMarked := isQuoted || isAmong(labels, names) || marginLabel.Match(r.cells[last]) || (!isShort && last > 0 && marginLabel.Match(r.cells[1]))
	switch {
	case !isShort && corner != "" && slices.Contains(labels, corner) && !slices.ContainsFunc(below, func(b row) bool { return bytes.Equal(b.text, r.text) }),
		all(below, func(b row) bool { return bytes.Equal(b.text, r.text) }):
		return false // its corner is a label like any other
	case isShort:
		return len(names) == len(r.cells) && (isMarked || isAboveText || (isCross && rises(names)))
	case corner == "" || isRowNumberName(corner):
		return isMarked || isAboveText || isPositions(names) || countsEvenly(names) || (isCross && rises(names)) ||
			(l.options.Expect == Targets && len(below) == 1)
	case !isCross:
		return false
	case !isAboveText: // a word above numbers, so the line cannot be data
		return r.kinds[0] == wordCell && (isMarked || (rises(names) && (l.delimiter != ' ' || len(names) == last)))
	case isMarked || countsEvenly(names),
		l.options.Expect == CrossTable && last == 2 && slices.Equal(names, []string{"0"}): // a stack from pandas
		l.warn(fmt.Sprintf("took line %d for a header of numbers; --header no reads it as data", r.line))
		return true
	}
	return false
}

func (l *layout) skipTitles(titles []row) {
	for _, r := range titles {
		if r.hasNumbers() {
			l.warn(fmt.Sprintf("left out line %d, %s, as a title", r.line, lex.Quote(lex.AsText(r.text))))
		}
	}
}

// withHeader takes the names from rows[at], and passes over the titles above it and the units below.
func (l *layout) withHeader(rows []row, at int) {
	l.skipTitles(rows[:at])
	l.header, l.names, l.body = rows[at], rows[at].texts(), rows[at+1:]
	if len(l.names) == l.width-1 {
		l.names = slices.Insert(l.names, 0, "")
	}
	l.note("header", fmt.Sprintf("line %d", l.header.line))
	for len(l.body) > 0 && l.isWords(l.body[0]) && l.width > 1 && !l.isStrayWord(l.body[0]) {
		l.warn(fmt.Sprintf("left out line %d, a second line of words below the header", l.body[0].line))
		l.body = l.body[1:]
	}
}

// withoutHeader passes over titles, and takes names from a comment if it has one for each column.
func (l *layout) withoutHeader(rows []row, lastComment []byte) error {
	if l.options.Header == HasHeader {
		return fmt.Errorf("found no header with a name for each of the %d columns", l.width)
	}
	titles, isDetecting := 0, l.options.Header == DetectHeader
	for ; titles < len(rows) && len(rows[titles].cells) != l.width; titles++ {
		if r := rows[titles]; !l.isWords(r) && (r.kinds[0] != wordCell || l.kinds[0] != numberCell || l.delimiter != ' ') {
			break
		}
	}
	if l.body = rows[titles:]; titles > 0 && isDetecting && l.delimiter != ' ' && len(rows[titles-1].cells) > 1 {
		return fmt.Errorf("line %d has %d names, but the rows below it have %d cells", rows[titles-1].line, len(rows[titles-1].cells), l.width)
	}
	l.skipTitles(rows[:titles])
	switch comment := newRow(record{text: lastComment}, l.delimiter); {
	case !isDetecting:
	case len(comment.cells) == l.width:
		l.names = comment.texts()
		l.note("header", "the comment above the first row")
	case len(l.body) > 1 && l.mayBeNames(l.body[0], l.body[1:]):
		l.warn(fmt.Sprintf("read line %d as data, though it may be a header of numbers; --header yes takes it for one", l.body[0].line))
	case titles > 0 && len(rows[titles-1].cells) == l.width-1 && wholeNumbers(column(l.body, 0)) != nil:
		l.warn(fmt.Sprintf("took line %d for a title; if it is a header, the first column is row names or half of a decimal number", rows[titles-1].line))
	}
	return nil
}

// mayBeNames reports a first row of numbers that is unlike the others as a header would
// be: it alone is quoted, or holds years, or counts from 0, or rises beside a label.
func (l *layout) mayBeNames(first row, others []row) bool {
	alone := func(is func(row) bool) bool { return is(first) && !slices.ContainsFunc(others, is) }
	hasFractions := slices.ContainsFunc(others, func(r row) bool { return wholeNumbers(r.numbers()) == nil })
	return alone(func(r row) bool { return r.isQuoted(len(r.cells)-1) && wholeNumbers(r.texts()) != nil }) ||
		alone(func(r row) bool { return isYears(r.numbers()) }) ||
		alone(func(r row) bool {
			return isPositions(r.numbers()) && r.numbers()[0] == "0" && (hasFractions || l.width > 2)
		}) ||
		(l.options.Expect == CrossTable && l.kinds[0] == wordCell && len(first.numbers()) > 1 && rises(first.numbers()) && (l.width > 3 || hasFractions))
}
