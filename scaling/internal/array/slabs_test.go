package array

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Small integers keep every sum exact. The shapes cover fibres, narrow slabs and wide ones.
func TestAnAxisAgreesWithIndexArithmetic(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func(count int) []float64 {
		x := make([]float64, count)
		for i := range x {
			x[i] = float64(rng.IntN(7) - 3)
		}
		return x
	}
	for _, shape := range [][3]int{{1, 1, 1}, {9000, 5, 1}, {4000, 3, 4}, {3, 7, 20}, {2, 3, 20000}} {
		outer, n, inner := shape[0], shape[1], shape[2]
		x := draw(outer * n * inner)
		y := draw(outer * n * inner)
		f := dense.FromSlice(n, n, draw(n*n))
		applied, crossed := make([]float64, len(x)), dense.New(n, n)
		for at := range x {
			i := at / inner % n
			for j := range n {
				other := at + (j-i)*inner
				applied[at] += f.At(i, j) * x[other]
				crossed.Data[i*n+j] += x[at] * y[other]
			}
		}
		s, w := slabs{outer, n, inner}, &chunks.Worker{Workspace: linalg.NewWorkspace(1)}
		got := dense.New(n, n)
		s.cross(w, &got, x, y, 0)
		for i := range n {
			require.Equal(t, crossed.Row(i)[:i+1], got.Row(i)[:i+1], shape)
		}
		s.apply(w, y, 1, &problem.Factor{Matrix: f}, x, 0)
		require.True(t, slices.Equal(applied, y), shape)
	}
}
