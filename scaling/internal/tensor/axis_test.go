package tensor

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Small integers keep every sum exact. The shapes cover narrow slabs, wide ones, and several pieces of each.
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
		x, y, f := draw(outer*n*inner), draw(outer*n*inner), dense.FromSlice(n, n, draw(n*n))
		applied, crossed := make([]float64, len(x)), dense.New(n, n)
		for at := range x {
			i := at / inner % n
			for j := range n {
				other := at + (j-i)*inner
				applied[at] += f.At(i, j) * x[other]
				crossed.Data[i*n+j] += (x[at]*y[other] + y[at]*x[other]) / 2
			}
		}
		a, got := newAxis(n, inner, linalg.NewWorkspace(1)), dense.New(n, n)
		a.cross(got, x, y)
		require.Equal(t, crossed, got, shape)
		a.apply(x, &problem.Factor{Matrix: f}, make([]float64, a.room()))
		require.True(t, slices.Equal(applied, x), shape)
	}
}
