package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// octaveLines walks through a file of Octave's save -text, whose lines are "# key: value" or numbers.
type octaveLines struct {
	*lex.Lines
	line    []byte // the line ahead; nil at the end of the file
	readErr error
}

// advance moves to the next line that is not empty.
func (o *octaveLines) advance() {
	for o.nextLine() {
		o.line = bytes.TrimSpace(o.line)
		if len(o.line) > 0 {
			return
		}
		o.Idle++
	}
}

func (o *octaveLines) nextLine() bool {
	var err error
	o.line, err = o.Next()
	if err != nil && !errors.Is(err, io.EOF) {
		o.readErr = err
	}
	return err == nil
}

func (o *octaveLines) fail(cause string) error { return errorAt(o.Number, 0, errors.New(cause)) }

func (o *octaveLines) isAtComment() bool {
	return o.line != nil && (o.line[0] == '#' || o.line[0] == '%')
}

func (o *octaveLines) isAt(key string) bool {
	return o.isAtComment() && bytes.HasPrefix(o.line[1:], []byte(" "+key+":"))
}

func (o *octaveLines) isAtVariable() bool { return o.isAt("name") || o.isAt("type") }

// value returns what follows the key on this line, or "" if it has another.
func (o *octaveLines) value(key string) string {
	if !o.isAt(key) {
		return ""
	}
	_, value, _ := bytes.Cut(o.line, []byte(":"))
	return lex.AsText(bytes.TrimSpace(value))
}

// sizes reads a line for each key.
func (o *octaveLines) sizes(keys ...string) ([]int, error) {
	var sizes []int
	for _, key := range keys {
		size, err := strconv.Atoi(o.value(key))
		if err != nil || size < 0 {
			return nil, o.fail(fmt.Sprintf(`expected Octave's "# %s:" and a size`, key))
		}
		sizes = append(sizes, size)
		o.advance()
	}
	return sizes, nil
}

// skipVariable moves to the next variable.
func (o *octaveLines) skipVariable() {
	for ; o.line != nil && !o.isAt("name"); o.advance() {
		if o.isAt("length") {
			o.skipString()
		}
	}
}

// skipString passes over a string by its length in bytes, as it may hold any lines.
// Where the file's own lines end in CR LF, that pair stands for the one byte that Octave counted.
func (o *octaveLines) skipString() {
	length, _ := strconv.Atoi(o.value("length")) // a faulty one is 0
	isTranslated := o.EndLength() == len("\r\n")
	for length > 0 && o.nextLine() {
		end := o.EndLength()
		if isTranslated {
			end = 1
		}
		length -= len(o.line) + end
	}
}

// eachWord passes on the words of count lines that each have width of them, with their line and place from 0.
func (o *octaveLines) eachWord(count, width int, use func(i, j int, word []byte) error) error {
	for i := 0; i < count && width > 0; i++ {
		if o.line == nil || o.isAtComment() {
			return o.fail(fmt.Sprintf("the variable is truncated: it has %d of its %d lines of numbers", i, count))
		}
		found := 0
		for word := range bytes.FieldsSeq(o.line) {
			found++
			if found > width {
				break
			}
			err := use(i, found-1, word)
			if err != nil {
				return err
			}
		}
		if found != width {
			return o.fail(fmt.Sprintf("a line of this variable must hold %d numbers", width))
		}
		o.advance()
	}

	for ; o.isAtComment() && !o.isAtVariable(); o.advance() {
		o.Idle++
	}
	if o.line != nil && !o.isAtComment() {
		return o.fail(fmt.Sprintf("more than the %d lines of numbers that the variable declares", count))
	}
	return nil
}

// number converts word j of the current line.
func (o *octaveLines) number(j int, word []byte) (float64, error) {
	v, err := lex.ParseNumber(word)
	if err != nil {
		return 0, errorAt(o.Number, j+1, err)
	}
	return v, nil
}
