// Package inspect refuses input that is malformed, too large or not finite. It only reads.
package inspect

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Stack checks the input, and returns the largest magnitude at each position (a, b).
func Stack(matrices []dense.Matrix, maxDim int) (dense.Matrix, error) {
	if len(matrices) == 0 {
		return dense.Matrix{}, errors.New("there are no matrices")
	}
	m, n := matrices[0].Rows, matrices[0].Cols
	for i, a := range matrices {
		switch err := a.Validate(); {
		case err != nil:
			return dense.Matrix{}, fmt.Errorf("matrix %d: %w", i+1, err)
		case a.Rows == 0 || a.Cols == 0:
			return dense.Matrix{}, fmt.Errorf("matrix %d is empty (%dx%d)", i+1, a.Rows, a.Cols)
		case a.Rows != m || a.Cols != n:
			return dense.Matrix{}, fmt.Errorf("matrix %d is %dx%d, but matrix 1 is %dx%d", i+1, a.Rows, a.Cols, m, n)
		}
	}
	if err := Dim(max(m, n), maxDim); err != nil {
		return dense.Matrix{}, err
	}
	peaks := peaksOf(matrices)
	if !linalg.IsFinite(peaks) {
		for i, a := range matrices {
			if err := Finite(a); err != nil {
				return dense.Matrix{}, fmt.Errorf("matrix %d, %w", i+1, err)
			}
		}
	}
	return peaks, nil
}

// peaksOf returns the largest magnitude that the matrices have at each position,
// or NaN where one of them has NaN.
func peaksOf(matrices []dense.Matrix) dense.Matrix {
	peaks := dense.New(matrices[0].Rows, matrices[0].Cols)
	for i := range matrices {
		data, stride := matrices[i].Data, matrices[i].Stride
		for a := range peaks.Rows {
			row := peaks.Data[a*peaks.Cols:][:peaks.Cols]
			for b, v := range data[a*stride:][:len(row)] {
				// Without its sign, a float64 sorts like its bits, with NaN on top.
				row[b] = math.Float64frombits(max(math.Float64bits(row[b]), math.Float64bits(v)&^(1<<63)))
			}
		}
	}
	return peaks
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
	if limit = min(cmp.Or(limit, DefaultMaxDim), LargestDim); d > limit {
		return fmt.Errorf("%w: a factor would be %d x %[2]d, and the limit is %d x %[3]d", ErrTooLarge, d, limit)
	}
	return nil
}

// Table refuses a table that is malformed, empty, too wide or not finite.
func Table(x dense.Matrix, maxDim int) error {
	if err := x.Validate(); err != nil {
		return err
	}
	if x.Rows == 0 || x.Cols == 0 {
		return fmt.Errorf("the table is empty (%dx%d)", x.Rows, x.Cols)
	}
	return cmp.Or(Dim(x.Cols, maxDim), Finite(x))
}
