package array_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// The two right axes of a tensor act as one axis of a matrix does under Z₁ ⊗ I + I ⊗ Z₂.
func TestATensorsHessianIsThatOfItsUnfolding(t *testing.T) {
	const a, b = 3, 2
	data := bench.Gaussian(bench.NewRand(1), 1, k, m*a*b)[0].Data
	sum := dense.New(a*b, a*b)
	for at := range sum.Data {
		i, j := at/(a*b), at%(a*b)
		if i%b == j%b {
			sum.Data[at] += z[1].At(i/b, j/b)
		}
		if i/b == j/b {
			sum.Data[at] += z[0].At(i%b, j%b)
		}
	}
	curvature := func(z []dense.Matrix, shape ...int) (total float64) {
		input, err := array.OfTensor(dense.Tensor{Shape: append([]int{k}, shape...), Data: data}, 0, nil)
		require.NoError(t, err)
		p := array.New(t.Context(), input, array.Options{Units: units.None(embed.Real, shape)}, linalg.NewWorkspace(2))
		var grams, image, scratch []dense.Matrix
		for side, s := range p.Spaces() {
			grams = append(grams, s.New())
			image = append(image, s.New())
			scratch = append(scratch, s.New())
			p.Gram(grams[side], problem.Side(side))
		}
		p.Hessian(image, z, grams, scratch)
		for side := 1; side < len(z); side++ {
			total += linalg.Dot(z[side], image[side])
		}
		return total
	}
	want := curvature([]dense.Matrix{{}, sum}, m, a*b)
	assert.InDelta(t, want, curvature([]dense.Matrix{{}, z[1], z[0]}, m, a, b), tol*math.Abs(want))
}
