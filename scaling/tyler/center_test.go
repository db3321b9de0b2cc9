package tyler_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/tyler"
)

func shifted(x dense.Matrix, offset float64) dense.Matrix {
	x = x.Clone()
	for i := range x.Data {
		x.Data[i] += offset
	}
	return x
}

func TestAnOffsetDoesNotHideACrowdedSubspace(t *testing.T) {
	x := dense.FromRows([][]float64{
		{1, 1, 1, 1}, {1, 2, 1, 2}, {1, 1, 1, 2}, {2, 2, 1, 1}, {1, 1, 1, 1},
		{2, 2, 1, 2}, {1, 2, 2, 2}, {1, 2, 2, 1}, {1, 1, 2, 1}, {2, 2, 1, 2},
	})
	want, _ := tyler.Estimate(t.Context(), x, tyler.Options{})
	for _, offset := range []float64{0, 1e9, 1e12, 1e15} {
		got, err := tyler.Estimate(t.Context(), shifted(x, offset), tyler.Options{})
		require.ErrorIs(t, err, scaling.ErrNotScalable, "offset %g", offset)
		assert.Equal(t, want.Fault, got.Fault)
	}
}

func TestTheShapeIsThatAroundTheReturnedMean(t *testing.T) {
	x := shifted(table(50, 3), 1e12)
	got, err := tyler.Estimate(t.Context(), x, tyler.Options{})
	require.NoError(t, err)
	want, err := tyler.Estimate(t.Context(), x, tyler.Options{Center: tyler.Given, Point: got.Center})
	require.NoError(t, err)
	assert.Equal(t, want.Shape, got.Shape)
	assert.Contains(t, got.Warnings[0], "rounding the mean")
}

func TestADependenceSurvivesTheRoundingOfAnOffset(t *testing.T) {
	x := table(500, 3)
	for i := range x.Rows {
		x.Set(i, 2, x.At(i, 0)+273.15)
	}
	result, err := tyler.Estimate(t.Context(), x, tyler.Options{})
	require.ErrorIs(t, err, scaling.ErrNotScalable)
	assert.Equal(t, []int{0, 2}, result.Fault.Columns)
}

func TestAMeanThatDwarfsTheRowsProvesNothing(t *testing.T) {
	x := table(200, 3)
	copy(x.Row(7), []float64{1e30, 1e30, 1e30})
	result, err := tyler.Estimate(t.Context(), x, tyler.Options{})
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
	assert.True(t, warnsOfDrag(result))
}

func TestAJointCentreNamesTheFlatThatItRanInto(t *testing.T) {
	line := dense.FromRows([][]float64{{38, 0}, {24, 0}, {21, 0}, {3, 0}, {11, 0}, {42, 1}, {24, 0}, {13, 0}, {25, 0}})
	tilted, plane := line.Clone(), table(30, 3)
	for i := range tilted.Rows {
		tilted.Set(i, 1, line.At(i, 1)+3*line.At(i, 0))
	}
	plane.View(0, 1, 28, 1).SetZero()
	for _, c := range []struct {
		x       dense.Matrix
		message string
	}{
		{line, "8 of the 9 rows lie on a line (rows 1, 2, 3, 4, 5, 7, 8 and 9)"},
		{tilted, "8 of the 9 rows lie on a line"},
		{plane, "28 of the 30 rows lie in a plane"},
	} {
		for _, offset := range []float64{0, 5, 1e9} {
			result, err := tyler.Estimate(t.Context(), shifted(c.x, offset), tyler.Options{Center: tyler.Joint})
			require.ErrorContains(t, err, c.message, "offset %g", offset)
			assert.Equal(t, scaling.Breakdown, result.Status)
			assert.Nil(t, result.Fault)
		}
	}
}

// Seen from any other point, the five equal rows crowd a line.
func TestAJointCentreMayBeARepeatedRow(t *testing.T) {
	x := dense.FromRows([][]float64{{0, 0}, {0, 0}, {0, 0}, {0, 0}, {0, 0}, {3, 1}, {1, 2}, {4, -1}})
	result, err := tyler.Estimate(t.Context(), x, tyler.Options{Center: tyler.Joint})
	require.NoError(t, err)
	assert.Equal(t, []float64{0, 0}, result.Center)
}

func warnsOfDrag(result tyler.Result) bool {
	return strings.Contains(strings.Join(result.Warnings, " "), "Options.Center = Joint")
}

func TestADraggedMeanGetsAWarning(t *testing.T) {
	for _, c := range []struct {
		k, outliers int
		row         []float64
	}{
		{201, 1, []float64{9999, 9999, 9999}},
		{201, 1, []float64{0, -999, 0}},
		{201, 30, []float64{50, 0, 50}},
		{8, 1, []float64{9999, 9999, 9999}},
	} {
		x := table(c.k, 3)
		for i := range c.outliers {
			copy(x.Row(4+i), c.row)
		}
		for _, center := range []tyler.Centering{tyler.Mean, tyler.None, tyler.Joint} {
			result, _ := tyler.Estimate(t.Context(), x, tyler.Options{Center: center})
			require.Equal(t, center == tyler.Mean, warnsOfDrag(result), "%v", c)
			if center == tyler.Mean {
				assert.Contains(t, result.Warnings[0], "row 5 ")
			}
		}
	}
}

func TestOrdinaryDataGetNoWarningOfDrag(t *testing.T) {
	rng := bench.NewRand(1)
	for name, draw := range map[string]func() float64{
		"normal":      rng.NormFloat64,
		"exponential": rng.ExpFloat64,
		"lognormal":   func() float64 { return math.Exp(rng.NormFloat64()) },
		"rare ones":   func() float64 { return float64(rng.IntN(10) / 9) },
		"Student's t with 3 degrees": func() float64 {
			return rng.NormFloat64() / math.Hypot(rng.NormFloat64(), math.Hypot(rng.NormFloat64(), rng.NormFloat64()))
		},
	} {
		for _, k := range []int{5, 10, 30, 200} {
			warned := 0
			for range 100 {
				x := dense.New(k, 3)
				for i := range x.Data {
					x.Data[i] = draw()
				}
				result, _ := tyler.Estimate(t.Context(), x, tyler.Options{})
				if warnsOfDrag(result) {
					warned++
				}
			}
			assert.LessOrEqual(t, warned, 20/k, "%s, %d rows: only a few rows may look dragged by chance", name, k)
		}
	}
}

// Far from 0, rounding stops the centre a few bits short of the row that draws it.
func TestAnOffsetDoesNotKeepAJointCentreOffItsRow(t *testing.T) {
	options, pinned := tyler.Options{Center: tyler.Joint}, 0
	for seed := range uint64(60) {
		x := bench.Gaussian(bench.NewRand(seed), 1, 10, 2)[0]
		want, err := tyler.Estimate(t.Context(), x, options)
		row := slices.Index(want.Weights, 0)
		if err != nil || row < 0 {
			continue
		}
		pinned++
		x = shifted(x, 1e9)
		got, err := tyler.Estimate(t.Context(), x, options)
		require.NoError(t, err, "seed %d", seed)
		assert.Equal(t, x.Row(row), got.Center)
	}
	assert.Positive(t, pinned)
}

// The centre starts at the mean, and comes back through 28 orders of magnitude.
func TestAJointCentreForgetsHowFarAnOutlierIs(t *testing.T) {
	estimate := func(wild float64) tyler.Result {
		x := table(200, 4)
		copy(x.Row(7), []float64{wild, 0, 0, 0})
		result, err := tyler.Estimate(t.Context(), x, tyler.Options{Center: tyler.Joint})
		require.NoError(t, err)
		return result
	}
	near, far := estimate(1e10), estimate(1e30)
	assert.InDeltaSlice(t, near.Center, far.Center, 4*scaling.DefaultTol)
	assert.Less(t, far.Passes, 7*near.Passes/2, "three times the orders take about three times the passes")
}
