package fuzz_test

import (
	"math"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// drawRand supplies the entries. rapid draws, and shrinks, the structure: shapes,
// condition numbers, ω and sweep counts.
func drawRand(t *rapid.T) *rand.Rand { return bench.NewRand(rapid.Uint64().Draw(t, "seed")) }

// drawBetween draws from a grid, since rapid's floats crowd at the ends of a range.
func drawBetween(t *rapid.T, name string, lo, hi float64) float64 {
	return lo + (hi-lo)*float64(rapid.IntRange(0, 32).Draw(t, name))/32
}

func drawCondition(t *rapid.T, name string, most float64) float64 {
	return math.Pow(most, drawBetween(t, name, 0, 1))
}

func drawOmega(t *rapid.T) float64 {
	return rapid.SampledFrom([]float64{1.3, 0.7, 1.1, 1.5, 0.95, 1.7, 0.3, 1.9, 0.05}).Draw(t, "omega")
}

func gaussian(rng *rand.Rand, m, n int) dense.Matrix { return bench.Gaussian(rng, 1, m, n)[0] }

// falling returns a diagonal matrix from 1 down to 1/κ, even on a log scale.
func falling(n int, kappa float64) dense.Matrix {
	values := make([]float64, n)
	for i := range values {
		values[i] = math.Pow(kappa, -float64(i)/float64(max(1, n-1)))
	}
	return diagonal(values)
}

// invertible returns a matrix of norm 1 and condition number κ.
func invertible(rng *rand.Rand, n int, kappa float64) dense.Matrix {
	return mul(bench.Haar(rng, n), falling(n, kappa), bench.Haar(rng, n))
}

func positiveDefinite(rng *rand.Rand, n int, kappa float64) dense.Matrix {
	x := scaled(math.Exp(rng.NormFloat64()), congruent(bench.Haar(rng, n), falling(n, kappa)))
	linalg.Mirror(x)
	return x
}

// enoughMatrices is the least k with k·m·n > m² + n². From there on, generic
// input has a scaling that is unique up to a scalar.
func enoughMatrices(m, n int) int { return (m*m+n*n)/(m*n) + 1 }

// disguise changes basis on both sides, with a combined condition number up to most.
func disguise(t *rapid.T, rng *rand.Rand, matrices []dense.Matrix, most float64) []dense.Matrix {
	kappa := drawCondition(t, "condition", most)
	left := math.Pow(kappa, drawBetween(t, "left share", 0, 1))
	// In float64, cancellation would blur a planted zero by more than ε.
	l := invertible(rng, matrices[0].Rows, left)
	r := invertible(rng, matrices[0].Cols, kappa/left)
	return exactTransform(l, matrices, r)
}

// problem is a random scalable input of Frobenius norm 1.
type problem struct {
	a    []dense.Matrix
	m, n int
	rng  *rand.Rand
}

func drawProblem(t *rapid.T, smallest int, mostCondition float64) problem {
	p := problem{
		m:   rapid.IntRange(smallest, 9).Draw(t, "m"),
		n:   rapid.IntRange(smallest, 9).Draw(t, "n"),
		rng: drawRand(t),
	}
	k := enoughMatrices(p.m, p.n) + rapid.IntRange(1, 5).Draw(t, "spare matrices")
	p.a = disguise(t, p.rng, bench.Gaussian(p.rng, k, p.m, p.n), mostCondition)
	norm := linalg.Norm(stacked(p.a))
	for _, a := range p.a {
		linalg.Scale(a, 1/norm)
	}
	return p
}

func (p problem) size() int { return p.m + p.n }
