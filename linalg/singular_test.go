package linalg

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
)

func TestSingularRatios(t *testing.T) {
	underEachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range edgeSizes {
			for _, rank := range []int{n, n / 2, 0} {
				a := gaussian(rng, n, n)
				a.View(0, rank, n, n-rank).SetZero()
				scale := scales[rng.IntN(len(scales))]
				u, values := fencedCopy(a, scale), make([]float64, n)
				require.NoError(t, w.Singular(values, u, u))
				requireFenceIntact(t, u)
				require.True(t, slices.IsSorted(values))
				for i := range values {
					values[i] /= scale
				}
				root, gram := scaleRows(u, values), times(a, a.Transposed())
				requireRatio(t, eigenRatio, distance(times(root.Transposed(), root), gram), n, norm1(gram),
					"‖UΣ²Uᵀ − AAᵀ‖")
				requireRatio(t, eigenRatio, distance(times(u, u.Transposed()), dense.Identity(n)), n, 1, "‖UᵀU − I‖")
				requireRatio(t, eigenRatio, norm1(times(u.View(0, 0, n-rank, n), a)), n, norm1(a), "null vectors")
			}
		}
	})
}
