package vectors

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/inspect"
)

// Interleave checks a complex table as [inspect.Table] does a real one, and returns it with each real part before
// its imaginary part. The real form of a matrix acts on such a row as the matrix does on the vector.
// The result may share x's memory.
func Interleave(x dense.Complex, maxDim int) (dense.Matrix, error) {
	err := x.Validate()
	if err != nil {
		return dense.Matrix{}, err
	}
	if x.Rows == 0 || x.Cols == 0 {
		return dense.Matrix{}, inspect.Table(dense.Matrix{Rows: x.Rows, Cols: x.Cols}, maxDim)
	}
	err = inspect.Dim(x.Cols, min(maxDim, inspect.LargestDim/2))
	if err != nil {
		return dense.Matrix{}, err
	}
	parts := partsOf(x)
	if !linalg.IsFinite(parts) {
		return dense.Matrix{}, inspect.FiniteComplex(x)
	}
	return parts, nil
}

// Join is the inverse of [Interleave].
func Join(parts dense.Matrix) dense.Complex {
	x := dense.NewComplex(parts.Rows, parts.Cols/2)
	for i := range x.Rows {
		in, out := parts.Row(i), x.Row(i)
		for j := range out {
			out[j] = complex(in[2*j], in[2*j+1])
		}
	}
	return x
}
