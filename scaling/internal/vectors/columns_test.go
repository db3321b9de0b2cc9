package vectors_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

func TestColumnSquaresHaveTheBitsOfColumnDots(t *testing.T) {
	const cols = 37
	for rows := 1; rows < 6; rows++ {
		whole := dense.New(rows, cols+3)
		for at := range whole.Data {
			whole.Data[at] = math.Sin(float64(at))
		}
		v := whole.View(0, 1, rows, cols)
		want := slices.Repeat([]float64{7}, cols+1)
		got := slices.Clone(want)
		vectors.ColumnDots(want, v, v)
		vectors.ColumnSquares(got, v)
		assert.Equal(t, want, got)
	}
}
