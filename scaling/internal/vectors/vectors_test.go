package vectors_test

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
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// The k rows fill more than one chunk.
const k, n, epsilon = 9000, 2, 0x1p-52
const tol = k * epsilon

var (
	table      = bench.Gaussian(bench.NewRand(1), 1, k, n)[0]
	l          = &problem.Factor{Matrix: dense.FromRows([][]float64{{2, 0.3}, {-1, 0.5}})}
	r          = &problem.Factor{Matrix: bench.Gaussian(bench.NewRand(2), 1, 1, k)[0]}
	z          = []dense.Matrix{dense.FromRows([][]float64{{1, 2}, {2, -1}}), bench.Gaussian(bench.NewRand(3), 1, 1, k)[0]}
	identities = []dense.Matrix{dense.Identity(n), dense.FromSlice(1, k, slices.Repeat([]float64{1}, k))}
)

func pose() *vectors.Problem {
	return vectors.NewProblem(vectors.NewTable(embed.Real, table, indices.Range(k), vectors.Center{}), linalg.NewWorkspace(2))
}

func pair() []dense.Matrix { return []dense.Matrix{dense.New(n, n), dense.New(1, k)} }

// maps returns Σ y_i·v_i·v_iᵀ and each v_iᵀ·X·v_i, where v_i = r_i·l·x_i and z holds X and y.
func maps(l, r dense.Matrix, z []dense.Matrix) []dense.Matrix {
	sums := pair()
	for i, weight := range r.Data {
		entry := func(a int) float64 { return weight * (l.At(a, 0)*table.At(i, 0) + l.At(a, 1)*table.At(i, 1)) }
		for at, x := range z[0].Data {
			outer := entry(at/n) * entry(at%n)
			sums[0].Data[at] += z[1].Data[i] * outer
			sums[1].Data[i] += x * outer
		}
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

func TestEvaluateAndReloadStartFromTheInput(t *testing.T) {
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

// Where the left Gram sum is I/n, ⟨z, Hessian(z)⟩ is the second derivative of (1/n)·log det Φ(exp tz).
func TestHessianIsTheCurvatureOfThePotential(t *testing.T) {
	p, grams, image := pose(), pair(), pair()
	white := p.Spaces()[0].Identity()
	p.Gram(grams[0], problem.Left)
	require.NoError(t, p.WhitenSafely(white, problem.Left, grams[0]))
	p.Absorb(problem.Left, white, problem.Right, grams[1])
	p.Gram(grams[0], problem.Left)
	p.Hessian(image, z, grams, pair())

	potential := func(step float64) float64 {
		y := dense.New(1, k)
		for i, v := range z[1].Data {
			y.Data[i] = math.Exp(step * v)
		}
		phi := maps(white.Matrix, identities[1], []dense.Matrix{identities[0], y})[0].Data
		return math.Log(phi[0]*phi[3]-phi[1]*phi[2]) / n
	}
	h := math.Pow(tol, 0.25) // makes truncation, h², equal to rounding, tol/h²
	assert.InDelta(t, (potential(h)-2*potential(0)+potential(-h))/(h*h), linalg.Dot(z[1], image[1]), 8*h*h)
}

func TestATableLoadsItsRowsLessTheCentreInItsUnits(t *testing.T) {
	x, center := dense.FromRows([][]float64{{4, 0x1p90}, {1, 0}, {2, -0x1p80}}), vectors.Center{Point: []float64{1, 0}}
	others, atCenter := vectors.SplitRows(x, center)
	require.Equal(t, [][]int{{0, 2}, {1}}, [][]int{others, atCenter})
	balanced, got := vectors.NewTable(embed.Real, x, others, center), dense.New(2, n)
	balanced.Balance(t.Context(), linalg.NewWorkspace(1))
	balanced.Load(got, 0)
	for at, v := range []float64{3, 0x1p90, 1, -0x1p80} {
		assert.Equal(t, math.Ldexp(v, balanced.RowExponents[at/n]+balanced.ColExponents[at%n]), got.At(at%n, at/n))
	}
	assert.InDelta(t, 0.75, linalg.MaxAbs(got), 0.25)
}
