package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
	"github.com/opscale/opscale/internal/advice"
)

// octave reads the variables in a file of Octave's save -text. Each is some lines of "# key: value", and then its numbers.
type octave struct {
	*lex.Lines
	line    []byte // the line ahead; nil at the end of the file
	readErr error
	options Options
	room    int
	gaps    []Gap
}

var (
	octaveDense  = regexp.MustCompile(`^((float|bool|u?int\d+) )?matrix$`)
	octaveSparse = regexp.MustCompile(`^(sparse (bool )?|(float )?diagonal )matrix$`)
	octaveAside  = regexp.MustCompile(`(scalar|bool|string)$`)
	// These hold variables of their own, or text of any kind, so their end is not evident.
	octaveNested = regexp.MustCompile(`struct|cell|class|object|function`)
)

func readOctave(in *lex.Lines, options Options) (Array, error) {
	o := &octave{Lines: in, options: options, room: options.Limit}
	var members []namedData
	for o.advance(); o.line != nil && !o.isAt("name") && !o.isAt("type"); o.advance() {
		o.Idle++
	}
	for o.line != nil {
		member, err := o.variable()
		if o.readErr == nil && err != nil {
			return Array{}, err
		}
		if members = append(members, member); options.Array != "" && member.name == options.Array {
			break
		}
	}
	if o.readErr != nil {
		return Array{}, o.readErr
	}
	return chooseArray(members, options.Array)
}

// advance moves to the next line that is not empty.
func (o *octave) advance() {
	for o.nextLine() {
		if o.line = bytes.TrimSpace(o.line); len(o.line) > 0 {
			return
		}
		o.Idle++
	}
}

func (o *octave) nextLine() bool {
	var err error
	if o.line, err = o.Next(); err != nil && !errors.Is(err, io.EOF) {
		o.readErr = err
	}
	return err == nil
}

func (o *octave) fail(cause string) error { return fmt.Errorf("line %d: %s", o.Number, cause) }

func (o *octave) isAtComment() bool { return o.line != nil && (o.line[0] == '#' || o.line[0] == '%') }

func (o *octave) isAt(key string) bool {
	return o.isAtComment() && bytes.HasPrefix(o.line[1:], []byte(" "+key+":"))
}

// value returns what follows the key on this line, or "" if it has another.
func (o *octave) value(key string) string {
	if !o.isAt(key) {
		return ""
	}
	return lex.AsText(bytes.TrimSpace(o.line[len("# :")+len(key):]))
}

// sizes reads a line for each key.
func (o *octave) sizes(keys ...string) ([]int, error) {
	sizes := make([]int, len(keys))
	for i, key := range keys {
		var err error
		if sizes[i], err = strconv.Atoi(o.value(key)); err != nil || sizes[i] < 0 {
			return nil, o.fail(fmt.Sprintf(`expected Octave's "# %s:" and a size`, key))
		}
		o.advance()
	}
	return sizes, nil
}

func (o *octave) variable() (member namedData, err error) {
	if member.name = o.value("name"); o.isAt("name") {
		o.advance()
	}
	kind := strings.TrimPrefix(o.value("type"), "global ")
	if kind == "" {
		return member, o.fail(`expected Octave's "# name:" and "# type:", which start a variable`)
	}
	if err := o.spend(store.Overhead + textCost(len(member.name))); err != nil {
		return member, err
	}
	refusal := func(what string) error {
		return o.fail(fmt.Sprintf("Octave's variable %s %s; only real matrices, full or sparse, are read", lex.Quote(member.name), what))
	}
	otherType := refusal("has the type " + lex.Quote(kind))
	o.advance()
	switch {
	case octaveNested.MatchString(kind):
		return member, fmt.Errorf("%w: save the matrix alone", otherType)
	case !isWanted(member.name, o.options.Array):
		o.skip()
	case octaveDense.MatchString(kind) && o.isAt("ndims") && o.value("ndims") != "2":
		member.refusal = refusal("is an N-d array, whose stacking axis is in doubt (use .npy, JSON, or variables arr_0, arr_1 and so on)")
		o.skip()
	case octaveDense.MatchString(kind):
		member.Array, err = o.full()
	case octaveSparse.MatchString(kind):
		member.Array, err = o.sparse(strings.Contains(kind, "diagonal"))
	default:
		member.refusal, member.isAside = otherType, octaveAside.MatchString(kind)
		o.skip()
	}
	return member, err
}

// skip moves to the next variable. A string is passed over by its length, as it may hold any lines.
func (o *octave) skip() {
	for ; o.line != nil && !o.isAt("name"); o.advance() {
		length, _ := strconv.Atoi(o.value("length")) // 0 on other lines
		for length > 0 && o.nextLine() {
			length -= len(o.line) + 1
		}
	}
}

// numbers reads count lines with width numbers on each.
func (o *octave) numbers(count, width int, columnOf func(int) int) ([]float64, error) {
	hasGap := map[int]bool{}
	o.gaps = nil
	var values store.Growing[float64]
	for i := 0; i < count && width > 0; i++ {
		if o.line == nil || o.isAtComment() {
			return nil, o.fail(fmt.Sprintf("the variable is truncated: it has %d of its %d lines of numbers", i, count))
		}
		found := 0
		for word := range bytes.FieldsSeq(o.line) {
			if found++; found > width {
				break
			}
			v, err := lex.ParseNumber(word)
			if columnOf != nil && string(word) == "NA" {
				column := columnOf(values.Len())
				if !hasGap[column] {
					hasGap[column] = true
					o.gaps = append(o.gaps, Gap{column, advice.Error{Line: o.Number, Column: found, Cause: err}})
				}
				v, err = math.NaN(), nil
			}
			if err != nil {
				return nil, fmt.Errorf("line %d, column %d: %w", o.Number, found, err)
			}
			values.Add(v)
		}
		if found != width {
			return nil, o.fail(fmt.Sprintf("a line of this variable must hold %d numbers", width))
		}
		o.advance()
	}
	for ; o.isAtComment() && !o.isAt("name") && !o.isAt("type"); o.advance() {
		o.Idle++
	}
	if o.line != nil && !o.isAtComment() {
		return nil, o.fail(fmt.Sprintf("more than the %d lines of numbers that the variable declares", count))
	}
	return values.Take(), nil
}

// full reads a row on each line, or, after "# ndims: 2" and the shape, a number on each line, column by column.
func (o *octave) full() (data Array, err error) {
	isByColumn := o.isAt("ndims")
	if isByColumn {
		o.advance()
		var rows, cols int
		if _, err := fmt.Sscanf(string(o.line), "%d %d", &rows, &cols); err != nil || min(rows, cols) < 0 {
			return Array{}, o.fail("expected the numbers of rows and columns")
		}
		data.Shape = []int{rows, cols}
		o.advance()
	} else if data.Shape, err = o.sizes("rows", "columns"); err != nil {
		return Array{}, err
	}
	count, err := store.CountElements(data.Shape, o.options.Limit)
	if err != nil {
		return Array{}, err
	}
	if err := o.spend(count); err != nil {
		return Array{}, err
	}
	if !isByColumn {
		data.Values, err = o.numbers(data.Shape[0], data.Shape[1], func(at int) int { return at % data.Shape[1] })
	} else if data.Values, err = o.numbers(count, 1, func(at int) int { return at / data.Shape[0] }); err == nil {
		data.Values = reverseAxes(data.Values, data.Shape)
	}
	data.Gaps = o.gaps
	return data, err
}

func (o *octave) spend(count int) error {
	if o.room -= count; o.room < 0 {
		return store.TooLarge("the variables together are larger", o.options.Limit)
	}
	return nil
}

// sparse reads a row, a column and a value on each line, or only the values of a diagonal.
func (o *octave) sparse(isDiagonal bool) (Array, error) {
	keys, width := []string{"nnz", "rows", "columns"}, 3
	if isDiagonal {
		keys, width = keys[1:], 1
	}
	sizes, err := o.sizes(keys...)
	if err != nil {
		return Array{}, err
	}
	shape, count := sizes[len(sizes)-2:], sizes[0]
	if isDiagonal {
		count = min(shape[0], shape[1])
	}
	if err := checkSparseSize("the variable", shape[0], shape[1], count, o.options.Limit); err != nil {
		return Array{}, err
	}
	if err := o.spend(width*count + max(shape[0], shape[1])); err != nil {
		return Array{}, err
	}
	first := o.Number
	numbers, err := o.numbers(count, width, nil)
	if err != nil {
		return Array{}, err
	}
	positions := [2][]int32{make([]int32, count), make([]int32, count)}
	for e := range count {
		for axis, length := range shape {
			at := float64(e + 1)
			if !isDiagonal {
				at = numbers[width*e+axis]
			}
			if at < 1 || at > float64(length) || at != float64(int32(at)) {
				return Array{}, fmt.Errorf("line %d: %s %v is not in a %s matrix; they count from 1", first+e, axisNames[axis], at, store.JoinInts(shape, " x "))
			}
			positions[axis][e] = int32(at) - 1
		}
		numbers[e] = numbers[width*e+width-1]
	}
	return Array{Shape: shape, Entries: &Entries{positions[rowAxis], positions[columnAxis], numbers[:count]}}, nil
}
