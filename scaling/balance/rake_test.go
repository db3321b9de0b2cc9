package balance_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

// questions draws answers in five grades, from normal variables that have one correlation.
// The targets are those of a population in which every weight is exp(N(0, 1) + half the common trait).
func questions(records, count int, correlation float64, seed uint64) []balance.Margin {
	random := rand.New(rand.NewPCG(seed, 0))
	margins := make([]balance.Margin, count)
	for m := range margins {
		margins[m].Targets = make([]float64, 5)
	}
	for range records {
		trait := random.NormFloat64()
		weight := math.Exp(random.NormFloat64() + trait/2)
		for m := range margins {
			answer := math.Sqrt(correlation)*trait + math.Sqrt(1-correlation)*random.NormFloat64()
			grade, _ := slices.BinarySearch([]float64{-0.84, -0.25, 0.25, 0.84}, answer)
			margins[m].Codes = append(margins[m].Codes, int32(grade))
			margins[m].Targets[grade] += weight
		}
	}
	return margins
}

// assertRaked sums the weights plainly, so it allows for a rounding in each.
func assertRaked(t *testing.T, margins []balance.Margin, weights []float64, tol float64) {
	t.Helper()
	for _, margin := range margins {
		sums := make([]float64, len(margin.Targets))
		for i, c := range margin.Codes {
			sums[c] += weights[i]
		}
		for c, target := range margin.Targets {
			assert.InDelta(t, target, sums[c], target*(tol+float64(len(weights))*0x1p-53))
		}
	}
}

func TestRakeTenCorrelatedQuestionsWithinAHundredPasses(t *testing.T) {
	for _, correlation := range []float64{0.8, 0.98} {
		for seed := range uint64(4) {
			margins := questions(5000, 10, correlation, seed)
			result, err := balance.Rake(t.Context(), margins, balance.RakeOptions{})
			require.NoError(t, err)
			assertRaked(t, margins, result.Weights, 1e-8)
			assert.Empty(t, result.Warnings)
			assert.LessOrEqual(t, result.Passes, 100)
		}
	}
}

func TestRakeReportsTheResidualOfItsWeights(t *testing.T) {
	margins := questions(500, 4, 0.8, 1)
	result, err := balance.Rake(t.Context(), margins, balance.RakeOptions{Options: scaling.Options{MaxIter: 2}})
	require.ErrorIs(t, err, scaling.ErrIterationLimit)
	worst := 0.0
	for _, margin := range margins {
		misses := slices.Repeat([]float64{-1}, len(margin.Targets))
		for i, c := range margin.Codes {
			misses[c] += result.Weights[i] / margin.Targets[c]
		}
		worst = max(worst, slices.Max(misses), -slices.Min(misses))
	}
	assert.InDelta(t, worst, result.Residual, 500*0x1p-52)
}

func TestRakeGivesTheSameBitsOnAnyThreads(t *testing.T) {
	margins := questions(100_000, 7, 0.9, 1)
	var all [][]float64
	for _, threads := range []int{1, 3} {
		result, err := balance.Rake(t.Context(), margins,
			balance.RakeOptions{Options: scaling.Options{Threads: threads}})
		require.NoError(t, err)
		all = append(all, result.Weights)
	}
	assert.True(t, slices.Equal(all[0], all[1]))
}

// cross has a record for each cell of a 2 x 2 table.
func cross(rows, columns []float64) []balance.Margin {
	return []balance.Margin{
		{Name: "sex", Labels: []string{"f", "m", "x"}, Codes: []int32{0, 0, 1, 1}, Targets: rows},
		{Name: "age", Labels: []string{"young", "old"}, Codes: []int32{0, 1, 0, 1}, Targets: columns},
	}
}

func TestRakeKnownAnswers(t *testing.T) {
	type numbers = []float64
	for name, c := range map[string]struct {
		margins     []balance.Margin
		start, want numbers
	}{
		"independence":     {cross(numbers{4, 6}, numbers{3, 7}), nil, numbers{1.2, 2.8, 1.8, 4.2}},
		"one margin":       {cross(numbers{4, 6}, nil)[:1], numbers{1, 3, 5, 5}, numbers{1, 3, 3, 3}},
		"a target of 0":    {cross(numbers{0, 10}, numbers{3, 7}), nil, numbers{0, 0, 3, 7}},
		"0 with no record": {cross(numbers{4, 6, 0}, numbers{5, 5}), nil, numbers{2, 2, 3, 3}},
		"a weight of 0":    {cross(numbers{4, 6}, numbers{3, 7}), numbers{0, 1, 1, 1}, numbers{0, 4, 3, 3}},
		"far from the start": {cross(numbers{4e300, 6e300}, numbers{5e300, 5e300}), numbers{1e-320, 1e-320, 1, 1},
			numbers{2e300, 2e300, 3e300, 3e300}},
		"far apart": {cross(numbers{2e-200, 2e200}, numbers{1e200, 1e200}), numbers{1e308, 1e308, 1, 1},
			numbers{1e-200, 1e-200, 1e200, 1e200}},
		"near overflow": {cross(numbers{8e307, 8e307}, numbers{4e307, 12e307}), nil,
			numbers{2e307, 6e307, 2e307, 6e307}},
	} {
		start := slices.Clone(c.start)
		options := balance.RakeOptions{Weights: start, Options: scaling.Options{Tol: 1e-13}}
		result, err := balance.Rake(t.Context(), c.margins, options)
		require.NoError(t, err, name)
		assert.Equal(t, c.start, start, name)
		var sum, squares float64
		for i, want := range c.want {
			assert.InDelta(t, want, result.Weights[i], 1e-12*want, name)
			share := want / slices.Max(c.want)
			sum += share
			squares += share * share
		}
		assert.InEpsilon(t, 4*squares/(sum*sum), result.DesignEffect, 1e-11, name)
	}
}

func TestRakeNamesWhatItRefuses(t *testing.T) {
	type numbers = []float64
	even := numbers{5, 5}
	for message, margins := range map[string][]balance.Margin{
		`there is no target for age "old"`:               cross(even, numbers{10}),
		`there is a target but no record for sex "x"`:    cross(numbers{4, 5, 1}, even),
		`total 10 for sex but 10.0001 for age`:           cross(even, numbers{5, 5.0001}),
		`; Options.Rescale gives`:                        cross(even, numbers{1, 1}),
		`the target for sex "m" is -1`:                   cross(numbers{11, -1}, even),
		`the target for age "young" is NaN`:              cross(even, numbers{math.NaN(), 1}),
		`for sex must have a positive`:                   cross(numbers{0, 0}, even),
		`positive and finite total`:                      cross(numbers{1e308, 1e308}, even),
		`there is no target for margin 1 code -1`:        {{Codes: []int32{0, -1}, Targets: numbers{1}}},
		`margin 3 has 1 codes, but the first margin has`: append(cross(even, even), balance.Margin{Codes: []int32{0}}),
		`at least one margin`:                            nil,
	} {
		_, err := balance.Rake(t.Context(), margins, balance.RakeOptions{})
		require.ErrorIs(t, err, scaling.ErrInvalid, message)
		require.ErrorContains(t, err, message)
	}
	for message, options := range map[string]balance.RakeOptions{
		"1 starting weights for 4 records": {Weights: numbers{1}},
		"weight of record 2 is +Inf":       {Weights: numbers{1, math.Inf(1), 1, 1}},
		"osi does not apply to raking":     {Options: scaling.Options{Method: scaling.OSI}},
		"no refinement":                    {Options: scaling.Options{Precise: true}},
	} {
		_, err := balance.Rake(t.Context(), cross(even, even), options)
		require.ErrorIs(t, err, scaling.ErrInvalid, message)
		require.ErrorContains(t, err, message)
	}
}

func TestRakeReconcilesTotalsWithAWarning(t *testing.T) {
	for half, rescale := range map[float64]bool{5.000001: false, 0.5: true} {
		margins := cross([]float64{4, 6}, []float64{half, half})
		result, err := balance.Rake(t.Context(), margins, balance.RakeOptions{Rescale: rescale})
		require.NoError(t, err)
		assertRaked(t, cross([]float64{4, 6}, []float64{5, 5}), result.Weights, 1e-8)
		require.Len(t, result.Warnings, 1)
		assert.Equal(t, half, margins[1].Targets[0])
	}
}

func TestRakeNamesOnlyTheCategoriesInConflict(t *testing.T) {
	margins := questions(3000, 8, 0.5, 1)
	// Question 6 repeats question 3, but its targets move a little from grade 1 to grade 4, and only grade 4 is alike.
	margins[5] = balance.Margin{Codes: slices.Clone(margins[2].Codes), Targets: slices.Clone(margins[2].Targets)}
	for i, c := range margins[5].Codes {
		if c < 4 {
			margins[5].Codes[i] = int32(i % 4)
		}
	}
	margins[5].Targets[1] -= 0.01
	margins[5].Targets[4] += 0.01
	result, err := balance.Rake(t.Context(), margins, balance.RakeOptions{})
	require.ErrorIs(t, err, scaling.ErrNotScalable)
	require.ErrorContains(t, err, "-1 for margin 3 code 4; +1 for margin 6 code 4, no record")
	assert.Nil(t, result.Weights)
}

func TestRakeReturnsWeightsWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result, err := balance.Rake(ctx, questions(200, 4, 0.5, 1), balance.RakeOptions{})
	require.ErrorIs(t, err, context.Canceled)
	assert.Len(t, result.Weights, 200)
}

// BenchmarkRake shows linear growth as the same figures a record.
func BenchmarkRake(b *testing.B) {
	for _, records := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(records), func(b *testing.B) {
			margins := questions(records, 10, 0.3, 1)
			b.ReportAllocs()
			for b.Loop() {
				result, err := balance.Rake(b.Context(), margins,
					balance.RakeOptions{Options: scaling.Options{Threads: 1}})
				require.NoError(b, err)
				b.ReportMetric(float64(result.Passes), "passes")
			}
		})
	}
}
