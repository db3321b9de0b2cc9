package precise_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
)

const epsilon = 0x1p-52

// exact has enough bits for every sum and product below.
func exact(v float64) *big.Float { return big.NewFloat(v).SetPrec(1000) }

func exactDot(x, y []float64) *big.Float {
	sum := exact(0)
	for i, v := range x {
		sum.Add(sum, exact(0).Mul(exact(v), exact(y[i])))
	}
	return sum
}

// assertTwiceAsPrecise allows one rounding, and (nε)² of the n terms' total magnitude.
func assertTwiceAsPrecise(t *testing.T, want *big.Float, got float64, n int, magnitude float64) {
	t.Helper()
	miss, _ := exact(0).Sub(want, exact(got)).Float64()
	assert.LessOrEqual(t, math.Abs(miss), epsilon*math.Abs(got)+math.Pow(float64(n)*epsilon, 2)*magnitude)
}

func TestTwoSumLosesNothing(t *testing.T) {
	rng := bench.NewRand(1)
	for shift := -70; shift <= 70; shift++ {
		a, b := rng.NormFloat64(), math.Ldexp(rng.NormFloat64(), shift)
		sum, rest := precise.TwoSum(a, b)
		assert.Equal(t, a+b, sum)
		assert.Zero(t, exactDot([]float64{a, b, sum, rest}, []float64{1, 1, -1, -1}).Sign())
	}
}

func TestDotKeepsWhatCancellationLeaves(t *testing.T) {
	for n := 2; n <= 30; n++ {
		pair := bench.Gaussian(bench.NewRand(uint64(n)), 2, 1, n)
		x, y := pair[0].Row(0), pair[1].Row(0)
		rounded, _ := exactDot(x[1:], y[1:]).Float64()
		x[0], y[0] = rounded, -1
		assertTwiceAsPrecise(t, exactDot(x, y), precise.Dot(x, y), n, linalg.Norm(pair[0])*linalg.Norm(pair[1]))
	}
}

func TestTransformRoundsOnlyAtTheEnd(t *testing.T) {
	// The first rows of l and r nearly annihilate a.
	l := dense.FromRows([][]float64{{0.3, -0.1}, {0, 0.7}})
	a := dense.FromRows([][]float64{{0.1, 0.2, 0.3}, {0.3, 0.6, 0.9}})
	r := dense.FromRows([][]float64{{0.7, 0.7, -0.7}, {0.1, 0, 0.3}, {0.9, 0.2, 0.4}})
	one := dense.StackFromSlice(1, a.Rows, a.Cols, a.Clone().Data)
	precise.Transform(linalg.NewWorkspace(1), one, precise.Matrix{High: l}, precise.Matrix{High: r})
	got := one.Matrix(0)
	for i := range a.Rows {
		for j := range a.Cols {
			want := exact(0)
			for p, weight := range l.Row(i) {
				want.Add(want, exact(0).Mul(exact(weight), exactDot(a.Row(p), r.Row(j))))
			}
			assertTwiceAsPrecise(t, want, got.At(i, j), len(a.Data), linalg.Norm(l)*linalg.Norm(a)*linalg.Norm(r))
		}
	}
}
