package matio

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"slices"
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

	options     Options
	limit, room int
	values      parts
	shape       []int // 0 until the first list at that depth has closed
	leafDepth   int   // where the numbers are; unknownDepth before the first
	index       []int // of the element being read

	member         *namedData // being read; nil outside an object
	keepsTexts     bool
	hasBareNumbers bool
}

const (
	endOfText    = -1
	unknownDepth = -1
	longestWord  = 1 << 12
)

func readJSON(in *bufio.Reader, options Options) (data Data, err error) {
	r := &jsonReader{in: in, line: 1, options: options, limit: options.limit(), room: options.limit()}
	r.advance()
	switch {
	case r.peek() == '{':
		data, err = r.object()
	case options.Array != "":
		err = noNamedArrays("a JSON list")
	default:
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
		member, err := r.namedArray(name)
		members = append(members, member)
		return err
	})
	if err != nil {
		return Data{}, err
	}
	if r.options.Array == "" && isPandasSplit(members) {
		return pandasSplit(members, r.options)
	}
	if r.options.Array == "" && !slices.ContainsFunc(members, func(m namedData) bool { return !m.isAside }) {
		cause := errNoArrays
		if len(members) > 0 {
			cause = fmt.Errorf("%w: %w", cause, members[0].refusal)
		}
		return Data{}, fmt.Errorf("%w; %s", cause, pandasAdvice)
	}
	return chooseArray(members, r.options.Array)
}

// namedArray reads a list in an object. One that holds no numbers, or only strings in a row, is set aside.
func (r *jsonReader) namedArray(name string) (namedData, error) {
	member := namedData{name: name}
	if !isWanted(name, r.options.Array) {
		return member, r.skip(1)
	}
	r.member, r.keepsTexts, r.hasBareNumbers = &member, isLabelMember(name) || name == pandasIndex || name == pandasColumns, false
	data, err := r.array()
	isStrings := len(data.Shape) == 1 && !r.hasBareNumbers
	if isLabelMember(name) && isStrings && member.refusal == nil {
		member.refusal = fmt.Errorf("the array %s holds labels", quote(name))
	}
	member.Data, member.isAside = data, member.refusal != nil && (isStrings || len(data.Values) == 0)
	if isLabelMember(name) && !isStrings {
		member.texts = nil
	}
	return member, err
}

func (r *jsonReader) array() (Data, error) {
	r.shape, r.index, r.leafDepth = nil, r.index[:0], unknownDepth
	if r.peek() != '[' {
		return Data{}, r.unexpected("a JSON list")
	}
	err := r.element()
	re, im := r.values.take()
	r.room -= len(im)
	return Data{Shape: r.shape, Values: re, Imag: im}, err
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
		return r.leaf()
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

// leaf reads what should be a number. In an object, anything else only bars that member from being the input.
func (r *jsonReader) leaf() (err error) {
	line, column, first := r.line, r.column, r.next
	var v float64
	var fault error
	switch first {
	case '{':
		err, fault = r.skip(len(r.index)), errJSONObject
	case '"':
		_, err = r.text()
	default:
		err = r.bareWord()
	}
	if err != nil {
		return err
	}
	var im float64
	var isComplex bool
	if fault == nil {
		if v, fault = r.number(); fault != nil {
			v, im, isComplex = parseComplex(r.word)
		}
	}
	if isComplex && !r.options.takesComplex() {
		fault = notReal(r.word)
	} else if isComplex {
		fault = nil
	}
	if r.room--; r.keepsTexts {
		r.member.texts, r.room = append(r.member.texts, asText(r.word)), r.room-textCost(len(r.word))
	}
	switch {
	case r.room < r.values.extra():
		return tooLarge("the file holds more", r.limit)
	case fault == nil && isComplex:
		r.values.addComplex(v, im)
	case fault == nil:
		r.values.re.add(v)
		r.hasBareNumbers = r.hasBareNumbers || (first != '"' && string(r.word) != "null")
	case r.member == nil || r.member.refusal == nil:
		fault = fmt.Errorf("line %d, column %d: %s: %w", line, column, r.place(), fault)
		if r.member == nil && first == '{' {
			return fmt.Errorf("%w; %s", fault, pandasAdvice)
		} else if r.member == nil {
			return fault
		}
		r.member.refusal = fault
	}
	return nil
}

var errJSONObject = errors.New("a JSON object is not a number")

// number converts the word that was last read.
func (r *jsonReader) number() (float64, error) {
	if string(r.word) == "null" {
		return missingValue(r.word, r.options, len(r.index) == 2)
	}
	return parseNumber(r.word)
}

// missingValue returns NaN for a mark such as null, if the options allow for gaps.
func missingValue(mark []byte, options Options, isTable bool) (float64, error) {
	switch {
	case options.Expect == Samples && options.DropMissing:
		return math.NaN(), nil
	case options.Expect == Samples && isTable && !options.isBlock:
		return 0, fmt.Errorf("%w; --missing drop leaves out such rows", notANumber(mark))
	}
	return 0, notANumber(mark)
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
