package kernel

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// longestRow takes every set through both of its loops and a tail.
const longestRow = 90

func TestSurveySeesEveryPlace(t *testing.T) {
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		least, greatest, sum := s.Survey(nil)
		require.Equal(t, [3]float64{math.Inf(1), math.Inf(-1), 0}, [3]float64{least, greatest, sum})
		for n := range longestRow {
			for at := range n {
				for _, odd := range []float64{-9, 9, math.Inf(1), math.Inf(-1)} {
					x, want := integers(rng, n+1)[:n], 0.0
					x[at] = odd
					for _, v := range x {
						want += v
					}
					least, greatest, sum = s.Survey(x)
					require.Equal(t, [3]float64{slices.Min(x), slices.Max(x), want}, [3]float64{least, greatest, sum},
						x)
				}
				x := integers(rng, n)
				x[at] = math.NaN()
				_, _, sum = s.Survey(x)
				require.True(t, math.IsNaN(sum), x)
			}
		}
	})
}

func TestTheLoopsOverARowMatchTheirDefinitions(t *testing.T) {
	const alpha, beta = -3, 1.0 / 16
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		for n := range longestRow {
			x := integers(rng, n)
			y := integers(rng, n+1)
			u := integers(rng, n+1)
			scaled := slices.Clone(u)
			varied := slices.Clone(u)
			got := slices.Clone(u)
			for i := range x {
				scaled[i] = alpha * x[i] * y[i]
				varied[i] += scaled[i] * max(0, 1-beta*scaled[i])
			}
			s.ScaleBy(x, y, got, alpha)
			require.Equal(t, scaled, got, n)
			s.AddVariance(x, y, u, alpha, beta)
			require.Equal(t, varied, u, n)
		}
	})
}

func TestTheLoopsOverARowRefuseAShortSlice(t *testing.T) {
	underEachSet(t, func(t *testing.T, s Set, _ *rand.Rand) {
		x, short := make([]float64, 16), make([]float64, 15)
		for _, pair := range [][2][]float64{{x, short}, {short, x}} {
			require.Panics(t, func() { s.ScaleBy(x, pair[0], pair[1], 1) })
			require.Panics(t, func() { s.AddVariance(x, pair[0], pair[1], 1, 1) })
			require.Panics(t, func() { s.Exp(x, pair[0], pair[1], 1, 1) })
		}
		require.Panics(t, func() { s.RaisePeaks(x, short) })
	})
}

func TestRaisePeaksKeepsTheGreaterMagnitudeOrNaN(t *testing.T) {
	values := []float64{0, 5e-324, 0.3, 1, 1.7, math.MaxFloat64, math.Inf(1), math.NaN()}
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		for n := range longestRow {
			before := make([]float64, n+1)
			x := make([]float64, n+1)
			for i := range x {
				before[i] = values[rng.IntN(len(values))]
				x[i] = math.Copysign(values[rng.IntN(len(values))], rng.NormFloat64())
			}
			peaks := slices.Clone(before)
			s.RaisePeaks(peaks[:n], x)
			for i, got := range peaks[:n] {
				want := max(before[i], math.Abs(x[i]))
				require.False(t, math.Signbit(got))
				require.Zero(t, cmp.Compare(want, got), "%v and %v give %v", before[i], x[i], got)
			}
			require.Zero(t, cmp.Compare(before[n], peaks[n]))
		}
	})
}
