package kronecker_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/scaling/kronecker"
)

func TestACommonOffsetCostsNoDigits(t *testing.T) {
	fit := func(offset float64) kronecker.Result {
		samples := bench.Gaussian(bench.NewRand(1), 10, 2, 3)
		for _, x := range samples {
			for i, v := range x.Data {
				x.Data[i] = math.Round(v*1024)/1024 + offset // exact
			}
		}
		result, err := kronecker.Estimate(t.Context(), samples, kronecker.Options{})
		require.NoError(t, err)
		return result
	}
	assert.Equal(t, fit(0).RowCov, fit(1.7e9).RowCov)
}
