package matio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// record is one row of a table as text. A quoted cell may carry it over several lines.
type record struct {
	line int
	text []byte
}

// records reads a table's lines, less the empty ones and the comments.
type records struct {
	*lex.Lines
	// lastComment is the latest comment before the first record. NumPy writes a header that way.
	lastComment []byte
	hasStarted  bool
	// suspects are the first comments with digits. One may be a row with a label such as "#1".
	suspects []record
}

func isComment(line []byte) bool {
	return (line[0] == '#' && !isSpreadsheetError(line)) || line[0] == '%' || bytes.HasPrefix(line, []byte("//")) || bytes.HasPrefix(line, []byte("```"))
}

// read returns the next record, good until the following call, or io.EOF.
func (r *records) read() (record, error) {
	for ; ; r.Idle++ {
		text, err := r.Next()
		if err != nil {
			return record{}, err
		}
		switch trimmed := bytes.TrimSpace(text); {
		case len(trimmed) == 0:
		case !isComment(trimmed):
			r.hasStarted = true
			return r.completed(record{r.Number, text})
		case trimmed[0] != '`':
			r.noteComment(trimmed)
		}
	}
}

func (r *records) noteComment(text []byte) {
	const mostSuspects, longest = 100, 1 << 16
	if !r.hasStarted {
		r.lastComment = bytes.Clone(bytes.TrimLeft(text, "#%/ "))
	}
	if len(r.suspects) < mostSuspects && len(text) < longest && lex.CountDigits(text) > 0 {
		r.suspects = append(r.suspects, record{r.Number, bytes.Clone(text)})
	}
}

// completed adds lines to a record until its quotes are closed.
func (r *records) completed(start record) (record, error) {
	if !endsInsideQuotes(start.text) {
		return start, nil
	}
	start.text = bytes.Clone(start.text)
	for {
		more, err := r.Next()
		if errors.Is(err, io.EOF) {
			return start, fmt.Errorf("line %d: a quote is not closed", start.line)
		} else if err != nil {
			return start, err
		}
		if start.text = append(append(start.text, '\n'), more...); len(start.text) > lex.LongestLine {
			return start, fmt.Errorf("line %d: a quote is not closed within %d bytes", start.line, lex.LongestLine)
		}
		if !endsInsideQuotes(append([]byte(`"`), more...)) {
			return start, nil
		}
	}
}

// endsInsideQuotes works before the delimiter is known: a quote opens only at the start of a cell.
func endsInsideQuotes(text []byte) bool {
	for at := 0; ; {
		found := bytes.IndexByte(text[at:], '"')
		if found < 0 {
			return false
		}
		if at += found; at > 0 && strings.IndexByte(delimiters, text[at-1]) < 0 {
			at++
			continue
		}
		_, length := unquote(text[at:])
		if length < 0 {
			return true
		}
		at += length
	}
}

// unquote reads the quoted cell at the start of text, in which "" is a quote. Its length is −1 if it is not closed.
func unquote(text []byte) (cell []byte, length int) {
	for at := 1; ; at++ {
		found := bytes.IndexByte(text[at:], '"')
		if found < 0 {
			return nil, -1
		}
		if at += found + 1; at == len(text) || text[at] != '"' {
			if cell = text[1 : at-1]; bytes.Contains(cell, []byte(`""`)) {
				cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
			}
			return cell, at
		}
	}
}

// delimiters are tried in this order. A space stands for any run of spaces and tabs.
const delimiters = "\t;|, "

// mostColumns bounds the memory that the cells of one line take.
const mostColumns = 1 << 20

// withoutComment cuts off a comment that starts with a blank and # after a number. Anywhere else, # is part of a cell.
func withoutComment(text []byte, delimiter byte) []byte {
	separators := " \t"
	if delimiter != ' ' {
		separators = string(delimiter)
	}
	for cell, at, isQuoted := 0, 0, false; at < len(text); at++ {
		switch b := text[at]; {
		case b == '"':
			cell, isQuoted = at, !isQuoted
		case isQuoted:
		case b == '#' && at > 0 && (text[at-1] == ' ' || (text[at-1] == '\t' && delimiter != '\t')) && !isSpreadsheetError(text[at:]):
			if at-cell < 256 && kindOf(trim(text[cell:at])) == numberCell {
				return text[:at]
			}
		case at > 0 && strings.IndexByte(separators, text[at-1]) >= 0 && b != ' ' && b != '\t':
			cell = at
		}
	}
	return text
}

// fields is a record cut into cells.
type fields struct {
	cells [][]byte // without their quotes and padding
	// decimals has the value of each cell if a point is the decimal mark, or NaN where scanDecimal does not give it.
	decimals []float64
}

// split replaces the fields by those of text. Most cells are numbers, so it reads them as it looks for their ends.
func (f *fields) split(text []byte, delimiter byte) error {
	if bytes.IndexByte(text, '#') > 0 {
		text = withoutComment(text, delimiter)
	}
	isPadding := func(b byte) bool { return b == ' ' || (b == '\t' && delimiter != '\t') }
	f.cells, f.decimals = f.cells[:0], f.decimals[:0]
	for hasMore := true; hasMore; {
		for len(text) > 0 && isPadding(text[0]) {
			text = text[1:]
		}
		if len(text) == 0 && delimiter == ' ' {
			break
		}
		if len(f.cells) == mostColumns {
			return fmt.Errorf("there are more than %d columns", mostColumns)
		}
		v, end := scanDecimal(text)
		cell := text[:end]
		if end < len(text) && (text[end] != delimiter || (delimiter == ' ' && spacedTail(text[end:]) > 0)) {
			var err error
			if cell, end, err = firstCell(text, delimiter); err != nil {
				return fmt.Errorf("column %d: %w", len(f.cells)+1, err)
			}
			v = math.NaN()
		}
		f.cells, f.decimals = append(f.cells, cell), append(f.decimals, v)
		hasMore, text = end < len(text), text[min(end+1, len(text)):]
	}
	return nil
}

// firstCell returns the cell that starts text, and the place of the delimiter after it.
func firstCell(text []byte, delimiter byte) (cell []byte, end int, err error) {
	quoted, length := []byte(nil), 0
	if text[0] == '"' {
		if quoted, length = unquote(text); length < 0 {
			return nil, 0, errors.New("a quote is not closed")
		}
	}
	end = length
	for end < len(text) && text[end] != delimiter && (delimiter != ' ' || text[end] != '\t') {
		end++
	}
	if delimiter == ' ' && length == 0 {
		if tail := spacedTail(text[end:]); tail > 0 && complexKind(text[:end+tail]) != wordCell {
			end += tail
		}
	}
	if cell = trim(text[length:end]); length == 0 {
		return cell, end, nil
	} else if len(cell) > 0 {
		return nil, 0, errors.New("text follows a closing quote")
	}
	return trim(quoted), end, nil
}

// trim also takes off invisible marks, and the no-break space of a legacy code page.
func trim(cell []byte) []byte {
	cell = bytes.TrimSpace(cell)
	if last := len(cell) - 1; last < 0 || (cell[0] < 0x80 && cell[last] < 0x80) {
		return cell
	}
	return []byte(strings.Trim(lex.AsText(cell), " \t\u00a0\u200b\u200e\u200f\ufeff"))
}

// filled returns the number of cells up to the last that is not blank.
func filled(cells [][]byte) int {
	count := len(cells)
	for count > 0 && len(cells[count-1]) == 0 {
		count--
	}
	return count
}
