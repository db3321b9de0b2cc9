package space

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Triangle returns a lower triangular T with TᵀT = fᵀf: f itself, if it is one.
func Triangle(f dense.Matrix) dense.Matrix {
	for i := range f.Rows {
		if linalg.MaxAbs(f.View(i, i+1, 1, f.Cols-i-1)) == 0 {
			continue
		}
		// QRUpdate gives CCᵀ; with rows and columns reversed, that is TᵀT.
		flipped, c := dense.New(f.Rows, f.Rows), dense.New(f.Rows, f.Rows)
		flip(flipped, f)
		_ = linalg.NewWorkspace(0).QRUpdate(c, linalg.General(flipped)) // an overflow shows in c
		flip(flipped, c)
		return flipped
	}
	return f
}

// MeanLogPivot returns (1/d)·log|det t| for a triangular t.
func MeanLogPivot(t dense.Matrix) (mean float64) {
	for i := range t.Rows {
		mean += math.Log(math.Abs(t.At(i, i))) / float64(t.Rows)
	}
	return mean
}
