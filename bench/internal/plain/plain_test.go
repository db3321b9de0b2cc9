package plain_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/bench/internal/plain"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

func gaussian(count int) []float64 { return bench.Gaussian(bench.NewRand(1), 1, 1, count)[0].Data }

func TestSinkhornGivesUnitSums(t *testing.T) {
	const n = 5
	a := gaussian(n * n)
	for i, v := range a {
		a[i] = math.Exp(v)
	}
	p := dense.FromSlice(n, n, plain.Sinkhorn(a, n))
	for i := range n {
		var row, column float64
		for j := range n {
			row += p.At(i, j)
			column += p.At(j, i)
		}
		assert.InDelta(t, 1, row, plain.Tol)
		assert.InDelta(t, 1, column, plain.Tol)
	}
}

func TestTylerGivesIsotropicDirections(t *testing.T) {
	const k, n = 50, 3
	x := dense.FromSlice(k, n, plain.Tyler(gaussian(k*n), n))
	for i := range k {
		row := x.View(i, 0, 1, n)
		linalg.Scale(row, 1/linalg.Norm(row))
	}
	deviation := dense.Identity(n)
	linalg.NewWorkspace(1).MulAdd(deviation, float64(n)/k, linalg.General(x).T(), linalg.General(x), -1)
	assert.Less(t, linalg.MaxAbs(deviation), plain.Tol)
}

func TestOperatorSinkhornScalesBothSides(t *testing.T) {
	const k, n = 4, 3
	b := plain.OperatorSinkhorn(gaussian(k*n*n), n)
	matrices := make([]dense.Matrix, k)
	for i := range matrices {
		matrices[i] = dense.FromSlice(n, n, b[i*n*n:][:n*n])
		linalg.Scale(matrices[i], 1/math.Sqrt(n))
	}
	residual, err := scaling.GradNorm(matrices) // n² entries, each within Tol/n
	require.NoError(t, err)
	assert.Less(t, residual, plain.Tol)
}
