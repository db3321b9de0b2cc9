package space_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/space"
)

func TestADiagonalErrorIsTheWorstShareOfATarget(t *testing.T) {
	gram := dense.FromSlice(1, 4, []float64{0.25, 0.3125, 0.125, 0.25})
	assert.Equal(t, 0.5, space.NewUniformDiagonal(4, nil).RelativeError(gram))
	assert.Equal(t, 3.0, space.NewDiagonal([]float64{0.5, 0.25, 0.1875, 0.0625}, nil).RelativeError(gram))
}
