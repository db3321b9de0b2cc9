package matio

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/store"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/internal/advice"
)

// Data is the array that a file holds.
type Data struct {
	// Shape has the length of each axis.
	Shape []int
	// Values holds the numbers, with the last index varying fastest.
	Values []float64
	// Imag is nil unless the file holds complex numbers. Then it has their
	// imaginary parts, and Values their real parts.
	Imag []float64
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
	// Columns takes the place of Values for [Records], and Lines has each record's line in the file.
	Columns []Column
	Lines   []int32
	// Notes say what was decided. Each is a topic and a text. The topics are
	// delimiter, header, labels, decimal, layout and margin.
	Notes [][2]string
	// Warnings name what the file holds that was left out, or that may have been meant otherwise.
	Warnings []string
	// Doubts has the same warnings, with the options that they name kept apart from their text.
	Doubts []Warning

	limit         int
	isText        bool       // the file is a table of text
	hasLateLabels bool       // its labels stand after numbers, so they may be notes
	style         cell.Style // of the numbers in Columns
	gap           error      // the refusal of the first gap, which is NaN in Values
	mustMatch     bool       // these targets' labels are only a guess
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

func (d *Data) warn(text string, remedies ...Remedy) {
	d.doubt(Warning{Text: text, Remedies: remedies})
}

func (d *Data) doubt(doubts ...Warning) {
	for _, doubt := range doubts {
		d.Warnings = append(d.Warnings, doubt.Spell(advice.InGo))
		d.Doubts = append(d.Doubts, doubt)
	}
}

func refuse(format string, arguments ...any) error {
	return &Error{Cause: fmt.Errorf(format, arguments...)}
}

func (d *Data) note(topic, text string) { d.Notes = append(d.Notes, [2]string{topic, text}) }

// Matrix returns a real array with two axes, without a copy unless it is sparse.
func (d Data) Matrix() (dense.Matrix, error) {
	err := d.checkMatrix()
	if err != nil {
		return dense.Matrix{}, err
	}
	switch {
	case d.Imag != nil:
		return dense.Matrix{}, advice.From(errComplex)
	case d.Sparse == nil:
		return dense.FromSlice(d.Shape[0], d.Shape[1], d.Values), nil
	}
	_, err = store.CountElements(d.Shape, Options{MaxElements: d.limit}.limit())
	if err != nil {
		return dense.Matrix{}, advice.From(err)
	}
	return d.Sparse.Dense(), nil
}

func (d Data) checkMatrix() error {
	switch {
	case d.Columns != nil:
		return refuse("expected a matrix, but the file was read as records")
	case len(d.Shape) != 2 || slices.Contains(d.Shape, 0):
		return refuse("expected a table or a matrix, but the file holds %s", store.DescribeShape(d.Shape))
	}
	return nil
}

// Matrices returns the k matrices of a real k x m x n array, without a copy.
func (d Data) Matrices() ([]dense.Matrix, error) {
	err := d.checkStack()
	if err != nil {
		return nil, err
	}
	if d.Imag != nil {
		return nil, advice.From(errComplex)
	}
	m, n := d.Shape[1], d.Shape[2]
	matrices := make([]dense.Matrix, d.Shape[0])
	for i := range matrices {
		matrices[i] = dense.FromSlice(m, n, d.Values[i*m*n:][:m*n])
	}
	return matrices, nil
}

func (d Data) checkStack() error {
	if slices.Contains(d.Shape, 0) {
		return refuse("there are no matrices: the file holds %s", store.DescribeShape(d.Shape))
	}
	if len(d.Shape) != 3 {
		return refuse("expected a k x m x n array of matrices, but the file holds %s", store.DescribeShape(d.Shape))
	}
	limit := Options{MaxElements: d.limit}.limit()
	if d.Shape[0] > limit/store.Overhead {
		what := fmt.Sprintf("there are %d matrices, each counts as at least %d numbers", d.Shape[0], store.Overhead)
		return advice.From(store.TooLarge(what, limit))
	}
	return nil
}
