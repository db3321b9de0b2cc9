package fuzz_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

var stackCount = flag.Uint64("stacks", 1000, "the number of integer stacks that each kind of units is tried on")

// sparseStack draws up to 5 matrices of up to 6 x 6, with entries up to largest and many zeros.
func sparseStack(rng *rand.Rand, largest int) [][][]int {
	m := 1 + rng.IntN(6)
	n := 1 + rng.IntN(6)
	density := 0.15 + 0.6*rng.Float64()
	if rng.IntN(2) == 0 {
		n = m
	}
	matrices := make([][][]int, 1+rng.IntN(5))
	for i := range matrices {
		for range m {
			row := make([]int, n)
			for b := range row {
				if rng.Float64() < density {
					row[b] = (1 + rng.IntN(largest)) * (2*rng.IntN(2) - 1)
				}
			}
			matrices[i] = append(matrices[i], row)
		}
	}
	return matrices
}

// hideZeros adds rows to rows and columns to columns, so that no witness shows in the pattern.
func hideZeros(rng *rand.Rand, matrices [][][]int) {
	m, n := len(matrices[0]), len(matrices[0][0])
	for range rng.IntN(4) {
		from := [2]int{rng.IntN(m), rng.IntN(n)}
		to := [2]int{rng.IntN(m), rng.IntN(n)}
		sign := 2*rng.IntN(2) - 1
		for _, a := range matrices {
			for b := 0; b < n && from[0] != to[0]; b++ {
				a[to[0]][b] += sign * a[from[0]][b]
			}
			for r := 0; r < m && from[1] != to[1]; r++ {
				a[r][to[1]] += sign * a[r][from[1]]
			}
		}
	}
}

// inUnits multiplies each matrix, row and column by a power of two, up to that axis's most.
func inUnits(rng *rand.Rand, integers [][][]int, most [3]int) []dense.Matrix {
	var exponents [3][]int
	for axis, d := range [3]int{len(integers), len(integers[0]), len(integers[0][0])} {
		for range d {
			exponents[axis] = append(exponents[axis], rng.IntN(2*most[axis]+1)-most[axis])
		}
	}
	matrices := make([]dense.Matrix, len(integers))
	for i := range matrices {
		matrices[i] = dense.New(len(exponents[1]), len(exponents[2]))
		for a, row := range integers[i] {
			for b, v := range row {
				matrices[i].Set(a, b, math.Ldexp(float64(v), exponents[0][i]+exponents[1][a]+exponents[2][b]))
			}
		}
	}
	return matrices
}

// requireWitness is the check that the manual offers to users.
func requireWitness(t require.TestingT, matrices []dense.Matrix, w *scaling.Witness) {
	m, n := w.V.Rows, w.U.Rows
	require.NoError(t, w.Check(matrices))
	require.Greater(t, w.U.Cols*m+w.V.Cols*n, m*n)
	for i, block := range exactTransform(w.V.Transposed(), matrices, w.U.Transposed()) {
		require.LessOrEqual(t, linalg.Norm(block), 16*epsilon*math.Sqrt(float64(m+n))*linalg.Norm(matrices[i]))
	}
}

func TestVerdictsOnIntegerStacksAgreeWithAnExactOracle(t *testing.T) {
	for name, kind := range map[string]struct {
		most    [3]int
		decided float64 // the least share
	}{
		"plain units":               {[3]int{0, 0, 0}, 0.998},
		"rows and columns to 2^200": {[3]int{0, 200, 200}, 0.99},
		"all axes to 2^20":          {[3]int{20, 20, 20}, 0.95},
		"all axes to 2^200":         {[3]int{200, 200, 200}, 0.75},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var right, wrong int
			undecided := map[bool]int{}
			for seed := range *stackCount {
				rng := bench.NewRand(seed<<10 + uint64(kind.most[0]+kind.most[1]))
				integers := sparseStack(rng, []int{1, 1, 1, 3}[seed%4])
				if seed%4 >= 2 {
					hideZeros(rng, integers)
				}
				matrices := inUnits(rng, integers, kind.most)
				exists := hasScaling(rng, integers)
				result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Threads: 1})
				switch result.Status {
				case scaling.Converged:
					residual := exactResidual(t, matrices, result)
					assert.LessOrEqual(t, residual, scaling.DefaultTol+rounding(1, 1), "seed %d", seed)
				case scaling.NotScalable:
					requireWitness(t, matrices, result.Witness)
				default:
					require.ErrorIs(t, err, scaling.ErrPrecisionLimit, "seed %d", seed)
					if !exists {
						assert.NotContains(t, err.Error(), "although", "seed %d", seed)
					}
					undecided[exists]++
					continue
				}
				if assert.Equal(t, exists, err == nil, "seed %d: %v", seed, integers) {
					right++
				} else {
					wrong++
				}
			}
			t.Logf("%d right, %d false; undecided: %d that have a scaling, %d that have none",
				right, wrong, undecided[true], undecided[false])
			assert.GreaterOrEqual(t, float64(right), kind.decided*float64(*stackCount))
			assert.LessOrEqual(t, float64(undecided[false]), 0.002*float64(*stackCount), "units hid a witness")
		})
	}
}

// With entries that are otherwise generic, only the pattern decides, and no sum of them cancels by accident.
func TestEntriesOfAnySizeNeverGetAFalseVerdict(t *testing.T) {
	t.Parallel()
	var undecided int
	for seed := range *stackCount {
		rng := bench.NewRand(seed)
		pattern, most := sparseStack(rng, 1<<20), []int{10, 60, 300, 1000}[seed%4]
		matrices := inUnits(rng, pattern, [3]int{})
		for _, a := range matrices {
			for i, v := range a.Data {
				a.Data[i] = math.Ldexp(v, -rng.IntN(most))
			}
		}
		result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Threads: 1})
		switch result.Status {
		case scaling.Converged:
			residual := exactResidual(t, matrices, result)
			require.LessOrEqual(t, residual, scaling.DefaultTol+rounding(1, 1), "seed %d", seed)
		case scaling.NotScalable:
			require.False(t, hasScaling(rng, pattern), "seed %d: %v", seed, err)
			requireWitness(t, matrices, result.Witness)
		default:
			require.ErrorIs(t, err, scaling.ErrPrecisionLimit, "seed %d", seed)
			undecided++
		}
	}
	t.Logf("%d of %d undecided", undecided, *stackCount)
}

func TestTheOracleKnowsTheClassicalCases(t *testing.T) {
	rng := bench.NewRand(1)
	skew := [][][]int{
		{{0, 1, 0}, {-1, 0, 0}, {0, 0, 0}},
		{{0, 0, 1}, {0, 0, 0}, {-1, 0, 0}},
		{{0, 0, 0}, {0, 0, 1}, {0, -1, 0}},
	}
	assert.True(t, hasScaling(rng, skew), "every combination is singular, and yet there is no witness")
	assert.False(t, hasScaling(rng, skew[:2]))
	assert.True(t, hasScaling(rng, [][][]int{{{1, 1}, {0, 0}}, {{0, 0}, {0, 1}}}), "only in the limit")
	assert.True(t, hasScaling(rng, [][][]int{{{1, 0, 0}, {0, 1, 0}}, {{0, 1, 0}, {0, 0, 1}}}))
	assert.False(t, hasScaling(rng, [][][]int{{{1, 2}, {3, 6}}}))
}
