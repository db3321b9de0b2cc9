package units_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

const k, m, n = 3, 4, 5

// inRandomUnits returns the same banded matrices for every seed, with each matrix,
// row and column multiplied by a power of two of at most 2^±reach.
func inRandomUnits(seed uint64, reach int) []dense.Matrix {
	matrices := bench.Gaussian(bench.NewRand(1), k, m, n)
	rng := bench.NewRand(seed)
	unit := func() float64 { return math.Ldexp(1, rng.IntN(2*reach+1)-reach) }
	rows := [m]float64{unit(), unit(), unit(), unit()}
	cols := [n]float64{unit(), unit(), unit(), unit(), unit()}
	for _, a := range matrices {
		size := unit()
		for i, row := range rows {
			for j, col := range cols {
				a.Row(i)[j] *= size * row * col
				if j < i-1 {
					a.Set(i, j, 0)
				}
			}
		}
	}
	return matrices
}

func TestTheCanonicalCopyForgetsTheInputsUnits(t *testing.T) {
	const grain = 8 // bits: a level of Balance on each side
	want := units.NewCanonical(t.Context(), embed.Real, inRandomUnits(0, 0), linalg.NewWorkspace(1)).Matrices()
	for seed := range uint64(20) {
		canonical := units.NewCanonical(t.Context(), embed.Real, inRandomUnits(seed, 200), linalg.NewWorkspace(1))
		for i, a := range canonical.Matrices() {
			assert.InDelta(t, 1.5, linalg.MaxAbs(a), 0.5)
			for at, v := range a.Clone().Data {
				wantFraction, wantExponent := math.Frexp(want[i].At(at/n, at%n))
				fraction, exponent := math.Frexp(v)
				require.Equal(t, wantFraction, fraction)
				require.InDelta(t, wantExponent, exponent, grain)
			}
		}
	}
}

func TestBalanceBringsThePeakOfEveryRowAndColumnNearOne(t *testing.T) {
	const grain = 4
	for seed := range uint64(20) {
		input := inRandomUnits(seed, 200)[:1]
		for at, v := range input[0].Data {
			input[0].Data[at] = math.Abs(v)
		}
		u := units.Balance(t.Context(), input[0])
		require.True(t, u.IsBalanced)
		converter := u.NewConverter(nil)
		converter.Convert(dense.FromSlice(1, m*n, input[0].Data))
		for _, lines := range []dense.Matrix{input[0], input[0].Transposed()} {
			for i := range lines.Rows {
				assert.InDelta(t, 0, math.Log2(slices.Max(lines.Row(i))), grain)
			}
		}
	}
}

func TestBalanceFindsABlockOfZerosThatIsTooLarge(t *testing.T) {
	u := units.Balance(t.Context(), dense.FromRows([][]float64{{1, 1, 1}, {0, 1, 0}, {0, 1, 0}}))
	assert.Equal(t, &[2][]int{{1, 2}, {0, 2}}, u.Empty)
}

func TestRestoreScalesColumnsAndRoundKeepsThemInRange(t *testing.T) {
	u, f := units.Units{Exponents: [][]int{{3, 1000}}}, dense.FromRows([][]float64{{1, 0x1p100}, {-2, 1}})
	u.Round(problem.Left, f)
	assert.Equal(t, []float64{8, math.MaxFloat64, -16, 0x1p1000}, u.Restore(problem.Left, f).Data)
}
