package balance_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

func lognormal(seed uint64, m, n int, sigma float64) dense.Matrix {
	rng, a := rand.New(rand.NewPCG(seed, 0)), dense.New(m, n)
	for at := range a.Data {
		a.Data[at] = math.Exp(sigma * rng.NormFloat64())
	}
	return a
}

// drawCall returns input that may converge, fail, be refused or be interrupted. Its shapes repeat often.
func drawCall(t *rapid.T) (context.Context, dense.Matrix, balance.Options) {
	size := rapid.SampledFrom([]int{1, 3, 3, 4, 9})
	sigma := rapid.SampledFrom([]float64{1, 1, 8, 150}).Draw(t, "sigma")
	a := lognormal(rapid.Uint64().Draw(t, "seed"), size.Draw(t, "m"), size.Draw(t, "n"), sigma)
	for _, at := range rapid.SliceOfN(rapid.IntRange(0, len(a.Data)-1), 0, 6).Draw(t, "zeros") {
		a.Data[at] = 0
	}
	var options balance.Options
	ctx, cancel := context.WithCancel(context.Background())
	t.Cleanup(cancel)
	switch rapid.IntRange(0, 9).Draw(t, "kind") {
	case 0:
		cancel()
	case 1:
		a.Data[len(a.Data)-1] = math.NaN()
	case 2:
		options.Regularization = 0.01
	case 3:
		options.SkipEmpty = true
	}
	return ctx, a, options
}

func TestAUsedWorkspaceGivesTheBitsOfANewOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var w balance.Workspace
		for range 6 {
			ctx, a, options := drawCall(t)
			options.Method = rapid.SampledFrom([]scaling.Method{scaling.Auto, scaling.Auto, scaling.OSI}).Draw(t,
				"method")
			options.MaxIter = rapid.SampledFrom([]int{2, 200}).Draw(t, "limit")
			want, wantErr := balance.Dense(ctx, a, options)
			got, err := w.Dense(ctx, a, options)
			got.Elapsed = want.Elapsed
			require.Equal(t, wantErr, err)
			require.Equal(t, want, got)
		}
	})
}

func TestAResultMayBeTheNextInput(t *testing.T) {
	var w balance.Workspace
	first, err := w.Dense(t.Context(), lognormal(1, 3, 3, 1), balance.Options{})
	require.NoError(t, err)
	input, options := first.Scaled.Clone(), balance.Options{RowSums: []float64{1, 2, 3}}
	want, err := balance.Dense(t.Context(), input, options)
	require.NoError(t, err)
	got, err := w.Dense(t.Context(), first.Scaled, options)
	require.NoError(t, err)
	assert.Equal(t, want.Scaled, got.Scaled)
	assert.Equal(t, input, first.Scaled)
}

func TestARepeatedCallAllocatesNothing(t *testing.T) {
	banded, symmetric := lognormal(1, 60, 60, 3), lognormal(2, 8, 8, 1)
	for at := range banded.Data {
		if i, j := at/60, at%60; i > j+1 || j > i+1 {
			banded.Data[at] = 0
		}
	}
	for at := range symmetric.Data {
		symmetric.Data[at] = symmetric.At(at%8, at/8)
	}
	list, err := sparse.FromEntries(2, 2, []int32{0, 0, 1, 1}, []int32{0, 1, 0, 1}, []float64{1, 2, 3, 4})
	require.NoError(t, err)
	for name, c := range map[string]struct {
		a       dense.Matrix
		options balance.Options
	}{
		"easy":           {a: lognormal(1, 4, 4, 1)},
		"in bands":       {a: lognormal(1, 520, 520, 1)},
		"flow and tree":  {a: banded},
		"symmetric":      {a: symmetric},
		"sparse":         {},
		"a target of 0":  {lognormal(1, 3, 4, 1), balance.Options{RowSums: []float64{1, 0, 2}}},
		"cost":           {lognormal(1, 9, 9, 1), balance.Options{Regularization: 0.01}},
		"a named method": {lognormal(1, 4, 4, 1), balance.Options{Options: scaling.Options{Method: scaling.OSI}}},
	} {
		var w balance.Workspace
		c.options.Threads = 1
		allocations := testing.AllocsPerRun(1, func() {
			if c.a.Rows == 0 {
				_, err = w.Sparse(t.Context(), list, c.options)
			} else {
				_, err = w.Dense(t.Context(), c.a, c.options)
			}
		})
		require.NoError(t, err, name)
		assert.Zero(t, allocations, name)
	}
}

func TestAWarmStartSavesPasses(t *testing.T) {
	for _, reg := range []float64{0, 1, 0.02} {
		var coldPasses, warmPasses int
		for seed := range uint64(10) {
			w, options := balance.Workspace{Warm: true}, balance.Options{Regularization: reg}
			a := lognormal(seed, 12, 10, 1)
			cold, err := w.Dense(t.Context(), a, options)
			require.NoError(t, err)
			again, err := w.Dense(t.Context(), a, options)
			require.NoError(t, err)
			assert.LessOrEqual(t, again.Passes, 2)
			for at, change := range lognormal(seed+100, 12, 10, 1e-5).Data {
				a.Data[at] *= change
			}
			warm, err := w.Dense(t.Context(), a, options)
			require.NoError(t, err)
			coldPasses += cold.Passes
			warmPasses += warm.Passes
		}
		assert.LessOrEqual(t, float64(warmPasses), 0.6*float64(coldPasses), "reg %g", reg)
	}
}

func TestABadStartCostsOnlyTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := balance.Workspace{Warm: true}
		for range 8 {
			ctx, a, options := drawCall(t)
			want, _ := balance.Dense(ctx, a, options)
			got, _ := w.Dense(ctx, a, options)
			if want.Status == scaling.PrecisionLimit || want.Status == scaling.IterationLimit {
				continue // a warm start may do better
			}
			require.Equal(t, want.Status, got.Status)
			require.Equal(t, want.Fault, got.Fault)
			if options.Regularization == 0 { // whether a cost's factors fit in float64 depends on their freedom
				require.Equal(t, want.Warnings, got.Warnings)
			}
			// Two scalings of one matrix differ along paths that carry no more than the errors of all their sums.
			require.InDeltaSlice(t, want.Scaled.Data, got.Scaled.Data, 4*float64(a.Rows)*scaling.DefaultTol)
		}
	})
}

func TestAWarmRunThatFailsIsDoneAgainCold(t *testing.T) {
	w := balance.Workspace{Warm: true}
	_, err := w.Dense(t.Context(), dense.FromRows([][]float64{{1, 1e6}, {1, 1e6}}), balance.Options{})
	require.NoError(t, err)
	balanced := dense.FromRows([][]float64{{0.999, 0.001}, {0.001, 0.999}})
	result, err := w.Dense(t.Context(), balanced, balance.Options{Options: scaling.Options{MaxIter: 1}})
	require.NoError(t, err)
	assert.Zero(t, result.Iterations)
	assert.Positive(t, result.Passes, "those of the warm run")
}

func TestRakeStartsWarm(t *testing.T) {
	margins := []balance.Margin{
		{Codes: []int32{0, 0, 0, 1, 1}, Targets: []float64{52, 48}},
		{Codes: []int32{0, 0, 1, 0, 1}, Targets: []float64{40, 60}},
	}
	w := balance.Workspace{Warm: true}
	cold, err := w.Rake(t.Context(), margins, balance.RakeOptions{})
	require.NoError(t, err)
	cold.Weights = slices.Clone(cold.Weights)
	warm, err := w.Rake(t.Context(), margins, balance.RakeOptions{})
	require.NoError(t, err)
	assert.Positive(t, cold.Passes)
	assert.Zero(t, warm.Passes)
	assert.InEpsilonSlice(t, cold.Weights, warm.Weights, 2*scaling.DefaultTol)
}

// correlatedMargins returns questions with three answers, of which each repeats
// the first with the given chance. Random weights meet the targets.
func correlatedMargins(seed uint64, records, questions int, agreement float64) []balance.Margin {
	rng := rand.New(rand.NewPCG(seed, 1))
	weights := lognormal(seed, 1, records, 1).Data
	margins := make([]balance.Margin, questions)
	for m := range margins {
		margins[m].Targets = make([]float64, 3)
		for i, weight := range weights {
			code := rng.Int32N(3)
			if m > 0 && rng.Float64() < agreement {
				code = margins[0].Codes[i]
			}
			margins[m].Codes = append(margins[m].Codes, code)
			margins[m].Targets[code] += weight
		}
	}
	return margins
}

func TestARepeatedRakingAllocatesNothing(t *testing.T) {
	const records = 300
	withZero := correlatedMargins(1, records, 1, 0)
	withZero[0].Targets[1] = 0
	for name, c := range map[string]struct {
		margins  []balance.Margin
		weights  []float64
		isNewton bool
	}{
		"sweeps":         {margins: correlatedMargins(1, records, 3, 0)},
		"Newton's steps": {margins: correlatedMargins(1, records, 5, 0.9), isNewton: true},
		"in bands":       {margins: correlatedMargins(1, 70_000, 9, 0)},
		"a target of 0":  {margins: withZero},
		"a rescue": {margins: correlatedMargins(1, records, 2, 0),
			weights: slices.Repeat([]float64{1e-300}, records)},
	} {
		for _, isWarm := range []bool{false, true} {
			w := balance.Workspace{Warm: isWarm}
			options := balance.RakeOptions{Options: scaling.Options{Threads: 1}, Weights: c.weights}
			result, err := w.Rake(t.Context(), c.margins, options)
			require.NoError(t, err, name)
			if c.isNewton {
				require.Greater(t, result.Passes, result.Iterations, name)
			}
			allocations := testing.AllocsPerRun(1, func() { _, err = w.Rake(t.Context(), c.margins, options) })
			require.NoError(t, err, name)
			assert.Zero(t, allocations, name)
		}
	}
}

func TestAUsedWorkspaceRakesToTheBitsOfANewOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var w balance.Workspace
		for range 4 {
			records := rapid.IntRange(3, 200).Draw(t, "records")
			questions := rapid.IntRange(1, 4).Draw(t, "questions")
			agreement := rapid.SampledFrom([]float64{0, 0.9}).Draw(t, "agreement")
			margins := correlatedMargins(rapid.Uint64().Draw(t, "seed"), records, questions, agreement)
			if rapid.IntRange(0, 3).Draw(t, "spoils") == 0 { // may contradict the other margins
				slices.Reverse(margins[0].Targets)
			}
			want, wantErr := balance.Rake(t.Context(), margins, balance.RakeOptions{})
			got, err := w.Rake(t.Context(), margins, balance.RakeOptions{})
			got.Elapsed = want.Elapsed
			require.Equal(t, wantErr, err)
			require.Equal(t, want, got)
		}
	})
}

func TestRakedWeightsMayStartTheNextRaking(t *testing.T) {
	var w balance.Workspace
	first, err := w.Rake(t.Context(), correlatedMargins(1, 200, 2, 0), balance.RakeOptions{})
	require.NoError(t, err)
	margins := correlatedMargins(2, 200, 2, 0)
	start := slices.Clone(first.Weights)
	want, err := balance.Rake(t.Context(), margins, balance.RakeOptions{Weights: start})
	require.NoError(t, err)
	got, err := w.Rake(t.Context(), margins, balance.RakeOptions{Weights: first.Weights})
	require.NoError(t, err)
	assert.Equal(t, want.Weights, got.Weights)
	assert.Equal(t, start, first.Weights)
}
