package space_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

func TestGradNormOutlastsTheOverflowOfItsSquares(t *testing.T) {
	s := space.NewFull(1, linalg.NewWorkspace(1))
	for _, unit := range []float64{1, 0x1p600} {
		grams := []dense.Matrix{dense.FromRows([][]float64{{1 + 3*unit}}), dense.FromRows([][]float64{{1 + 4*unit}})}
		assert.InEpsilon(t, 5*unit, space.GradNorm([]problem.Space{s, s}, grams), 0x1p-51)
	}
}
