// Package dense stores real and complex matrices, and stacks of matrices. It does no
// arithmetic; package linalg does.
//
// A [Matrix] is a small value that points into a []float64, as a slice does:
// copies of it, and views taken from it, share the entries. A shape mistake or
// an index out of range is a programming error and panics with the shapes.
// So does reading past the first row of a matrix whose Stride was left out.
package dense

import (
	"fmt"
	"strings"

	"github.com/opscale/opscale/internal/overlap"
)

// Matrix is a row-major matrix: entry (i, j) is Data[i*Stride+j].
// Stride is at least Cols; [New], [FromSlice] and [FromRows] set it.
//
// The fields have the names and meaning of gonum's blas64.General, so
// dense.Matrix{Rows: g.Rows, Cols: g.Cols, Stride: g.Stride, Data: g.Data}
// wraps a gonum matrix without a copy.
type Matrix struct {
	Rows, Cols int
	Stride     int
	Data       []float64
}

// New returns a rows x cols matrix of zeros.
func New(rows, cols int) Matrix {
	if rows < 0 || cols < 0 {
		panic(fmt.Sprintf("dense: negative shape %dx%d", rows, cols))
	}
	return Matrix{rows, cols, cols, make([]float64, rows*cols)}
}

// FromSlice wraps data, which holds the rows one after another, without a copy.
func FromSlice(rows, cols int, data []float64) Matrix {
	if rows < 0 || cols < 0 || len(data) != rows*cols {
		panic(fmt.Sprintf("dense: %d numbers do not fill a %dx%d matrix", len(data), rows, cols))
	}
	return Matrix{rows, cols, cols, data}
}

// FromRows copies rows of equal length into a new matrix.
func FromRows(rows [][]float64) Matrix {
	if len(rows) == 0 {
		return Matrix{}
	}
	a := New(len(rows), len(rows[0]))
	for i, row := range rows {
		if len(row) != a.Cols {
			panic(fmt.Sprintf("dense: row %d has %d entries, row 0 has %d", i, len(row), a.Cols))
		}
		copy(a.Row(i), row)
	}
	return a
}

// Identity returns the n x n identity matrix.
func Identity(n int) Matrix {
	a := New(n, n)
	for i := range n { // clearing it again would touch every page
		a.Data[i*n+i] = 1
	}
	return a
}

// Validate returns an error unless Data holds Rows x Cols entries at Stride.
// Only a Matrix whose fields were set directly can fail.
func (a Matrix) Validate() error { return validate(a.Rows, a.Cols, a.Stride, len(a.Data)) }

func validate(rows, cols, stride, length int) error {
	switch {
	case rows < 0 || cols < 0:
		return fmt.Errorf("negative shape %dx%d", rows, cols)
	case rows == 0 || cols == 0:
		return nil
	case stride < cols:
		return fmt.Errorf("stride %d is less than the %d columns", stride, cols)
	case length < cols || (length-cols)/stride < rows-1:
		return fmt.Errorf("%d numbers do not fill a %dx%d matrix with stride %d", length, rows, cols, stride)
	}
	return nil
}

// At returns entry (i, j), counted from 0.
func (a Matrix) At(i, j int) float64 { return a.Row(i)[j] }

// Set stores v as entry (i, j).
func (a Matrix) Set(i, j int, v float64) { a.Row(i)[j] = v }

// Row returns row i as a slice that shares the matrix's entries.
func (a Matrix) Row(i int) []float64 {
	if uint(i) >= uint(a.Rows) || (a.Stride < a.Cols && i > 0) {
		panic(rowError{i, a.Rows, a.Cols, a.Stride})
	}
	return a.Data[i*a.Stride:][:a.Cols:a.Cols]
}

// rowError formats its message late, which keeps Row small enough to inline.
type rowError struct{ row, rows, cols, stride int }

func (e rowError) Error() string {
	if 0 <= e.row && e.row < e.rows {
		return fmt.Sprintf("dense: stride %d is less than the %d columns of a %dx%d matrix",
			e.stride, e.cols, e.rows, e.cols)
	}
	return fmt.Sprintf("dense: row %d is outside a %dx%d matrix", e.row, e.rows, e.cols)
}

// View returns the rows x cols block whose first entry is (i, j). It shares
// the matrix's entries.
func (a Matrix) View(i, j, rows, cols int) Matrix {
	isNegative := i < 0 || j < 0 || rows < 0 || cols < 0
	if isNegative || i+rows > a.Rows || j+cols > a.Cols {
		panic(fmt.Sprintf("dense: a %dx%d view at (%d, %d) is outside a %dx%d matrix",
			rows, cols, i, j, a.Rows, a.Cols))
	}
	if rows == 0 || cols == 0 {
		return Matrix{Rows: rows, Cols: cols}
	}
	if a.Stride < a.Cols && i+rows > 1 {
		panic(rowError{i, a.Rows, a.Cols, a.Stride})
	}
	start := i*a.Stride + j
	return Matrix{rows, cols, a.Stride, a.Data[start : start+(rows-1)*a.Stride+cols]}
}

// Clone returns a copy with its own storage and no gaps between rows.
func (a Matrix) Clone() Matrix {
	c := New(a.Rows, a.Cols)
	c.CopyFrom(a)
	return c
}

// Transposed returns aᵀ in new storage.
func (a Matrix) Transposed() Matrix {
	t := New(a.Cols, a.Rows)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			t.Data[j*t.Stride+i] = v
		}
	}
	return t
}

// CopyFrom overwrites a with src. As with the built-in copy, they may overlap.
func (a Matrix) CopyFrom(src Matrix) {
	if a.Rows != src.Rows || a.Cols != src.Cols {
		panic(fmt.Sprintf("dense: cannot copy a %dx%d matrix into a %dx%d one", src.Rows, src.Cols, a.Rows, a.Cols))
	}
	if a.Stride == a.Cols && src.Stride == a.Cols {
		copy(a.Data[:a.Rows*a.Cols], src.Data[:a.Rows*a.Cols])
		return
	}
	mayOverwriteUnread := overlap.Slices(a.Data, src.Data) && !overlap.Same(overlap.Matrix(a), overlap.Matrix(src))
	if mayOverwriteUnread && overlap.Matrices(overlap.Matrix(a), overlap.Matrix(src)) {
		src = src.Clone()
	}
	for i := range a.Rows {
		copy(a.Row(i), src.Row(i))
	}
}

// SetZero overwrites every entry with 0.
func (a Matrix) SetZero() {
	if a.Stride == a.Cols {
		clear(a.Data[:a.Rows*a.Cols])
		return
	}
	for i := range a.Rows {
		clear(a.Row(i))
	}
}

// SetIdentity overwrites the diagonal with 1 and every other entry with 0.
func (a Matrix) SetIdentity() {
	a.SetZero()
	for i := range min(a.Rows, a.Cols) {
		a.Data[i*a.Stride+i] = 1
	}
}

// String shows the matrix a row a line, to six significant digits.
func (a Matrix) String() string {
	lines := make([]string, a.Rows)
	for i := range lines {
		lines[i] = fmt.Sprintf("%.6g", a.Row(i))
	}
	return strings.Join(lines, "\n")
}
