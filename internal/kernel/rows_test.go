package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDotsAndAddMatchesItsDefinition(t *testing.T) {
	weights := PerRow{2, -3, 5, 7}
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		for n := range longestRow {
			gap := n + rng.IntN(3)
			next, last := integers(rng, Abreast*gap), integers(rng, Abreast*gap)
			y, sums := integers(rng, n), integers(rng, n+1)
			var wantDots PerRow
			wantSums := slices.Clone(sums)
			for row, weight := range weights {
				for j := range n {
					wantDots[row] += next[row*gap+j] * y[j]
					wantSums[j] += weight * last[row*gap+j]
				}
			}
			require.Equal(t, wantDots, s.DotsAndAdd(next, y, sums, last, gap, weights), n)
			require.Equal(t, wantSums, sums, n)
		}
	})
}

func TestScaleAndSumMatchesItsDefinition(t *testing.T) {
	const alpha = -3
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		for n := range longestRow {
			x := integers(rng, n)
			y := integers(rng, n+1)
			u := integers(rng, n+1)
			sums := integers(rng, n+1)
			var wantSum float64
			wantU, wantSums := slices.Clone(u), slices.Clone(sums)
			for j := range x {
				wantU[j] = alpha * x[j] * y[j]
				wantSums[j] += wantU[j]
				wantSum += wantU[j]
			}
			require.Equal(t, wantSum, s.ScaleAndSum(x, y, u, sums, alpha), n)
			require.Equal(t, wantU, u, n)
			require.Equal(t, wantSums, sums, n)
		}
	})
}

func TestTheFusedLoopsRefuseAShortSlice(t *testing.T) {
	const n = 16
	underEachSet(t, func(t *testing.T, s Set, _ *rand.Rand) {
		row, shortRow := make([]float64, n), make([]float64, n-1)
		rows := make([]float64, Abreast*n)
		shortRows := make([]float64, Abreast*n-1)
		require.Panics(t, func() { s.DotsAndAdd(shortRows, row, row, rows, n, PerRow{}) })
		require.Panics(t, func() { s.DotsAndAdd(rows, row, shortRow, rows, n, PerRow{}) })
		require.Panics(t, func() { s.DotsAndAdd(rows, row, row, shortRows, n, PerRow{}) })
		require.Panics(t, func() { s.DotsAndAdd(rows, row, row, rows, -1, PerRow{}) })
		require.Panics(t, func() { s.ScaleAndSum(row, shortRow, row, row, 1) })
		require.Panics(t, func() { s.ScaleAndSum(row, row, shortRow, row, 1) })
		require.Panics(t, func() { s.ScaleAndSum(row, row, row, shortRow, 1) })
	})
}
