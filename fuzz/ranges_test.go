package fuzz_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

var bigLn2, _ = bigNumber(0).SetString("0.693147180559945309417232121458176568075500134360255254120680009")

// bigExp is right to ε whatever the size of log, since it takes off the multiples of log 2 in 600 bits.
func bigExp(log *big.Float) *big.Float {
	twos, _ := bigNumber(0).Quo(log, bigLn2).Float64()
	if twos < -1e5 {
		return bigNumber(0)
	}
	twos = math.Round(twos)
	rest, _ := bigNumber(0).Sub(log, bigNumber(0).Mul(bigNumber(twos), bigLn2)).Float64()
	return bigNumber(0).SetMantExp(bigNumber(math.Exp(rest)), int(twos))
}

// residualOfLogs returns that of exp(log_row + log_col)·A, or for a cost of exp(log_row + log_col − C/reg).
func residualOfLogs(a dense.Matrix, options balance.Options, result balance.Result) (worst float64) {
	sums := [2]bigMatrix{newBigMatrix(1, a.Rows), newBigMatrix(1, a.Cols)}
	for at, v := range a.Data {
		i, j := at/a.Cols, at%a.Cols
		log := bigNumber(0).Add(bigNumber(result.LogRow[i]), bigNumber(result.LogCol[j]))
		entry := bigNumber(v)
		if reg := options.Regularization; reg != 0 {
			log.Sub(log, entry.Quo(entry, bigNumber(reg)))
			entry = bigNumber(1)
		}
		entry.Mul(entry, bigExp(log))
		sums[0].add(0, i, entry)
		sums[1].add(0, j, entry)
	}
	for side, targets := range [2][]float64{options.RowSums, options.ColSums} {
		for i, target := range targets {
			ratio, _ := bigNumber(0).Quo(sums[side][0][i], bigNumber(target)).Float64()
			worst = max(worst, math.Abs(ratio-1))
		}
	}
	return worst
}

// spreadTargets returns two lists with the total 2^top, whose entries go down by up to so many bits.
func spreadTargets(rng *rand.Rand, lengths [2]int, top, bits float64) (lists [2][]float64) {
	for side, n := range lengths {
		lists[side] = make([]float64, n)
		first, rest := rng.IntN(n), math.Exp2(top)
		for i := range lists[side] {
			if i != first {
				lists[side][i] = max(math.Exp2(top-bits*rng.Float64())/float64(n), math.SmallestNonzeroFloat64)
				rest -= lists[side][i]
			}
		}
		lists[side][first] = rest
	}
	return lists
}

// Every entry is positive, so a scaling exists.
func TestTargetsEntriesAndCostsOfAnyRangeAreMet(t *testing.T) {
	check(t, func(t *rapid.T) {
		m := rapid.IntRange(1, 9).Draw(t, "m")
		n := rapid.IntRange(1, 9).Draw(t, "n")
		rng := drawRand(t)
		top := rapid.SampledFrom([]float64{0, 30, 1000, -900}).Draw(t, "log₂ of the total")
		bits := rapid.SampledFrom([]float64{1, 40, 300, 1080, 2100}).Draw(t, "bits of the targets")
		sums := spreadTargets(rng, [2]int{m, n}, top, min(bits, top+1080))
		options := balance.Options{RowSums: sums[0], ColSums: sums[1]}
		a := dense.New(m, n)
		span := rapid.SampledFrom([]float64{1, 30, 300, 1020}).Draw(t, "bits of the entries")
		for at := range a.Data {
			a.Data[at] = math.Exp2(span * (2*rng.Float64() - 1))
		}
		if rapid.Bool().Draw(t, "costs") {
			size := rapid.SampledFrom([]float64{1, 1e-300, 1e300}).Draw(t, "size of the costs")
			a = scaled(size, drawCosts(rng, m, n))
			options.Regularization = size / drawCondition(t, "1/reg", 1e5)
		}
		result, err := balance.Dense(t.Context(), a, options)
		if err != nil {
			require.ErrorContains(t, err, "their logarithms and the scaled matrix are good")
		}
		rounded := rounding(m+n, 1) // for a cost, the logarithms are the answer; otherwise they are its rounding
		if options.Regularization == 0 {
			rounded *= 1e3
		}
		require.LessOrEqual(t, residualOfLogs(a, options, result), scaling.DefaultTol+rounded)
	})
}

// With steeply graded targets, a solve that weighs its residuals by them does not see the light categories.
func TestCostsWithSteeplyGradedTargetsConverge(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 1))
		sums := spreadTargets(rng, [2]int{7, 7}, 0, 300)
		options := balance.Options{RowSums: sums[0], ColSums: sums[0], Regularization: 2e-5}
		options.MaxIter = 1000
		_, err := balance.Dense(t.Context(), drawCosts(rng, 7, 7), options)
		require.NoError(t, err, "seed %d", seed)
	}
}

// Among categories too light for the potential to see, a step may change no sum at all, or only that of a lighter one.
func TestLightCategoriesCrossTheirPlateaus(t *testing.T) {
	for seed := range uint64(3000) {
		rng := rand.New(rand.NewPCG(seed, 2))
		sums := spreadTargets(rng, [2]int{5, 7}, 0, 1080)
		options := balance.Options{RowSums: sums[0], ColSums: sums[1], Regularization: 1e-5}
		options.MaxIter = 300
		_, err := balance.Dense(t.Context(), drawCosts(rng, 5, 7), options)
		require.NoError(t, err, "seed %d", seed)
	}
}

// shortfall returns the greatest ratio of some rows' targets to those of the columns that they reach.
func shortfall(a dense.Matrix, rowSums, colSums []float64) (worst float64) {
	for subset := 1; subset < 1<<a.Rows; subset++ {
		var supply, room float64
		isReached := make([]bool, a.Cols)
		for i, target := range rowSums {
			if subset>>i&1 == 0 {
				continue
			}
			supply += target
			for j, v := range a.Row(i) {
				if v > 0 && !isReached[j] {
					isReached[j] = true
					room += colSums[j]
				}
			}
		}
		worst = max(worst, supply/room)
	}
	return worst
}

// The flow cannot resolve the light lines here. By Hall's theorem, a search of all subsets can.
func TestZerosAmongLightLinesEndWithATrueReason(t *testing.T) {
	const m, n = 5, 4
	leftOpen := 0
	for seed := range uint64(1000) {
		rng := rand.New(rand.NewPCG(seed, 3))
		sums := spreadTargets(rng, [2]int{m, n}, 0, 300)
		a := dense.New(m, n)
		for at := range a.Data {
			a.Data[at] = float64(rng.IntN(4))
		}
		result, err := balance.Dense(t.Context(), a, balance.Options{RowSums: sums[0], ColSums: sums[1]})
		worst := max(shortfall(a, sums[0], sums[1]), shortfall(a.Transposed(), sums[1], sums[0]))
		if worst < 1+scaling.DefaultTol {
			require.NoError(t, err, "seed %d", seed)
		} else if result.Status != scaling.NotScalable {
			require.ErrorContains(t, err, "leaves open whether a solution exists", "seed %d", seed)
			leftOpen++
		}
	}
	require.Positive(t, leftOpen)
}
