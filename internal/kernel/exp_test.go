package kernel

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// exactExp returns eᵃ to over 100 bits: Taylor's series of a/2²⁰, squared 20 times.
func exactExp(a float64) *big.Float {
	const precision, halvings, terms = 160, 20, 12
	small := big.NewFloat(math.Ldexp(a, -halvings))
	sum := big.NewFloat(1).SetPrec(precision)
	for k := terms; k > 0; k-- {
		sum.Mul(sum, small)
		sum.Quo(sum, big.NewFloat(float64(k)))
		sum.Add(sum, big.NewFloat(1))
	}
	for range halvings {
		sum.Mul(sum, sum)
	}
	return sum
}

func ulpsFrom(exact *big.Float, got float64) float64 {
	gap := new(big.Float).Sub(exact, big.NewFloat(got))
	ulps, _ := gap.SetMantExp(gap, 53-exact.MantExp(nil)).Float64()
	return math.Abs(ulps)
}

func exponentials(s Set, arguments []float64) []float64 {
	results := make([]float64, len(arguments))
	s.Exp(results, arguments, make([]float64, len(arguments)), 1, 0)
	return results
}

func TestExpIsWithinTwoUlpsOverItsWholeRange(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	arguments := []float64{leastExponent, greatestExponent, 0, 5e-324, -1e-300}
	for k := -1021.0; k < 1022; k++ {
		seam := (k + 0.5) * math.Ln2 // where the power of two changes, and the series is at its worst
		arguments = append(arguments, seam-1e-9, seam, seam+1e-9, seam+rng.Float64()*math.Ln2)
		arguments = append(arguments, math.Ldexp(rng.NormFloat64(), -rng.IntN(60)))
	}
	exact := make([]*big.Float, len(arguments))
	for i, a := range arguments {
		exact[i] = exactExp(a)
	}
	underEachSet(t, func(t *testing.T, s Set, _ *rand.Rand) {
		worst := 0.0
		for i, got := range exponentials(s, arguments) {
			ulps := ulpsFrom(exact[i], got)
			require.LessOrEqual(t, ulps, 2.0, "exp(%v)", arguments[i])
			worst = max(worst, ulps)
		}
		t.Logf("the worst error is %.2f ulp", worst)
	})
}

func TestExpIsZeroBelowItsRangeAndLevelAboveIt(t *testing.T) {
	below := []float64{math.Nextafter(-708, -709), -708.3, -709, -710, -746, -1e5, -1e18, -1e300, math.Inf(-1)}
	above := []float64{709, math.Nextafter(709, 710), 709.5, 710, 1e5, 1e18, 1e300, math.Inf(1)}
	underEachSet(t, func(t *testing.T, s Set, _ *rand.Rand) {
		for i, got := range exponentials(s, slices.Repeat(below, 5)) {
			require.Zero(t, math.Float64bits(got), below[i%len(below)])
		}
		top := exponentials(s, []float64{709})
		require.Equal(t, slices.Repeat(top, 5*len(above)), exponentials(s, slices.Repeat(above, 5)))

		costs := []float64{math.Inf(1), 0}
		s.Exp(costs, costs, []float64{3, 3}, -100, -3)
		require.Equal(t, []float64{0, 1}, costs)
	})
}

func TestExpGivesAnEntryTheSameBitsAnywhere(t *testing.T) {
	const alpha, beta = -123.456, 7.89
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		for n := range longestRow {
			x := make([]float64, n+1)
			y := make([]float64, n+1)
			for i := range x {
				x[i] = rng.NormFloat64()
				y[i] = 10 * rng.NormFloat64()
			}
			want := slices.Clone(x)
			for i := range n {
				argument := float64(alpha*x[i]) + (beta + y[i])
				want[i] = exponentials(s, []float64{argument})[0]
			}
			twin := make([]float64, n)
			Go.Exp(twin, x, y, alpha, beta)
			s.Exp(x[:n], x, y, alpha, beta)
			require.Equal(t, want, x, n)
			require.InEpsilonSlice(t, twin, x[:n], 4*0x1p-52)
		}
	})
}

func TestExpAllocatesNothing(t *testing.T) {
	underEachSet(t, func(t *testing.T, s Set, _ *rand.Rand) {
		x := make([]float64, 11)
		require.Zero(t, testing.AllocsPerRun(3, func() { s.Exp(x, x, x, -1, 0) }))
	})
}
