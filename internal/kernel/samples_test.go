package kernel

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// positiveSamples has no room beyond its length.
func positiveSamples(rng *rand.Rand, count int) []float64 {
	x := make([]float64, count)
	for i := range x {
		x[i] = math.Exp(rng.NormFloat64())
	}
	return x
}

func TestSampleLoopsFollowTheirFormulasToTheBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		loop    func(s Set, dst, x, y []float64)
		formula func(old, x, y float64) float64
	}{
		"scale":   {Set.ScaleSamples, func(_, x, y float64) float64 { return x * y }},
		"add":     {Set.AddSampleProducts, func(old, x, y float64) float64 { return old + float64(x*y) }},
		"squares": {Set.AddSampleSquares, func(old, x, y float64) float64 { return old + float64(x*x) + float64(y*y) }},
		"roots":   {Set.SampleRoots, func(_, x, y float64) float64 { return math.Sqrt(x / y) }},
	} {
		for _, s := range Available() {
			for count := range 35 {
				got := positiveSamples(rng, count+9)
				x := positiveSamples(rng, count)
				y := positiveSamples(rng, count)
				want := slices.Clone(got)
				for i := range count {
					want[1+i] = c.formula(want[1+i], x[i], y[i])
				}
				c.loop(s, got[1:][:count], x, y)
				require.Equal(t, want, got, "%s on %v", name, s)
				require.Panics(t, func() { c.loop(s, got[:count+1], x, got) })
				require.Panics(t, func() { c.loop(s, got[:count+1], got, y) })
			}
		}
	}
}

func TestSampleMisfitSeesEverySample(t *testing.T) {
	const count = 27
	rng := rand.New(rand.NewPCG(3, 4))
	for _, s := range Available() {
		for at := range count {
			for _, outlier := range []float64{1e4, -1e4, math.Inf(1), math.NaN()} {
				x, y := positiveSamples(rng, count), positiveSamples(rng, count)
				x[at] = outlier
				var want float64
				for i, v := range x {
					want += (v - y[i]) * (v - y[i])
				}
				squares, worst := s.SampleMisfit(x, y)
				if math.IsNaN(outlier) {
					require.True(t, math.IsNaN(squares) && math.IsNaN(worst), s)
					continue
				}
				require.Equal(t, math.Abs(outlier-y[at])/y[at], worst, s)
				require.True(t, squares == want || math.Abs(squares/want-1) <= count*0x1p-52, s)
			}
		}
	}
}

func TestTalliesFollowTheirFormulasToTheBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	values := []float64{0, 5e-324, -3e-310, 0.1, -0.7, 3, 1e17, -math.MaxFloat64, math.MaxFloat64}
	draw := func(count int) []float64 {
		x := make([]float64, count)
		for i := range x {
			x[i] = values[rng.IntN(len(values))]
		}
		return x
	}
	for _, s := range Available() {
		for count := range 70 {
			x, y := draw(count), draw(count)
			start := positiveSamples(rng, count+1)
			sums := slices.Clone(start)
			sizes := slices.Clone(start)
			gaps := slices.Clone(start)
			rests := make([]float64, count+1)
			s.AddExactly(sums, rests, x, 0.25)
			s.AddMagnitudes(sizes, x, 0.25)
			s.LeastGaps(gaps, x, y)
			x, y = append(x, 0), append(y, 0) // beyond the end, nothing changes
			for i, old := range start {
				term := float64(x[i] / 4)
				exact := new(big.Float).SetPrec(2200).SetFloat64(old)
				exact.Add(exact, big.NewFloat(term))
				rest, _ := exact.Sub(exact, big.NewFloat(old+term)).Float64()
				gap := old
				if x[i] != y[i] {
					gap = min(old, math.Abs(x[i]-y[i]))
				}
				want := []float64{old + term, rest, old + math.Abs(term), gap}
				require.Equal(t, want, []float64{sums[i], rests[i], sizes[i], gaps[i]}, s)
			}
		}
	}
}

func TestSampleLengthsFollowTheirFormulaToTheBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for _, s := range Available() {
		for count := range 45 {
			x := positiveSamples(rng, count+1)
			scales := positiveSamples(rng, count+1)
			want, wantScales := slices.Clone(x), slices.Clone(scales)
			for i := range count {
				want[i] = math.Sqrt(x[i])
				wantScales[i] = 0.3 / want[i]
			}
			s.SampleLengths(x[:count], scales, 0.3)
			require.Equal(t, [][]float64{want, wantScales}, [][]float64{x, scales}, s)
		}
	}
}

func TestSampleScatterSeesEverySample(t *testing.T) {
	const count = 43
	for _, s := range Available() {
		for at := range count {
			x := slices.Repeat([]float64{3}, count)
			for _, offset := range []float64{100, -100, math.Inf(1)} {
				x[at] = 2 + offset
				squares, farthest := s.SampleScatter(x, 2)
				require.Equal(t, count-1+offset*offset, squares, s)
				require.Equal(t, math.Abs(offset), farthest, s)
			}
			x[at] = math.NaN()
			squares, farthest := s.SampleScatter(x, 2)
			require.True(t, math.IsNaN(squares) && math.IsNaN(farthest), s)
		}
	}
}

func TestAddSignsComparesEveryKindOfNumber(t *testing.T) {
	values := []float64{0, math.Copysign(0, -1), 5e-324, -5e-324, 1, -1, math.MaxFloat64, -math.MaxFloat64, 0.5}
	var x, y, want []float64
	for _, a := range values {
		for _, b := range values {
			x = append(x, a)
			y = append(y, b)
			want = append(want, 8)
			if a < b {
				want[len(want)-1] = 6
			}
		}
	}
	for _, s := range Available() {
		sums := slices.Repeat([]float64{7}, len(x))
		s.AddSigns(sums, x, y)
		require.Equal(t, want, sums, s)
	}
}

func TestSampleRootsOverSeesEveryUnusableSample(t *testing.T) {
	const count = 43
	rng := rand.New(rand.NewPCG(9, 10))
	for _, s := range Available() {
		x, got := positiveSamples(rng, count), make([]float64, count)
		require.True(t, s.SampleRootsOver(got, x, 0.3), s)
		for at, v := range x {
			require.Equal(t, math.Sqrt(0.3/v), got[at], s)
			for _, unusable := range []float64{0, -1, 5e-324, math.Inf(1), math.NaN()} {
				spoilt := slices.Clone(x)
				spoilt[at] = unusable
				require.False(t, s.SampleRootsOver(spoilt, spoilt, 0.3), "%v, %g at %d", s, unusable, at)
			}
		}
	}
}

func TestWeightedSquaresOfWholeNumbersAreExact(t *testing.T) {
	for _, s := range Available() {
		var x, weights []float64
		var want float64
		for i := range 70 {
			require.Equal(t, want, s.WeightedSquares(x, weights), s)
			x, weights = append(x, float64(i-9)), append(weights, float64(i%5+1))
			want += x[i] * x[i] * weights[i]
		}
	}
}
