package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/internal/advice"
)

// mostColumns bounds the memory that the cells of one line take.
const mostColumns = 1 << 20

// Fields is a record cut into cells.
type Fields struct {
	// Cells are without their quotes and padding.
	Cells [][]byte
	// Decimals has the value of each cell if a point is the decimal mark, or NaN where scanDecimal does not give it.
	Decimals []float64
	// Quoted lists the cells that had quotes.
	Quoted []int
}

// Split replaces the fields by those of a record. Most cells are numbers, so it reads them as it looks for their ends.
func (f *Fields) Split(r Record, delimiter byte) error {
	text := r.Text
	if bytes.IndexByte(text, '#') > 0 {
		text = withoutComment(text, delimiter)
	}
	isPadding := func(b byte) bool { return b == ' ' || (b == '\t' && delimiter != '\t') }
	cells, decimals := f.Cells[:0], f.Decimals[:0] // as locals, they can stay in registers
	f.Quoted = f.Quoted[:0]
	for hasMore := true; hasMore; {
		for len(text) > 0 && isPadding(text[0]) {
			text = text[1:]
		}
		if len(text) == 0 && delimiter == ' ' {
			break
		}
		if len(cells) == mostColumns {
			return &advice.Error{Line: r.Line, Cause: fmt.Errorf("there are more than %d columns", mostColumns)}
		}
		v, end := scanDecimal(text)
		content := text[:end]
		cellGoesOn := end < len(text) && (text[end] != delimiter || (delimiter == ' ' && spacedTail(text[end:]) > 0))
		if cellGoesOn {
			var err error
			content, end, err = firstCell(text, delimiter)
			if err != nil {
				return &advice.Error{Line: r.Line, Column: len(cells) + 1, Cause: err}
			}
			if text[0] == '"' {
				f.Quoted = append(f.Quoted, len(cells))
			}
			v = math.NaN()
		}
		cells = append(cells, content)
		decimals = append(decimals, v)
		hasMore = end < len(text)
		text = text[min(end+1, len(text)):]
	}
	f.Cells, f.Decimals = cells, decimals
	return nil
}

// At returns cell j, which is blank past the record's end.
func (f *Fields) At(j int) []byte {
	if j < len(f.Cells) {
		return f.Cells[j]
	}
	return nil
}

// Filled returns the cells up to the last that is not blank.
func (f *Fields) Filled() [][]byte {
	count := len(f.Cells)
	for count > 0 && len(f.Cells[count-1]) == 0 {
		count--
	}
	return f.Cells[:count]
}

// firstCell returns the cell that starts text, and the place of the delimiter after it.
func firstCell(text []byte, delimiter byte) (content []byte, end int, err error) {
	var quoted []byte
	length := 0
	if text[0] == '"' {
		quoted, length = unquote(text)
	}
	if length < 0 {
		return nil, 0, errOpenQuote
	}
	end = length
	endsCell := func(b byte) bool { return b == delimiter || (delimiter == ' ' && b == '\t') }
	for end < len(text) && !endsCell(text[end]) {
		end++
	}
	if delimiter == ' ' && length == 0 {
		tail := spacedTail(text[end:])
		if tail > 0 && cell.ComplexKind(text[:end+tail]) != cell.Word {
			end += tail
		}
	}
	bare := trim(text[length:end])
	switch {
	case length == 0:
		return bare, end, nil
	case len(bare) > 0:
		return nil, 0, errors.New("text follows a closing quote")
	}
	return trim(quoted), end, nil
}

var spacedImaginary = regexp.MustCompile(`^ [-+] +(?:[\d.][-+\d.,eE]*|NaN|Inf)(?:[ijIJ]|im)\)?(?:[ \t]|$)`)

// spacedTail returns the length of the " - 2i" that starts text, or 0. Those blanks part no cells.
func spacedTail(text []byte) int {
	hasLoneSign := len(text) >= len(" - 2i") && (text[1] == '+' || text[1] == '-') && text[2] == ' '
	if !hasLoneSign {
		return 0
	}
	return len(bytes.TrimRight(spacedImaginary.Find(text), " \t"))
}

// trim also takes off invisible marks, and the no-break space of a legacy code page.
func trim(content []byte) []byte {
	content = bytes.TrimSpace(content)
	last := len(content) - 1
	if last < 0 || (content[0] < 0x80 && content[last] < 0x80) {
		return content
	}
	return []byte(strings.Trim(lex.AsText(content), " \t\u00a0\u200b\u200e\u200f\ufeff"))
}

// withoutComment cuts off a comment that starts with a blank and # after a number. Anywhere else, # is part of a cell.
func withoutComment(text []byte, delimiter byte) []byte {
	const longestNumber = 256
	separators := " \t"
	if delimiter != ' ' {
		separators = string(delimiter)
	}
	start, isQuoted := 0, false
	for at, b := range text {
		followsBlank := at > 0 && (text[at-1] == ' ' || (text[at-1] == '\t' && delimiter != '\t'))
		isBlank := b == ' ' || b == '\t'
		switch {
		case b == '"':
			start = at
			isQuoted = !isQuoted
		case isQuoted:
		case b == '#' && followsBlank && !cell.IsSpreadsheetError(text[at:]):
			if at-start < longestNumber && cell.KindOf(trim(text[start:at])) == cell.Number {
				return text[:at]
			}
		case at > 0 && !isBlank && strings.IndexByte(separators, text[at-1]) >= 0:
			start = at
		}
	}
	return text
}
