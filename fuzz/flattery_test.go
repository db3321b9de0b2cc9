package fuzz_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

// This stack has no scaling. In these units its factors grow until L·A·Rᵀ is all rounding
// error in float64, and that error happens to look scaled, with a residual of 3e-8.
func TestAResidualThatIsAllRoundingErrorProvesNothing(t *testing.T) {
	matrices := []dense.Matrix{
		dense.FromRows([][]float64{
			{0, 0, 0, 0}, {0x2p-306, 0x3p-48, -0x3p-320, 0}, {0x3p-111, 0, 0, 0}, {0x2p-363, 0x3p-105, -0x3p-377, 0},
		}),
		dense.FromRows([][]float64{{0, 0, 0, 0}, {0x1p-410, 0, 0, 0}, {0, 0, -0x3p-229, 0}, {0x1p-467, 0, 0, 0}}),
		dense.FromRows([][]float64{{0, 0, 0, 0}, {0, 0, -0x3p-291, 0}, {0, 0, 0x1p-96, 0}, {0, 0, -0x6p-348, 0}}),
		dense.FromRows([][]float64{
			{0, 0, 0x1p-237, 0}, {-0x1p-365, -0x1p-107, 0, -0x1p-360},
			{-0x1p-170, 0, -0x3p-185, 0}, {-0x1p-422, -0x1p-164, 0, -0x1p-417},
		}),
	}
	result, err := scaling.Solve(t.Context(), matrices, scaling.Options{})
	require.ErrorIs(t, err, scaling.ErrNotScalable)
	requireWitness(t, matrices, result.Witness)
	assert.Less(t, exactResidual(t, matrices, result), 100*result.Residual)
}
