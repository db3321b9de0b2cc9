package codec

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
	"github.com/opscale/opscale/internal/advice"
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
	values      store.Parts
	shape       []int // 0 until the first list at that depth has closed
	leafDepth   int   // where the numbers are; unknownDepth before the first
	index       []int // of the element being read

	member         *namedData // being read; nil outside an object
	keepsTexts     bool
	hasBareNumbers bool
	gaps           []Gap
	hasGap         map[int]bool
}

const (
	endOfText    = -1
	unknownDepth = -1
	longestWord  = 1 << 12
)

func readJSON(in *bufio.Reader, options Options) (data Array, err error) {
	r := &jsonReader{in: in, line: 1, options: options, limit: options.Limit, room: options.Limit}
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
		return Array{}, r.readErr
	}
	return data, err
}

func (r *jsonReader) object() (Array, error) {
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
		return Array{}, err
	}
	if r.options.Array == "" && isPandasSplit(members) {
		return pandasSplit(members)
	}
	if r.options.Array == "" && !slices.ContainsFunc(members, func(m namedData) bool { return !m.isAside }) {
		cause := errNoArrays
		if len(members) > 0 {
			cause = fmt.Errorf("%w: %w", cause, members[0].refusal)
		}
		return Array{}, fmt.Errorf("%w; %s", cause, pandasAdvice)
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
		member.refusal = fmt.Errorf("the array %s holds labels", lex.Quote(name))
	}
	if isStrings && member.refusal == nil && data.Gaps != nil {
		member.refusal = &data.Gaps[0].Refusal
	}
	member.Array, member.isAside = data, member.refusal != nil && (isStrings || len(data.Values) == 0)
	if isLabelMember(name) && !isStrings {
		member.texts = nil
	}
	return member, err
}

func (r *jsonReader) array() (Array, error) {
	r.shape, r.index, r.leafDepth = nil, r.index[:0], unknownDepth
	if r.peek() != '[' {
		return Array{}, r.unexpected("a JSON list")
	}
	r.gaps, r.hasGap = nil, map[int]bool{}
	err := r.element()
	re, im := r.values.Take()
	r.room -= len(im)
	return Array{Shape: r.shape, Values: re, Imag: im, Gaps: r.gaps}, err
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
		return store.TooLarge("a list is longer", r.limit)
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
	if fault == nil && string(r.word) == "null" {
		v = math.NaN()
		column0 := 0
		if len(r.index) == 2 {
			column0 = r.index[1]
		}
		if !r.hasGap[column0] {
			r.hasGap[column0] = true
			r.room -= store.Overhead
			r.gaps = append(r.gaps, Gap{column0, advice.Error{Line: line, Column: column, Cause: fmt.Errorf("%s: %w", r.place(), lex.NotANumber(r.word))}})
		}
	} else if fault == nil {
		if v, fault = lex.ParseNumber(r.word); fault != nil {
			v, im, isComplex = lex.ParseComplex(r.word)
		}
	}
	if isComplex && !r.options.Complex {
		fault = lex.NotReal(r.word)
	} else if isComplex {
		fault = nil
	}
	if r.room--; r.keepsTexts {
		r.member.texts, r.room = append(r.member.texts, lex.AsText(r.word)), r.room-textCost(len(r.word))
	}
	switch {
	case r.room < r.values.Extra():
		return store.TooLarge("the file holds more", r.limit)
	case fault == nil && isComplex:
		r.values.AddComplex(v, im)
	case fault == nil:
		r.values.Re.Add(v)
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
