package fuzz_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/kronecker"
)

// A tall stack is compressed if its second moment is accurate enough. The draws lie on both
// sides of that limit, and the answer must hold for the input itself.
func TestATallStackIsSolvedAsItsInput(t *testing.T) {
	rng := bench.NewRand(1)
	for _, spread := range []float64{1, 0.1, 0.01, 1e-4, 1e-7} {
		input := cgaussian(rng, 3000, 3, 2)
		parts := make([]dense.Matrix, len(input))
		for i, a := range input {
			parts[i] = dense.New(3, 2)
			for at := range a.Data {
				a.Data[at] = a.Data[0] + complex(spread, 0)*a.Data[at]
				parts[i].Data[at] = real(a.Data[at])
			}
		}
		ofComplex, err := scaling.SolveComplex(t.Context(), input, scaling.Options{Tol: 1e-7})
		require.NoError(t, err, spread)
		residual := offTarget(cgrams(ctransform(ofComplex.L, input, ofComplex.R)))
		assert.Less(t, residual, 1e-7+rounding(3, 1/spread), spread)

		ofReal, err := scaling.Solve(t.Context(), parts, scaling.Options{Precise: true, Tol: 1e-14})
		require.NoError(t, err, spread)
		require.Len(t, ofReal.Scaled, len(input))
		for i := range input {
			input[i] = asComplex(parts[i])
		}
		residual = offTarget(cgrams(ctransform(asComplex(ofReal.L), input, asComplex(ofReal.R))))
		assert.Less(t, residual, rounding(3, 1/spread), spread)
	}
}

func TestCompressionChangesNeitherTheFitNorItsBitsOnMoreThreads(t *testing.T) {
	samples := bench.Gaussian(bench.NewRand(2), 20000, 4, 3)
	fit := func(options scaling.Options) kronecker.Result {
		options.Tol = 1e-13
		result, err := kronecker.Estimate(t.Context(), samples, kronecker.Options{Options: options})
		require.NoError(t, err)
		result.Elapsed = 0
		return result
	}
	whole := fit(scaling.Options{Method: scaling.OSI})
	short := fit(scaling.Options{Threads: 1})
	assert.InDeltaSlice(t, whole.RowCov.Data, short.RowCov.Data, 4e-13)
	assert.InDeltaSlice(t, whole.ColCov.Data, short.ColCov.Data, 4e-13)
	assert.Equal(t, short, fit(scaling.Options{Threads: 4}))
}
