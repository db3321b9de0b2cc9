package codec

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// refuseForeign names the binary formats that are often tried, but not read.
func refuseForeign(in *bufio.Reader) error {
	head, _ := in.Peek(128) // an error shows again when the file is read
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	const saveAsText = "save the matrix with Octave's save -text, or as CSV or .npy"
	switch {
	case starts("MATLAB ") && bytes.Contains(head, []byte(" MAT-file")):
		return errors.New("this is a MATLAB .mat file; " + saveAsText)
	case starts("Octave-1-"):
		return errors.New("this is a binary Octave file; " + saveAsText)
	case starts("\x89HDF\r\n"):
		return errors.New("this is a binary HDF5 file; export the array as .npy or CSV")
	case starts("\xd0\xcf\x11\xe0"):
		return errors.New("this is a spreadsheet or other office file, such as .xls; export it as CSV")
	}
	return nil
}

// textFormat is a format's name in messages.
type textFormat string

const (
	tableFormat  textFormat = "a table of text"
	jsonFormat   textFormat = "JSON"
	marketFormat textFormat = "a Matrix Market file"
	octaveFormat textFormat = "an Octave file"
)

// detectFormat judges text by its opening comments and what follows them. It returns the text again, from its start.
func detectFormat(text io.Reader) (textFormat, io.Reader, error) {
	const enough = 1 << 12
	var head bytes.Buffer
	for {
		_, err := io.CopyN(&head, text, int64(min(max(2*enough, head.Len()), lex.LongestLine+2*enough-head.Len())))
		if err != nil && !errors.Is(err, io.EOF) {
			return "", nil, err
		}
		body := afterComments(head.Bytes())
		opening := head.Bytes()[:head.Len()-len(body)]
		if len(opening) > lex.LongestLine {
			return "", nil, fmt.Errorf("the file starts with over %d bytes that are blank or comments", lex.LongestLine)
		}
		if err != nil || len(body) >= enough {
			return formatOf(opening, body[:min(len(body), enough)]), io.MultiReader(&head, text), nil
		}
	}
}

func afterComments(text []byte) []byte {
	for {
		text = bytes.TrimLeft(text, " \t\r\n\f")
		if !slices.ContainsFunc([]string{"#", "%", "//", "```"}, func(mark string) bool { return bytes.HasPrefix(text, []byte(mark)) }) {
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
	jsonStart    = regexp.MustCompile(`^(\{\s*($|["'}/#]|\w+\s*:)|\[\s*($|[-+.\d\[\]{"'/#]|NaN|Inf|null|true|false))`)
	// A cell such as [0-5] or [0,5), with more text after it.
	bracketedCell = regexp.MustCompile(`^\[(?:([^\[\]{",\r\n]*)\]|[^\[\]{"(\r\n]*\))\s*\S`)
	octaveType    = regexp.MustCompile(`^[#%] type: ((global|sparse|float|complex|bool|diagonal|permutation|scalar|u?int\d+) )*` +
		`(matrix|scalar|complex|bool|(double_)?range|(null_)?(sq_)?string|null_matrix|struct|cell|class|object|function handle|inline function)\s*$`)
	octaveKey = regexp.MustCompile(`^[#%] (name:|rows:|nnz:|ndims:|base,)`)
)

func formatOf(opening, body []byte) textFormat {
	var previous []byte
	for line := range bytes.FieldsFuncSeq(opening, func(r rune) bool { return r == '\n' || r == '\r' }) {
		switch {
		case marketBanner.Match(line):
			return marketFormat
		case octaveKey.Match(previous) && octaveType.Match(line), octaveType.Match(previous) && octaveKey.Match(line):
			return octaveFormat
		}
		previous = line
	}
	firstLine, _, _ := bytes.Cut(bytes.ReplaceAll(body, []byte("\r"), []byte("\n")), []byte("\n"))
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
	return cell != nil && (cell[1] == nil || slices.ContainsFunc(bytes.Fields(cell[1]), func(word []byte) bool {
		_, err := lex.ParseNumber(word)
		return err != nil
	}))
}
