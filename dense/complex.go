package dense

import "fmt"

// Complex is a row-major matrix of complex numbers, laid out as [Matrix] is.
type Complex struct {
	Rows, Cols int
	Stride     int
	Data       []complex128
}

// NewComplex returns a rows x cols matrix of zeros.
func NewComplex(rows, cols int) Complex {
	if rows < 0 || cols < 0 {
		panic(fmt.Sprintf("dense: negative shape %dx%d", rows, cols))
	}
	return Complex{rows, cols, cols, make([]complex128, rows*cols)}
}

// ComplexFromRows copies rows of equal length into a new matrix.
func ComplexFromRows(rows [][]complex128) Complex {
	if len(rows) == 0 {
		return Complex{}
	}
	a := NewComplex(len(rows), len(rows[0]))
	for i, row := range rows {
		if len(row) != a.Cols {
			panic(fmt.Sprintf("dense: row %d has %d entries, row 0 has %d", i, len(row), a.Cols))
		}
		copy(a.Row(i), row)
	}
	return a
}

// Validate returns an error unless Data holds Rows x Cols entries at Stride.
func (a Complex) Validate() error { return validate(a.Rows, a.Cols, a.Stride, len(a.Data)) }

// At returns entry (i, j), counted from 0.
func (a Complex) At(i, j int) complex128 { return a.Row(i)[j] }

// Set stores v as entry (i, j).
func (a Complex) Set(i, j int, v complex128) { a.Row(i)[j] = v }

// Row returns row i as a slice that shares the matrix's entries.
func (a Complex) Row(i int) []complex128 {
	if uint(i) >= uint(a.Rows) || (a.Stride < a.Cols && i > 0) {
		panic(rowError{i, a.Rows, a.Cols, a.Stride})
	}
	return a.Data[i*a.Stride:][:a.Cols:a.Cols]
}
