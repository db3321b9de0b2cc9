package bench_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

// family is a kind of random input on which solvers are compared.
type family struct {
	Name string
	Draw func(seed uint64) []dense.Matrix
}

// families returns the paper's three instances, and five more that are slow for its methods.
func families() []family {
	gaussian := func(k, m, n int, weight func(a, b int) float64) func(uint64) []dense.Matrix {
		return func(seed uint64) []dense.Matrix {
			matrices := bench.Gaussian(bench.NewRand(seed), k, m, n)
			for _, matrix := range matrices {
				for i := range matrix.Data {
					matrix.Data[i] *= weight(i/n, i%n)
				}
			}
			return matrices
		}
	}
	plain := func(_, _ int) float64 { return 1 }
	var all []family
	for _, e := range bench.Experiments() {
		all = append(all, family{e.Name, e.Matrices})
	}
	return append(all,
		family{"3x40x40", gaussian(3, 40, 40, plain)},
		family{"3x20x50", gaussian(3, 20, 50, plain)},
		family{"2x30x30", gaussian(2, 30, 30, plain)},
		family{
			"weakly-coupled",
			gaussian(4, 24, 24, func(a, b int) float64 { return [2][2]float64{{1, 1e-2}, {1e-4, 1}}[a/12][b/12] }),
		},
		family{"triangular", gaussian(3, 6, 6, func(a, b int) float64 { return float64(min(1, max(0, b-a+1))) })},
	)
}

// sparseNonnegative returns an n x n matrix with perRow entries in each row: one
// on the diagonal, the others in random columns, all uniform in (0, 1].
func sparseNonnegative(rng *rand.Rand, n, perRow int) sparse.Matrix {
	a := sparse.Matrix{
		Rows: n, Cols: n, Start: make([]int, n+1), Col: make([]int32, n*perRow), Values: make([]float64, n*perRow),
	}
	for e := range a.Values {
		a.Col[e], a.Values[e] = rng.Int32N(int32(n)), 1-rng.Float64()
	}
	for i := range n {
		a.Col[i*perRow], a.Start[i+1] = int32(i), (i+1)*perRow
	}
	return a
}

func TestAutoSolvesEveryFamilyWithinItsBudgetOfPasses(t *testing.T) {
	budgets := map[string]int{
		"hilbert": 34, "frame": 40, "extreme": 70, "3x40x40": 62, "3x20x50": 124,
		"2x30x30": 466, "weakly-coupled": 274, "triangular": 1078,
	}
	for _, family := range families() {
		var passes []int
		for seed := range uint64(5) {
			matrices := family.Draw(seed)
			result, err := scaling.Solve(t.Context(), matrices, scaling.Options{})
			require.NoError(t, err, "%s, seed %d", family.Name, seed)
			assert.Equal(t, family.Name == "triangular", len(result.Warnings) == 1,
				"%s, seed %d: %v", family.Name, seed, result.Warnings)
			residual, err := scaling.GradNorm(result.Scaled)
			require.NoError(t, err)
			assert.LessOrEqual(t, residual, scaling.DefaultTol)
			passes = append(passes, result.Passes)
		}
		slices.Sort(passes)
		t.Log(family.Name, passes)
		assert.LessOrEqual(t, passes[2], budgets[family.Name], family.Name)
	}
}

func TestThreadsDoNotChangeABitOfALargeBalancing(t *testing.T) {
	a := sparseNonnegative(bench.NewRand(1), 20000, 30)
	one, err := balance.Sparse(t.Context(), a, balance.Options{Options: scaling.Options{Threads: 1}})
	require.NoError(t, err)
	three, err := balance.Sparse(t.Context(), a, balance.Options{Options: scaling.Options{Threads: 3}})
	require.NoError(t, err)
	assert.Equal(t, one.Col, three.Col)
}
