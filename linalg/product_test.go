package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
)

// randomOperand returns an operand of random structure, and its value.
func randomOperand(rng *rand.Rand, rows, cols int, scale float64) (Operand, dense.Matrix) {
	if rng.IntN(2) == 0 {
		o, a := randomPlainOperand(rng, cols, rows, scale)
		return o.T(), a.Transposed()
	}
	return randomPlainOperand(rng, rows, cols, scale)
}

func randomPlainOperand(rng *rand.Rand, rows, cols int, scale float64) (Operand, dense.Matrix) {
	a := fencedCopy(gaussian(rng, rows, cols), scale)
	if rng.IntN(3) == 0 {
		return Lower(zeroAbove(a)), a
	}
	return General(a), a
}

func checkProduct(t *testing.T, w *Workspace, rng *rand.Rand, m, n, k int) {
	t.Helper()
	scale := scales[rng.IntN(len(scales))]
	left, a := randomOperand(rng, m, k, scale)
	right, b := randomOperand(rng, k, n, 1)
	alpha, beta := -0.7, []float64{0, 1, 1.3}[rng.IntN(3)]
	old := fencedCopy(gaussian(rng, m, n), scale)
	got := fenced(m, n)
	if beta != 0 {
		got.CopyFrom(old)
	}
	wanted := triangle(rng.IntN(3) - 1)
	w.multiply(&product{&got, &left, &right, alpha, beta, wanted})
	requireFenceIntact(t, got)

	want := times(a, b)
	Scale(want, alpha)
	AddScaled(want, beta, old)
	if wanted == upper {
		got, want = got.Transposed(), want.Transposed()
	}
	if wanted != whole {
		got, want = zeroAbove(got), zeroAbove(want)
	}
	what := fmt.Sprintf("%dx%dx%d, triangles %d %d %d", m, n, k, left.shape, right.shape, wanted)
	requireRatio(t, linearRatio, distance(got, want), k, Norm(a)*Norm(b)+Norm(old), what)
}

func TestProductsOfEveryStructure(t *testing.T) {
	underEachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		pick := func() int { return edgeSizes[rng.IntN(len(edgeSizes))] }
		for range 600 {
			checkProduct(t, w, rng, pick(), pick(), pick())
		}
		if w.tuning == defaultTuning {
			for _, shape := range [][3]int{{33, 239, 255}, {33, 241, 256}, {33, 265, 257}, {260, 260, 20},
				{20, 520, 513}, {3, 5, 1<<15 + 1}} {
				for range 4 {
					checkProduct(t, w, rng, shape[0], shape[1], shape[2])
				}
			}
		}
	})
}

func TestGramIsExactlySymmetric(t *testing.T) {
	underEachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range edgeSizes {
			operand, a := randomOperand(rng, n, 40, 1)
			got := fenced(n, n)
			w.Gram(got, operand)
			requireFenceIntact(t, got)
			require.Equal(t, got.Clone(), got.Transposed())
			requireRatio(t, linearRatio, distance(got, times(a, a.Transposed())), 40, Dot(a, a), "Gram")
		}
	})
}

func TestEmptySumsAreZero(t *testing.T) {
	w, c := NewWorkspace(1), fenced(2, 2)
	w.Mul(c, General(dense.New(2, 0)), General(dense.New(0, 2)))
	assert.Equal(t, dense.New(2, 2), c.Clone())
	c.SetIdentity()
	w.MulAdd(c, 1, General(dense.New(2, 0)), General(dense.New(0, 2)), 3)
	assert.Equal(t, []float64{3, 0, 0, 3}, c.Clone().Data)
}

func TestThreadsDoNotChangeABit(t *testing.T) {
	for _, set := range kernel.Available() {
		results := func(threads int) []dense.Matrix {
			rng := rand.New(rand.NewPCG(5, 6))
			w := &Workspace{threads: threads, kernel: set, tuning: tinyTuning}
			w.tuning.deepTerms = 128
			a, deep := gaussian(rng, 130, 150), gaussian(rng, 9, 1000)
			gram := dense.New(130, 130)
			c := dense.New(130, 130)
			inverse := dense.New(130, 130)
			tall := dense.New(150, 130)
			small := dense.New(9, 9)
			w.Gram(gram, General(a))
			w.Gram(small, General(deep))
			require.NoError(t, w.Cholesky(c, gram))
			require.NoError(t, w.InvertLower(inverse, c))
			w.Mul(tall, General(a).T(), Lower(c).T())
			require.NoError(t, w.Solve(a, Lower(c)))
			return []dense.Matrix{gram, small, c, inverse, tall, a.Clone()}
		}
		want := results(1)
		for _, threads := range []int{2, 3, 7} {
			assert.Equal(t, want, results(threads), "%v on %d threads", set, threads)
		}
	}
}

func TestShapeMistakesPanicWithTheShapes(t *testing.T) {
	w, a := NewWorkspace(1), dense.New(2, 3)
	assert.PanicsWithValue(t, "linalg: cannot store 2x3 times 2x3 in 2x2",
		func() { w.Mul(dense.New(2, 2), General(a), General(a)) })
	assert.PanicsWithValue(t, "linalg: Cholesky needs a square matrix, not 2x3", func() { _ = w.Cholesky(a, a) })
	assert.PanicsWithValue(t, "linalg: Dot needs equal shapes, not 2x3 and 3x2", func() { Dot(a, a.Transposed()) })
	assert.Panics(t, func() { _ = w.Solve(a, General(dense.Identity(2))) })
}

func TestNormsAtTheEndsOfTheRange(t *testing.T) {
	for _, scale := range []float64{1, 0x1p-1070, 0x1p1020} {
		a := dense.FromSlice(1, 2, []float64{3 * scale, -4 * scale})
		assert.Equal(t, 5*scale, Norm(a))
		assert.Equal(t, 4*scale, MaxAbs(a))
		assert.True(t, IsFinite(a))
	}
	for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
		assert.False(t, IsFinite(dense.FromSlice(1, 3, []float64{1, bad, 2})))
	}
}
