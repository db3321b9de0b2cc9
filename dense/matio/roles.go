package matio

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// This file says what each column of a table is for.

// role is what a column is for.
type role int

const (
	numbersRole role = iota
	rowNumbersRole
	labelsRole // of text, or of numbers that the file marks as labels
	emptyRole
)

var (
	rowNumberName = regexp.MustCompile(`(?i)^(row\.?names|unnamed: ?0(\.\d)?)$`)
	counterName   = regexp.MustCompile(`(?i)^(id|index)$`)
)

func isRowNumberName(name string) bool { return rowNumberName.MatchString(name) }

// roles judges each column. Numbers can be labels only at the left, before the first column of data.
func (l *layout) roles(sample []row) []role {
	roles, isLeading := make([]role, len(l.kinds)), true
	isQuoted := func(j int) bool { return all(sample, func(r row) bool { return r.isQuoted(j) }) }
	lastNumbers := len(l.kinds) - 1
	for lastNumbers > 0 && l.kinds[lastNumbers] != numberCell {
		lastNumbers--
	}
	for j, kind := range l.kinds {
		switch {
		case kind == wordCell:
			roles[j] = labelsRole
		case kind == blankCell:
			roles[j] = emptyRole
		case isLeading && j < lastNumbers:
			cells, name := column(sample, j), l.name(j)
			isUnnamed := len(l.header.cells) > 0 && j < len(l.names) && strings.Join(l.names[:j+1], "") == ""
			switch {
			case isUnnamed && hasRepeats(cells), l.options.Expect != Samples && slices.ContainsFunc(cells, marginLabel.MatchString):
				roles[j] = labelsRole
			case isUnnamed || isRowNumberName(name) || (counterName.MatchString(name) && isPositions(cells)):
				roles[j] = rowNumbersRole
			case isQuoted(j) && !isQuoted(lastNumbers) && wholeNumbers(cells) != nil,
				j == 0 && l.options.Expect != Samples && l.header.kind(0) == wordCell && (l.header.hasNumbers() || isAmong(cells, l.names)):
				roles[j] = labelsRole
			}
			isLeading = roles[j] != numbersRole
		}
	}
	return roles
}

// assignColumns chooses the columns of labels and of numbers, and warns of those that it leaves out.
func (l *layout) assignColumns(sample []row) (err error) {
	roles := l.roles(sample)
	var content []int // all that could be part of a list of entries
	for j, role := range roles {
		if role == numbersRole {
			l.numbers = append(l.numbers, j)
		}
		if role == numbersRole || role == labelsRole {
			content = append(content, j)
		}
	}
	if l.options.Columns != "" {
		if l.numbers, err = parseColumns(l.options.Columns, len(l.kinds), l.names); err != nil {
			return err
		}
		content = l.numbers
	}
	if len(l.numbers) == 0 {
		return errNoNumbers
	}
	if l.IsList, err = l.holdsEntries(sample, content, roles); l.IsList {
		l.labels, l.numbers = content[:2], content[2:]
	} else if err == nil {
		l.chooseLabels(sample, roles)
		err = l.doubtFirstColumn(sample, roles)
	}
	if l.options.Columns == "" {
		l.warnOfUnread(roles)
	}
	return err
}

// holdsEntries judges a list of entries by its labels. One of numbers alone is judged once it is read.
func (l *layout) holdsEntries(sample []row, content []int, roles []role) (bool, error) {
	switch {
	case l.options.Expect != CrossTable || l.options.Layout == MatrixLayout:
		return false, nil
	case len(content) != 3 || l.kinds[content[2]] != numberCell:
		if l.options.wantsEntries() {
			return false, errNoEntries
		}
		return false, nil
	case l.options.wantsEntries(), slices.Equal(l.names, []string{"row", "column", "value"}),
		roles[content[0]] == labelsRole && roles[content[1]] == labelsRole:
		return true, nil
	}
	for at, j := range content[:2] {
		if roles[j] == labelsRole && hasRepeats(column(sample, j)) && wholeNumbers(column(sample, content[1-at])) != nil {
			return false, errLayout
		}
	}
	return false, nil
}

// chooseLabels takes the labels to the left of the numbers. Failing those, it takes a column of
// whole numbers there that was not picked, or the row numbers, or the first full column of text.
func (l *layout) chooseLabels(sample []row, roles []role) {
	first := slices.Min(l.numbers)
	var unpicked, rowNumbers, later []int
	for j, role := range roles {
		switch {
		case j < first && role == labelsRole:
			l.labels = append(l.labels, j)
		case j < first && role == rowNumbersRole:
			rowNumbers = []int{j}
		case j < first && role == numbersRole && j == slices.Index(roles, numbersRole):
			if cells := column(sample, j); l.options.Expect != Samples && wholeNumbers(cells) != nil && !hasRepeats(cells) {
				unpicked = []int{j}
			}
		case role == labelsRole && later == nil && !slices.Contains(l.numbers, j) && !slices.Contains(column(sample, j), ""):
			later = []int{j}
		}
	}
	for _, choice := range [][]int{unpicked, rowNumbers, later} {
		if l.labels == nil {
			l.labels = choice
		}
	}
	var names []string
	for _, j := range l.labels {
		if names = append(names, l.name(j)); j < len(l.names) {
			l.LabelName = strings.TrimSpace(l.LabelName + " " + l.names[j])
		}
	}
	if names != nil {
		l.note("labels", fmt.Sprintf("%s labels the rows", lex.QuoteAll(names)))
	}
}

// doubtFirstColumn speaks up if the first column of numbers may be labels that nothing marks as such.
func (l *layout) doubtFirstColumn(sample []row, roles []role) error {
	j, last := l.numbers[0], l.numbers[len(l.numbers)-1]
	if l.options.Columns != "" || j == last || l.options.isBlock {
		return nil
	}
	cells, name, others := column(sample, j), lex.Quote(l.name(j)), fmt.Sprintf("--columns %d-%d", l.numbers[1]+1, last+1)
	isLong, isNamedCross := len(cells) > 2, l.options.Expect == CrossTable && l.names != nil && !slices.Contains(roles[:j], labelsRole)
	switch {
	case l.options.Expect == Targets:
	case isNamedCross && isLong && (step(cells) == 1 || (isYears(cells) && rises(cells))):
		return fmt.Errorf("%s counts, so it may be labels or data: %s takes it for labels, and --columns %d-%d for data", name, others, j+1, last+1)
	case isPositions(cells) && ((isLong && l.options.Expect == Samples) || isNamedCross), isNamedCross && isLong && wholeNumbers(cells) != nil && rises(cells), counterName.MatchString(l.name(j)):
		l.warn(fmt.Sprintf("read %s as data, though it may only number the rows; %s leaves it out", name, others))
	case all(sample, func(r row) bool { return j < len(r.cells) && (isCode(r.cells[j]) || isImaginaryCode(r.cells[j])) }):
		l.warn(fmt.Sprintf("read %s as numbers, though cells such as %s may be labels; %s leaves it out", name, lex.Quote(cells[0]), others))
	}
	return nil
}

func (l *layout) warnOfUnread(roles []role) {
	left := map[role][]string{}
	for j, role := range roles {
		isExpected := slices.Contains(l.numbers, j) || (slices.Contains(l.labels, j) && l.options.Expect != Samples && len(l.labels) == 1) || (l.IsList && role != emptyRole)
		isPadding := role == emptyRole && (j >= len(l.names) || l.names[j] == "") && (j < l.numbers[0] || j >= l.width)
		if !isExpected && !isPadding {
			left[role] = append(left[role], l.name(j))
		}
	}
	for r, content := range []string{rowNumbersRole: "row names", labelsRole: "text", emptyRole: "nothing"} {
		if names := left[role(r)]; len(names) == 1 {
			l.warn(fmt.Sprintf("left out %s, which holds %s", lex.QuoteAll(names), content))
		} else if len(names) > 1 {
			l.warn(fmt.Sprintf("left out %s, which hold %s", lex.QuoteAll(names), content))
		}
	}
}
