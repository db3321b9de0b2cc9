package matio

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"
)

// jsonReader reads nested lists of numbers, or an object whose members are such
// lists. It is not encoding/json because it must name lines, stream, bound its
// memory, and pass on the NaN and Infinity that Python writes.
type jsonReader struct {
	in           *bufio.Reader
	next         int // the byte ahead, or endOfText
	line, column int // of next
	readErr      error
	word         []byte

	limit, room int
	values      growing[float64]
	shape       []int // 0 until the first list at that depth has closed
	leafDepth   int   // where the numbers are; unknownDepth before the first
	index       []int // of the element being read
}

const (
	endOfText    = -1
	unknownDepth = -1
	longestWord  = 1 << 12
)

func readJSON(in *bufio.Reader, limit int) (data Data, err error) {
	r := &jsonReader{in: in, line: 1, limit: limit, room: limit}
	r.advance()
	if r.peek() == '{' {
		data, err = r.object()
	} else {
		data, err = r.array()
	}
	if err == nil && r.peek() != endOfText {
		err = r.unexpected("the end of the file")
	}
	if r.readErr != nil {
		return Data{}, r.readErr
	}
	return data, err
}

func (r *jsonReader) object() (Data, error) {
	const mostMembers = 1 << 20
	var members []namedData
	r.advance()
	err := r.sequence('}', func() error {
		name, err := r.text()
		if err != nil {
			return err
		}
		if !r.accept(':') {
			return r.unexpected("a colon")
		}
		if r.peek() != '[' {
			return r.skip(1) // a note beside the arrays
		}
		if len(members) == mostMembers {
			return r.fail(fmt.Sprintf("the object has more than %d arrays", mostMembers))
		}
		data, err := r.array()
		members = append(members, namedData{name, data})
		return err
	})
	if err != nil {
		return Data{}, err
	}
	return chooseArray(members)
}

func (r *jsonReader) array() (Data, error) {
	r.shape, r.index, r.leafDepth = nil, r.index[:0], unknownDepth
	if r.peek() != '[' {
		return Data{}, r.unexpected("a JSON list")
	}
	err := r.element()
	return Data{Shape: r.shape, Values: r.values.take()}, err
}

// element reads the number or list at r.index.
func (r *jsonReader) element() error {
	depth := len(r.index)
	switch isList := r.peek() == '['; {
	case r.next == endOfText:
		return r.unexpected("a number or a list")
	case isList && depth == maxAxes:
		return r.tooDeep()
	case isList && depth == r.leafDepth:
		return r.fail(r.place() + " is a list, where the others are numbers")
	case !isList && depth < len(r.shape):
		return r.fail(r.place() + " is not a list, as the others are")
	case !isList:
		r.leafDepth = depth
		return r.number()
	}
	isFirst := depth == len(r.shape)
	if isFirst {
		r.shape = append(r.shape, 0)
	}
	r.advance()
	r.index = append(r.index, 0)
	err := r.sequence(']', r.nextElement)
	length := r.index[depth]
	if r.index = r.index[:depth]; isFirst {
		r.shape[depth] = length
	} else if err == nil && length != r.shape[depth] {
		return r.fail(fmt.Sprintf("unequal shapes: %s has length %d, but the first has length %d", r.place(), length, r.shape[depth]))
	}
	return err
}

func (r *jsonReader) nextElement() error {
	last := len(r.index) - 1
	if r.index[last] == r.limit { // only empty lists get this far
		return tooLarge("a list is longer", r.limit)
	}
	err := r.element()
	r.index[last]++
	return err
}

func (r *jsonReader) number() error {
	line, column := r.line, r.column
	if r.next == '"' {
		if _, err := r.text(); err != nil {
			return err
		}
	} else if err := r.bareWord(); err != nil {
		return err
	}
	v, err := parseNumber(r.word)
	if err != nil {
		return fmt.Errorf("line %d, column %d: %s: %w", line, column, r.place(), err)
	}
	if r.room--; r.room < 0 {
		return tooLarge("the file holds more", r.limit)
	}
	r.values.add(v)
	return nil
}

// place names the element at r.index in the words that fit the array's depth.
func (r *jsonReader) place() string {
	axes := map[int][]string{1: {"entry"}, 2: {"row", "entry"}, 3: {"matrix", "row", "entry"}}[len(r.shape)]
	words := make([]string, len(r.index))
	for depth, i := range r.index {
		if words[depth] = "item "; depth < len(axes) {
			words[depth] = axes[depth] + " "
		}
		words[depth] += strconv.Itoa(i + 1)
	}
	return strings.Join(words, ", ")
}
