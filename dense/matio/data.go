package matio

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
)

// Data is the array that a file holds.
type Data struct {
	// Shape has the length of each axis.
	Shape []int
	// Values holds the numbers, with the last index varying fastest.
	Values []float64
	// Sparse takes the place of Values for a sparse matrix or a list of entries.
	Sparse *sparse.Matrix
	// Names has a name for each column of a table, or of a matrix under
	// Options.Columns: its header, or else "column" and its number in the file.
	Names []string
	// Labels holds the file's own labels for the rows and for the columns, where it has any.
	Labels [2][]string
	// LabelName is the header of the column that labels the rows.
	LabelName string
	// IsList says that the file is a list of entries, whose labels alone say which row and column is which.
	IsList bool
	// Margins holds the targets for the rows and for the columns that Options.Margins names.
	Margins [2][]float64
	// Notes say what was taken as the header, the labels and the margins. Each is a topic and a text.
	Notes [][2]string
	// Warnings name what the file holds that was left out, or that may have been meant otherwise.
	Warnings []string

	limit     int
	mustMatch bool // these targets' labels are only a guess
}

// The axes of a table index Data.Labels.
const (
	rowAxis = iota
	columnAxis
)

var axisNames = [2]string{"row", "column"}

// label returns a row's or a column's label, or else its number.
func (d Data) label(axis, i int) string {
	if d.Labels[axis] == nil {
		return strconv.Itoa(i + 1)
	}
	return d.Labels[axis][i]
}

func (d *Data) warn(text string) { d.Warnings = append(d.Warnings, text) }

func (d *Data) note(topic, text string) { d.Notes = append(d.Notes, [2]string{topic, text}) }

// Matrix returns an array with two axes, without a copy unless it is sparse.
func (d Data) Matrix() (dense.Matrix, error) {
	switch {
	case len(d.Shape) != 2 || slices.Contains(d.Shape, 0):
		return dense.Matrix{}, fmt.Errorf("expected a table or a matrix, but the file holds %s", describeShape(d.Shape))
	case d.Sparse == nil:
		return dense.FromSlice(d.Shape[0], d.Shape[1], d.Values), nil
	}
	if _, err := countElements(d.Shape, Options{MaxElements: d.limit}.limit()); err != nil {
		return dense.Matrix{}, err
	}
	return d.Sparse.Dense(), nil
}

// Matrices returns the k matrices of a k x m x n array, without a copy.
func (d Data) Matrices() ([]dense.Matrix, error) {
	if slices.Contains(d.Shape, 0) {
		return nil, fmt.Errorf("there are no matrices: the file holds %s", describeShape(d.Shape))
	}
	if len(d.Shape) != 3 {
		return nil, fmt.Errorf("expected a k x m x n array of matrices, but the file holds %s", describeShape(d.Shape))
	}
	if limit := (Options{MaxElements: d.limit}).limit(); d.Shape[0] > limit/overhead {
		return nil, tooLarge(fmt.Sprintf("there are %d matrices, each counts as at least %d numbers", d.Shape[0], overhead), limit)
	}
	matrices, m, n := make([]dense.Matrix, d.Shape[0]), d.Shape[1], d.Shape[2]
	for i := range matrices {
		matrices[i] = dense.FromSlice(m, n, d.Values[i*m*n:][:m*n])
	}
	return matrices, nil
}

func describeShape(shape []int) string {
	switch {
	case len(shape) == 0:
		return "a single number"
	case len(shape) == 1:
		return fmt.Sprintf("a list of %d numbers", shape[0])
	}
	return "a " + joinInts(shape, " x ") + " array"
}

func joinInts(numbers []int, separator string) string {
	words := make([]string, len(numbers))
	for i, v := range numbers {
		words[i] = strconv.Itoa(v)
	}
	return strings.Join(words, separator)
}

// namedData is one member of an .npz archive or a JSON object.
type namedData struct {
	name string
	Data
}

// chooseArray picks the input from a file of several arrays: the only one, the
// stack of arr_0, arr_1, ..., or the only one with three axes.
func chooseArray(members []namedData) (Data, error) {
	switch {
	case len(members) == 0:
		return Data{}, errors.New("the file holds no arrays")
	case len(members) == 1:
		return members[0].Data, nil
	}
	if numbered := inNumericOrder(members); numbered != nil {
		return stackOf(numbered)
	}
	var stacks []namedData
	var others []string
	for _, member := range members {
		if len(member.Shape) == 3 {
			stacks = append(stacks, member)
		} else {
			others = append(others, member.name)
		}
	}
	if len(stacks) != 1 {
		names := make([]string, len(members))
		for i, member := range members {
			names[i] = member.name
		}
		return Data{}, fmt.Errorf("the file holds %d arrays (%s); it must hold one, or matrices named arr_0, arr_1 and so on", len(members), quoteAll(names))
	}
	data := stacks[0].Data
	data.Warnings = []string{fmt.Sprintf("read the array %s and left out %s", quote(stacks[0].name), quoteAll(others))}
	return data, nil
}

// inNumericOrder returns the members sorted if they are exactly arr_0, arr_1, ...
func inNumericOrder(members []namedData) []namedData {
	sorted := make([]namedData, len(members))
	for _, member := range members {
		digits, isNumbered := strings.CutPrefix(member.name, "arr_")
		i, err := strconv.Atoi(digits)
		if !isNumbered || err != nil || i < 0 || i >= len(sorted) || sorted[i].name != "" {
			return nil
		}
		sorted[i] = member
	}
	return sorted
}

func stackOf(members []namedData) (Data, error) {
	first := members[0]
	for i, member := range members {
		if len(member.Shape) != 2 {
			return Data{}, fmt.Errorf("%s is %s, not a matrix", member.name, describeShape(member.Shape))
		}
		if !slices.Equal(member.Shape, first.Shape) {
			return Data{}, fmt.Errorf("matrix %d (%s) is %s, but matrix 1 is %s", i+1, member.name, joinInts(member.Shape, "x"), joinInts(first.Shape, "x"))
		}
	}
	stack := Data{Shape: append([]int{len(members)}, first.Shape...), Values: make([]float64, 0, len(members)*len(first.Values))}
	for _, member := range members {
		stack.Values = append(stack.Values, member.Values...)
	}
	return stack, nil
}

// quote shows text from a file in a message: shortened, with control characters escaped.
func quote(text string) string {
	const longest = 40
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return strconv.Quote(text)
}

func quoteAll(names []string) string {
	const most = 10
	var words []string
	for _, name := range names[:min(most, len(names))] {
		words = append(words, quote(name))
	}
	if len(names) > most {
		words = append(words, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(words, ", ")
}
