package scenes

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

// PlaneState shows the working copy as vectors y_i, in units where a solution has
// lengths of 1 and the unit circle for its ellipse.
type PlaneState struct {
	Vectors []Point
	Lengths []float64
	// Ellipse outlines the image of the unit circle under the root of (2/k)·Σ y_i·y_iᵀ.
	Ellipse []Point
	// Axes holds the ellipse's two semi-axes, the shorter first.
	Axes     [2]float64
	Residual float64
	// Update holds the rows of the L̄ that led here, or the diagonal of the R̄.
	Update [][]float64
}

func stateOf(matrices []dense.Matrix) (state PlaneState, err error) {
	k := len(matrices)
	unit := math.Sqrt(float64(k))
	for i, a := range matrices {
		y := Point{a.At(0, i) * unit, a.At(1, i) * unit}
		state.Vectors = append(state.Vectors, y)
		state.Lengths = append(state.Lengths, math.Hypot(y[0], y[1]))
	}
	state.Residual, err = scaling.GradNorm(matrices)
	if err != nil {
		return state, err
	}
	gram, err := scaling.Phi(matrices, dense.Identity(k))
	if err != nil {
		return state, err
	}
	linalg.Scale(gram, 2)
	state.Ellipse, state.Axes = ellipseOf(gram)
	return state, nil
}

// ellipseOf takes a positive semidefinite 2 x 2 matrix G, whose root is (G + √det·I)/√(trace + 2√det).
// Unlike eigenvectors, the root moves each point of the outline continuously.
func ellipseOf(gram dense.Matrix) (outline []Point, axes [2]float64) {
	const corners = 96
	a, b, d := gram.At(0, 0), gram.At(1, 0), gram.At(1, 1)
	product := math.Sqrt(max(0, a*d-b*b)) // of the semi-axes, as are sum and difference
	sum := max(math.Sqrt(a+d+2*product), math.SmallestNonzeroFloat64)
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / corners)
		x := ((a+product)*cos + b*sin) / sum
		y := (b*cos + (d+product)*sin) / sum
		outline = append(outline, Point{x, y})
	}
	difference := math.Hypot(a-d, 2*b) / sum
	return outline, [2]float64{max(0, sum-difference) / 2, (sum + difference) / 2}
}
