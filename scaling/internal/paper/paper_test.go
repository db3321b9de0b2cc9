package paper_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/paper"
	"github.com/opscale/opscale/scaling/internal/units"
)

// square is a 2 x 2 matrix by rows, for which every step has a closed form.
type square [4]float64

func (a square) transposed() square { return square{a[0], a[2], a[1], a[3]} }

func (a square) times(b square) square {
	return square{a[0]*b[0] + a[1]*b[2], a[0]*b[1] + a[1]*b[3], a[2]*b[0] + a[3]*b[2], a[2]*b[1] + a[3]*b[3]}
}

// choleskyStep returns (1 − ω)·I + ω·C⁻¹, where g = CCᵀ.
func choleskyStep(g square, omega float64) square {
	first, below := math.Sqrt(g[0]), g[2]/math.Sqrt(g[0])
	second := math.Sqrt(g[3] - below*below)
	return square{1 - omega + omega/first, 0, -omega * below / (first * second), 1 - omega + omega/second}
}

// geodesicStep returns g^(−ω/2), by interpolating the power at g's eigenvalues.
func geodesicStep(g square, omega float64) square {
	mean, radius := (g[0]+g[3])/2, math.Hypot((g[0]-g[3])/2, g[1])
	low := math.Pow(mean-radius, -omega/2)
	high := math.Pow(mean+radius, -omega/2)
	middle, slope := (low+high)/2, (high-low)/(2*radius)
	return square{middle + slope*(g[0]-mean), slope * g[1], slope * g[2], middle + slope*(g[3]-mean)}
}

var instance = []square{{0.5, 0.1, -0.2, 0.3}, {0.1, 0.4, 0.3, 0.2}, {0.2, -0.1, 0.1, 0.5}}

// gram returns 2·Σ ĀĀᵀ or 2·Σ ĀᵀĀ, where Ā = L·A·Rᵀ.
func gram(factors [2]square, side int) (sum square) {
	for _, a := range instance {
		a = factors[0].times(a).times(factors[1].transposed())
		if side == 1 {
			a = a.transposed()
		}
		for i, v := range a.times(a.transposed()) {
			sum[i] += 2 * v
		}
	}
	return sum
}

// By Propositions 2.2 and 2.4, an FPI form has the X and Y of its OSI form.
func TestTheSixAlgorithmsFollowTheirFormulas(t *testing.T) {
	const sweeps, relaxed = 3, 1.25
	const tol = 2 * sweeps * 64 * 0x1p-52 // a half step is some dozens of operations on well-conditioned numbers near 1
	var input []dense.Matrix
	for _, a := range instance {
		input = append(input, dense.FromSlice(2, 2, a[:]))
	}
	for number, c := range map[int]struct {
		step  func(square, float64) square
		omega float64
	}{
		1: {choleskyStep, 1}, 3: {choleskyStep, relaxed}, 5: {geodesicStep, relaxed},
		2: {choleskyStep, 1}, 4: {choleskyStep, relaxed}, 6: {geodesicStep, relaxed},
	} {
		checked, err := array.OfMatrices(input, 0, nil)
		require.NoError(t, err)
		p := array.New(t.Context(), checked, array.Options{Units: units.Uniform(2, 2, 0)}, linalg.NewWorkspace(1))
		method := paper.Algorithms[number].Start(p, paper.Relaxation{Omega: relaxed})
		factors := [2]square{{1, 0, 0, 1}, {1, 0, 0, 1}}
		for range sweeps {
			require.Nil(t, method.Step(t.Context()))
			for side, f := range factors {
				factors[side] = c.step(gram(factors, side), c.omega).times(f)
				got := square(method.State().Factors[side].Data)
				wantSquare := factors[side].transposed().times(factors[side])
				gotSquare := got.transposed().times(got)
				assert.InDeltaSlice(t, wantSquare[:], gotSquare[:], tol, "Algorithm %d, side %d", number, side)
			}
			var squares float64
			for side := range factors {
				g := gram(factors, side)
				squares += (g[0]-1)*(g[0]-1) + 2*g[1]*g[1] + (g[3]-1)*(g[3]-1)
			}
			assert.InDelta(t, math.Sqrt(squares)/2, method.State().Running, tol, "Algorithm %d", number)
		}
	}
}

func TestBestOmegaMakesYoungsTwoEigenvaluesMeet(t *testing.T) {
	for _, rate := range []float64{0, 0.3, 0.99} {
		omega := paper.BestOmega(rate)
		assert.InDelta(t, 4*(omega-1), omega*omega*rate, 16*0x1p-52)
		assert.Less(t, omega, 2.0)
	}
}
