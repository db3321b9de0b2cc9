package precise_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
)

const epsilon = 0x1p-52

// exact has enough bits for every sum and product below.
func exact(v float64) *big.Float { return big.NewFloat(v).SetPrec(1000) }

func exactDot(x, y []float64) *big.Float {
	sum := exact(0)
	for i, v := range x {
		sum.Add(sum, exact(0).Mul(exact(v), exact(y[i])))
	}
	return sum
}

// assertTwiceAsPrecise allows one rounding, and (nε)² of the n terms' total magnitude.
func assertTwiceAsPrecise(t *testing.T, want *big.Float, got float64, n int, magnitude float64) {
	t.Helper()
	miss, _ := exact(0).Sub(want, exact(got)).Float64()
	assert.LessOrEqual(t, math.Abs(miss), epsilon*math.Abs(got)+math.Pow(float64(n)*epsilon, 2)*magnitude)
}

func TestTwoSumLosesNothing(t *testing.T) {
	rng := bench.NewRand(1)
	for shift := -70; shift <= 70; shift++ {
		a, b := rng.NormFloat64(), math.Ldexp(rng.NormFloat64(), shift)
		sum, rest := precise.TwoSum(a, b)
		assert.Equal(t, a+b, sum)
		assert.Zero(t, exactDot([]float64{a, b, sum, rest}, []float64{1, 1, -1, -1}).Sign())
	}
}

func TestDotKeepsWhatCancellationLeaves(t *testing.T) {
	for n := 2; n <= 30; n++ {
		pair := bench.Gaussian(bench.NewRand(uint64(n)), 2, 1, n)
		x, y := pair[0].Row(0), pair[1].Row(0)
		rounded, _ := exactDot(x[1:], y[1:]).Float64()
		x[0], y[0] = rounded, -1
		assertTwiceAsPrecise(t, exactDot(x, y), precise.Dot(x, y), n, linalg.Norm(pair[0])*linalg.Norm(pair[1]))
	}
}

// graded draws a two-part matrix whose entries, columns and rows each differ by up to 2^spread. Some are 0.
func graded(rng *rand.Rand, rows, cols, spread int) precise.Matrix {
	a, columns := precise.New(rows, cols), rng.Perm(cols)
	for i := range rows {
		row := rng.IntN(spread+1) - spread
		for j := range cols {
			v := math.Ldexp(1+rng.Float64(), row+columns[j]*spread/cols+rng.IntN(spread+1))
			if spread > 0 { // otherwise all terms are large and positive, the worst case for exact sums
				v *= float64(rng.IntN(3) - 1)
			}
			a.High.Set(i, j, v)
			a.Low.Set(i, j, v*epsilon*(rng.Float64()-0.5))
		}
	}
	return a
}

func TestEachEntryOfAProductIsPreciseRelativeToItsOwnTerms(t *testing.T) {
	rng := bench.NewRand(1)
	for _, spread := range []int{0, 4, 12, 30, 60, 150} {
		for _, shape := range [][3]int{{5, 5, 1}, {70, 3, 4}, {2, 130, 16}, {6, 6, 64}, {3, 3, 300}} {
			n := shape[2]
			a := graded(rng, shape[0], n, spread)
			b := graded(rng, shape[1], n, spread)
			got := precise.New(shape[0], shape[1])
			if spread == 4 { // too large to be cut
				linalg.Scale(a.High, 0x1p1000)
				linalg.Scale(a.Low, 0x1p1000)
			}
			precise.MulT(linalg.NewWorkspace(1), got, a, b)
			for at, high := range got.High.Data {
				i, j := at/shape[1], at%shape[1]
				x := a.High.Row(i)
				xLow := a.Low.Row(i)
				y := b.High.Row(j)
				yLow := b.Low.Row(j)
				var magnitude float64
				for p := range x {
					magnitude += math.Abs(x[p] * y[p])
				}
				miss, _ := exactDot(slices.Concat(x, x, xLow, xLow, []float64{high, got.Low.Data[at]}),
					slices.Concat(y, yLow, y, yLow, []float64{-1, -1})).Float64()
				// The solver's allowance counts on the typical error, which is far within the bound.
				require.LessOrEqual(t, math.Abs(miss), 4*epsilon*epsilon*magnitude,
					"spread %d, shape %v", spread, shape)
			}
		}
	}
}
