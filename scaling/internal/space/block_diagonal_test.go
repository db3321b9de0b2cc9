package space_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// With equal targets, the blocks spread over a dense matrix must behave as they do in the full space.
func TestBlocksAgreeWithTheFullSpace(t *testing.T) {
	const side, target = 2 + 3*2 + 2*4 + 6, 1.0 / 22
	const tol = 1e4 * side * 0x1p-52 // for condition numbers up to 100, squared
	var batches []space.Batch
	at := 0
	for _, shape := range [][2]int{{1, 2}, {2, 3}, {4, 2}, {6, 1}} {
		b := space.Batch{Size: shape[0], Count: shape[1], At: at, Targets: []float64{target, target, target}[:shape[1]]}
		batches = append(batches, b)
		at = b.End()
	}
	spread := func(stored dense.Matrix) dense.Matrix {
		a, first := dense.New(side, side), 0
		for _, b := range batches {
			for block := range b.Count {
				entries := dense.New(b.Size, b.Size)
				b.Get(entries, stored.Data, block)
				a.View(first, first, b.Size, b.Size).CopyFrom(entries)
				first += b.Size
			}
		}
		return a
	}
	w := linalg.NewWorkspace(1)
	blocks := space.NewBlockDiagonal(batches, w)
	full := space.NewFull(side, w)
	definite := func(seed uint64) dense.Matrix {
		x := blocks.New()
		blocks.Square(x, &problem.Factor{Matrix: bench.Gaussian(bench.NewRand(seed), 1, 1, at)[0]})
		linalg.AddScaled(x, 1, blocks.Identity().Matrix)
		return x
	}

	// results runs every operation in one space, and returns the matrices and the numbers that come out.
	results := func(s problem.Space, x, y dense.Matrix) (matrices []dense.Matrix, numbers []float64) {
		f, step := s.Identity(), s.Identity()
		for _, root := range []problem.Root{problem.Sqrt, problem.Cholesky} {
			require.NoError(t, s.Unsquare(f, y, root))
			for _, omega := range []float64{1, 1.3} {
				require.NoError(t, s.WhitenPower(step, x, root, omega))
				s.Accumulate(f, step)
				matrices = append(matrices, f.Clone())
			}
		}
		numbers = []float64{s.Deviation(x), s.Inner(x, y), s.LogDet(f), s.LeastDiagonal(f)}
		square := s.New()
		jordan := s.New()
		moved := x.Clone()
		relative := x.Clone()
		s.Square(square, f)
		s.Jordan(jordan, x, y)
		s.Transform(moved, f)
		s.Relative(relative)
		require.NoError(t, s.Geodesic(x, y, 1.3))
		return append(matrices, square, jordan, moved, relative, x), numbers
	}
	wantMatrices, wantNumbers := results(full, spread(definite(1)), spread(definite(2)))
	gotMatrices, gotNumbers := results(blocks, definite(1), definite(2))
	for i, want := range wantMatrices {
		assert.InDeltaSlice(t, want.Data, spread(gotMatrices[i]).Data, tol*linalg.Norm(want), i)
	}
	assert.InEpsilonSlice(t, wantNumbers, gotNumbers, tol)

	// The largest eigenvalue lies between the largest entry and the Frobenius norm.
	x := definite(1)
	grown := blocks.New()
	shrunk := blocks.New()
	assert.GreaterOrEqual(t, blocks.Bound(x), linalg.MaxAbs(x))
	assert.LessOrEqual(t, blocks.Bound(x), linalg.Norm(x))
	assert.InEpsilon(t, linalg.MaxAbs(x)/target-1, blocks.RelativeError(x), tol)
	const h = 1e-5
	blocks.Exp(grown, x, h)
	blocks.Exp(shrunk, x, -h)
	linalg.AddScaled(grown, -1, shrunk)
	linalg.AddScaled(grown, -2*h, x)
	assert.Less(t, linalg.MaxAbs(grown), math.Pow(h*linalg.Norm(x), 3))
}

// At the target T of a spectrum, Newton's first term T⁻¹·(T∘z) is z itself, and the inner product undoes T⁻¹.
func TestASpectrumWeighsItsEntriesAsTheHessianDoes(t *testing.T) {
	const tol = 64 * 0x1p-52
	targets := []float64{0.6, 0.3, 0.1}
	s := space.NewSpectral(targets, linalg.NewWorkspace(1))
	target := dense.FromRows([][]float64{{0.6, 0, 0}, {0, 0.3, 0}, {0, 0, 0.1}})
	z := dense.FromRows([][]float64{{1, 2, 3}, {2, -1, 4}, {3, 4, 5}})
	image := s.New()
	s.Jordan(image, target, z)
	assert.InEpsilon(t, linalg.Dot(z, image), s.Inner(z, z), tol)
	s.Relative(image)
	assert.InEpsilonSlice(t, z.Data, image.Data, tol)
	f := &problem.Factor{Matrix: dense.FromRows([][]float64{{2, 0, 0}, {1, 4, 0}, {1, 1, 8}})}
	assert.InEpsilon(t, (0.6+2*0.3+3*0.1)*math.Ln2, s.LogDet(f), tol)
}
