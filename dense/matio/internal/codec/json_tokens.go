package codec

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

func (r *jsonReader) advance() {
	previous := r.next
	b, err := r.in.ReadByte()
	if r.next = int(b); err != nil {
		r.next = endOfText
		if !errors.Is(err, io.EOF) {
			r.readErr = err
		}
	}
	if r.column++; previous == '\n' || (previous == '\r' && b != '\n') {
		r.line, r.column = r.line+1, 1
	}
}

// peek skips white space, comment lines and Markdown fences, and returns the byte ahead.
func (r *jsonReader) peek() int {
	for isComment, skipped := false, 0; r.next != endOfText; r.advance() {
		if skipped++; skipped > lex.LongestLine {
			r.readErr, r.next = r.fail(fmt.Sprintf("over %d bytes in a row are blank or comments", lex.LongestLine)), endOfText
			break
		}
		switch r.next {
		case '\n', '\r':
			isComment = false
		case '#', '`':
			isComment = true
		case '/':
			if after, _ := r.in.Peek(1); !isComment && string(after) != "/" {
				return r.next
			}
			isComment = true
		case ' ', '\t':
		default:
			if !isComment {
				return r.next
			}
		}
	}
	return r.next
}

func (r *jsonReader) accept(b int) bool {
	if r.peek() != b {
		return false
	}
	r.advance()
	return true
}

func (r *jsonReader) fail(cause string) error {
	return fmt.Errorf("line %d, column %d: %s", r.line, r.column, cause)
}

func (r *jsonReader) unexpected(wanted string) error {
	if r.next == endOfText {
		return r.fail("the file is truncated: expected " + wanted)
	}
	return r.fail(fmt.Sprintf("expected %s, found %s", wanted, lex.Quote(string([]byte{byte(r.next)}))))
}

// sequence reads items separated by commas, up to the closing bracket.
func (r *jsonReader) sequence(closing int, item func() error) error {
	for !r.accept(closing) {
		if err := item(); err != nil {
			return err
		}
		if !r.accept(',') && r.peek() != closing {
			return r.unexpected(fmt.Sprintf("a comma or %q", string(rune(closing))))
		}
	}
	return nil
}

// text reads a string. It keeps the start, which is enough for a name or a label.
func (r *jsonReader) text() (string, error) {
	if !r.accept('"') {
		return "", r.unexpected("a name in double quotes")
	}
	r.word = r.word[:0]
	for isEscaped := false; r.next != '"' || isEscaped; r.advance() {
		if r.next == endOfText {
			return "", r.unexpected("a closing quote")
		}
		if isEscaped = r.next == '\\' && !isEscaped; len(r.word) < longestWord {
			r.word = append(r.word, byte(r.next))
		}
	}
	r.advance()
	if bytes.IndexByte(r.word, '\\') >= 0 {
		var decoded string // a string with a faulty escape stays as it is written
		if json.Unmarshal([]byte(`"`+lex.AsText(r.word)+`"`), &decoded) == nil {
			r.word = append(r.word[:0], decoded...)
		}
	}
	return lex.AsText(r.word), nil
}

// bareWord reads a number, or a word such as true or NaN.
func (r *jsonReader) bareWord() error {
	r.word = r.word[:0]
	for r.next > ' ' && !strings.ContainsRune(`,:[]{}"`, rune(r.next)) {
		if r.word = append(r.word, byte(r.next)); len(r.word) > longestWord {
			return r.fail(fmt.Sprintf("a number is over %d characters long", longestWord))
		}
		r.advance()
	}
	if len(r.word) == 0 {
		return r.unexpected("a number or a list")
	}
	return nil
}

// skip passes over any value.
func (r *jsonReader) skip(depth int) error {
	switch {
	case depth > maxAxes:
		return r.tooDeep()
	case r.accept('['):
		return r.sequence(']', func() error { return r.skip(depth + 1) })
	case r.accept('{'):
		return r.sequence('}', func() error {
			if _, err := r.text(); err != nil {
				return err
			}
			if !r.accept(':') {
				return r.unexpected("a colon")
			}
			return r.skip(depth + 1)
		})
	case r.next == '"':
		_, err := r.text()
		return err
	}
	return r.bareWord()
}

func (r *jsonReader) tooDeep() error {
	return r.fail(fmt.Sprintf("JSON is nested more than %d deep", maxAxes))
}
