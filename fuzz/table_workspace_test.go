package fuzz_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
	"github.com/opscale/opscale/scaling/tyler"
)

func normalRows(seed uint64, k, n int) dense.Matrix {
	rng := rand.New(rand.NewPCG(seed, 23))
	x := dense.New(k, n)
	for i := range x.Data {
		x.Data[i] = rng.NormFloat64()
	}
	return x
}

// withColumnTimes returns a copy with the last entry of the first rows multiplied by a factor.
func withColumnTimes(x dense.Matrix, rows int, factor float64) dense.Matrix {
	x = x.Clone()
	for i := range rows {
		x.Row(i)[x.Cols-1] *= factor
	}
	return x
}

// tableCall is one call of a mixed sequence.
type tableCall struct {
	x           dense.Matrix
	options     tyler.Options
	cancelAfter int
}

func drawTableCall(t *rapid.T) tableCall {
	k := rapid.IntRange(1, 30).Draw(t, "k")
	n := rapid.IntRange(1, 5).Draw(t, "n")
	x := normalRows(rapid.Uint64().Draw(t, "seed"), k, n)
	factor := rapid.SampledFrom([]float64{1, 1, 0, 1e-9, 1e200, math.NaN()}).Draw(t, "factor")
	c := tableCall{x: withColumnTimes(x, rapid.IntRange(0, k).Draw(t, "rows"), factor)}
	c.options.Center = tyler.Centering(rapid.IntRange(0, 2).Draw(t, "center"))
	c.options.Shrink = rapid.SampledFrom([]float64{0, 0, 0.2}).Draw(t, "shrink")
	c.options.Method = scaling.Method(max(0, rapid.IntRange(-12, 6).Draw(t, "method")))
	c.options.Threads = rapid.IntRange(0, 2).Draw(t, "threads")
	c.options.MaxIter = 60
	c.cancelAfter = rapid.SampledFrom([]int{-1, -1, -1, 0, 3}).Draw(t, "cancelAfter")
	return c
}

// begin returns a context, and options that end it on time.
func (c tableCall) begin(t *rapid.T) (context.Context, tyler.Options) {
	ctx, cancel := context.WithCancel(context.Background())
	t.Cleanup(cancel)
	c.options.Progress = func(s scaling.Sample) {
		if s.Iteration == c.cancelAfter {
			cancel()
		}
	}
	return ctx, c.options
}

func TestReusedTylerWorkspaceGivesTheSameBits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var w tyler.Workspace
		var last tyler.Result
		for range 4 {
			c := drawTableCall(t)
			if last.Shape.Rows > 0 && rapid.Bool().Draw(t, "passesCenter") {
				c.x = normalRows(1, 12, last.Shape.Rows)
				c.options.Center, c.options.Point = tyler.Given, last.Center
			} else if last.Shape.Rows > 0 && rapid.Bool().Draw(t, "passesWeights") {
				c.x = dense.FromSlice(len(last.Weights), 1, last.Weights)
			}
			ctx, options := c.begin(t)
			want, wantErr := tyler.Estimate(ctx, c.x, options)
			ctx, options = c.begin(t)
			got, err := w.Estimate(ctx, c.x, options)
			want.Elapsed = got.Elapsed
			require.Equal(t, fmt.Sprint(wantErr), fmt.Sprint(err))
			require.Equal(t, want, got)
			last = got
		}
	})
}

func TestReusedFrameWorkspaceGivesTheSameBits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var w frame.Workspace
		var last frame.Result
		for range 4 {
			c := drawTableCall(t)
			c.options.Precise = rapid.IntRange(0, 4).Draw(t, "precise") == 4
			if last.Vectors.Rows > 0 && rapid.Bool().Draw(t, "passesVectors") {
				c.x = last.Vectors
			}
			ctx, options := c.begin(t)
			want, wantErr := frame.Solve(ctx, c.x, options.Options)
			ctx, options = c.begin(t)
			got, err := w.Solve(ctx, c.x, options.Options)
			want.Elapsed = got.Elapsed
			require.Equal(t, fmt.Sprint(wantErr), fmt.Sprint(err))
			require.Equal(t, want, got)
			last = got
		}
	})
}

// tableCase is a table that converges under its options.
type tableCase struct {
	x       dense.Matrix
	options tyler.Options
}

func (c tableCase) suitsFrame() bool { return c.options.Center == tyler.None && c.options.Shrink == 0 }

func convergingTables() map[string]tableCase {
	x := normalRows(1, 50, 3)
	correlated := x.Clone()
	for i := range x.Rows {
		correlated.Row(i)[2] = x.At(i, 0) + 1e-3*x.At(i, 2)
	}
	cases := map[string]tableCase{
		"mean":         {x, tyler.Options{}},
		"origin":       {normalRows(2, 256, 8), tyler.Options{Center: tyler.None}},
		"two bands":    {normalRows(2, 9000, 16), tyler.Options{}},
		"given":        {x, tyler.Options{Center: tyler.Given, Point: []float64{0.1, 0, -0.1}}},
		"joint":        {x, tyler.Options{Center: tyler.Joint}},
		"shrunk":       {x, tyler.Options{Shrink: 0.1}},
		"joint shrunk": {x, tyler.Options{Center: tyler.Joint, Shrink: 0.1}},
		"wide":         {normalRows(3, 6, 10), tyler.Options{Shrink: 0.1}},
		"newton":       {normalRows(4, 12, 10), tyler.Options{Center: tyler.None}},
		"units":        {withColumnTimes(x, x.Rows, 1e9), tyler.Options{Center: tyler.None}},
		"correlated":   {correlated, tyler.Options{Center: tyler.None}},
	}
	for method := scaling.Method(1); method <= 6; method++ {
		named := scaling.Options{Method: method}
		cases[method.String()] = tableCase{x, tyler.Options{Center: tyler.None, Options: named}}
	}
	return cases
}

func TestRepeatedTableSolveAllocatesNothing(t *testing.T) {
	ctx := context.Background()
	for name, c := range convergingTables() {
		c.options.Threads = 1
		for _, isWarm := range []bool{false, true} {
			count := func(solve func() error) float64 {
				require.NoError(t, solve(), name)
				return testing.AllocsPerRun(2, func() { _ = solve() })
			}
			shapes := tyler.Workspace{Warm: isWarm}
			assert.Zero(t, count(func() error {
				_, err := shapes.Estimate(ctx, c.x, c.options)
				return err
			}), "tyler, %s, warm %v", name, isWarm)
			if !c.suitsFrame() {
				continue
			}
			frames := frame.Workspace{Warm: isWarm}
			assert.Zero(t, count(func() error {
				_, err := frames.Solve(ctx, c.x, c.options.Options)
				return err
			}), "frame, %s, warm %v", name, isWarm)
		}
	}
}

// nudged changes each entry by a relative 1e-5.
func nudged(x dense.Matrix) dense.Matrix {
	y := normalRows(9, x.Rows, x.Cols)
	for i, v := range x.Data {
		y.Data[i] = v * (1 + 1e-5*y.Data[i])
	}
	return y
}

func TestWarmTableSolveSavesPasses(t *testing.T) {
	ctx := context.Background()
	for name, c := range convergingTables() {
		check := func(passes func(x dense.Matrix) int) {
			cold := passes(c.x)
			assert.LessOrEqual(t, passes(c.x), 2, name)
			if name != "correlated" { // whose least variance the nudge changes by a hundredth
				assert.LessOrEqual(t, float64(passes(nudged(c.x))), 0.6*float64(cold), name)
			}
		}
		shapes := tyler.Workspace{Warm: true}
		check(func(x dense.Matrix) int {
			result, err := shapes.Estimate(ctx, x, c.options)
			require.NoError(t, err, name)
			return result.Passes
		})
		if !c.suitsFrame() {
			continue
		}
		frames := frame.Workspace{Warm: true}
		check(func(x dense.Matrix) int {
			result, err := frames.Solve(ctx, x, c.options.Options)
			require.NoError(t, err, name)
			return result.Passes
		})
	}
}

func TestBadTableStartCostsOnlyTime(t *testing.T) {
	ctx := context.Background()
	x := normalRows(5, 12, 2)
	offset := x.Clone()
	for i := range offset.Data {
		offset.Data[i] += 1000
	}
	tables := []dense.Matrix{
		x, normalRows(6, 12, 2), offset,
		withColumnTimes(x, 12, 1e-10), withColumnTimes(x, 12, 1e10), withColumnTimes(x, 12, 1e100),
		withColumnTimes(x, 6, 0), withColumnTimes(x, 7, 0), withColumnTimes(x, 12, 0), // a limit; no solution
	}
	for i, before := range tables {
		for j, table := range tables {
			for _, options := range []tyler.Options{{}, {Center: tyler.None}, {Center: tyler.Joint}, {Shrink: 0.2}} {
				name := fmt.Sprint("table ", j, " after ", i,
					", centre ", options.Center, ", shrinkage ", options.Shrink)
				w := tyler.Workspace{Warm: true}
				_, _ = w.Estimate(ctx, before, options)
				got, err := w.Estimate(ctx, table, options)
				want, wantErr := tyler.Estimate(ctx, table, options)
				require.Equal(t, fmt.Sprint(wantErr), fmt.Sprint(err), name)
				require.Equal(t, want.Warnings, got.Warnings, name)
				require.Equal(t, want.Fault, got.Fault, name)
				// Both are within the tolerance, and the equation of 12 rows magnifies that less than 1000 times.
				bound := 1000 * scaling.DefaultTol * slices.Max(want.Weights)
				require.InDeltaSlice(t, want.Weights, got.Weights, bound, name)
			}
			w := frame.Workspace{Warm: true}
			_, _ = w.Solve(ctx, before, scaling.Options{})
			got, err := w.Solve(ctx, table, scaling.Options{})
			want, wantErr := frame.Solve(ctx, table, scaling.Options{})
			require.Equal(t, fmt.Sprint(wantErr), fmt.Sprint(err), "table %d after %d", j, i)
			require.Equal(t, want.Warnings, got.Warnings, "table %d after %d", j, i)
		}
	}
}

// The factor of a thin cloud flattens all rows off its axis onto one line.
// That all but solves a table with half its rows on the axis.
func TestWarmTableStartDoesNotHideALimit(t *testing.T) {
	ctx := context.Background()
	x := normalRows(5, 12, 2)
	thin, limit := withColumnTimes(x, 12, 1e-10), withColumnTimes(x, 6, 0)

	frames := frame.Workspace{Warm: true}
	_, err := frames.Solve(ctx, thin, scaling.Options{})
	require.NoError(t, err)
	scaled, err := frames.Solve(ctx, limit, scaling.Options{})
	require.NoError(t, err)
	assert.Contains(t, fmt.Sprint(scaled.Warnings), "only in the limit")

	shapes := tyler.Workspace{Warm: true}
	_, err = shapes.Estimate(ctx, thin, tyler.Options{Center: tyler.None})
	require.NoError(t, err)
	shape, err := shapes.Estimate(ctx, limit, tyler.Options{Center: tyler.None})
	require.NoError(t, err)
	assert.Contains(t, fmt.Sprint(shape.Warnings), "only in the limit")
}

func TestTableLabelsOfTheWrongLengthWarn(t *testing.T) {
	x := normalRows(1, 9, 2)
	for count, warnings := range map[int]int{2: 0, 3: 1} {
		options := scaling.Options{Labels: [2][]string{nil, make([]string, count)}}
		scaled, err := frame.Solve(context.Background(), x, options)
		require.NoError(t, err)
		assert.Len(t, scaled.Warnings, warnings)
		shape, err := tyler.Estimate(context.Background(), x, tyler.Options{Options: options})
		require.NoError(t, err)
		assert.Len(t, shape.Warnings, warnings)
	}
}

func TestDroppedTableStartKeepsTheLastResultAsInput(t *testing.T) {
	ctx := context.Background()
	w := tyler.Workspace{Warm: true}
	last, err := w.Estimate(ctx, normalRows(5, 12, 2), tyler.Options{})
	require.NoError(t, err)
	point := last.Distances[:2]
	crowded := normalRows(6, 12, 2)
	for i := range 7 {
		crowded.Set(i, 1, point[1])
	}
	options := tyler.Options{Center: tyler.Given, Point: point}
	want, _ := tyler.Estimate(ctx, crowded, options)
	got, err := w.Estimate(ctx, crowded, options)
	require.ErrorIs(t, err, scaling.ErrNotScalable)
	assert.Equal(t, want.Center, got.Center)
	assert.Equal(t, want.Fault, got.Fault)
}
