package array_test

import (
	"context"
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// The k matrices fill more than one chunk.
const k, m, n, epsilon = 3000, 2, 3, 0x1p-52
const tol = k * n * epsilon

var (
	input = bench.Gaussian(bench.NewRand(1), k, m, n)
	l     = &problem.Factor{Matrix: dense.FromRows([][]float64{{2, 0}, {-1, 0.5}}), IsLower: true}
	r     = &problem.Factor{Matrix: dense.FromRows([][]float64{{1, 0.3, 0}, {-0.2, 2, 1}, {0.5, 0, 1}})}
	z     = []dense.Matrix{
		dense.FromRows([][]float64{{1, 2}, {2, -1}}),
		dense.FromRows([][]float64{{1, 0.5, 0}, {0.5, -1, 0.2}, {0, 0.2, 0.4}}),
	}
	identities = []dense.Matrix{dense.Identity(m), dense.Identity(n)}
)

func pose() *array.Problem {
	checked, _ := array.OfMatrices(input, 0, nil)
	options := array.Options{Units: units.Uniform(m, n, 0)}
	return array.New(context.Background(), checked, options, linalg.NewWorkspace(2))
}

func pair() []dense.Matrix { return []dense.Matrix{dense.New(m, m), dense.New(n, n)} }

// times is the product by its definition.
func times(a, b dense.Matrix) dense.Matrix {
	c := dense.New(a.Rows, b.Cols)
	for i := range a.Rows {
		for p, x := range a.Row(i) {
			for j, y := range b.Row(p) {
				c.Row(i)[j] += x * y
			}
		}
	}
	return c
}

// maps returns Σ Ā·Y·Āᵀ and Σ Āᵀ·X·Ā, where Ā = l·A·rᵀ and z holds X and Y.
func maps(l, r dense.Matrix, z []dense.Matrix) []dense.Matrix {
	sums := pair()
	for _, a := range input {
		a = times(times(l, a), r.Transposed())
		linalg.AddScaled(sums[0], 1, times(times(a, z[1]), a.Transposed()))
		linalg.AddScaled(sums[1], 1, times(times(a.Transposed(), z[0]), a))
	}
	return sums
}

func assertNear(t *testing.T, want, got dense.Matrix) {
	t.Helper()
	assert.InDeltaSlice(t, want.Data, got.Data, tol*linalg.Norm(want))
}

func TestGramAndMapFollowWhatWasAbsorbed(t *testing.T) {
	p, got := pose(), pair()
	p.Absorb(problem.Left, l, problem.Right, got[1])
	assertNear(t, maps(l.Matrix, identities[1], identities)[1], got[1])
	p.Absorb(problem.Right, r, problem.Left, got[0])
	assertNear(t, maps(l.Matrix, r.Matrix, identities)[0], got[0])
	for side, dst := range got {
		p.Gram(dst, problem.Side(side))
		assertNear(t, maps(l.Matrix, r.Matrix, identities)[side], dst)
		p.Map(dst, problem.Side(side), z)
		assertNear(t, maps(l.Matrix, r.Matrix, z)[side], dst)
	}
}

func TestEvaluateStartsFromTheInputAndReloadKeepsItsProduct(t *testing.T) {
	factors, want := []*problem.Factor{l, r}, maps(l.Matrix, r.Matrix, identities)
	for _, isPrecise := range []bool{false, true} {
		p, got := pose(), pair()
		p.Absorb(problem.Left, l, problem.Right, got[1])
		p.Evaluate(got, factors, isPrecise)
		p.Reload(factors)
		for side, dst := range got {
			assertNear(t, want[side], dst)
			p.Gram(dst, problem.Side(side))
			assertNear(t, want[side], dst)
		}
	}
}

// Where the left Gram sum is I/m, ⟨Z, Hessian(Z)⟩ is the second derivative of (1/m)·log det Φ(exp tZ).
func TestHessianIsTheCurvatureOfThePotential(t *testing.T) {
	p := pose()
	grams := pair()
	image := pair()
	white := p.Spaces()[0].Identity()
	p.Gram(grams[0], problem.Left)
	require.NoError(t, p.WhitenSafely(white, problem.Left, grams[0]))
	p.Absorb(problem.Left, white, problem.Right, grams[1])
	p.Gram(grams[0], problem.Left)
	p.Hessian(image, z, grams, pair())

	potential := func(step float64) float64 {
		y := dense.Identity(n) // exp to second order
		linalg.AddScaled(y, step, z[1])
		linalg.AddScaled(y, step*step/2, times(z[1], z[1]))
		phi := maps(white.Matrix, identities[1], []dense.Matrix{identities[0], y})[0].Data
		return math.Log(phi[0]*phi[3]-phi[1]*phi[2]) / m
	}
	h := math.Pow(tol, 0.25) // makes truncation, h², equal to rounding, tol/h²
	assert.InDelta(t, (potential(h)-2*potential(0)+potential(-h))/(h*h), linalg.Dot(z[1], image[1]), 8*h*h)
}

func TestAPreciseProductRoundsOnlyAtTheEnd(t *testing.T) {
	// The first rows of l and r nearly annihilate a.
	l := dense.FromRows([][]float64{{0.3, -0.1}, {0, 0.7}})
	a := dense.FromRows([][]float64{{0.1, 0.2, 0.3}, {0.3, 0.6, 0.9}})
	r := dense.FromRows([][]float64{{0.7, 0.7, -0.7}, {0.1, 0, 0.3}, {0.9, 0.2, 0.4}})
	checked, err := array.OfMatrices([]dense.Matrix{a}, 0, nil)
	require.NoError(t, err)
	options := array.Options{Units: units.Uniform(m, n, 0), KeepsScaled: true}
	p := array.New(t.Context(), checked, options, linalg.NewWorkspace(1))
	p.Evaluate(pair(), []*problem.Factor{{Matrix: l}, {Matrix: r}}, true)

	exact := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	hidden := (m * n * epsilon) * (m * n * epsilon) * linalg.Norm(l) * linalg.Norm(a) * linalg.Norm(r)
	for at, got := range p.Scaled.Data {
		miss := exact(-got)
		for from, v := range a.Data {
			term := exact(v)
			term.Mul(term, exact(l.At(at/n, from/n))).Mul(term, exact(r.At(at%n, from%n)))
			miss.Add(miss, term)
		}
		size, _ := miss.Abs(miss).Float64()
		assert.LessOrEqual(t, size, epsilon*math.Abs(got)+hidden)
	}
}
