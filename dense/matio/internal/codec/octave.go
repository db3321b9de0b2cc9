package codec

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
	"github.com/opscale/opscale/internal/advice"
)

// octave reads the variables in a file of Octave's save -text.
type octave struct {
	octaveLines
	options Options
	room    budget
}

var (
	octaveFull     = regexp.MustCompile(`^((float|bool|u?int\d+) )?matrix$`)
	octaveSparse   = regexp.MustCompile(`^sparse (bool )?matrix$`)
	octaveDiagonal = regexp.MustCompile(`^(float )?diagonal matrix$`)
	octaveAside    = regexp.MustCompile(`(scalar|bool|string)$`)
	// These hold variables of their own, or text of any kind, so their end is not evident.
	octaveNested = regexp.MustCompile(`struct|cell|class|object|function`)
)

func readOctave(in *source, options Options) (Array, error) {
	o := &octave{options: options, room: budget{limit: options.Limit}}
	o.Lines = lex.NewLines(in)
	for o.advance(); o.line != nil && !o.isAtVariable(); o.advance() {
		o.Idle++
	}
	var all members
	for o.line != nil {
		m, err := o.variable()
		if err != nil {
			return Array{}, cmp.Or(o.readErr, err)
		}
		all = append(all, m)
		if options.Array != "" && m.name == options.Array {
			break
		}
	}
	if o.readErr != nil {
		return Array{}, o.readErr
	}
	return all.choose(options.Array)
}

func (o *octave) variable() (member, error) {
	m := member{name: o.value("name")}
	if o.isAt("name") {
		o.advance()
	}
	kind := strings.TrimPrefix(o.value("type"), "global ")
	if kind == "" {
		return m, o.fail(`expected Octave's "# name:" and "# type:", which start a variable`)
	}
	err := o.room.spend(store.Overhead + textCost(len(m.name)))
	if err != nil {
		return m, err
	}
	refusal := func(what string) string {
		const text = "Octave's variable %s %s; only real matrices, full or sparse, are read"
		return fmt.Sprintf(text, lex.Quote(m.name), what)
	}
	otherType := refusal("has the type " + lex.Quote(kind))
	if octaveNested.MatchString(kind) {
		return m, o.fail(otherType + ": save the matrix alone")
	}
	typeLine := o.Number
	o.advance()

	hasMoreAxes := o.isAt("ndims") && o.value("ndims") != "2"
	switch {
	case !o.options.wants(m.name):
		o.skipVariable()
	case octaveFull.MatchString(kind) && hasMoreAxes:
		m.refusal = o.fail(refusal("is an N-d array, whose stacking axis is in doubt " +
			"(use .npy, JSON, or variables arr_0, arr_1 and so on)"))
		o.skipVariable()
	case octaveFull.MatchString(kind):
		m.Array, err = o.full()
	case octaveSparse.MatchString(kind):
		m.Array, err = o.sparse()
	case octaveDiagonal.MatchString(kind):
		m.Array, err = o.diagonal()
	default:
		m.refusal = errorAt(typeLine, 0, errors.New(otherType))
		m.isAside = octaveAside.MatchString(kind)
		o.skipVariable()
	}
	return m, err
}

// full reads a row on each line, or, after "# ndims: 2", a number on each line, column by column.
func (o *octave) full() (Array, error) {
	isByColumn := o.isAt("ndims")
	shape, err := o.fullShape()
	if err != nil {
		return Array{}, err
	}
	count, err := o.room.spendDense(shape, false)
	if err != nil {
		return Array{}, err
	}
	lines, width := shape[rowAxis], shape[columnAxis]
	if isByColumn {
		lines, width = count, 1
	}

	var values store.Growing[float64]
	var gaps gapList
	err = o.eachWord(lines, width, func(i, j int, word []byte) error {
		if string(word) != "NA" {
			v, err := o.number(j, word)
			values.Add(v)
			return err
		}
		values.Add(math.NaN())
		gap := Gap{Column: j}
		if isByColumn {
			gap.Column = i / shape[rowAxis]
		}
		if gaps.hasGap[gap.Column] {
			return nil
		}
		gap.Refusal = advice.Error{Line: o.Number, Column: j + 1, Cause: lex.NotANumber(word)}
		return gaps.add(gap, &o.room)
	})
	if err != nil {
		return Array{}, err
	}
	array := Array{Shape: shape, Values: values.Take(), Gaps: gaps.firsts}
	if isByColumn {
		return fromColumnMajor(array), nil
	}
	return array, nil
}

func (o *octave) fullShape() ([]int, error) {
	if !o.isAt("ndims") {
		return o.sizes("rows", "columns")
	}
	o.advance()
	var rows, cols int
	_, err := fmt.Sscanf(string(o.line), "%d %d", &rows, &cols)
	if err != nil || min(rows, cols) < 0 {
		return nil, o.fail("expected the numbers of rows and columns")
	}
	o.advance()
	return []int{rows, cols}, nil
}

// sparse reads a row, a column and a value on each line.
func (o *octave) sparse() (Array, error) {
	sizes, err := o.sizes("nnz", "rows", "columns")
	if err != nil {
		return Array{}, err
	}
	count, shape := sizes[0], sizes[1:]
	err = o.room.spendSparse(shape, count)
	if err != nil {
		return Array{}, err
	}
	var list entryList
	var position [2]int
	err = o.eachWord(count, 3, func(_, j int, word []byte) error {
		v, err := o.number(j, word)
		switch {
		case err != nil:
			return err
		case j == len(position):
			list.add(position[rowAxis], position[columnAxis], v)
		case isIndex(v-1, shape[j]):
			position[j] = int(v) - 1
		default:
			const text = "%s %v is not in a %s matrix; they count from 1"
			return o.fail(fmt.Sprintf(text, axisNames[j], v, store.JoinInts(shape, " x ")))
		}
		return nil
	})
	return list.array(shape), err
}

// diagonal reads a value on each line.
func (o *octave) diagonal() (Array, error) {
	shape, err := o.sizes("rows", "columns")
	if err != nil {
		return Array{}, err
	}
	count := slices.Min(shape)
	err = o.room.spendSparse(shape, count)
	if err != nil {
		return Array{}, err
	}
	var list entryList
	err = o.eachWord(count, 1, func(i, j int, word []byte) error {
		v, err := o.number(j, word)
		list.add(i, i, v)
		return err
	})
	return list.array(shape), err
}
