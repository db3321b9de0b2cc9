package balance

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

// Totals may differ by a quarter of the tolerance in silence, and by 1e-6 with a warning.
// Each case is 10% from a bound.
func TestTheGapBetweenTheTotalsIsIgnoredThenMendedThenRefused(t *testing.T) {
	const tol = 1e-10
	solveWithGap := func(gap float64) (Result, error) {
		return Dense(t.Context(), dense.FromRows([][]float64{{1, 2}, {3, 4}}), Options{
			Options: scaling.Options{Tol: tol},
			RowSums: []float64{300, 700},
			ColSums: []float64{400 * (1 + gap), 600 * (1 + gap)},
		})
	}
	for _, sign := range []float64{1, -1} {
		result, err := solveWithGap(sign * 0.9 * tol / 4)
		require.NoError(t, err)
		assert.Empty(t, result.Warnings)

		for _, gap := range []float64{1.1 * tol / 4, 0.9e-6} {
			result, err = solveWithGap(sign * gap)
			require.NoError(t, err, gap)
			require.Len(t, result.Warnings, 1, gap)
			assert.Contains(t, result.Warnings[0], "scaled the column sums to the rows' total")
			assert.InEpsilon(t, 400, result.Scaled.At(0, 0)+result.Scaled.At(1, 0), tol)
		}

		result, err = solveWithGap(sign * 1.1e-6)
		require.ErrorContains(t, err, "they must be equal")
		assert.Equal(t, scaling.Invalid, result.Status)
	}
}

func TestOptionsThatDoNothingGetAWarning(t *testing.T) {
	for want, options := range map[string]scaling.Options{
		"limit on a factor's size is ignored": {MaxDim: 1},
		"there are 1 for 2 columns":           {Labels: [2][]string{nil, {"a"}}},
	} {
		result, err := Dense(t.Context(), dense.Identity(2), Options{Options: options})
		require.NoError(t, err)
		require.Len(t, result.Warnings, 1)
		assert.Contains(t, result.Warnings[0], want)
	}
}
