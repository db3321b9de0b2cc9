package array

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

func TestThreadsChangeNeitherThePeaksNorTheRefusals(t *testing.T) {
	const count, side = 131, 64
	w := linalg.NewWorkspace(3)
	spike, hole := dense.New(side, side), dense.New(side, side)
	spike.Set(2, 5, -7)
	hole.Set(2, 5, math.NaN())
	for _, odd := range []dense.Matrix{spike, hole, dense.Identity(side + 1)} {
		for _, place := range []int{0, count / 3, count - 1} {
			list := slices.Repeat([]dense.Matrix{dense.Identity(side)}, count)
			list[place] = odd
			want, wantErr := OfMatrices(list, 0, nil)
			got, err := OfMatricesOnThreads(list, 0, w)
			require.Equal(t, wantErr, err)
			require.Equal(t, want.Peaks, got.Peaks)
		}
	}
}
