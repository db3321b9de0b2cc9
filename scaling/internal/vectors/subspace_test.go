package vectors

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// The first row is (1, 0), and L has grown along roughly the second axis, on which that row vanishes.
// If the second row vanishes there too, and the two weigh more than 1, the axis is a witness.
func TestOnlyATrueSubspaceIsAProof(t *testing.T) {
	const ordinaryNoise, hugeNoise = 1e-16, 1e-4
	for name, c := range map[string]struct {
		entry, weight float64 // of the second row
		firstNoise    float64
		want          problem.Answer
	}{
		"a witness":               {0, 0.3, ordinaryNoise, problem.Impossible},
		"on the boundary":         {0, 0.1, ordinaryNoise, 0},
		"small by its units":      {0x1p-70, 0.3, ordinaryNoise, 0},
		"lost to underflow":       {0x1p-1074, 0.3, ordinaryNoise, problem.Doubtful},
		"ill-conditioned to boot": {0, 0.3, hugeNoise, problem.Doubtful},
	} {
		var maps []dense.Matrix
		for _, row := range [][]float64{{1, 0}, {1, c.entry}, {1, -1}, {1, 2}} {
			maps = append(maps, dense.FromSlice(1, 2, row))
		}
		rest := (2 - 0.9 - c.weight) / 2
		p := NewMaps(t.Context(), maps, []float64{0.9, c.weight, rest, rest}, linalg.NewWorkspace(1))
		p.fitRows([]int{0, 0}, p.Linalg) // the units as given
		p.divergence.Observe(1, c.firstNoise)
		p.left = &problem.Factor{Matrix: dense.FromRows([][]float64{{1, 0}, {1e3, 1e6}})}
		verdict, _ := p.Settle(t.Context(), 1, nil)
		assert.Equal(t, c.want, verdict.Answer, name)
		assert.Equal(t, c.want == problem.Impossible, p.Subspace.Rows == 1, name)
	}
}
