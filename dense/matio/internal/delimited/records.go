// Package delimited cuts text into records and cells. It knows quotes, comments and
// delimiters, and nothing of what a table means.
package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/internal/advice"
)

// Delimiters holds every delimiter, the least likely to stand inside a cell first.
// A space stands for any run of spaces and tabs.
const Delimiters = "\t;|, "

// Record is one row of a table as text. A quoted cell may carry it over several lines.
type Record struct {
	Line int
	Text []byte
}

// IsQuotedBlank reports the line that pandas writes for a missing value in a single column.
func (r Record) IsQuotedBlank() bool { return string(r.Text) == `""` }

// Reader reads a table's lines, less the empty ones and the comments.
type Reader struct {
	*lex.Lines
	// Comments holds the first comments that have digits or follow a record.
	// One may be a row with a label such as "#1".
	Comments []Record

	heading    []byte
	hasStarted bool
}

// Sample is the start of a table.
type Sample struct {
	Records []Record
	// Delimiter is the one that the file names, or 0.
	Delimiter byte
	// Heading is the last comment above the records. NumPy writes a header that way.
	Heading []byte
}

var separatorHint = regexp.MustCompile(`^(?i)"?sep=([\t;|,])"?\s*$`) // Excel's first line

// Sample passes over skip lines, and takes the first records. Read goes on after them.
func (r *Reader) Sample(skip int) (Sample, error) {
	const fewestRecords, mostRecords, mostBytes = 3, 500, 1 << 18
	for range skip {
		_, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return Sample{}, err
		}
	}
	var s Sample
	size := 0
	isFull := func() bool {
		return len(s.Records) >= mostRecords || (size >= mostBytes && len(s.Records) >= fewestRecords)
	}
	for !isFull() {
		record, err := r.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return Sample{}, err
		}
		hint := separatorHint.FindSubmatch(record.Text)
		if hint != nil && s.Records == nil {
			s.Delimiter = hint[1][0]
			r.Idle++
			continue
		}
		s.Records = append(s.Records, Record{record.Line, bytes.Clone(record.Text)})
		size += len(record.Text)
	}
	s.Heading = r.heading
	return s, nil
}

// Read returns the next record, good until the following call, or io.EOF.
func (r *Reader) Read() (Record, error) {
	for ; ; r.Idle++ {
		text, err := r.Next()
		if err != nil {
			return Record{}, err
		}
		trimmed := bytes.TrimSpace(text)
		switch {
		case len(trimmed) == 0, trimmed[0] == '`' && bytes.HasPrefix(trimmed, []byte("```")):
		case isComment(trimmed):
			r.keepComment(trimmed)
		default:
			r.hasStarted = true
			return r.completed(Record{r.Number, text})
		}
	}
}

func isComment(line []byte) bool {
	return (line[0] == '#' && !cell.IsSpreadsheetError(line)) || line[0] == '%' || bytes.HasPrefix(line, []byte("//"))
}

func (r *Reader) keepComment(text []byte) {
	const most, longest = 100, 1 << 16
	if !r.hasStarted {
		r.heading = bytes.Clone(bytes.TrimLeft(text, "#%/ "))
	}
	hasRoom := len(r.Comments) < most && len(text) < longest
	if hasRoom && (r.hasStarted || lex.CountDigits(text) > 0) {
		r.Comments = append(r.Comments, Record{r.Number, bytes.Clone(text)})
	}
}

var errOpenQuote = errors.New("a quote is not closed")

// completed adds lines to a record until its quotes are closed.
func (r *Reader) completed(start Record) (Record, error) {
	if !endsInsideQuotes(start.Text) {
		return start, nil
	}
	start.Text = bytes.Clone(start.Text)
	for {
		more, err := r.Next()
		if errors.Is(err, io.EOF) {
			return start, &advice.Error{Line: start.Line, Cause: errOpenQuote}
		} else if err != nil {
			return start, err
		}
		start.Text = append(append(start.Text, '\n'), more...)
		if len(start.Text) > lex.LongestLine {
			cause := fmt.Errorf("%w within %d bytes", errOpenQuote, lex.LongestLine)
			return start, &advice.Error{Line: start.Line, Cause: cause}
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
		at += found
		if at > 0 && strings.IndexByte(Delimiters, text[at-1]) < 0 {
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
func unquote(text []byte) (content []byte, length int) {
	for at := 1; ; at++ {
		found := bytes.IndexByte(text[at:], '"')
		if found < 0 {
			return nil, -1
		}
		at += found + 1
		if at < len(text) && text[at] == '"' {
			continue
		}
		content = text[1 : at-1]
		if bytes.Contains(content, []byte(`""`)) {
			content = bytes.ReplaceAll(content, []byte(`""`), []byte(`"`))
		}
		return content, at
	}
}
