package matio

import (
	"fmt"
	"io"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio/internal/codec"
)

// Array is a named array to be written. It shares its source's numbers.
type Array struct{ output codec.Output }

func realArray(name string, shape []int, row func(int) []float64) Array {
	return Array{codec.Output{Name: name, Shape: shape, RealRow: row}}
}

func complexArray(name string, shape []int, row func(int) []complex128) Array {
	return Array{codec.Output{Name: name, Shape: shape, ComplexRow: row}}
}

// Vector returns an array with one axis.
func Vector(name string, x []float64) Array {
	return realArray(name, []int{len(x)}, func(int) []float64 { return x })
}

// Matrix returns an array with two axes.
func Matrix(name string, a dense.Matrix) Array { return realArray(name, []int{a.Rows, a.Cols}, a.Row) }

// Stack returns the k x m x n array of k matrices. It panics if their shapes differ.
func Stack(name string, matrices []dense.Matrix) Array {
	shape := stackShape(len(matrices), func(i int) (int, int) { return matrices[i].Rows, matrices[i].Cols })
	m := shape[1]
	return realArray(name, shape, func(i int) []float64 { return matrices[i/m].Row(i % m) })
}

// Tensor returns an array with the axes of t, which must be valid and have at least one.
func Tensor(name string, t dense.Tensor) Array {
	length := t.Shape[len(t.Shape)-1]
	return realArray(name, t.Shape, func(i int) []float64 { return t.Data[i*length:][:length] })
}

// ComplexVector is [Vector] for complex numbers.
func ComplexVector(name string, x []complex128) Array {
	return complexArray(name, []int{len(x)}, func(int) []complex128 { return x })
}

// ComplexMatrix is [Matrix] for complex numbers.
func ComplexMatrix(name string, a dense.Complex) Array {
	return complexArray(name, []int{a.Rows, a.Cols}, a.Row)
}

// ComplexStack is [Stack] for complex numbers.
func ComplexStack(name string, matrices []dense.Complex) Array {
	shape := stackShape(len(matrices), func(i int) (int, int) { return matrices[i].Rows, matrices[i].Cols })
	m := shape[1]
	return complexArray(name, shape, func(i int) []complex128 { return matrices[i/m].Row(i % m) })
}

func stackShape(k int, shapeOf func(int) (rows, cols int)) []int {
	if k == 0 {
		return []int{0, 0, 0}
	}
	m, n := shapeOf(0)
	for i := range k {
		rows, cols := shapeOf(i)
		if rows != m || cols != n {
			panic(fmt.Sprintf("matio: cannot stack %dx%d on %dx%d", rows, cols, m, n))
		}
	}
	return []int{k, m, n}
}

// Text returns an array of strings with one axis.
func Text(name string, texts []string) Array {
	return Array{codec.Output{Name: name, Shape: []int{len(texts)}, Texts: append([]string{}, texts...)}}
}

func outputs(arrays []Array) []codec.Output {
	all := make([]codec.Output, len(arrays))
	for i, a := range arrays {
		all[i] = a.output
	}
	return all
}

// WriteNPY writes a in version 1 of NumPy's format: numbers as little-endian
// float64 or complex128, and text as Unicode strings of one width, which load without pickle.
func WriteNPY(w io.Writer, a Array) error { return codec.WriteNPY(w, a.output) }

// WriteNPZ writes the arrays as an uncompressed .npz archive. Equal arrays give equal bytes.
func WriteNPZ(w io.Writer, arrays ...Array) error { return codec.WriteNPZ(w, outputs(arrays)) }

// WriteJSON writes the arrays as one object of nested lists. Each number has the
// fewest digits that read back exactly. JSON has no NaN or Inf, so those are an error.
// A complex number is a string such as "1+2j".
func WriteJSON(w io.Writer, arrays ...Array) error { return codec.WriteJSON(w, outputs(arrays)) }

// WriteCSV writes a table, with a header unless names is nil. Numbers read back
// exactly, and a name that a spreadsheet would run as a formula gets a leading apostrophe.
func WriteCSV(w io.Writer, names []string, a dense.Matrix) error {
	return codec.CSV{Matrix: Matrix("", a).output, Names: names}.Write(w)
}

// WriteLabelledCSV is [WriteCSV] with each labels[c] as a leading column of quoted text.
// The names, unless nil, cover those columns and a's. A label or a name that is a
// plain number, such as -1, gets no apostrophe.
func WriteLabelledCSV(w io.Writer, names []string, labels [][]string, a dense.Matrix) error {
	return writeLabelledCSV(w, names, labels, Matrix("", a).output)
}

// WriteComplexCSV is [WriteLabelledCSV] for complex numbers, which it writes as 1+2j. The labels may be nil.
func WriteComplexCSV(w io.Writer, names []string, labels [][]string, a dense.Complex) error {
	return writeLabelledCSV(w, names, labels, ComplexMatrix("", a).output)
}

func writeLabelledCSV(w io.Writer, names []string, labels [][]string, matrix codec.Output) error {
	rows, cols := matrix.Shape[0], matrix.Shape[1]
	if names != nil && len(names) != len(labels)+cols {
		return fmt.Errorf("there are %d names for %d columns", len(names), len(labels)+cols)
	}
	for c, column := range labels {
		if len(column) != rows {
			return fmt.Errorf("column %d has %d labels for %d rows", c+1, len(column), rows)
		}
	}
	return codec.CSV{Matrix: matrix, Names: names, Labels: labels, SparesNumbers: true}.Write(w)
}
