package sniff

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/delimited"
	"github.com/opscale/opscale/dense/matio/internal/label"
	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/internal/advice"
)

var delimiterNames = map[byte]string{'\t': "tabs", ';': "semicolons", '|': "bars", ',': "commas", ' ': "blanks"}

// delimiter cuts the sample into rows, and finds their usual width.
func (s *sniffer) delimiter() error {
	var best cutting
	given := cmp.Or(s.want.Delimiter, s.sample.Delimiter)
	if given != 0 {
		best = s.try(given)
	} else {
		best = s.bestCutting()
	}
	s.rows = best.rows
	s.plan.Delimiter = best.delimiter
	s.plan.Width = best.width
	s.note("delimiter", delimiterNames[best.delimiter])
	switch {
	case best.width > 0:
		return nil
	case s.want.Text:
		return errNoRecords
	}
	return errors.New("found no rows of numbers")
}

// cutting is the sample under one delimiter.
type cutting struct {
	delimiter byte
	rows      rows
	body      rows // those that may be data
	width     int  // the usual one in the body
	even      int  // the number of rows there that have it
	digits    int  // in numbers, but not in a row that is cut into too many cells
}

func (s *sniffer) try(delimiter byte) cutting {
	c := cutting{delimiter: delimiter, rows: cut(s.sample.Records, delimiter)}
	c.body = c.rows.where(s.mayBeData)
	c.width = c.body.usualWidth()
	for _, r := range c.body {
		if len(r.cells) == c.width || (s.want.Text && r.span >= c.width) {
			c.even++
		}
		if !s.want.Text && len(r.cells) <= c.width {
			c.digits += lex.CountDigits([]byte(strings.Join(r.numbers(), "")))
		}
	}
	return c
}

func (s *sniffer) mayBeData(r row) bool { return s.want.Text || r.hasNumbers() }

// bestCutting takes the delimiter under which the most digits end up in numbers, and then the most rows are even.
func (s *sniffer) bestCutting() cutting {
	best := cutting{digits: -1}
	for _, delimiter := range []byte(delimited.Delimiters) {
		holding := 0
		for _, r := range s.sample.Records {
			if bytes.IndexByte(r.Text, delimiter) >= 0 {
				holding++
			}
		}
		if holding == 0 && delimiter != ' ' {
			continue
		}
		c := s.try(delimiter)
		isOnlyInTitles := 2*holding <= len(s.sample.Records) && delimiter != ' '
		switch {
		case c.width <= 1 && (best.width > 1 || isOnlyInTitles): // a single column is no rival to several
		case cmp.Or(cmp.Compare(c.digits, best.digits), cmp.Compare(c.even, best.even)) <= 0:
		case delimiter == ' ' && s.cutsLabels(c, best):
		default:
			best = c
		}
	}
	if best.delimiter == 0 { // one column of text
		return s.try(',')
	}
	return best
}

// isEvenThroughout reports several columns in every row. The first row may lack a cell above R's row names.
func (c cutting) isEvenThroughout() bool {
	if c.width < 2 {
		return false
	}
	first, others := c.rows[0], c.rows[1:]
	isEven := func(r row) bool { return len(r.cells) == c.width }
	return every(others, isEven) && (isEven(first) || others.areQuoted(0) || label.AreWhole(others.column(0)))
}

// cutsLabels reports that blanks would cut labels such as Fiat 128, which another delimiter keeps whole.
func (s *sniffer) cutsLabels(blanks, other cutting) bool {
	if s.want.Text {
		return other.width > 1 || !blanks.isEvenThroughout()
	}
	kinds := other.body.kinds(other.width, s.want.Complex)
	hasSpacedLabel := false
	for j, kind := range kinds {
		isSpaced := func(content string) bool {
			first, _, hasBlank := strings.Cut(content, " ")
			return hasBlank && cell.KindOf([]byte(first)) == cell.Word
		}
		hasSpacedLabel = hasSpacedLabel || (kind == cell.Word && slices.ContainsFunc(other.body.column(j), isSpaced))
	}
	cutsAsEvenly := other.width >= 2 && other.even >= min(blanks.even, len(other.body)-1)
	if !hasSpacedLabel || !cutsAsEvenly {
		return false
	}
	if every(blanks.rows, func(r row) bool { return len(r.cells) == blanks.width }) {
		s.warn("cut the rows at "+delimiterNames[other.delimiter]+", so the labels hold blanks",
			advice.Remedy{Option: "Delimiter", Value: " ", Effect: "cuts at every blank"})
	}
	return true
}
