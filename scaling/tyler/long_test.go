package tyler_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/tyler"
)

// equationErrors returns the largest entries of (n/k)·Σ u_i·u_iᵀ − I and of the mean u_i, for the whitened directions.
func equationErrors(t *testing.T, x dense.Matrix, result tyler.Result) (shape, center float64) {
	k, n := x.Rows, x.Cols
	w := linalg.NewWorkspace(1)
	root := dense.New(n, n)
	require.NoError(t, w.Cholesky(root, result.Shape))
	columns := x.Transposed()
	for j, c := range result.Center {
		for i := range k {
			columns.Row(j)[i] -= c
		}
	}
	require.NoError(t, w.Solve(columns, linalg.Lower(root)))
	u := columns.Transposed()
	mean := dense.New(1, n)
	for i := range k {
		row := u.View(i, 0, 1, n)
		linalg.Scale(row, 1/linalg.Norm(row))
		linalg.AddScaled(mean, 1/float64(k), row)
	}
	misfit := dense.Identity(n)
	w.MulAdd(misfit, float64(n)/float64(k), linalg.General(u).T(), linalg.General(u), -1)
	return linalg.MaxAbs(misfit), linalg.MaxAbs(mean)
}

// The first table has many blocks with a ragged end. The rows of the second are too long for the kernel's block loops.
func TestALargeTableSolvesItsEquationsOnAnyThreads(t *testing.T) {
	for _, x := range []dense.Matrix{table(30_011, 11), table(1001, 257)} {
		for _, center := range []tyler.Centering{tyler.Mean, tyler.Joint} {
			options := tyler.Options{Center: center, Options: scaling.Options{Threads: 1}}
			want, err := tyler.Estimate(t.Context(), x, options)
			require.NoError(t, err)
			shapeError, centerError := equationErrors(t, x, want)
			bound := want.Residual + float64(x.Rows)*0x1p-52
			assert.LessOrEqual(t, shapeError, bound)
			if center == tyler.Joint {
				assert.LessOrEqual(t, centerError, bound)
			}

			options.Threads = 2
			got, err := tyler.Estimate(t.Context(), x, options)
			require.NoError(t, err)
			got.Elapsed = want.Elapsed
			assert.True(t, assert.ObjectsAreEqual(want, got), "a diff of these would be too long")
		}
	}
}
