package operator

import (
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Peaks returns the largest magnitude that the matrices have at each position,
// or NaN where one of them has NaN.
func Peaks(matrices []dense.Matrix) dense.Matrix {
	peaks := dense.New(matrices[0].Rows, matrices[0].Cols)
	for i := range matrices {
		for a := range peaks.Rows {
			row := peaks.Row(a)
			for b, v := range matrices[i].Row(a)[:len(row)] {
				// Without its sign, a float64 sorts like its bits, with NaN on top.
				row[b] = math.Float64frombits(max(math.Float64bits(row[b]), math.Float64bits(v)&^(1<<63)))
			}
		}
	}
	return peaks
}

// CheckFinite names the first entry of a that is NaN or Inf.
func CheckFinite(a dense.Matrix) error {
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
