package tyler_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/tyler"
)

func table(k, n int) dense.Matrix { return bench.Gaussian(bench.NewRand(1), 1, k, n)[0] }

func TestAGivenCentreIsSubtracted(t *testing.T) {
	x, point := table(40, 2), []float64{0.25, -0.5}
	got, err := tyler.Estimate(t.Context(), x, tyler.Options{Center: tyler.Given, Point: point})
	require.NoError(t, err)
	for i := range x.Rows {
		linalg.AddScaled(x.View(i, 0, 1, 2), -1, dense.FromSlice(1, 2, point))
	}
	want, err := tyler.Estimate(t.Context(), x, tyler.Options{Center: tyler.None})
	require.NoError(t, err)
	assert.Equal(t, want.Shape, got.Shape)
	assert.Equal(t, point, got.Center)
}

func TestARowAtTheMeanIsLeftOutDespiteRounding(t *testing.T) {
	x := dense.FromRows([][]float64{{0.1, 0.7}, {0.3, 0.1}, {0.2, 0.4}, {0.5, 0.6}, {-0.1, 0.2}, {0.2, 1}, {0.2, -0.2}})
	result, err := tyler.Estimate(t.Context(), x, tyler.Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{"left out row 3: a row at the centre has no direction"}, result.Warnings)
	assert.Zero(t, result.Weights[2])
}

func TestAJointCentreMayBeARow(t *testing.T) {
	x := dense.FromRows([][]float64{{1, 0}, {-2, 0.1}, {0.1, 1}, {0, -3}, {2, 2}, {-1, -1.2}, {0, 0}})
	result, err := tyler.Estimate(t.Context(), x, tyler.Options{Center: tyler.Joint})
	require.NoError(t, err)
	assert.Equal(t, []float64{0, 0}, result.Center)
	assert.Contains(t, result.Warnings, "the joint centre is row 7")
}

// Any two of five points in space crowd a line, seen from a centre on that line. That
// says nothing about other centres, whereas a table that lies in a plane has no estimate at any.
func TestAJointCentreThatDriftsBetweenRowsProvesNothing(t *testing.T) {
	options, drifted := tyler.Options{Center: tyler.Joint}, 0
	for seed := range uint64(40) {
		x := bench.Gaussian(bench.NewRand(seed), 1, 5, 3)[0]
		result, err := tyler.Estimate(t.Context(), x, options)
		require.NotEqual(t, scaling.NotScalable, result.Status, "seed %d: %v", seed, err)
		assert.Nil(t, result.Fault)
		if err != nil && strings.Contains(err.Error(), "subspace") {
			require.ErrorIs(t, err, scaling.ErrBreakdown)
			assert.NotContains(t, err.Error(), "no solution exists")
			drifted++
		}
	}
	assert.Positive(t, drifted)

	flat := table(20, 3)
	flat.View(0, 2, 20, 1).CopyFrom(flat.View(0, 0, 20, 1))
	result, err := tyler.Estimate(t.Context(), flat, options)
	require.ErrorIs(t, err, scaling.ErrNotScalable)
	assert.Equal(t, []int{0, 2}, result.Fault.Columns)
}

func TestOneWildEntryIsNoReasonToGiveUp(t *testing.T) {
	x := table(200, 4)
	x.Set(7, 2, 1e30)
	for _, center := range []tyler.Centering{tyler.None, tyler.Joint} {
		result, err := tyler.Estimate(t.Context(), x, tyler.Options{Center: center})
		require.NoError(t, err)
		assert.InDeltaSlice(t, dense.Identity(4).Data, result.Shape.Data, 4*math.Sqrt(3.0/200), "four standard errors")
	}
}

func TestAShapeOutOfRangeIsNotASuccess(t *testing.T) {
	x := table(20, 2)
	linalg.Scale(x.View(0, 0, 20, 1), 1e-200)
	result, err := tyler.Estimate(t.Context(), x, tyler.Options{})
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
	assert.True(t, linalg.IsFinite(result.Shape))
}

func TestThreadsDoNotChangeABit(t *testing.T) {
	x := table(40000, 12)
	one, err := tyler.Estimate(t.Context(), x, tyler.Options{Options: scaling.Options{Threads: 1}})
	require.NoError(t, err)
	three, err := tyler.Estimate(t.Context(), x, tyler.Options{Options: scaling.Options{Threads: 3}})
	require.NoError(t, err)
	assert.Equal(t, one.Shape, three.Shape)
	assert.Equal(t, one.Center, three.Center)
	assert.Equal(t, one.Residual, three.Residual)
}

func TestBadOptionsAreNamed(t *testing.T) {
	for message, options := range map[string]tyler.Options{
		"outside the interval [0, 1]": {Shrink: 1.5},
		"2 finite numbers":            {Center: tyler.Given, Point: []float64{1}},
		"needs the centering Given":   {Point: []float64{1, 2}},
		"need the method auto":        {Center: tyler.Joint, Options: scaling.Options{Method: scaling.OSI}},
		"omega is 3":                  {Options: scaling.Options{Omega: 3}},
	} {
		_, err := tyler.Estimate(t.Context(), table(9, 2), options)
		require.ErrorIs(t, err, scaling.ErrInvalid)
		require.ErrorContains(t, err, message)
	}
}

func TestTheShapeIsCheckedAsItIsStored(t *testing.T) {
	nearlyDependent := func(gap float64) (tyler.Result, error) {
		x := table(200, 3)
		for i := range x.Rows {
			x.Set(i, 2, x.At(i, 0)+x.At(i, 1)+gap*x.At(i, 2))
		}
		return tyler.Estimate(t.Context(), x, tyler.Options{Center: tyler.None, Options: scaling.Options{Tol: 1e-6}})
	}
	result, err := nearlyDependent(1e-6) // the correlation matrix has condition 1e12
	require.NoError(t, err)
	assert.Contains(t, result.Warnings[0], "near to singular")
	_, err = nearlyDependent(3e-9)
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
}

func TestShrinkageCopesWithRepeatedRows(t *testing.T) {
	distinct, x := table(30, 30), dense.New(60, 30)
	for seed := range uint64(8) {
		rng := bench.NewRand(seed)
		for i := range x.Rows {
			copy(x.Row(i), distinct.Row(rng.IntN(30)))
		}
		_, err := tyler.Estimate(t.Context(), x, tyler.Options{Shrink: 0.1})
		require.NoError(t, err)
	}
}

func TestAJointCentreFarFromZero(t *testing.T) {
	times := dense.FromSlice(3, 1, []float64{1.7e9, 1.7e9 + 1, 1.7e9 + 5})
	result, err := tyler.Estimate(t.Context(), times, tyler.Options{Center: tyler.Joint})
	require.NoError(t, err)
	assert.Equal(t, []float64{1.7e9 + 1}, result.Center)

	x := table(200, 2)
	for i := range x.Data {
		x.Data[i] += 1.7e10
	}
	result, err = tyler.Estimate(t.Context(), x, tyler.Options{Center: tyler.Joint})
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
	require.ErrorContains(t, err, "too far from 0")
	assert.Less(t, result.Iterations, 200)
}

// The loop blames rounding for a true residual that is far above the running one. The two differ
// most where a few rows along one axis of many are the last to converge.
func TestTheRunningResidualBoundsTheTrueOne(t *testing.T) {
	const k, n, onAxis = 1000, 100, 9
	x := table(k, n)
	for i := range onAxis {
		clear(x.Row(i)[1:])
	}
	options := tyler.Options{Center: tyler.None, Options: scaling.Options{History: true}}
	result, err := tyler.Estimate(t.Context(), x, options)
	require.NoError(t, err)
	for _, s := range result.History[1:] {
		rounding := k * 0x1p-52
		assert.LessOrEqual(t, s.Residual, 5*s.Running+rounding, "iteration %d", s.Iteration) // left + 4·(worst/4)
	}
}

// The mean is rounded by about 1e9·ε/4 of the spread, whatever the units.
func TestTheTurnByRoundingTheMeanIgnoresTheUnits(t *testing.T) {
	for _, exponent := range []int{0, -1030, 900} {
		x := table(50, 3)
		for i, v := range x.Data {
			x.Data[i] = math.Ldexp(v+1e9, exponent)
		}
		result, err := tyler.Estimate(t.Context(), x, tyler.Options{})
		require.NoError(t, err)
		assert.Regexp(t, `turns the whitened rows by about \de-08`, result.Warnings, exponent)
	}
}
