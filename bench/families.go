package bench

import (
	"math/rand/v2"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
)

// Family is a kind of random input on which solvers are compared.
type Family struct {
	Name string
	Draw func(seed uint64) []dense.Matrix
}

// Families returns the paper's three instances, and five more that are slow for its methods.
func Families() []Family {
	gaussian := func(k, m, n int, weight func(a, b int) float64) func(uint64) []dense.Matrix {
		return func(seed uint64) []dense.Matrix {
			matrices := Gaussian(NewRand(seed), k, m, n)
			for _, matrix := range matrices {
				for i := range matrix.Data {
					matrix.Data[i] *= weight(i/n, i%n)
				}
			}
			return matrices
		}
	}
	plain := func(_, _ int) float64 { return 1 }
	var families []Family
	for _, e := range Experiments() {
		families = append(families, Family{e.Name, e.Matrices})
	}
	return append(families,
		Family{"3x40x40", gaussian(3, 40, 40, plain)},
		Family{"3x20x50", gaussian(3, 20, 50, plain)},
		Family{"2x30x30", gaussian(2, 30, 30, plain)},
		Family{"weakly-coupled", gaussian(4, 24, 24, func(a, b int) float64 { return [2][2]float64{{1, 1e-2}, {1e-4, 1}}[a/12][b/12] })},
		Family{"triangular", gaussian(3, 6, 6, func(a, b int) float64 { return float64(min(1, max(0, b-a+1))) })},
	)
}

// SparseNonnegative returns an n x n matrix with perRow entries in each row: one
// on the diagonal, the others in random columns, all uniform in (0, 1].
func SparseNonnegative(rng *rand.Rand, n, perRow int) sparse.Matrix {
	a := sparse.Matrix{Rows: n, Cols: n, Start: make([]int, n+1), Col: make([]int32, n*perRow), Values: make([]float64, n*perRow)}
	for e := range a.Values {
		a.Col[e], a.Values[e] = rng.Int32N(int32(n)), 1-rng.Float64()
	}
	for i := range n {
		a.Col[i*perRow], a.Start[i+1] = int32(i), (i+1)*perRow
	}
	return a
}
