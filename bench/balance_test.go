package bench_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/scaling/balance"
)

// band returns an n x n matrix with the given number of diagonals, and entries exp(σ·N(0, 1)).
func band(rng *rand.Rand, n, diagonals int, sigma float64) sparse.Matrix {
	a := sparse.Matrix{Rows: n, Cols: n, Start: []int{0}}
	for i := range n {
		for j := max(0, i-diagonals/2); j <= min(n-1, i+diagonals/2); j++ {
			a.Col = append(a.Col, int32(j))
			a.Values = append(a.Values, math.Exp(sigma*rng.NormFloat64()))
		}
		a.Start = append(a.Start, len(a.Col))
	}
	return a
}

// contactMap is a symmetric band with no diagonal, whose counts fall with distance and carry each row's bias.
func contactMap(rng *rand.Rand, n, width int) sparse.Matrix {
	bias := make([]float64, n)
	for i := range bias {
		bias[i] = math.Exp(rng.NormFloat64() / 2)
	}
	var rows, cols []int32
	var counts []float64
	for i := range n {
		for j := i + 1; j < min(n, i+width); j++ {
			count := -1.0 // Poisson: the arrivals in a given time
			for time := 100 * bias[i] * bias[j] / float64(j-i); time > 0; time -= rng.ExpFloat64() {
				count++
			}
			if count > 0 {
				rows = append(rows, int32(i), int32(j))
				cols = append(cols, int32(j), int32(i))
				counts = append(counts, count, count)
			}
		}
	}
	a, _ := sparse.FromEntries(n, n, rows, cols, counts) // the entries are in range
	return a
}

// distances returns the squared distances between two sets of points in a cube, over the greatest.
func distances(rng *rand.Rand, points, dims int) dense.Matrix {
	from := dense.New(points, dims)
	to := dense.New(points, dims)
	cost := dense.New(points, points)
	for i := range from.Data {
		from.Data[i], to.Data[i] = rng.Float64(), rng.Float64()
	}
	var greatest float64
	for at := range cost.Data {
		for d, v := range from.Row(at / points) {
			cost.Data[at] += math.Pow(v-to.At(at%points, d), 2)
		}
		greatest = max(greatest, cost.Data[at])
	}
	for at := range cost.Data {
		cost.Data[at] /= greatest
	}
	return cost
}

// hardBalancing is a kind of input on which plain sweeps are slow, and the most passes that its median may take.
type hardBalancing struct {
	name   string
	budget float64
	solve  func(t testing.TB, rng *rand.Rand) (balance.Result, error)
}

func hardBalancings(contactRows int) []hardBalancing {
	banded := func(diagonals int, sigma float64) func(testing.TB, *rand.Rand) (balance.Result, error) {
		return func(t testing.TB, rng *rand.Rand) (balance.Result, error) {
			return balance.Sparse(t.Context(), band(rng, 2000, diagonals, sigma), balance.Options{})
		}
	}
	transport := func(points, dims int, reg float64) func(testing.TB, *rand.Rand) (balance.Result, error) {
		return func(t testing.TB, rng *rand.Rand) (balance.Result, error) {
			return balance.Dense(t.Context(), distances(rng, points, dims), balance.Options{Regularization: reg})
		}
	}
	return []hardBalancing{
		{"contact-map", 12, func(t testing.TB, rng *rand.Rand) (balance.Result, error) {
			return balance.Sparse(t.Context(), contactMap(rng, contactRows, 200), balance.Options{})
		}},
		{"3-diagonals", 500, banded(3, 3)},
		{"11-diagonals", 700, banded(11, 3)},
		{"41-diagonals", 350, banded(41, 1)},
		{"plane-1e-4", 400, transport(200, 2, 1e-4)},
		{"plane-1e-5", 400, transport(200, 2, 1e-5)},
		{"60-dimensions", 275, transport(50, 60, 5e-4)},
	}
}

func (h hardBalancing) medians(t testing.TB, seeds uint64) (passes, seconds float64) {
	var counts []int
	var times []float64
	for seed := range seeds {
		result, err := h.solve(t, bench.NewRand(seed))
		require.NoError(t, err, "%s, seed %d", h.name, seed)
		counts = append(counts, result.Passes)
		times = append(times, result.Elapsed.Seconds())
	}
	return median(counts), median(times)
}

func TestHardBalancingStaysWithinItsBudgetOfPasses(t *testing.T) {
	for _, h := range hardBalancings(1000) {
		passes, _ := h.medians(t, 3)
		assert.LessOrEqual(t, passes, h.budget, h.name)
	}
}

// BenchmarkPasses reports medians over nine seeds, to 1e-8.
func BenchmarkPasses(b *testing.B) {
	for _, h := range hardBalancings(20000) {
		b.Run(h.name, func(b *testing.B) {
			for b.Loop() {
				passes, seconds := h.medians(b, 9)
				b.ReportMetric(passes, "passes")
				b.ReportMetric(1e3*seconds, "ms/solve")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}
