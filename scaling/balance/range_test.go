package balance_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

func TestEntriesAtTheEndsOfTheRange(t *testing.T) {
	for _, c := range []struct {
		a          [][]float64
		sums, want []float64
	}{
		{[][]float64{{1, 0}, {1, 1e-300}}, nil, []float64{1, 0, 0, 1}},
		{[][]float64{{1e-200, 1e200}, {1, 0}}, []float64{2, 1}, []float64{1, 1, 1, 0}},
		{[][]float64{{5e-324, 1e-320}, {1e-320, 5e-324}}, nil,
			[]float64{1.0 / 2025, 2024.0 / 2025, 2024.0 / 2025, 1.0 / 2025}},
		{[][]float64{{1e-300, 1e300, 0}, {1e-300, 1e300, 0}, {0, 0, 1e-300}}, nil,
			[]float64{0.5, 0.5, 0, 0.5, 0.5, 0, 0, 0, 1}},
	} {
		result, err := balance.Dense(t.Context(), dense.FromRows(c.a),
			balance.Options{RowSums: c.sums, ColSums: c.sums})
		require.NoError(t, err, c.a)
		assert.InDeltaSlice(t, c.want, result.Scaled.Data, 8*scaling.DefaultTol, c.a)
	}
}

// In the first row, each entry times its column's factor underflows.
func TestTinyTargetsAreCheckedWithoutUnderflow(t *testing.T) {
	sums := []float64{1e-300, 1e-300}
	result, err := balance.Dense(t.Context(), dense.FromRows([][]float64{{1e-300, 1e-300}, {1e-100, 1e-100}}),
		balance.Options{RowSums: sums})
	require.NoError(t, err)
	assert.InEpsilonSlice(t, slices.Repeat([]float64{5e-301}, 4), result.Scaled.Data, scaling.DefaultTol)
}

// gaussianTransport moves a Gaussian on 0..99 to a wider one. Its targets go down to 1e-55.
func gaussianTransport() (dense.Matrix, balance.Options) { return transportOfBells(5, 10) }

func transportOfBells(from, to float64) (dense.Matrix, balance.Options) {
	bell := func(mean, deviation float64) (weights []float64) {
		var sum float64
		for i := range 100 {
			weights = append(weights, math.Exp(-math.Pow((float64(i)-mean)/deviation, 2)/2))
			sum += weights[i]
		}
		for i := range weights {
			weights[i] /= sum
		}
		return weights
	}
	cost := dense.New(100, 100)
	for at := range cost.Data {
		cost.Data[at] = math.Pow(float64(at/100-at%100)/99, 2)
	}
	return cost, balance.Options{RowSums: bell(20, from), ColSums: bell(60, to)}
}

func kernel(cost dense.Matrix, reg float64) dense.Matrix {
	a := cost.Clone()
	for at, c := range a.Data {
		a.Data[at] = math.Exp(-c / reg)
	}
	return a
}

func TestATransportKernelAndItsCostAgree(t *testing.T) {
	cost, options := gaussianTransport()
	fromKernel, err := balance.Dense(t.Context(), kernel(cost, 6e-4), options)
	require.NoError(t, err)
	options.Regularization = 6e-4
	fromCost, err := balance.Dense(t.Context(), cost, options)
	require.NoError(t, err)
	assert.InDelta(t, 0.166076, fromCost.Cost, 1e-6)
	assert.InDeltaSlice(t, fromCost.Scaled.Data, fromKernel.Scaled.Data, 1e-6)
}

func TestAKernelThatHasUnderflowedIsSentToItsCost(t *testing.T) {
	cost, options := gaussianTransport()
	for _, reg := range []float64{3e-4, 1e-4, 1e-5} {
		options.Regularization = 0
		result, err := balance.Dense(t.Context(), kernel(cost, reg), options)
		if err != nil {
			require.ErrorContains(t, err, "Options.Regularization", reg)
			assert.LessOrEqual(t, result.Residual, 1.0, reg)
		}
		options.Regularization = reg
		_, err = balance.Dense(t.Context(), cost, options)
		require.NoError(t, err, reg)
	}
}

func TestCostsOfAnySignAndSize(t *testing.T) {
	for _, offset := range []float64{800, -800, 0} {
		for _, method := range []scaling.Method{scaling.Auto, scaling.FPI, scaling.OSIGeodesicSOR} {
			cost := dense.FromRows([][]float64{{offset, offset + 1, 1e300}, {offset + 1, offset, math.Inf(1)},
				{1e30, 1e30, 5}})
			result, err := balance.Dense(t.Context(), cost,
				balance.Options{Regularization: 1, Options: scaling.Options{Method: method}})
			require.NoError(t, err, "%v at %v", method, offset)
			assert.InDelta(t, 0.7310586, result.Scaled.At(0, 0), 1e-7)
			assert.InDelta(t, 2*offset+2*0.2689414+5, result.Cost, 1e-4)
		}
	}
	for message, c := range map[string][2]float64{"is NaN": {math.NaN(), 1}, "is -Inf": {math.Inf(-1), 1},
		"regularization is -1": {1, -1}, "over 1e15 times": {1e300, 1e-300}} {
		_, err := balance.Dense(t.Context(), dense.FromRows([][]float64{{c[0]}}), balance.Options{Regularization: c[1]})
		require.ErrorContains(t, err, message)
		require.ErrorIs(t, err, scaling.ErrInvalid)
	}
}

// Each row's factor is a thousand times the one before, although no entry is large or small.
func TestFactorsThatOutgrowTheRangeOnTheWay(t *testing.T) {
	const n = 300
	a := dense.Identity(n)
	for i := range n - 1 {
		a.Set(i, i+1, 1e3)
		a.Set(i+1, i, 1e-3)
	}
	result, err := balance.Dense(t.Context(), a, balance.Options{})
	require.ErrorContains(t, err, "their logarithms and the scaled matrix are good")
	assert.InDelta(t, 1.0/3, result.Scaled.At(n/2, n/2+1), 1e-4)
	assert.InDelta(t, math.Log(1e3), result.LogRow[n/2+1]-result.LogRow[n/2], 1e-3)
}

func TestEmptyLinesAreSkippedOnRequest(t *testing.T) {
	a := dense.FromRows([][]float64{{1, 0, 2}, {0, 0, 0}, {2, 0, 4}})
	_, err := balance.Dense(t.Context(), a, balance.Options{})
	require.ErrorContains(t, err, "Options.SkipEmpty")
	result, err := balance.Dense(t.Context(), a, balance.Options{SkipEmpty: true})
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{0.5, 0, 0.5, 0, 0, 0, 0.5, 0, 0.5}, result.Scaled.Data, scaling.DefaultTol)
	assert.Equal(t, result.Row, result.Col)
	assert.Zero(t, result.Row[1])
	assert.True(t, math.IsInf(result.LogCol[1], -1))
	assert.True(t, slices.Contains(result.Warnings, "left out what is empty: row 2"), result.Warnings)
}

// The imbalance is too small for a rough warm-up to see, and crossing takes a factor of exp(1e5) or more.
func TestALittleMassMustCrossAWideGap(t *testing.T) {
	for _, little := range []float64{1e-2, 1e-4, 1e-6} {
		for _, gap := range []float64{1e5, 3e6} {
			cost := dense.FromRows([][]float64{{0, 1, gap}, {1, 0, gap}, {gap, gap, 0}})
			result, err := balance.Dense(t.Context(), cost,
				balance.Options{Regularization: 1, RowSums: []float64{1, 1 + little, 1 - little}})
			require.NoError(t, err, "%g over %g", little, gap)
			assert.InDelta(t, little, result.Scaled.At(0, 2)+result.Scaled.At(1, 2), 4*scaling.DefaultTol)
			assert.Less(t, result.Passes, 2000)
		}
	}
}

func TestNarrowHistogramsAreTransported(t *testing.T) {
	for _, c := range []struct{ deviation, reg, cost float64 }{
		{2, 0.01, 0.16399870}, {2.1, 0.01, 0.16406822}, {2.2, 0.001, 0.16362930}, {3, 1e-5, 0}, {1, 1e-4, 0},
	} {
		cost, options := transportOfBells(c.deviation, c.deviation)
		options.Regularization = c.reg
		result, err := balance.Dense(t.Context(), cost, options)
		require.NoError(t, err, c)
		if c.cost != 0 {
			assert.InDelta(t, c.cost, result.Cost, 2*scaling.DefaultTol, c)
		}
	}
}

func TestASubnormalTargetIsMet(t *testing.T) {
	for _, tiny := range []float64{1e-307, 1e-310, 5e-324} {
		options := balance.Options{Regularization: 1, RowSums: []float64{1, tiny}, ColSums: []float64{0.5, 0.5}}
		result, err := balance.Dense(t.Context(), dense.FromRows([][]float64{{0, 1}, {1, 0}}), options)
		require.NoError(t, err, tiny)
		assert.InDelta(t, 0.5, result.Cost, scaling.DefaultTol)
	}
}

func TestTheResidualCountsTheRoundingOfCostOverReg(t *testing.T) {
	result, err := balance.Dense(t.Context(), dense.FromRows([][]float64{{1, 2}, {2, 1}}),
		balance.Options{Regularization: 1e-12})
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
	assert.Greater(t, result.Residual, 1e-6)
}

func TestARepeatedCostCountsOnce(t *testing.T) {
	a := sparse.Matrix{Rows: 2, Cols: 2, Start: []int{0, 3, 5}, Col: []int32{0, 1, 0, 0, 1},
		Values: []float64{1, 1, 1, 1, 1}}
	result, err := balance.Sparse(t.Context(), a, balance.Options{Regularization: 1})
	require.NoError(t, err)
	assert.InDelta(t, 0.5, result.Entry(0, 0, 1), scaling.DefaultTol)
	a.Values[2] = 3
	_, err = balance.Sparse(t.Context(), a, balance.Options{Regularization: 1})
	require.ErrorIs(t, err, scaling.ErrInvalid)
	require.ErrorContains(t, err, "entry (1, 1) has two costs, 1 and 3")
}

func TestTheObjectiveIsTheCostPlusTheRelativeEntropy(t *testing.T) {
	const reg, total = 0.7, 100.0
	cost := dense.FromRows([][]float64{{4, 9, math.Inf(1), 1}, {7, -3, 5, 1}})
	options := balance.Options{Regularization: reg, RowSums: []float64{60, 40}, ColSums: []float64{50, 30, 20, 0}}
	result, err := balance.Dense(t.Context(), cost, options)
	require.NoError(t, err)
	var want, size float64
	for at, p := range result.Scaled.Data {
		if p > 0 {
			term := p * (cost.Data[at] + reg*math.Log(p*total/(options.RowSums[at/4]*options.ColSums[at%4])))
			want, size = want+term, size+math.Abs(term)
		}
	}
	assert.InDelta(t, want, result.Objective, 64*0x1p-52*size)
}

// Each of these is within the tolerance after a sweep or two, and only its pattern tells what it is.
func TestAQuickAnswerHidesNoObstacleAndNoLimit(t *testing.T) {
	result, err := balance.Dense(t.Context(), dense.FromRows([][]float64{{0.5, 1e-12}, {0, 0.5}}), balance.Options{})
	require.NoError(t, err)
	assert.Contains(t, result.Warnings[0], "entry (1,2) vanishes")
	options := balance.Options{RowSums: []float64{1e12 + 1, 1e12 - 1}, ColSums: []float64{1e12, 1e12}}
	_, err = balance.Dense(t.Context(), dense.Identity(2), options)
	require.ErrorIs(t, err, scaling.ErrNotScalable)
}

// The last row reaches only a column that has a tenth of its target, but the flow loses both beside the others.
func TestARunThatTheFlowCannotJudgeEndsWithItsReason(t *testing.T) {
	a := dense.FromRows([][]float64{{1, 1}, {1, 0}})
	options := balance.Options{RowSums: []float64{1, 1e-39}, ColSums: []float64{1e-40, 1}}
	result, err := balance.Dense(t.Context(), a, options)
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
	require.ErrorContains(t, err, "leaves open whether a solution exists: some targets are so small")
	assert.Less(t, result.Iterations, 1000)
}
