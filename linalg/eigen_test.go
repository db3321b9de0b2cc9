package linalg

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
)

func scaleRows(a dense.Matrix, by []float64) dense.Matrix {
	a = a.Clone()
	for i, v := range by {
		Scale(a.View(i, 0, 1, a.Cols), v)
	}
	return a
}

func TestEigenRatios(t *testing.T) {
	spectra := map[string]func(i, n int) float64{
		"definite":   func(i, n int) float64 { return math.Pow(1e-15, float64(i)/float64(n)) },
		"indefinite": func(i, n int) float64 { return float64(2*i+1-n) + 0.5 },
		"clustered":  func(i, _ int) float64 { return 1 + float64(i%3)*1e-15 },
		"singular":   func(i, _ int) float64 { return float64(i % 2) },
		"negative":   func(i, _ int) float64 { return -1 - float64(i) },
	}
	underEachKernel(t, func(t *testing.T, w *Workspace, _ *rand.Rand) {
		for name, spectrum := range spectra {
			rng := rand.New(rand.NewPCG(7, 8))
			for _, n := range append([]int{131}, edgeSizes...) { // 131 takes the smaller groups
				values := make([]float64, n)
				for i := range values {
					values[i] = spectrum(i, n)
				}
				a := fencedCopy(withSpectrum(rng, values), scales[rng.IntN(len(scales))])
				v := hideAbove(a)
				require.NoError(t, w.Eigen(values, v, v), "%s, n = %d", name, n)
				requireFenceIntact(t, v)
				require.True(t, slices.IsSorted(values))
				requireRatio(t, eigenRatio, distance(times(v.Transposed(), scaleRows(v, values)), a), n, norm1(a),
					name+": ‖VᵀΛV − A‖")
				requireRatio(t, eigenRatio, distance(times(v, v.Transposed()), dense.Identity(n)), n, 1,
					name+": ‖VVᵀ − I‖")
			}
		}
	})
}

// countBelow counts the eigenvalues of a below x, as the negative pivots of
// a − xI (Sylvester's law of inertia), with enough bits to be exact in effect.
func countBelow(a dense.Matrix, x float64) (count int) {
	number := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(2500) }
	n := a.Rows
	b := make([]*big.Float, n*n)
	for i := range b {
		b[i] = number(a.At(i/n, i%n))
		if i/n == i%n {
			b[i].Sub(b[i], number(x))
		}
	}
	for p := range n {
		if b[p*n+p].Sign() < 0 {
			count++
		}
		for i := p + 1; i < n; i++ {
			ratio := number(0).Quo(b[i*n+p], b[p*n+p])
			for j := p + 1; j < n; j++ {
				b[i*n+j].Sub(b[i*n+j], number(0).Mul(ratio, b[p*n+j]))
			}
		}
	}
	return count
}

func TestSmallEigenvaluesOfAGradedMatrixKeepTheirDigits(t *testing.T) {
	const n, condition = 10, 10
	underEachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, grading := range []float64{1e10, 1e120} {
			d := geometric(n, grading)
			rng.Shuffle(n, func(i, j int) { d[i], d[j] = d[j], d[i] })
			a := scaleRows(scaleRows(withSpectrum(rng, geometric(n, condition)), d).Transposed(), d)
			Mirror(a)
			values := make([]float64, n)
			require.NoError(t, w.Eigen(values, dense.New(n, n), a))
			const bound = n * condition * epsilon
			for i, v := range values {
				assert.Equal(t, i, countBelow(a, v*(1-bound)))
				assert.Equal(t, i+1, countBelow(a, v*(1+bound)))
			}
		}
	})
}

func TestEigenRefusesWhatIsNotFinite(t *testing.T) {
	w, values := NewWorkspace(1), make([]float64, 2)
	for _, v := range []float64{math.NaN(), math.Inf(1), math.MaxFloat64} {
		require.ErrorIs(t, w.Eigen(values, dense.New(2, 2), dense.FromSlice(2, 2, []float64{v, v, v, v})), ErrNotFinite)
	}
}
