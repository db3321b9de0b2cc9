package array

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

func momentByDefinition(input Input) []float64 {
	table, size := dense.Matrix(input.ReadAll()), input.Width()
	moment := make([]float64, size*size)
	for i := range table.Rows {
		x := table.Row(i)
		for at := range moment {
			moment[at] += x[at/size] * x[at%size]
		}
	}
	return moment
}

func checked(t *testing.T, list []dense.Matrix) Input {
	input, err := OfMatrices(list, 0, nil)
	require.NoError(t, err)
	return input
}

func tallStack(m, n int, entry func(rng *rand.Rand, row []float64)) []dense.Matrix {
	rng := rand.New(rand.NewPCG(1, 2))
	matrices := make([]dense.Matrix, 3000)
	for i := range matrices {
		matrices[i] = dense.New(m, n+1).View(0, 0, m, n)
		for a := range m {
			entry(rng, matrices[i].Row(a))
		}
	}
	return matrices
}

func correlated(noise float64) func(*rand.Rand, []float64) {
	return func(rng *rand.Rand, row []float64) {
		common := rng.NormFloat64()
		for b := range row {
			row[b] = math.Ldexp(common+noise*rng.NormFloat64(), 30*b)
		}
	}
}

func TestCompressionKeepsTheSecondMoment(t *testing.T) {
	const width = 24
	for field, shape := range map[embed.Field][]int{embed.Real: {4, 6}, embed.Complex: {2, 6}} {
		peaks := dense.Tensor{Shape: shape, Data: make([]float64, volume(shape))}
		input := Input{matrices(tallStack(4, 6, correlated(1))), field, peaks}
		short := Input{compress(input, linalg.NewWorkspace(2)), field, peaks}
		require.Equal(t, width, short.Len())
		want, got := momentByDefinition(input), momentByDefinition(short)
		for at := range want {
			scale := math.Sqrt(want[at/width*(width+1)] * want[at%width*(width+1)])
			require.InDelta(t, want[at], got[at], float64(input.Len())*precise.Epsilon*scale)
		}
	}
}

func TestAStackIsKeptWholeIfItsMomentWouldLoseIt(t *testing.T) {
	for name, entry := range map[string]func(*rand.Rand, []float64){
		"ill-conditioned": correlated(1e-5),
		"singular":        correlated(0),
		"underflowing": func(rng *rand.Rand, row []float64) {
			row[0], row[1] = rng.NormFloat64(), 1e-160*rng.NormFloat64()
		},
		"overflowing": func(rng *rand.Rand, row []float64) {
			row[0], row[1] = rng.NormFloat64(), 1e160*rng.NormFloat64()
		},
	} {
		input := tallStack(4, 2, entry)
		require.Equal(t, len(input), compress(checked(t, input), linalg.NewWorkspace(1)).Len(), name)
	}
}

func TestReloadEndsTheCompression(t *testing.T) {
	input := tallStack(4, 2, correlated(1))
	options := Options{Units: units.Uniform(4, 2, 0), MayApproximate: true}
	p := New(t.Context(), checked(t, input), options, linalg.NewWorkspace(1))
	require.Len(t, p.Working().Matrices(2, nil), 8)
	factors := []*problem.Factor{p.spaces[0].Identity(), p.spaces[1].Identity()}
	p.Evaluate([]dense.Matrix{p.spaces[0].New(), p.spaces[1].New()}, factors, false)
	p.Reload(factors)
	for i, a := range p.Working().Matrices(2, nil) {
		require.Equal(t, input[i].Clone(), a.Clone())
	}
	require.Len(t, p.Working().Matrices(2, nil), len(input))
}
