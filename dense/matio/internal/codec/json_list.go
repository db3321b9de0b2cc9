package codec

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
	"github.com/opscale/opscale/internal/advice"
)

// jsonList reads nested lists of numbers.
type jsonList struct {
	*jsonReader
	isAlone    bool // it is the whole file, so anything but a number ends the reading
	keepsTexts bool

	shape     []int // 0 until the first list at that depth has closed
	index     []int // of the element being read
	leafDepth int   // where the numbers are; 0 before the first

	numbers        store.Parts
	gaps           gapList
	texts          []string
	refusal        error // of the first leaf that is neither a number nor a gap
	hasNumbers     bool
	hasBareNumbers bool // that are not in quotes
}

var errJSONObject = errors.New("a JSON object is not a number")

// read starts at the opening bracket.
func (l *jsonList) read() (Array, error) {
	err := l.list()
	if err != nil {
		return Array{}, err
	}
	array := denseArray(l.shape, &l.numbers)
	array.Gaps = l.gaps.firsts
	return array, nil
}

// list reads the list at l.index.
func (l *jsonList) list() error {
	depth := len(l.index)
	isFirst := depth == len(l.shape)
	if isFirst {
		l.shape = append(l.shape, 0)
	}
	l.advance()
	l.index = append(l.index, 0)
	err := l.sequence(']', l.element)
	if err != nil {
		return err
	}
	length := l.index[depth]
	l.index = l.index[:depth]

	if isFirst {
		l.shape[depth] = length
	}
	if length != l.shape[depth] {
		const text = "unequal shapes: %s has length %d, but the first has length %d"
		return l.fail(fmt.Sprintf(text, l.place(), length, l.shape[depth]))
	}
	return nil
}

// element reads the number or list at l.index, and moves the index on.
func (l *jsonList) element() error {
	depth := len(l.index)
	isList := l.peek() == '['
	var err error
	switch {
	case l.index[depth-1] == l.room.limit: // only empty lists get this far
		return store.TooLarge("a list is longer", l.room.limit)
	case l.next == endOfText:
		return l.unexpected("a number or a list")
	case isList && depth == maxAxes:
		return l.tooDeep()
	case isList && depth == l.leafDepth:
		return l.fail(l.place() + " is a list, where the others are numbers")
	case isList:
		err = l.list()
	case depth < len(l.shape):
		return l.fail(l.place() + " is not a list, as the others are")
	default:
		l.leafDepth = depth
		err = l.leaf()
	}
	l.index[depth-1]++
	return err
}

// leaf reads what should be a number. In an object, anything else only bars that member from being the input.
func (l *jsonList) leaf() error {
	line, column, first := l.line, l.column, l.next
	err := l.value(len(l.index))
	if err != nil {
		return err
	}
	cost := 1
	if l.keepsTexts {
		l.texts = append(l.texts, lex.AsText(l.word))
		cost += textCost(len(l.word))
	}
	err = l.room.spend(cost)
	if err != nil {
		return err
	}

	switch {
	case first == '{':
		return l.refuse(line, column, errJSONObject)
	case string(l.word) == "null":
		return l.addGap(line, column)
	}
	extra := l.numbers.Extra()
	err = l.addNumber()
	if err != nil {
		return l.refuse(line, column, err)
	}
	l.hasNumbers = true
	l.hasBareNumbers = l.hasBareNumbers || first != '"'
	return l.room.spend(l.numbers.Extra() - extra)
}

// addNumber adds the word that was last read.
func (l *jsonList) addNumber() error {
	v, err := lex.ParseNumber(l.word)
	if err == nil {
		l.numbers.Re.Add(v)
		return nil
	}
	re, im, isComplex := lex.ParseComplex(l.word)
	switch {
	case !isComplex:
		return err
	case !l.options.Complex:
		return lex.NotReal(l.word)
	}
	l.numbers.AddComplex(re, im)
	return nil
}

func (l *jsonList) addGap(line, column int) error {
	l.numbers.Re.Add(math.NaN())
	var gap Gap
	if len(l.index) == 2 {
		gap.Column = l.index[columnAxis]
	}
	if l.gaps.hasGap[gap.Column] {
		return nil
	}
	gap.Refusal = advice.Error{Line: line, Column: column, Cause: l.placed(lex.NotANumber(l.word))}
	return l.gaps.add(gap, &l.room)
}

// refuse notes a leaf that is no number. It returns an error only if the list is alone.
func (l *jsonList) refuse(line, column int, cause error) error {
	if l.refusal != nil {
		return nil
	}
	if l.isAlone && errors.Is(cause, errJSONObject) {
		cause = fmt.Errorf("%w; %s", cause, pandasAdvice)
	}
	l.refusal = errorAt(line, column, l.placed(cause))
	if l.isAlone {
		return l.refusal
	}
	return nil
}

func (l *jsonList) placed(cause error) error { return fmt.Errorf("%s: %w", l.place(), cause) }

// axisWords names the axes of an array, by their number.
var axisWords = map[int][]string{1: {"entry"}, 2: {"row", "entry"}, 3: {"matrix", "row", "entry"}}

// place names the element at l.index.
func (l *jsonList) place() string {
	axes := axisWords[len(l.shape)]
	words := make([]string, len(l.index))
	for depth, i := range l.index {
		axis := "item"
		if depth < len(axes) {
			axis = axes[depth]
		}
		words[depth] = axis + " " + strconv.Itoa(i+1)
	}
	return strings.Join(words, ", ")
}
