package ending_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/ending"
)

var errEarlier = errors.New("earlier")

func TestARefusalIsInvalidAndKeepsItsCause(t *testing.T) {
	require.ErrorIs(t, ending.Refused(errEarlier), errEarlier)
	assert.True(t, ending.IsInvalid(ending.Refused(errEarlier)))
	assert.True(t, ending.IsInvalid(ending.Invalid("bad")))
	assert.False(t, ending.IsInvalid(ending.OutOfRange(&scaling.Report{})))
}

func TestImpossibleFillsInOnlyARunThatNeverStarted(t *testing.T) {
	var unstarted scaling.Report
	require.ErrorIs(t, ending.Impossible(&unstarted, scaling.OSI, "why"), scaling.ErrNotScalable)
	assert.Equal(t, scaling.Report{Status: scaling.NotScalable, Method: scaling.OSI, Residual: 1, Omega: 1}, unstarted)

	ran := scaling.Report{Status: scaling.IterationLimit, Residual: 0.25}
	require.EqualError(t, ending.Impossible(&ran, scaling.OSI, "why"), "no solution exists: why")
	assert.Equal(t, scaling.Report{Status: scaling.NotScalable, Residual: 0.25}, ran)
}

func TestInRangeClampsAndKeepsAnEarlierError(t *testing.T) {
	report, numbers := scaling.Report{Status: scaling.Converged}, []float64{2, math.NaN(), math.Inf(-1)}
	require.NoError(t, ending.InRange(&report, nil, numbers[:1]))
	assert.Equal(t, errEarlier, ending.InRange(&report, errEarlier, []float64{math.NaN()}))
	assert.Equal(t, scaling.Converged, report.Status)

	require.ErrorIs(t, ending.InRange(&report, nil, numbers), scaling.ErrPrecisionLimit)
	assert.Equal(t, scaling.PrecisionLimit, report.Status)
	assert.Equal(t, []float64{2, 0, -math.MaxFloat64}, numbers)
}

func TestAsStoredWarnsOfASmallLossAndStopsAtALargeOne(t *testing.T) {
	report, options := scaling.Report{Status: scaling.Converged}, scaling.Options{Tol: 1e-6}
	require.NoError(t, ending.AsStored(&report, nil, 1e-7, options))
	assert.Empty(t, report.Warnings)
	require.NoError(t, ending.AsStored(&report, nil, 1e-5, options))
	assert.Len(t, report.Warnings, 1)
	assert.Equal(t, errEarlier, ending.AsStored(&report, errEarlier, 1, options))
	require.ErrorIs(t, ending.AsStored(&report, nil, 1, options), scaling.ErrPrecisionLimit)
}

func TestAnInterruptionKeepsTheContextsError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	report := scaling.Report{Iterations: 3, Residual: 0.25}
	err := ending.Interrupt(ctx, &report)
	require.EqualError(t, err, "interrupted after 3 iterations, at a residual of 0.25")
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, scaling.Canceled, report.Status)
	require.ErrorIs(t, ending.NotStarted(ctx), context.Canceled)
}
