package space_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// On a side with the spectrum T, the potential is tr(Y·G) − 2·tr(T·log L), where Y = exp(tZ) = LᵀL.
// At G = T its curvature is ⟨Z, Jordan(G, Z)⟩, and that must be the space's own inner product.
func TestASpectrumWeighsDirectionsByTheCurvatureOfThePotential(t *testing.T) {
	targets := []float64{0.7, 0.2, 0.1}
	s := space.NewSpectral(targets, linalg.NewWorkspace(1))
	gram := expand(dense.FromSlice(1, d, targets))
	z := dense.FromRows([][]float64{{1, 2, -1}, {2, 0, 1}, {-1, 1, -2}})
	potential := func(step float64) float64 {
		y := plus(plus(dense.Identity(d), step, z), step*step/2, product(z, z))
		f := s.Identity()
		require.NoError(t, s.Unsquare(f, y, problem.Cholesky))
		return linalg.Dot(y, gram) - 2*s.LogDet(f)
	}
	h := math.Pow(tol, 0.25) // makes truncation, h², equal to rounding, tol/h²
	curvature := (potential(h) - 2*potential(0) + potential(-h)) / (h * h)
	assert.InDelta(t, curvature, s.Inner(z, z), math.Pow(linalg.Norm(z), 4)*h*h)

	image := s.New()
	s.Jordan(image, gram, z)
	s.Relative(image)
	assertSame(t, z, image, "at the target, the Hessian is the identity")
}
