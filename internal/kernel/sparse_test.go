package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

const sparseWidth = 13 // so that the columns of a row repeat

func randomColumns(rng *rand.Rand, n int) []int32 {
	cols := make([]int32, n)
	for e := range cols {
		cols[e] = rng.Int32N(sparseWidth)
	}
	return cols
}

func TestTheSparseLoopsMatchTheirDefinitions(t *testing.T) {
	const weight = -3
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		for n := range longestRow {
			values := integers(rng, n)
			cols := randomColumns(rng, n+1)
			y := integers(rng, sparseWidth)
			wantDot := 0.0
			wantSums := slices.Clone(y)
			for e, v := range values {
				wantDot += v * y[cols[e]]
				wantSums[cols[e]] += weight * v
			}
			require.Equal(t, wantDot, s.SparseDot(values, cols, y), n)
			s.SparseAdd(y, values, cols, weight)
			require.Equal(t, wantSums, y, n)
		}
	})
}

func TestTheSparseLoopsRefuseAColumnOutOfRange(t *testing.T) {
	const n = 43
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		values := integers(rng, n)
		y := make([]float64, 2*sparseWidth)
		for at := range n {
			for _, bad := range []int32{-1, sparseWidth, math.MaxInt32, math.MinInt32} {
				cols := randomColumns(rng, n)
				cols[at] = bad
				require.Panics(t, func() { s.SparseDot(values, cols, y[:sparseWidth]) })
				require.Panics(t, func() { s.SparseAdd(y[:sparseWidth], values, cols, 1) })
			}
		}
		require.Equal(t, make([]float64, sparseWidth), y[sparseWidth:])
		require.Panics(t, func() { s.SparseDot(values, randomColumns(rng, n-1), y) })
		require.Panics(t, func() { s.SparseAdd(y, values, randomColumns(rng, n-1), 1) })
	})
}
