package sniff

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/delimited"
	"github.com/opscale/opscale/dense/matio/internal/label"
	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/internal/advice"
)

var errNoRecords = errors.New("found no records")

// header finds the line that names the columns. It passes over the titles above it, and the units below.
func (s *sniffer) header() error {
	isFull := func(r row) bool { return s.mayBeData(r) && len(r.cells) >= s.plan.Width }
	s.kinds = s.rows.where(isFull).kinds(s.plan.Width, s.want.Complex)
	at := s.findHeader()
	if at >= 0 {
		s.takeHeader(at)
	} else {
		err := s.withoutHeader()
		if err != nil {
			return err
		}
	}
	switch {
	case len(s.rows) == 0 && s.want.Text:
		return errNoRecords
	case len(s.rows) == 0:
		return errNoNumbers
	}
	s.plan.Start = s.rows[0].Line
	s.plan.Widest = max(s.plan.Width, len(s.plan.Names))
	s.rows = s.rows.where(func(r row) bool { return !slices.Equal(r.cells, s.plan.Echo) })
	if len(s.rows) == 0 {
		return errNoNumbers
	}
	return nil
}

// findHeader returns the index of the header among the rows above the data, or −1.
func (s *sniffer) findHeader() int {
	found := -1
	for i, r := range s.rows {
		below := s.rows[i+1:]
		fits := s.fits(r, below)
		switch {
		case s.want.Header == No:
			return -1
		case fits && (s.want.Header == Yes || s.want.Text):
			return i
		case s.want.Text:
		case found < 0 && s.namesByNumbers(r, below):
			return i
		case s.isData(r):
			return found
		case fits && s.namesByWords(r):
			// Of two such lines in a row, the second holds units; but between blanks the first may be a title.
			if found < 0 || found != i-1 || s.plan.Delimiter == ' ' {
				found = i
			}
		}
	}
	return found
}

// isData reports a row with a number, or a gap for one, in every column of numbers.
func (s *sniffer) isData(r row) bool {
	return r.hasNumbers() && len(r.cells) >= s.plan.Width && s.overNumbers(r)[cell.Word] == 0
}

// overNumbers counts the kinds of a row's cells in the columns of numbers.
// It passes over cells such as 2i and <1, which may as well be names.
func (s *sniffer) overNumbers(r row) (counts [cell.Word + 1]int) {
	for j, kind := range s.kinds {
		mayBeName := j < len(r.cells) && (cell.IsImaginaryCode(r.cells[j]) || strings.ContainsAny(r.cells[j], "<>"))
		if kind == cell.Number && (!mayBeName || r.kind(j) != cell.Number) {
			counts[r.kind(j)]++
		}
	}
	return counts
}

// fits reports a row with a cell for each column or, as R writes it, for each but the row names.
func (s *sniffer) fits(r row, below rows) bool {
	width, delimiter := s.plan.Width, s.plan.Delimiter
	if len(r.cells) != width-1 {
		return len(r.cells) == width || (len(r.cells) > width && delimiter != ' ')
	}
	isDeclared := s.want.Header == Yes && s.want.RowLabels != ""
	if width <= 2 && !r.isQuoted(0) && !isDeclared {
		return false
	}
	// A title can be one word short too, and a comma may be a decimal mark. So the first column must look like names.
	first := slices.DeleteFunc(below.column(0), label.IsTotal)
	isMarked := func(r row) bool { return r.isQuoted(0) || (r.kinds[0] == cell.Word && !s.want.Text) }
	switch {
	case every(below, isMarked), s.want.Categories && slices.ContainsFunc(first, label.IsClass):
		return true
	case label.Repeat(first):
		return false
	case s.want.Header == Yes:
		mayBeTitle := !s.mayBeData(below[0]) || (delimiter == ' ' && s.want.RowLabels == "")
		return mayBeRowNames(first) || !mayBeTitle
	case delimiter == ' ' || delimiter == ',':
		return label.AreWhole(first) && label.Rise(first)
	}
	return label.AreWhole(first) || s.want.Text
}

func mayBeRowNames(cells []string) bool { return label.AreWhole(cells) || label.Rise(cells) }

// namesByWords reports a row that has words where the numbers are. One name among many may be NA.
func (s *sniffer) namesByWords(r row) bool {
	counts := s.overNumbers(r)
	return counts[cell.Number] == 0 && counts[cell.Word] > counts[cell.Missing] && !strings.HasPrefix(r.cells[0], "---")
}

// namesByNumbers judges a line of numbers by its corner, which is the cell above the first column.
func (s *sniffer) namesByNumbers(r row, below rows) bool {
	end := s.plan.Width - 1 // the last column of numbers; notes may follow
	for end > 0 && s.kinds[end] != cell.Number {
		end--
	}
	names, last := r.numbers(), end-(s.plan.Width-len(r.cells))
	lacksCorner := len(r.cells) == s.plan.Width-1
	fitsColumns := last >= 0 && (len(r.cells) == s.plan.Width || lacksCorner)
	if len(names) == 0 || len(below) == 0 || !fitsColumns {
		return false
	}
	corner, first := r.cells[0], below.column(0)
	isCopy := func(other row) bool { return string(other.Text) == string(r.Text) }
	isLabelled := s.kinds[0] == cell.Word
	rises := s.want.Categories && label.Rise(names)

	// These marks are on the line itself, and no row of data has them.
	isQuoted := r.isQuoted(last) && r.kinds[last] == cell.Number && !below[0].isQuoted(end) &&
		!strings.Contains(r.cells[last], ",")
	isSet := isQuoted || (s.want.Categories && last > 0 && label.IsClass(r.cells[last]))
	if !lacksCorner && r.kinds[0] == cell.Number {
		return s.want.Categories && isSet
	}
	hasTotal := label.IsTotal(r.cells[last]) || (!lacksCorner && last > 0 && label.IsTotal(r.cells[1]))
	isMarked := isSet || hasTotal || label.AreAmong(first, names) || label.AreLooselyAmong(names, s.want.Known[1])
	isCornerRepeated := corner != "" && slices.Contains(first, corner)

	switch {
	case every(below, isCopy):
		return false
	case lacksCorner:
		return isSet || hasTotal || (len(names) == last+1 && (isMarked || isLabelled || rises))
	case isCornerRepeated && !slices.ContainsFunc(below, isCopy):
		return false // its corner is a label like any other
	case corner == "" || rowNumberName.MatchString(corner):
		isOneRowOfTargets := s.want.Categories && !s.want.TwoWays && len(below) == 1
		counts := label.ArePositions(names) || label.CountEvenly(names)
		return isMarked || isLabelled || rises || counts || isOneRowOfTargets
	case !s.want.Categories:
		return false
	case !isLabelled: // a word above numbers, so the line cannot be data
		mayBeTitle := s.plan.Delimiter == ' ' && len(names) != last
		return r.kinds[0] == cell.Word && !label.IsClass(corner) && (isMarked || (rises && !mayBeTitle))
	}
	isPandasStack := s.want.TwoWays && last == 2 && slices.Equal(names, []string{"0"})
	if !isMarked && !isPandasStack && !label.CountEvenly(names) {
		return false
	}
	s.warn(fmt.Sprintf("took line %d for a header of numbers", r.Line),
		advice.Remedy{Option: "Header", Value: "NoHeader", Effect: "reads it as data"})
	return true
}

func (s *sniffer) takeHeader(at int) {
	s.leaveTitles(s.rows[:at])
	s.head = s.rows[at]
	s.rows = s.rows[at+1:]
	s.plan.Names = s.head.cells
	if len(s.head.cells) == s.plan.Width-1 {
		s.plan.Names = append(Names{""}, s.head.cells...)
	}
	mayBeRecord := s.head.kinds[0] == cell.Number || (s.want.Text && s.plan.Width == 1)
	if !mayBeRecord {
		s.plan.Echo = s.head.cells
	}
	s.note("header", fmt.Sprintf("line %d", s.head.Line))
	for isFirst := true; len(s.rows) > 0 && s.continuesHeader(s.rows[0], isFirst); isFirst = false {
		s.warn(fmt.Sprintf("left out line %d, a second line of words below the header", s.rows[0].Line))
		s.rows = s.rows[1:]
	}
}

// continuesHeader tells a line of units from a row of data that lacks its numbers, or has a word for its only one.
func (s *sniffer) continuesHeader(r row, isFirst bool) bool {
	if s.want.Text || s.plan.Width == 1 || !r.isWords() {
		return r.isRuling() && s.plan.Width > 1
	}
	counts := s.overNumbers(r)
	if counts[cell.Word] == 0 { // pandas puts the name of the index below several lines of names
		return r.span < s.plan.Width || !isFirst || r.isRuling()
	}
	return len(r.cells) < s.plan.Width || counts[cell.Word]+counts[cell.Blank] > 1
}

// withoutHeader passes over titles, and takes names from a comment if it has one for each column.
func (s *sniffer) withoutHeader() error {
	width := s.plan.Width
	if s.want.Header == Yes {
		return fmt.Errorf("found no header with a name for each of the %d columns", width)
	}
	count := 0
	for count < len(s.rows) && s.isTitle(s.rows[count]) {
		count++
	}
	var title row
	if count > 0 {
		title = s.rows[count-1]
	}
	s.leaveTitles(s.rows[:count])
	s.rows = s.rows[count:]

	comment := newRow(delimited.Record{Text: s.sample.Heading}, s.plan.Delimiter)
	asHeader := advice.Remedy{Option: "Header", Value: "HasHeader", Effect: "takes it for a header"}
	mayBeHeader := s.want.Header != No && len(s.rows) > 1 && s.mayBeNames(s.rows[0], s.rows[1:])
	if mayBeHeader {
		s.warn(fmt.Sprintf("read line %d as data, though it may be a header of numbers", s.rows[0].Line), asHeader)
	}
	isOneShort := count > 0 && len(title.cells) == width-1
	isFewWords := count > 0 && !title.hasNumbers() && len(title.cells) < width
	switch {
	case s.want.Header == No:
	case len(title.cells) > 1 && s.plan.Delimiter != ' ':
		return &advice.Error{
			Line:     title.Line,
			Cause:    fmt.Errorf("it has %d names, but the rows below it have %d cells", len(title.cells), width),
			Remedies: []advice.Remedy{{Option: "Skip", Value: strconv.Itoa(title.Line), Effect: "passes over it"}},
		}
	case len(comment.cells) == width:
		s.plan.Names = comment.cells
		s.note("header", "the comment above the first row")
		return nil
	case isOneShort && mayBeRowNames(s.rows.column(0)):
		s.warn(fmt.Sprintf("took line %d for a title; if it is a header, "+
			"the first column is row names or half of a decimal number", title.Line),
			asHeader, advice.Remedy{Option: "RowLabels", Value: "1", Effect: "the column for names"})
	case isFewWords && s.kinds[0] == cell.Word:
		s.warn(fmt.Sprintf("took line %d for a title, though it may be a row without its numbers", title.Line))
	}
	s.note("header", "none")
	return nil
}

// isTitle reports words of another width than the table's. Between blanks, they may go on with a number.
func (s *sniffer) isTitle(r row) bool {
	startsWithWord := r.kinds[0] == cell.Word && s.kinds[0] == cell.Number && s.plan.Delimiter == ' '
	return !s.want.Text && len(r.cells) != s.plan.Width && (r.isWords() || startsWithWord)
}

// leaveTitles warns of the lines above the table that could have been data.
func (s *sniffer) leaveTitles(titles rows) {
	for _, r := range titles.where(s.mayBeData) {
		s.warn(fmt.Sprintf("left out line %d, %s, as a title", r.Line, lex.Quote(lex.AsText(r.Text))))
	}
}

// mayBeNames reports a first row of numbers that is unlike the others as a header would
// be: it alone is quoted, or holds years, or counts from 0, or it rises beside a label.
func (s *sniffer) mayBeNames(first row, others rows) bool {
	hasFractions := !every(others, func(r row) bool { return label.AreWhole(r.numbers()) })
	isQuoted := func(r row) bool { return r.isQuoted(len(r.cells)-1) && label.AreWhole(r.cells) }
	holdsYears := func(r row) bool { return label.AreYears(r.numbers()) }
	countsFromZero := func(r row) bool {
		return label.ArePositions(r.numbers()) && r.numbers()[0] == "0" && (hasFractions || s.plan.Width > 2)
	}
	for _, is := range []func(row) bool{isQuoted, holdsYears, countsFromZero} {
		if is(first) && !slices.ContainsFunc(others, is) {
			return true
		}
	}
	rises := len(first.numbers()) > 1 && label.Rise(first.numbers())
	return s.want.TwoWays && s.kinds[0] == cell.Word && rises
}
