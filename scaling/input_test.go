package scaling_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

func TestBadMatricesAreNamed(t *testing.T) {
	with := func(v float64) []dense.Matrix {
		matrices := gaussian(3, 2, 4)
		matrices[1].Set(0, 2, v)
		return matrices
	}
	for message, matrices := range map[string][]dense.Matrix{
		"there are no matrices":                nil,
		"matrix 2, entry (1, 3) is NaN":        with(math.NaN()),
		"matrix 2, entry (1, 3) is -Inf":       with(math.Inf(-1)),
		"matrix 2 is 3x2, but matrix 1 is 2x3": {dense.New(2, 3), dense.New(3, 2)},
		"matrix 1 is empty (0x3)":              {dense.New(0, 3)},
		"matrix 1: 1 numbers do not fill a 2x2 matrix with stride 2": {
			{Rows: 2, Cols: 2, Stride: 2, Data: []float64{1}},
		},
	} {
		result, err := scaling.Solve(t.Context(), matrices, scaling.Options{})
		require.EqualError(t, err, message)
		require.ErrorIs(t, err, scaling.ErrInvalid)
		assert.Equal(t, scaling.Invalid, result.Status)
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for message, options := range map[string]scaling.Options{
		"omega is 2, outside":       {Omega: 2},
		"omega is -0.5, outside":    {Omega: -0.5},
		"omega is NaN":              {Omega: math.NaN()},
		"tolerance is -2":           {Tol: -2},
		"iteration limit is -1":     {MaxIter: -1},
		"warm-up is -1":             {Warmup: -1},
		"threads is -1":             {Threads: -1},
		"unknown method Method(9)":  {Method: 9},
		"unknown factor 7":          {Factor: 7},
		"R0 is 2x2; it must be 1x1": {Method: scaling.FPI, R0: dense.Identity(2)},
		"L0, entry (1, 1) is NaN":   {Method: scaling.FPI, L0: dense.FromSlice(1, 1, []float64{math.NaN()})},
		"outside the range":         {Method: scaling.FPI, L0: dense.FromSlice(1, 1, []float64{1e300})},
	} {
		_, err := scaling.Solve(t.Context(), gaussian(2, 1, 1), options)
		require.ErrorContains(t, err, message)
		require.ErrorIs(t, err, scaling.ErrInvalid)
	}
}

func TestMethodNamesRoundTrip(t *testing.T) {
	for _, method := range allMethods {
		parsed, err := scaling.ParseMethod(method.String())
		require.NoError(t, err)
		assert.Equal(t, method, parsed)
	}
	_, err := scaling.ParseMethod("newton")
	require.ErrorContains(t, err, "osi-geodesic-sor")
}

func TestPhiAndGradNormFollowTheirDefinitions(t *testing.T) {
	matrices := []dense.Matrix{dense.FromRows([][]float64{{1, 2}}), dense.FromRows([][]float64{{0, 3}})}
	left, err := scaling.Phi(matrices, dense.FromRows([][]float64{{1, 5}, {0, 2}}))
	require.NoError(t, err)
	assert.Equal(t, []float64{19 + 18}, left.Data)
	right, err := scaling.PhiAdjoint(matrices, dense.FromRows([][]float64{{2}}))
	require.NoError(t, err)
	assert.Equal(t, []float64{2, 4, 4, 26}, right.Data)
	norm, err := scaling.GradNorm(matrices)
	require.NoError(t, err)
	assert.InEpsilon(t, gradNorm(matrices), norm, 4*epsilon)
	_, err = scaling.GradNorm([]dense.Matrix{dense.FromRows([][]float64{{1.3e154, 0}, {0, 1.3e154}})})
	require.ErrorContains(t, err, "outside the range")
	_, err = scaling.Phi(matrices, dense.Identity(1))
	require.EqualError(t, err, "Y is 1x1; it must be 2x2")
}
