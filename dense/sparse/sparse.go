// Package sparse stores a matrix by its nonzero entries, in compressed rows.
package sparse

import (
	"errors"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
)

// Matrix is in compressed sparse row form, as SciPy's csr_matrix is: row i has
// the entries Values[Start[i]:Start[i+1]], in the columns Col[Start[i]:Start[i+1]].
// Columns may come in any order, and entries at the same position add up.
type Matrix struct {
	Rows, Cols int
	Start      []int
	Col        []int32
	Values     []float64
}

// FromEntries returns the matrix with values[e] at (row[e], col[e]), counted from
// 0. It adds up the entries at each position, and does not keep its arguments.
func FromEntries(rows, cols int, row, col []int32, values []float64) (Matrix, error) {
	isShapeInRange := rows >= 0 && cols >= 0 && max(rows, cols) < math.MaxInt32
	if !isShapeInRange || len(row) != len(values) || len(col) != len(values) {
		return Matrix{}, fmt.Errorf("%d rows, %d columns and %d values do not describe a %dx%d matrix",
			len(row), len(col), len(values), rows, cols)
	}
	a := Matrix{rows, cols, make([]int, rows+2), make([]int32, len(values)), make([]float64, len(values))}
	for e, i := range row {
		isInside := i >= 0 && int(i) < rows && col[e] >= 0 && int(col[e]) < cols
		if !isInside {
			return Matrix{}, fmt.Errorf("entry (%d, %d) is outside a %dx%d matrix", i+1, col[e]+1, rows, cols)
		}
		a.Start[int(i)+2]++
	}
	for i := range rows {
		a.Start[i+2] += a.Start[i+1]
	}
	for e, i := range row {
		at := a.Start[i+1]
		a.Col[at], a.Values[at] = col[e], values[e]
		a.Start[i+1]++
	}
	a.Start = a.Start[:rows+1]
	a.mergeDuplicates()
	return a, nil
}

func (a *Matrix) mergeDuplicates() {
	endAfter := make([]int, a.Cols) // one past each column's latest entry
	kept, from := 0, 0
	for i := range a.Rows {
		for ; from < a.Start[i+1]; from++ {
			if j := a.Col[from]; endAfter[j] > a.Start[i] {
				a.Values[endAfter[j]-1] += a.Values[from]
			} else {
				a.Col[kept], a.Values[kept] = j, a.Values[from]
				endAfter[j] = kept + 1
				kept++
			}
		}
		a.Start[i+1] = kept
	}
	a.Col, a.Values = a.Col[:kept], a.Values[:kept]
}

// Row returns the columns and the values of row i, without a copy.
func (a *Matrix) Row(i int) ([]int32, []float64) {
	return a.Col[a.Start[i]:a.Start[i+1]], a.Values[a.Start[i]:a.Start[i+1]]
}

// Dense returns the matrix with its zeros written out.
func (a *Matrix) Dense() dense.Matrix {
	d := dense.New(a.Rows, a.Cols)
	for i := range a.Rows {
		cols, values := a.Row(i)
		for e, j := range cols {
			d.Row(i)[j] += values[e]
		}
	}
	return d
}

// Validate returns an error unless the fields describe a matrix.
func (a *Matrix) Validate() error {
	hasStarts := a.Rows >= 0 && a.Cols >= 0 && len(a.Start) == a.Rows+1
	spansEntries := hasStarts && a.Start[0] == 0 && a.Start[a.Rows] == len(a.Col)
	if !spansEntries || len(a.Col) != len(a.Values) {
		return errors.New("a sparse matrix needs Rows+1 starts, from 0 to the number of columns and values stored")
	}
	for i := range a.Rows {
		if a.Start[i] > a.Start[i+1] || a.Start[i+1] > len(a.Col) {
			return fmt.Errorf("row %d starts at %d and ends at %d", i+1, a.Start[i], a.Start[i+1])
		}
		for _, j := range a.Col[a.Start[i]:a.Start[i+1]] {
			if j < 0 || int(j) >= a.Cols {
				return fmt.Errorf("entry (%d, %d) is outside a %dx%d matrix", i+1, j+1, a.Rows, a.Cols)
			}
		}
	}
	return nil
}
