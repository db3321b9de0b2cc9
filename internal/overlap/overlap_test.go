package overlap_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/internal/overlap"
)

// Every pair of small matrices in one buffer, against the sets of the offsets that they hold.
func TestMatricesOverlapExactlyWhenTheyShareAnOffset(t *testing.T) {
	type placed struct {
		matrix  overlap.Matrix
		offsets uint64
	}
	buffer := make([]float64, 32)
	var all []placed
	for start := range 7 {
		for shape := range 4 * 4 * 4 {
			rows, cols, gap := shape%4, shape/4%4, shape/16
			stride := cols + gap
			end := start + rows*stride // the capacity differs too
			p := placed{matrix: overlap.Matrix{Rows: rows, Cols: cols, Stride: stride, Data: buffer[start:end:end]}}
			for entry := range rows * cols {
				p.offsets |= 1 << (start + entry/cols*stride + entry%cols)
			}
			all = append(all, p)
		}
	}
	for _, a := range all {
		for _, b := range all {
			if overlap.Matrices(a.matrix, b.matrix) != (a.offsets&b.offsets != 0) {
				require.Failf(t, "wrong verdict", "offsets %b and %b", a.offsets, b.offsets)
			}
		}
	}
}
