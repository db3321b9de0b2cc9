package fuzz_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

// marginsOf returns the row and column sums.
func marginsOf(a dense.Matrix) (rows, cols []float64) {
	rows, cols = make([]float64, a.Rows), make([]float64, a.Cols)
	for at, v := range a.Data {
		rows[at/a.Cols], cols[at%a.Cols] = rows[at/a.Cols]+v, cols[at%a.Cols]+v
	}
	return rows, cols
}

// requireMargins allows for the given rounding error beside the default tolerance.
func requireMargins(t *rapid.T, plan dense.Matrix, options balance.Options, rounding float64) {
	rows, cols := marginsOf(plan)
	for i, want := range slices.Concat(options.RowSums, options.ColSums) {
		require.InDelta(t, want, slices.Concat(rows, cols)[i], want*(scaling.DefaultTol+rounding))
	}
}

// fromLogs rebuilds the scaled matrix from the logarithms alone, each of which is rounded at its own size.
func fromLogs(result balance.Result, a dense.Matrix, logOf func(float64) float64) (plan dense.Matrix, loss float64) {
	plan = a.Clone()
	for at, v := range a.Data {
		x, y := result.LogRow[at/a.Cols], result.LogCol[at%a.Cols]
		plan.Data[at] = math.Exp(x + logOf(v) + y)
		if plan.Data[at] > 0 {
			loss = max(loss, rounding(1, 1+math.Abs(x)+math.Abs(y)))
		}
	}
	return plan, loss
}

// drawPattern returns entries near 1 on a pattern, and their margins as targets.
func drawPattern(t *rapid.T) (dense.Matrix, balance.Options) {
	b := drawNonnegative(t, drawBetween(t, "zeros", 0, 0.7), 10)
	b.Data[0] = 1
	var options balance.Options
	options.RowSums, options.ColSums = marginsOf(b)
	return b, options
}

func TestPlantedFactorsOfAnySizeAreFound(t *testing.T) {
	check(t, func(t *rapid.T) {
		b, options := drawPattern(t)
		rng := drawRand(t)
		a := b.Clone()
		isSmall := rapid.Bool().Draw(t, "some entries are negligible")
		x, y := make([]float64, b.Rows), make([]float64, b.Cols)
		for _, factors := range [][]float64{x, y} {
			for i := range factors {
				factors[i] = math.Pow(10, 300*rng.Float64()-150)
			}
		}
		for at, v := range b.Data {
			i, j := at/b.Cols, at%b.Cols
			if v == 0 && isSmall && rng.IntN(2) == 0 {
				v = math.Pow(10, -20-280*rng.Float64())
			}
			a.Data[at] = v / x[i] / y[j]
		}
		result, err := balance.Dense(t.Context(), a, options)
		require.NoError(t, err)
		exact := a.Clone()
		for at, v := range a.Data {
			product := big.NewFloat(v)
			product.Mul(product, big.NewFloat(result.Row[at/a.Cols]))
			product.Mul(product, big.NewFloat(result.Col[at%a.Cols]))
			exact.Data[at], _ = product.Float64()
		}
		requireMargins(t, exact, options, rounding(1, 1))
		require.InDeltaSlice(t, b.Data, result.Scaled.Data, 1e3*scaling.DefaultTol)
	})
}

// Such factors may not fit in float64, but their logarithms do.
func TestEntriesFromOneEndOfTheRangeToTheOtherHaveTheirLogarithms(t *testing.T) {
	check(t, func(t *rapid.T) {
		a, options := drawPattern(t)
		rng := drawRand(t)
		for at := range a.Data {
			a.Data[at] *= math.Pow(10, 600*rng.Float64()-300)
		}
		result, err := balance.Dense(t.Context(), a, options)
		if err != nil {
			require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
			require.ErrorContains(t, err, "their logarithms and the scaled matrix are good")
		}
		plan, loss := fromLogs(result, a, math.Log)
		requireMargins(t, plan, options, loss)
		requireMargins(t, result.Scaled, options, rounding(1, 1))
	})
}

func TestASymmetricMatrixGetsEqualFactors(t *testing.T) {
	check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 12).Draw(t, "n")
		rng := drawRand(t)
		ratio := drawCondition(t, "ratio", 1e60)
		a, zeros := dense.New(n, n), drawBetween(t, "zeros", 0, 0.9)
		// A symmetric matrix with a permutation in it has a scaling, at least in the limit.
		for i, j := range rng.Perm(n) {
			a.Set(max(i, j), min(i, j), 1)
		}
		for i := range n {
			for j := range i + 1 {
				if a.At(i, j) > 0 || rng.Float64() >= zeros {
					a.Set(i, j, math.Pow(ratio, rng.Float64()))
				}
				a.Set(j, i, a.At(i, j))
			}
		}
		ones := slices.Repeat([]float64{1}, n)
		result, err := balance.Sparse(t.Context(), compressed(t, a), balance.Options{})
		require.NoError(t, err)
		require.Equal(t, result.Row, result.Col)
		balanced := mul(diagonal(result.Row), a, diagonal(result.Row))
		requireMargins(t, balanced, balance.Options{RowSums: ones, ColSums: ones}, rounding(1, 1))
	})
}

func drawCosts(rng *rand.Rand, m, n int) dense.Matrix {
	cost := dense.New(m, n)
	for at := range cost.Data {
		cost.Data[at] = float64(rng.IntN(2048)-1024) / 1024
	}
	return cost
}

func TestAConstantInARowOrColumnOfTheCostChangesNoPlan(t *testing.T) {
	check(t, func(t *rapid.T) {
		pattern, options := drawPattern(t)
		rng := drawRand(t)
		cost := drawCosts(rng, pattern.Rows, pattern.Cols)
		offsets := scaled(64, drawCosts(rng, 2, 6))
		shifted := cost.Clone()
		for at, v := range pattern.Data {
			if v == 0 {
				cost.Data[at] = math.Inf(1)
			}
			shifted.Data[at] = cost.Data[at] + offsets.At(0, at/cost.Cols) + offsets.At(1, at%cost.Cols) // exact
		}
		options.Regularization = 1 / drawCondition(t, "1/reg", 1e4)
		want, err := balance.Dense(t.Context(), cost, options)
		require.NoError(t, err)
		got, err := balance.Dense(t.Context(), shifted, options)
		require.NoError(t, err)
		plan, loss := fromLogs(got, shifted, func(c float64) float64 { return -c / options.Regularization })
		requireMargins(t, plan, options, loss)
		// An entry moves by no more than the errors of all the margins together.
		require.InDeltaSlice(t, want.Scaled.Data, got.Scaled.Data, 4*36*math.Sqrt(10)*scaling.DefaultTol)
	})
}

// cheapest tries every assignment of the rows from i on to the columns that are free.
func cheapest(cost dense.Matrix, i, taken int) float64 {
	if i == cost.Rows {
		return 0
	}
	least := math.Inf(1)
	for j, c := range cost.Row(i) {
		if taken>>j&1 == 0 {
			least = min(least, c+cheapest(cost, i+1, taken|1<<j))
		}
	}
	return least
}

// The entropy of a plan with unit margins is at most n·log n, which bounds what reg can add to the cost.
func TestTheCostTendsToThatOfTheBestAssignment(t *testing.T) {
	check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 6).Draw(t, "n")
		cost := drawCosts(drawRand(t), n, n)
		best, slack := cheapest(cost, 0, 0), 4*float64(n)*scaling.DefaultTol
		for _, reg := range []float64{1, 1e-2, 1e-4, 1e-6} {
			result, err := balance.Dense(t.Context(), cost, balance.Options{Regularization: reg})
			require.NoError(t, err)
			require.GreaterOrEqual(t, result.Cost, best-slack)
			require.LessOrEqual(t, result.Cost, best+reg*float64(n)*math.Log(float64(n))+slack)
		}
	})
}
