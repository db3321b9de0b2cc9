// Package inspect refuses input that is malformed, too large or not finite. It only reads.
package inspect

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
)

// Stack checks the input, and returns the largest magnitude at each position (a, b).
func Stack(matrices []dense.Matrix, maxDim int, memory *arena.Arena) (dense.Matrix, error) {
	shape := func(i int) (int, int, error) { return matrices[i].Rows, matrices[i].Cols, matrices[i].Validate() }
	err := shapes(len(matrices), maxDim, shape)
	if err != nil {
		return dense.Matrix{}, err
	}
	peaks := peaksOf(matrices, memory)
	if !linalg.IsFinite(peaks) {
		for i, a := range matrices {
			err := Finite(a)
			if err != nil {
				return dense.Matrix{}, fmt.Errorf("matrix %d, %w", i+1, err)
			}
		}
	}
	return peaks, nil
}

// shapes checks that k matrices are well formed, alike and within the limit.
func shapes(k, maxDim int, shape func(i int) (rows, cols int, malformed error)) error {
	if k == 0 {
		return errors.New("there are no matrices")
	}
	m, n, _ := shape(0)
	for i := range k {
		rows, cols, err := shape(i)
		switch {
		case err != nil:
			return fmt.Errorf("matrix %d: %w", i+1, err)
		case rows == 0 || cols == 0:
			return fmt.Errorf("matrix %d is empty (%dx%d)", i+1, rows, cols)
		case rows != m || cols != n:
			return fmt.Errorf("matrix %d is %dx%d, but matrix 1 is %dx%d", i+1, rows, cols, m, n)
		}
	}
	return Dim(max(m, n), maxDim)
}

// ComplexStack is [Stack] for complex input, whose peaks are those of the parts.
// A factor's real form is twice as large, which halves the greatest limit.
func ComplexStack(matrices []dense.Complex, maxDim int) (dense.Matrix, error) {
	shape := func(i int) (int, int, error) { return matrices[i].Rows, matrices[i].Cols, matrices[i].Validate() }
	err := shapes(len(matrices), min(maxDim, LargestDim/2), shape)
	if err != nil {
		return dense.Matrix{}, err
	}
	peaks := dense.New(matrices[0].Rows, matrices[0].Cols)
	for _, a := range matrices {
		for i := range a.Rows {
			row := peaks.Row(i)
			for j, v := range a.Row(i) {
				row[j] = kernel.Raised(kernel.Raised(row[j], real(v)), imag(v))
			}
		}
	}
	if linalg.IsFinite(peaks) {
		return peaks, nil
	}
	for i, a := range matrices {
		err := FiniteComplex(a)
		if err != nil {
			return dense.Matrix{}, fmt.Errorf("matrix %d, %w", i+1, err)
		}
	}
	return peaks, nil
}

// FiniteComplex is [Finite] for a complex matrix.
func FiniteComplex(a dense.Complex) error {
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			isFinite := math.Abs(real(v)) <= math.MaxFloat64 && math.Abs(imag(v)) <= math.MaxFloat64
			if !isFinite {
				return fmt.Errorf("entry (%d, %d) is %v", i+1, j+1, v)
			}
		}
	}
	return nil
}

// peaksOf returns the largest magnitude that the matrices have at each position,
// or NaN where one of them has NaN.
func peaksOf(matrices []dense.Matrix, memory *arena.Arena) dense.Matrix {
	peaks := memory.Matrix(matrices[0].Rows, matrices[0].Cols)
	for i := range matrices {
		data, stride := matrices[i].Data, matrices[i].Stride
		runs, length := peaks.Rows, peaks.Cols
		if stride == length {
			runs, length = 1, runs*length
		}
		for a := range runs {
			RaisePeaks(peaks.Data[a*length:][:length], data[a*stride:])
		}
	}
	return peaks
}

// shortestVectorRun is the length from which the kernel's vectors repay the call.
const shortestVectorRun = 16

// RaisePeaks sets each peak to |x| where that is greater, or NaN.
func RaisePeaks(peaks, x []float64) {
	if len(peaks) >= shortestVectorRun {
		kernel.Preferred().RaisePeaks(peaks, x)
		return
	}
	for j, v := range x[:len(peaks)] {
		peaks[j] = kernel.Raised(peaks[j], v)
	}
}

// Finite names the first entry of a that is NaN or Inf.
func Finite(a dense.Matrix) error {
	if linalg.IsFinite(a) {
		return nil
	}
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return fmt.Errorf("entry (%d, %d) is %v", i+1, j+1, v)
			}
		}
	}
	return nil
}

// The limits on the side of a full factor: by default, and whatever the options say.
const (
	DefaultMaxDim = 3000
	LargestDim    = 1 << 15
)

// ErrTooLarge is the cause of a refusal by [Dim].
var ErrTooLarge = errors.New("too large")

// Dim refuses a d x d factor beyond the limit, which is DefaultMaxDim if it is 0.
// A few numbers of input can ask for a factor that no memory holds.
func Dim(d, limit int) error {
	limit = min(cmp.Or(limit, DefaultMaxDim), LargestDim)
	if d > limit {
		return fmt.Errorf("%w: a factor would be %d x %[2]d, and the limit is %d x %[3]d", ErrTooLarge, d, limit)
	}
	return nil
}

// Table refuses a table that is malformed, empty, too wide or not finite.
func Table(x dense.Matrix, maxDim int) error {
	err := x.Validate()
	if err != nil {
		return err
	}
	if x.Rows == 0 || x.Cols == 0 {
		return fmt.Errorf("the table is empty (%dx%d)", x.Rows, x.Cols)
	}
	return cmp.Or(Dim(x.Cols, maxDim), Finite(x))
}

// Tensor is [Stack] for a k x n₁ x … x n_d tensor, which must have d ≥ 2.
func Tensor(t dense.Tensor, maxDim int, memory *arena.Arena) (peaks []float64, err error) {
	if len(t.Shape) < 3 {
		return nil, fmt.Errorf("the shape is %v; it needs an axis that counts the tensors, and at least two more",
			t.Shape)
	}
	err = cmp.Or(t.Validate(), Dim(slices.Max(t.Shape[1:]), maxDim))
	if err != nil {
		return nil, err
	}
	peaks = memory.Floats(len(t.Data) / t.Shape[0])
	for sample := range slices.Chunk(t.Data, len(peaks)) {
		RaisePeaks(peaks, sample)
	}
	if linalg.IsFinite(dense.FromSlice(1, len(peaks), peaks)) {
		return peaks, nil
	}
	at := slices.IndexFunc(t.Data, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	index := make([]string, len(t.Shape))
	rest := at
	for axis, length := range slices.Backward(t.Shape) {
		index[axis] = strconv.Itoa(rest%length + 1)
		rest /= length
	}
	return nil, fmt.Errorf("entry (%s) is %v", strings.Join(index, ", "), t.Data[at])
}
