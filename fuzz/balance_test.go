package fuzz_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

// drawNonnegative draws entries that differ by up to the given ratio, and some zeros.
func drawNonnegative(t *rapid.T, zeroShare, ratio float64) dense.Matrix {
	m := rapid.IntRange(1, 6).Draw(t, "m")
	n := rapid.IntRange(1, 6).Draw(t, "n")
	a, rng := dense.New(m, n), drawRand(t)
	for i := range a.Data {
		if rng.Float64() >= zeroShare {
			a.Data[i] = math.Pow(ratio, rng.Float64()-0.5)
		}
	}
	return a
}

func compressed(t *rapid.T, a dense.Matrix) sparse.Matrix {
	var rows, cols []int32
	var values []float64
	for at, v := range a.Data {
		if v != 0 {
			rows = append(rows, int32(at/a.Cols))
			cols = append(cols, int32(at%a.Cols))
			values = append(values, v)
		}
	}
	s, err := sparse.FromEntries(a.Rows, a.Cols, rows, cols, values)
	require.NoError(t, err)
	return s
}

// With a matrix √a_ij·e_i·e_jᵀ for each entry, the scaled matrices hold the roots of the balanced entries over m.
func TestBalanceMatchesTheDenseOperatorForm(t *testing.T) {
	check(t, func(t *rapid.T) {
		a := drawNonnegative(t, drawBetween(t, "zeros", 0, 0.5), 10)
		matrices := make([]dense.Matrix, len(a.Data))
		for at, v := range a.Data {
			matrices[at] = dense.New(a.Rows, a.Cols)
			matrices[at].Data[at] = math.Sqrt(v)
		}
		options := scaling.Options{Tol: tight}
		want, _ := scaling.Solve(t.Context(), matrices, options)
		got, _ := balance.Dense(t.Context(), a, balance.Options{Options: options})
		require.Equal(t, want.Status, got.Status)
		if got.Status == scaling.Converged {
			for at, v := range got.Scaled.Data {
				require.InDelta(t, float64(a.Rows)*math.Pow(want.Scaled[at].At(at/a.Cols, at%a.Cols), 2), v, moved)
			}
		}
	})
}

// classify tries every set of rows. A scaling is impossible if a set needs more than
// its columns hold, and only a limit if it needs exactly that while other rows reach in.
func classify(a dense.Matrix, rowSums, colSums []int64) (isPossible, isLimit bool) {
	for set := 1; set < 1<<a.Rows; set++ {
		slack, isShared := int64(0), false
		for j, sum := range colSums {
			var inside, outside bool
			for i, target := range rowSums {
				if a.At(i, j) > 0 && target > 0 && sum > 0 {
					inside, outside = inside || set>>i&1 == 1, outside || set>>i&1 == 0
				}
			}
			if inside {
				slack, isShared = slack+sum, isShared || outside
			}
		}
		for i, target := range rowSums {
			slack -= target * int64(set>>i&1)
		}
		if slack < 0 {
			return false, false
		}
		isLimit = isLimit || (slack == 0 && isShared)
	}
	return true, isLimit
}

func TestBalanceDecidesEveryPatternAsEnumerationDoes(t *testing.T) {
	check(t, func(t *rapid.T) {
		a := drawNonnegative(t, drawBetween(t, "zeros", 0, 0.7), drawCondition(t, "ratio", 1e30))
		rng := drawRand(t)
		// Sums of tenths, which float64 does not add up exactly.
		rowSums, colSums := make([]int64, a.Rows), make([]int64, a.Cols)
		options := balance.Options{RowSums: make([]float64, a.Rows), ColSums: make([]float64, a.Cols)}
		for range rapid.IntRange(1, 20).Draw(t, "total") {
			i, j := rng.IntN(a.Rows), rng.IntN(a.Cols)
			rowSums[i], colSums[j] = rowSums[i]+1, colSums[j]+1
			options.RowSums[i], options.ColSums[j] = float64(rowSums[i])/10, float64(colSums[j])/10
		}
		result, err := balance.Sparse(t.Context(), compressed(t, a), options)
		fromDense, _ := balance.Dense(t.Context(), a, options)
		require.Equal(t, result.Status, fromDense.Status)

		isPossible, isLimit := classify(a, rowSums, colSums)
		if !isPossible {
			require.ErrorIs(t, err, scaling.ErrNotScalable)
			require.NotEmpty(t, slices.Concat(result.Fault.Rows, result.Fault.Columns))
			return
		}
		require.NoError(t, err)
		require.Equal(t, isLimit, len(result.Warnings) > 0, "%v", result.Warnings)
		balanced := mul(diagonal(result.Row), a, diagonal(result.Col))
		for side, want := range [][]float64{options.RowSums, options.ColSums} {
			for i, target := range want {
				var sum float64
				for _, v := range []dense.Matrix{balanced, balanced.Transposed()}[side].Row(i) {
					sum += v
				}
				require.InDelta(t, target, sum, target*(scaling.DefaultTol+rounding(1, 1)))
			}
		}
	})
}

// transport is a matrix with positive integer targets whose totals agree.
type transport struct {
	a    dense.Matrix
	sums [2][]int64
}

// drawTransport takes its targets from integers laid on some of the nonzeros, so that many
// sets of rows have no room to spare. Then it may move a little from one target to another.
func drawTransport(rng *rand.Rand) transport {
	const greatest = 1e12
	m, n := 1+rng.IntN(6), 1+rng.IntN(6)
	p := transport{dense.New(m, n), [2][]int64{make([]int64, m), make([]int64, n)}}
	ratio := []float64{1, 10, 1e12}[rng.IntN(3)]
	isRound := rng.IntN(2) == 0
	entry := func() float64 { return math.Pow(ratio, rng.Float64()-0.5) }
	lay := func(i, j int) {
		amount := math.Pow(greatest, rng.Float64())
		if isRound {
			amount = math.Pow(1000, float64(rng.IntN(5)))
		}
		// Room is kept for a 1 in every other place, and for the move.
		laid := max(1, min(int64(amount), greatest-20-max(p.sums[0][i], p.sums[1][j])))
		p.a.Set(i, j, entry())
		p.sums[0][i], p.sums[1][j] = p.sums[0][i]+laid, p.sums[1][j]+laid
	}
	nonzero, loaded := 0.7*rng.Float64(), rng.Float64()
	for at := range p.a.Data {
		if rng.Float64() < nonzero {
			p.a.Data[at] = entry()
			if rng.Float64() < loaded {
				lay(at/n, at%n)
			}
		}
	}
	for i := range m {
		if p.sums[0][i] == 0 {
			lay(i, rng.IntN(n))
		}
	}
	for j := range n {
		if p.sums[1][j] == 0 {
			lay(rng.IntN(m), j)
		}
	}
	sums := p.sums[rng.IntN(2)]
	from, to := rng.IntN(len(sums)), rng.IntN(len(sums))
	moved := min(int64(rng.IntN(3)), sums[from]-1)
	sums[from] -= moved
	sums[to] += moved
	return p
}

func (p transport) options() balance.Options {
	var sums [2][]float64
	for side, targets := range p.sums {
		for _, target := range targets {
			sums[side] = append(sums[side], float64(target))
		}
	}
	return balance.Options{RowSums: sums[0], ColSums: sums[1]}
}

// isObstacle reports that the fault's rows reach only its columns, and need more than those hold.
func (p transport) isObstacle(fault *scaling.Fault) bool {
	var room int64
	for j, target := range p.sums[1] {
		if slices.Contains(fault.Columns, j) {
			room += target
		} else if slices.ContainsFunc(fault.Rows, func(i int) bool { return p.a.At(i, j) > 0 }) {
			return false
		}
	}
	for _, i := range fault.Rows {
		room -= p.sums[0][i]
	}
	return room < 0
}

// isMetBy reports that diag(x)·A·diag(y) has the sums, to the tolerance and the rounding of six terms.
func (p transport) isMetBy(x, y []float64) bool {
	sums := [2][]float64{make([]float64, p.a.Rows), make([]float64, p.a.Cols)}
	for i := range x {
		for j, v := range p.a.Row(i) {
			sums[0][i], sums[1][j] = sums[0][i]+x[i]*v*y[j], sums[1][j]+x[i]*v*y[j]
		}
	}
	for side, targets := range p.sums {
		for i, target := range targets {
			isNear := math.Abs(sums[side][i]/float64(target)-1) <= scaling.DefaultTol+rounding(1, 1)
			if !isNear {
				return false
			}
		}
	}
	return true
}

func TestBalanceIsRightOnIntegerTargetsOfAnySize(t *testing.T) {
	const perDraw, modestPasses = 25, 2000
	counts, mostPasses := map[string]int{}, 0
	var draws uint64
	var mistakes []string
	check(t, func(t *rapid.T) {
		draws++
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), draws)) // rapid repeats its seeds
		for range perDraw {
			p := drawTransport(rng)
			result, err := balance.Dense(t.Context(), p.a, p.options())
			isPossible, isLimit := classify(p.a, p.sums[0], p.sums[1])
			outcome := "false"
			isRefused := errors.Is(err, scaling.ErrNotScalable)
			warnsOfLimit := len(result.Warnings) == 1 && strings.Contains(result.Warnings[0], "only in the limit")
			switch {
			case err != nil && !isRefused:
				outcome = "undecided"
			case isRefused && !isPossible && p.isObstacle(result.Fault):
				outcome = "right, not scalable"
			case isRefused || !isPossible || !p.isMetBy(result.Row, result.Col):
			case isLimit && warnsOfLimit:
				outcome = "right, in the limit"
			case !isLimit && len(result.Warnings) == 0:
				outcome = "right, scalable"
			}
			counts[outcome]++
			mostPasses = max(mostPasses, result.Passes)
			if !strings.HasPrefix(outcome, "right") || result.Passes > modestPasses {
				mistakes = append(mistakes, fmt.Sprintf("%s after %d passes: %v: %v", outcome, result.Passes, p, err))
			}
		}
	})
	t.Logf("false: %d, undecided: %d, of %v; at most %d passes",
		counts["false"], counts["undecided"], counts, mostPasses)
	require.Empty(t, mistakes[:min(len(mistakes), 5)], "the first of %d", len(mistakes))
}
