package codec

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// jsonScanner cuts JSON into words and brackets. It is not encoding/json because it must
// name lines, stream, bound its memory, and pass on the NaN and Infinity that Python writes.
type jsonScanner struct {
	in           *bufio.Reader
	next         int // the byte ahead, or endOfText
	line, column int // of next
	readErr      error
	word         []byte // the string or bare word that was last read
}

const (
	endOfText   = -1
	longestWord = 1 << 12
)

func newJSONScanner(in *bufio.Reader) *jsonScanner {
	s := &jsonScanner{in: in, line: 1}
	s.advance()
	return s
}

func (s *jsonScanner) advance() {
	b, err := s.in.ReadByte()
	s.column++
	if s.next == '\n' || (s.next == '\r' && b != '\n') {
		s.line++
		s.column = 1
	}
	s.next = int(b)
	if err != nil {
		s.stop(err)
	}
}

func (s *jsonScanner) stop(err error) {
	s.next = endOfText
	if !errors.Is(err, io.EOF) {
		s.readErr = err
	}
}

// peek skips white space, comment lines and Markdown fences, and returns the byte ahead.
func (s *jsonScanner) peek() int {
	isComment := false
	for range lex.LongestLine {
		switch s.next {
		case endOfText:
			return endOfText
		case ' ', '\t':
		case '\n', '\r':
			isComment = false
		default:
			isComment = isComment || s.isAtComment()
			if !isComment {
				return s.next
			}
		}
		s.advance()
	}
	s.stop(s.fail(fmt.Sprintf("over %d bytes in a row are blank or comments", lex.LongestLine)))
	return endOfText
}

func (s *jsonScanner) isAtComment() bool {
	if s.next != '/' {
		return s.next == '#' || s.next == '`'
	}
	after, _ := s.in.Peek(1) // an error shows again when that byte is read
	return string(after) == "/"
}

func (s *jsonScanner) accept(b int) bool {
	if s.peek() != b {
		return false
	}
	s.advance()
	return true
}

func (s *jsonScanner) fail(cause string) error { return errorAt(s.line, s.column, errors.New(cause)) }

func (s *jsonScanner) unexpected(wanted string) error {
	if s.next == endOfText {
		return s.fail("the file is truncated: expected " + wanted)
	}
	found := string([]byte{byte(s.next)})
	return s.fail(fmt.Sprintf("expected %s, found %s", wanted, lex.Quote(found)))
}

func (s *jsonScanner) tooDeep() error {
	return s.fail(fmt.Sprintf("JSON is nested more than %d deep", maxAxes))
}

// sequence reads items separated by commas, up to the closing bracket.
func (s *jsonScanner) sequence(closing int, item func() error) error {
	for !s.accept(closing) {
		err := item()
		if err != nil {
			return err
		}
		if !s.accept(',') && s.peek() != closing {
			return s.unexpected(fmt.Sprintf("a comma or %q", string(rune(closing))))
		}
	}
	return nil
}

// fields reads an object from after its opening brace. It leaves each value to the function.
func (s *jsonScanner) fields(value func(name string) error) error {
	return s.sequence('}', func() error {
		err := s.text()
		if err != nil {
			return err
		}
		if !s.accept(':') {
			return s.unexpected("a colon")
		}
		return value(lex.AsText(s.word))
	})
}

// text reads a string. It keeps the start, which is enough for a name or a label.
func (s *jsonScanner) text() error {
	if !s.accept('"') {
		return s.unexpected("a name in double quotes")
	}
	s.word = s.word[:0]
	for isEscaped := false; s.next != '"' || isEscaped; s.advance() {
		if s.next == endOfText {
			return s.unexpected("a closing quote")
		}
		isEscaped = s.next == '\\' && !isEscaped
		if len(s.word) < longestWord {
			s.word = append(s.word, byte(s.next))
		}
	}
	s.advance()
	if bytes.IndexByte(s.word, '\\') >= 0 {
		s.word = unescaped(s.word)
	}
	return nil
}

// unescaped leaves a string with a faulty escape as it is written.
func unescaped(word []byte) []byte {
	var decoded string
	err := json.Unmarshal([]byte(`"`+lex.AsText(word)+`"`), &decoded)
	if err != nil {
		return word
	}
	return []byte(decoded)
}

// bareWord reads a number, or a word such as true or NaN.
func (s *jsonScanner) bareWord() error {
	s.word = s.word[:0]
	for ; !endsWord(s.next); s.advance() {
		if len(s.word) == longestWord {
			return s.fail(fmt.Sprintf("a number is over %d characters long", longestWord))
		}
		s.word = append(s.word, byte(s.next))
	}
	if len(s.word) == 0 {
		return s.unexpected("a number or a list")
	}
	return nil
}

func endsWord(b int) bool {
	switch b {
	case ',', ':', '[', ']', '{', '}', '"':
		return true
	}
	return b <= ' '
}

// value passes over any value. It leaves a string or a bare word in s.word.
func (s *jsonScanner) value(depth int) error {
	if depth > maxAxes {
		return s.tooDeep()
	}
	switch s.peek() {
	case '[':
		s.advance()
		return s.sequence(']', func() error { return s.value(depth + 1) })
	case '{':
		s.advance()
		return s.fields(func(string) error { return s.value(depth + 1) })
	case '"':
		return s.text()
	}
	return s.bareWord()
}
