package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// format is a format's name in messages.
type format string

const (
	npyFormat    format = "a .npy file"
	npzFormat    format = "an .npz archive"
	jsonFormat   format = "JSON"
	marketFormat format = "a Matrix Market file"
	octaveFormat format = "an Octave file"
	tableFormat  format = "a table of text"
)

func (f format) mayNameArrays() bool { return f == npzFormat || f == jsonFormat || f == octaveFormat }

// detect tells the format. It leaves s at its start, and decoded if it is text.
func (s *source) detect(limit int) (format, error) {
	peeked, err := s.Peek(128)
	head := string(peeked)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return "", err
	case head == "":
		return "", errors.New("the file is empty")
	case strings.HasPrefix(head, npyMagic), strings.HasPrefix(npyMagic, head):
		return npyFormat, nil
	case strings.HasPrefix(head, "PK\x03\x04"), strings.HasPrefix(head, "PK\x05\x06"):
		return npzFormat, nil
	}
	err = refuseForeign(head)
	if err != nil {
		return "", err
	}

	text, err := lex.DecodeText(s.Reader, limit)
	if err != nil {
		return "", err
	}
	var start bytes.Buffer
	comments, body, err := readOpening(&start, text)
	if err != nil {
		return "", err
	}
	s.Reader = newBuffer(io.MultiReader(&start, text))
	return textFormat(comments, body), nil
}

// refuseForeign names the binary formats that are often tried, but not read.
func refuseForeign(head string) error {
	const saveAsText = "save the matrix with Octave's save -text, or as CSV or .npy"
	switch {
	case strings.HasPrefix(head, "MATLAB ") && strings.Contains(head, " MAT-file"):
		return errors.New("this is a MATLAB .mat file; " + saveAsText)
	case strings.HasPrefix(head, "Octave-1-"):
		return errors.New("this is a binary Octave file; " + saveAsText)
	case strings.HasPrefix(head, "\x89HDF\r\n"):
		return errors.New("this is a binary HDF5 file; export the array as .npy or CSV")
	case strings.HasPrefix(head, "\xd0\xcf\x11\xe0"):
		return errors.New("this is a spreadsheet or other office file, such as .xls; export it as CSV")
	}
	return nil
}

// readOpening moves text into start until that holds the opening comments, and enough of what follows to judge by.
func readOpening(start *bytes.Buffer, text io.Reader) (comments, body []byte, err error) {
	const enough = 1 << 12
	const most = lex.LongestLine + 2*enough
	for {
		doubling := max(2*enough, start.Len())
		_, err := io.CopyN(start, text, int64(min(doubling, most-start.Len())))
		isWhole := errors.Is(err, io.EOF)
		if err != nil && !isWhole {
			return nil, nil, err
		}
		body = afterComments(start.Bytes())
		comments = start.Bytes()[:start.Len()-len(body)]
		if len(comments) > lex.LongestLine {
			const fault = "the file starts with over %d bytes that are blank or comments"
			return nil, nil, fmt.Errorf(fault, lex.LongestLine)
		}
		if isWhole || len(body) >= enough {
			return comments, body[:min(len(body), enough)], nil
		}
	}
}

var commentMarks = [][]byte{[]byte("#"), []byte("%"), []byte("//"), []byte("```")}

func afterComments(text []byte) []byte {
	startsText := func(mark []byte) bool { return bytes.HasPrefix(text, mark) }
	for {
		text = bytes.TrimLeft(text, " \t\r\n\f")
		if !slices.ContainsFunc(commentMarks, startsText) {
			return text
		}
		end := bytes.IndexAny(text, "\r\n")
		if end < 0 {
			return nil
		}
		text = text[end:]
	}
}

var (
	// A damaged banner must not let the entries pass for a table.
	marketBanner = regexp.MustCompile(`(?i)^\s*\S*%\s*MatrixMarket`)

	jsonStart = regexp.MustCompile(`^(\{\s*($|["'}/#]|\w+\s*:)|\[\s*($|[-+.\d\[\]{"'/#]|NaN|Inf|null|true|false))`)
	// A cell such as [0-5] or [0,5), with more text after it.
	bracketedCell = regexp.MustCompile(`^\[(?:([^\[\]{",\r\n]*)\]|[^\[\]{"(\r\n]*\))\s*\S`)

	octaveKey  = regexp.MustCompile(`^[#%] (name:|rows:|nnz:|ndims:|base,)`)
	octaveType = regexp.MustCompile(`^[#%] type: ` +
		`((global|sparse|float|complex|bool|diagonal|permutation|scalar|u?int\d+) )*` +
		`(matrix|scalar|complex|bool|(double_)?range|(null_)?(sq_)?string|null_matrix|` +
		`struct|cell|class|object|function handle|inline function)\s*$`)
)

// textFormat judges text by its opening comments and what follows them.
func textFormat(comments, body []byte) format {
	isLineEnd := func(r rune) bool { return r == '\n' || r == '\r' }
	var previous []byte
	for line := range bytes.FieldsFuncSeq(comments, isLineEnd) {
		switch {
		case marketBanner.Match(line):
			return marketFormat
		case octaveKey.Match(previous) && octaveType.Match(line), octaveType.Match(previous) && octaveKey.Match(line):
			return octaveFormat
		}
		previous = line
	}

	firstLine := body
	end := bytes.IndexFunc(body, isLineEnd)
	if end >= 0 {
		firstLine = body[:end]
	}
	switch {
	case jsonStart.Match(body) && !startsWithBracketedLabel(body):
		return jsonFormat
	case marketBanner.Match(firstLine):
		return marketFormat
	}
	return tableFormat
}

// startsWithBracketedLabel tells a label in brackets from a list of numbers, however faulty.
func startsWithBracketedLabel(body []byte) bool {
	cell := bracketedCell.FindSubmatch(body)
	if cell == nil {
		return false
	}
	isHalfOpen := cell[1] == nil
	return isHalfOpen || slices.ContainsFunc(bytes.Fields(cell[1]), func(word []byte) bool {
		_, err := lex.ParseNumber(word)
		return err != nil
	})
}
