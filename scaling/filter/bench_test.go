package filter_test

import (
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/filter"
)

// randomState returns a sum of so many pure states, whose amplitudes are of uneven sizes.
func randomState(side, rank int) dense.Complex {
	rng := rand.New(rand.NewPCG(1, 2))
	state := dense.NewComplex(side, side)
	vector := make([]complex128, side)
	sizes := make([]float64, side)
	for i := range sizes {
		sizes[i] = 0.1 + rng.ExpFloat64()
	}
	for range rank {
		for i, size := range sizes {
			vector[i] = complex(size*rng.NormFloat64(), size*rng.NormFloat64())
		}
		for i, x := range vector {
			row := state.Row(i)
			for j, y := range vector {
				row[j] += x * cmplx.Conj(y)
			}
		}
	}
	return state
}

func BenchmarkSolveComplex16x16(b *testing.B) {
	state := randomState(256, 512)
	b.ReportAllocs()
	for b.Loop() {
		_, err := filter.SolveComplex(b.Context(), state, 16, 16, scaling.Options{Threads: 1})
		require.NoError(b, err)
	}
}
