package cg_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cg"
)

// tol is n·ε times the condition number, below 1000, and the solution's norm, below 4.
const tol = 3 * 0x1p-52 * 1000 * 4

var (
	coupled = [][]float64{{4, 1, 0}, {1, 3, 1}, {0, 1, 2}}
	graded  = [][]float64{{1, 0, 0}, {0, 20, 0}, {0, 0, 500}}
)

// solve runs on h·x = b, and allows at most limit products.
func solve(h [][]float64, b, weights []float64, limit int) (x []float64, gain float64, products int) {
	c := cg.New(1, len(b), linalg.Dot, nil)
	c.Weights = weights
	copy(c.Residual.Data, b)
	gain = c.Solve(tol, func() bool {
		for i, row := range h {
			c.Image.Data[i] = linalg.Dot(dense.FromSlice(1, len(row), row), c.Direction)
		}
		products++
		return products < limit
	})
	return c.Solution.Data, gain, products
}

func TestThreeUnknownsTakeThreeProducts(t *testing.T) {
	x, gain, products := solve(coupled, []float64{6, 10, 8}, nil, 10)
	assert.InDeltaSlice(t, []float64{1, 2, 3}, x, tol)
	assert.InEpsilon(t, 6*1+10*2+8*3, gain, tol)
	assert.Equal(t, 3, products)
}

func TestTheInverseAsPreconditionerTakesOneProduct(t *testing.T) {
	x, _, products := solve(graded, []float64{1, -40, 1500}, []float64{1, 1.0 / 20, 1.0 / 500}, 10)
	assert.InDeltaSlice(t, []float64{1, -2, 3}, x, tol)
	assert.Equal(t, 1, products)
}

func TestTheLastProductAllowedIsStillUsed(t *testing.T) {
	x, _, products := solve(coupled, []float64{1, 0, 0}, nil, 1)
	assert.Equal(t, []float64{0.25, 0, 0}, x, "the step of steepest descent")
	assert.Equal(t, 1, products)
}

func TestNoStepIsTakenWithoutPositiveCurvature(t *testing.T) {
	x, gain, _ := solve([][]float64{{-1}}, []float64{1}, nil, 10)
	assert.Equal(t, []float64{0}, x)
	assert.Zero(t, gain)
}
